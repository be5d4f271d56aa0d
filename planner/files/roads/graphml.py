"""Streams the elements of a GraphML file. networkx would hold the whole file, and cannot be cancelled."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, iterparse

from planner.files.roads.street_graph import GraphElement, add_street_graph
from planner.files.roads.ways import Progress, Ways


def read(path: Path, ways: Ways, progress: Progress) -> None:
    add_street_graph(_elements(path, ways, progress), ways, progress)


def _elements(path: Path, ways: Ways, progress: Progress) -> Iterator[GraphElement]:
    """Each node, edge and graph with its XML attributes and its data by name, defaults filled in."""
    names: dict[str, str] = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}, "graph": {}}
    directed, size = "true", path.stat().st_size
    with path.open("rb") as file:
        for seen, (event, element) in enumerate(_events(iterparse(file, ("start", "end")), ways)):
            if seen % 5000 == 0:
                progress(0.8 * file.tell() / size)
            kind = element.tag.rpartition("}")[2]
            if event == "start":
                if kind == "graph" and element.get("edgedefault") == "undirected":
                    directed = "false"
            elif kind == "key":
                name = names[element.get("id", "")] = element.get("attr.name", "").strip().lower()
                for owner, values in defaults.items():
                    if element.get("for", "all") in (owner, "all") and (
                        text := element.findtext("{*}default")
                    ):
                        values[name] = text.strip()
            elif kind in defaults:
                data = {names.get(item.get("key", ""), ""): (item.text or "").strip() for item in element}
                yield kind, {"directed": directed, **element.attrib}, defaults[kind] | data
                element.clear()


def _events(parser: Iterator[tuple[str, Element]], ways: Ways) -> Iterator[tuple[str, Element]]:
    try:
        yield from parser
    except (ParseError, LookupError, ValueError) as fault:  # the last two for an unknown encoding
        raise ways.damaged("GraphML", fault) from None
