"""Messages name columns and settings as files do. The window shows them by their labels."""

import re

from planner.domain.goal import GOALS
from planner.domain.schema import INPUT_TABLES
from planner.models.catalog import MODELS
from planner.reporting.cells import CHOICE_WORDS
from planner.whatif.variations import KEYS

_COLUMNS = (*(column for table in INPUT_TABLES.values() for column in table.values()), *KEYS.values())
_WORDS = {
    **{column.name: f"“{column.label}”" for column in _COLUMNS if "_" in column.name},
    **{f"The {name} model": f"“{model.title}”" for name, model in MODELS.items()},
    **{f"the {name} model": f"“{model.title}”" for name, model in MODELS.items()},
    **{f"The goal {name}": f"“{CHOICE_WORDS[name]}”" for name in GOALS},
    "candidate, required or excluded": ", ".join(
        map(CHOICE_WORDS.__getitem__, INPUT_TABLES["sites"]["status"].choices)
    ),
}
# Not inside quotes or a file's name, where the words are the user's own.
_PATTERN = re.compile(rf"(?<![\w'/\\.-])({'|'.join(map(re.escape, _WORDS))})(?![\w'/\\-]|\.\w)")


def in_plain_words(message: str) -> str:
    return _PATTERN.sub(lambda found: _WORDS[found[1]], message)
