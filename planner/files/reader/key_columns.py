"""Which columns hold the ids and the names, where the headings leave that open."""

from planner.files.reader.header_detection import Body, readings_as_number
from planner.files.reader.headings import (
    ALIAS,
    is_about_lines,
    meanings,
    plain_words,
)
from planner.files.reader.options import Reading
from planner.files.reader.position_columns import share_passing
from planner.files.reader.roles import POSITION_ROLES, free_headings, has_order_lines


def prefer_own_ids(reading: Reading) -> None:
    """Branches that have ids of their own are no order lines of their chain."""
    body, heading = reading.body, reading.roles["id"]
    if meanings(heading).get("id", 0) >= ALIAS and not has_order_lines(body):
        others = [h for h in free_headings(reading) if "id" in meanings(h) and not is_about_lines(h)]
        if others and not is_unique(body, heading):
            reading.roles["id"] = next((other for other in others if is_unique(body, other)), heading)


def is_unique(body: Body, heading: str) -> bool:
    cells = body.columns[heading]
    return all(len(set(part.tolist()) - {""}) == len(part) for part in (cells[:5000], cells))


def customer_by_cells(reading: Reading) -> None:
    """Under any heading: words that repeat, always at one place, and that tell all places apart."""
    columns, roles = reading.body.columns, reading.roles
    parts = [columns[roles[r]][:2000] for r in roles if r in POSITION_ROLES or r in ("town", "postcode")]
    places = list(zip(*parts, strict=True))
    for heading in free_headings(reading)[:30] if len(set(places)) > 1 else ():
        cells = columns[heading][:2000].tolist()
        count = len(set(cells))
        repeats = count < len(cells) and count == len(set(zip(cells, places, strict=True))) >= len(
            set(places)
        )
        is_other = (
            meanings(heading).keys() - {"id", "name"} or is_about_lines(heading) or "date" in heading.lower()
        )
        if repeats and not is_other and share_passing(reading.body.sample(heading), readings_as_number) < 0.5:
            roles["name"] = heading
            return


def name_by_cells(reading: Reading) -> None:
    for heading in free_headings(reading)[:3]:
        sample = reading.body.sample(heading)
        if is_about_lines(heading) or "date" in plain_words(heading).split():
            continue
        if (
            sample
            and share_passing(sample, readings_as_number) < 0.5
            and len(set(sample)) > 0.8 * len(sample)
        ):
            reading.roles["name"] = heading
            return
