"""The integer program that bounds, and where it can solves, a scenario on any layout."""
