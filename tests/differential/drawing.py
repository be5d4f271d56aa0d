"""Random cells for any model: amounts with ties, zeros and far magnitudes, positions and links."""

import numpy as np

BLANK = None


def sometimes(rng, share=0.3):
    return bool(rng.random() < share)


def one_of(rng, *choices):
    return choices[rng.integers(len(choices))]


def ids(prefix, count):
    return [f"{prefix}{k}" for k in range(count)]


def some(rng, values, share, other=BLANK):
    """`values`, each kept with the chance `share` and otherwise replaced."""
    return [value if sometimes(rng, share) else other for value in values]


def magnitude(rng, share=0.3):
    """1, or with the chance `share` a power of ten from 1e-3 to 1e9."""
    return 10.0 ** int(rng.integers(-3, 10)) if sometimes(rng, share) else 1.0


def amounts(rng, count, typical, zeros=0.1):
    """Numbers around `typical`. In some draws many tie, and in some a few are of another magnitude."""
    shares = rng.integers(1, 4, count) / 2 if sometimes(rng) else rng.uniform(0.1, 2, count)
    values = np.minimum(shares * typical, 1e12) * (rng.random(count) >= zeros)
    if sometimes(rng, 0.15):
        values = np.where(rng.random(count) < 0.25, 10.0 ** rng.integers(-3, 10, count), values)
    return [float(f"{value:.4g}") for value in values]


def positions(rng, count, ties=True):
    """Columns x and y, or lat and lon. With `ties`, places may coincide or lie equally far apart."""
    points = (
        rng.integers(0, 5, (2, count)) * 25.0 if ties and sometimes(rng) else rng.uniform(0, 100, (2, count))
    )
    if sometimes(rng, 0.25):
        south, west, step = one_of(rng, (48, 2, 0.001), (40, -5, 0.1), (-20, 175, 0.1), (-85, -170, 1.7))
        return {"lat": south + step * points[0], "lon": (west + step * points[1] + 180) % 360 - 180}
    x, y = (points - one_of(rng, 0, 50)) * min(magnitude(rng, 0.2), 1e7)
    return {"x": x, "y": y}


def placed(rng, names, ties=True):
    """A table of ids and positions for each entry of `names`, which holds the ids of each table."""
    columns, tables, first = positions(rng, sum(map(len, names.values())), ties), {}, 0
    for table, keys in names.items():
        tables[table] = {"id": keys} | {
            key: cells[first : first + len(keys)] for key, cells in columns.items()
        }
        first += len(keys)
    return tables


def links(rng, places, one_way=True, straight=True):
    """A tree over `places` with some chords, parallel links and loops; now and then a link is missing.

    With `straight`, a length may be blank, so the places need positions.
    """
    order = rng.permutation(places).tolist()
    ends = [(order[rng.integers(k)], order[k]) for k in range(1, len(order)) if sometimes(rng, 0.97)]
    ends += [(one_of(rng, *order), one_of(rng, *order)) for _ in range(rng.integers(1, len(order) + 2))]
    count, given = len(ends), one_of(rng, 0, 0.7, 1) if straight else 1
    table = {
        "from": [tail for tail, _ in ends],
        "to": [head for _, head in ends],
        "length": some(rng, amounts(rng, count, 30 * min(magnitude(rng, 0.2), 1e7)), given),
        "minutes": amounts(rng, count, 20),
    }
    if one_way and sometimes(rng, 0.5):
        table["one_way"] = some(rng, ["yes"] * count, 0.25, "no")
    return table


def snapping_links(rng, places, one_way=True):
    """Links that leave some of `places` out. Most of the rest lie on a ring, so the main network is plain."""
    linked = rng.permutation(places)[: max(1, int(len(places) * rng.uniform(0.4, 1)))].tolist()
    ring = linked[: max(len(linked) // 2 + 1, len(linked) - 2)]
    table = links(rng, linked, one_way)
    added = {"from": ring, "to": ring[1:] + ring[:1], "minutes": amounts(rng, len(ring), 20)}
    return {key: cells + added.get(key, [BLANK] * len(ring)) for key, cells in table.items()}


def geography(rng, sites, clients):
    """Settings and tables that fix the distances between the ids `sites` and `clients`, in any way there is.

    With no `sites`, the clients are the candidates.
    """
    kind = one_of(rng, "straight", "straight", "straight", "table", "table", "links", "links", "snap")
    junctions = ids("j", rng.integers(4)) if kind in ("links", "snap") else []
    names = {"sites": sites, "clients": clients, "junctions": junctions}
    unplaced = kind in ("table", "links") and sometimes(rng)
    tables = (
        {name: {"id": keys} for name, keys in names.items()}
        if unplaced
        else placed(rng, names, kind != "snap")
    )
    settings = {"detour_factor": one_of(rng, 0.5, 1.3, 2)} if sometimes(rng, 0.2) else {}
    if kind == "table" or sometimes(rng, 0.03):
        share = one_of(rng, 0.6, 0.9, 1)
        pairs = [(site, client) for site in sites or clients for client in clients]
        pairs = pairs[:1] + [pair for pair in pairs[1:] if sometimes(rng, share)]
        lengths = amounts(rng, len(pairs), 30 * min(magnitude(rng, 0.2), 1e7), zeros=0.03)
        tables["distances"] = {
            "site": [site for site, _ in pairs],
            "client": [client for _, client in pairs],
            "distance": some(rng, lengths, one_of(rng, 0.9, 1)),
        }
    if kind == "snap":
        tables["links"], settings["snap"] = snapping_links(rng, sites + clients + junctions), "yes"
    elif kind == "links":
        tables["links"] = links(rng, sites + clients + junctions, straight=not unplaced)
    if "links" in tables and sometimes(rng):
        settings["measure"] = "time"
    if "lat" in tables["clients"] and sometimes(rng, 0.4):
        settings["map_unit"] = "mi"
    return settings, {name: table for name, table in tables.items() if names.get(name, True)}
