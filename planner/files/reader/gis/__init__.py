"""GIS files as grids: a row for each feature, with its point or the centre of its area."""
