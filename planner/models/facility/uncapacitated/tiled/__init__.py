"""Large tasks in straight lines, whose costs are computed as they are needed and never listed."""
