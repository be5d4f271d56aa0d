"""How the paper's sentences name places and distances."""

from collections import Counter
from collections.abc import Sequence

from planner.domain.scenario import Scenario
from planner.domain.wording import listing
from planner.geo.place_names import place_names
from planner.models.basis import distance_basis


def places_listed(scenario: Scenario, ids: Sequence[str], table: str = "sites", most: int = 0) -> str:
    """'C7 (near Reno, NV), Tulsa DC and Erie'. All of them, unless `most` is given."""
    places = scenario.candidates if table == "sites" else scenario[table]
    labels = [places.label(places.row_of[key]) if key in places.row_of else key for key in ids]
    names = [
        f"{label} ({name.removeprefix(f'{label}, ')})" if name != label else label
        for label, name in zip(labels, place_names(scenario, ids, table), strict=True)
    ]
    uses = Counter(names)
    names = [name if uses[name] == 1 else key for name, key in zip(names, ids, strict=True)]
    return listing(names, most or len(names))


def distances_in_use(scenario: Scenario) -> str:
    """'straight-line distances', to stand within a sentence."""
    words = distance_basis(scenario).removesuffix(".").partition(", in ")[0].replace("your", "the given")
    return words[:1].lower() + words[1:]
