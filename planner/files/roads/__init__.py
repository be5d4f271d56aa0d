"""Road networks from OpenStreetMap extracts, GeoJSON lines and OSMnx GraphML."""

from planner.files.roads.network import Roads, roads_credit, with_roads
from planner.files.roads.reading import is_road_file, read_roads, roads_of_features, roads_of_graph

__all__ = [
    "Roads",
    "is_road_file",
    "read_roads",
    "roads_credit",
    "roads_of_features",
    "roads_of_graph",
    "with_roads",
]
