"""The words in which people say that a site runs today, or must open."""

from planner.domain.arrays import Array, Texts, texts
from planner.domain.schema import INPUT_TABLES
from planner.files.reader.cells import parse_choice
from planner.files.reader.grid import as_texts
from planner.files.reader.header_detection import Body

_TODAY = {"existing", "current", "in use", "operating", "operational", "bestehend", "existente"}
_OPEN = {"open", "active"}  # these tell only beside a word for new ones
_NEW = {"new", "candidate", "potential", "proposed", "possible", "option", "planned", "neu"}


def runs_today(heading: str, body: Body) -> bool:
    """Whether the column tells existing sites from new ones, whatever its heading."""
    words = {cell.lower() for cell in body.sample(heading)}
    return bool(words & (_NEW if words & _OPEN else _TODAY)) and words <= _TODAY | _OPEN | _NEW


def is_site_word(cell: str) -> bool:
    return bool(_yes_or_no(cell))


def _yes_or_no(cell: str) -> str:
    if cell.lower() in _TODAY | _NEW:
        return "no" if cell.lower() in _NEW else "yes"
    try:
        return parse_choice(INPUT_TABLES["sites"]["existing"], cell)
    except ValueError:
        return ""


def in_our_words(role: str, cells: Array) -> Texts:
    """Of `status` or `existing`: a yes under 'Must open' is `required`. Other words stay, to be reported."""
    words = {"yes": "required", "no": "candidate"} if role == "status" else {"yes": "yes", "no": "no"}
    listed = as_texts(cells).tolist()
    known = {cell: words.get(_yes_or_no(cell), cell) for cell in set(listed)}
    known |= {cell: "yes" for cell in known if role == "existing" and cell.lower() in _OPEN}
    return texts(map(known.__getitem__, listed))
