"""The board paper as one HTML file, with a map that works offline."""
