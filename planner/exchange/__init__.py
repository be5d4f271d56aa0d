"""Data frames and networkx graphs, in and out. None of those libraries is imported before it is needed."""
