"""The menu of a right click on the map. Each group of entries has a file, and a line in `menu.py`."""
