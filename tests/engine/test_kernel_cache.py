import importlib
import sys

import pytest

FILES = {
    "callee": """
from typing import NamedTuple
from planner.engine.kernel import kernel
STEP = 1
class Pair(NamedTuple):
    a: int
    b: int
@kernel
def next_after(value):
    '''The next one.'''
    return value + STEP
""",
    "caller": """
from callee import Pair, next_after
from planner.engine.kernel import kernel
@kernel
def answer(pair):
    return 10 * next_after(pair.a)
""",
}


@pytest.mark.parametrize(
    ("old", "new", "expected", "reused"),
    [
        ("The next one.", "Its successor.", 20, True),
        ("STEP = 1", "STEP = 2", 30, False),
        ("value + STEP", "value - STEP", 0, False),
        ("    a: int\n    b: int", "    b: int\n    a: int", 20, False),
    ],
)
def test_a_kernel_compiles_again_just_when_something_it_reaches_changes(tmp_path, old, new, expected, reused):
    def run(folder, edit):
        folder.mkdir()
        for name, text in FILES.items():
            # The test's own name keeps it from finding what an earlier run compiled.
            text = edit(text).replace("return 10", f"_ = {str(tmp_path)!r}\n    return 10")
            (folder / f"{name}.py").write_text(text)
        sys.path.insert(0, str(folder))
        try:
            caller = importlib.import_module("caller")
            return caller.answer(caller.Pair(a=1, b=5)), bool(caller.answer.stats.cache_hits)
        finally:
            sys.path.remove(str(folder))
            del sys.modules["caller"], sys.modules["callee"]

    assert run(tmp_path / "before", str) == (20, False)
    assert run(tmp_path / "after", lambda text: text.replace(old, new)) == (expected, reused)
