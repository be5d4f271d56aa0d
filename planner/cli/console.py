"""What the commands say on standard error, and how they keep standard output clean."""

import codecs
import io
import os
import sys
from collections.abc import Iterable
from contextlib import nullcontext
from typing import TextIO

from planner.domain.errors import Notice
from planner.engine.cache import cache_problem
from planner.files.collector import collector_paused
from planner.models.compiling import get_ready, is_compiled, model_of

_CONTROL_CODES = dict.fromkeys((*range(9), *range(11, 32), *range(127, 160)), "�")


def harmless(text: str) -> str:
    """Without the control codes by which a name in a table could steer the terminal."""
    return text.translate(_CONTROL_CODES)


def say(text: str) -> None:
    print(harmless(text), file=sys.stderr, flush=True)


def say_notices(notices: Iterable[Notice]) -> None:
    """Warnings come last, nearest to the result."""
    said = dict.fromkeys((notice.severity, notice.message) for notice in notices)
    for wanted, word in (("notice", "Note"), ("warning", "Warning")):
        for severity, message in said:
            if severity == wanted:
                say(f"{word}: {message}")


def prepare_solver(kernels: str) -> None:
    """Compiles or loads the kernels, and explains the wait if there is one."""
    if kernels and (problem := cache_problem()):
        say(f"{problem}\nCompiling the {model_of(kernels)} solver, which can take a minute.")
    elif not is_compiled(kernels):
        say_compiling(kernels)
    with collector_paused() if is_compiled(kernels) else nullcontext():  # loading leaves no garbage
        get_ready(kernels)


def say_compiling(kernels: str) -> None:
    model = model_of(kernels)
    say(f"Compiling the {model} solver for this computer. This happens once, and can take a minute.")


def prepare_streams() -> None:
    """Gives the process all three standard streams, and lets them carry any name."""
    for descriptor, name in enumerate(("stdin", "stdout", "stderr")):
        stream = getattr(sys, name)
        if stream is None:  # as under pythonw
            setattr(sys, name, _null_stream(descriptor))
        elif descriptor and isinstance(stream, io.TextIOWrapper):
            # Windows gives a file or a pipe its local code page, which lacks most of the world's letters.
            keeps = stream.isatty() or codecs.lookup(stream.encoding).name.startswith("utf")
            stream.reconfigure(encoding=stream.encoding if keeps else "utf-8", errors="backslashreplace")


def _null_stream(descriptor: int) -> TextIO:
    """Fills the descriptor too, for child processes, and lest HiGHS print into a file that is given it."""
    null = os.open(os.devnull, os.O_RDWR)
    try:
        os.fstat(descriptor)
    except OSError:
        os.dup2(null, descriptor)
    os.set_inheritable(null, True)
    return open(null, "w" if descriptor else "r", encoding="utf-8", errors="replace", closefd=False)


def reserve_standard_output() -> None:
    """From here on only Python's own printing reaches standard output, never that of HiGHS."""
    try:
        sys.stdout.flush()
        own = open(os.dup(sys.stdout.fileno()), "wb")  # noqa: SIM115 - it lives as long as the process
    except (OSError, ValueError, AttributeError):
        return
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), sys.stdout.fileno())
    sys.stdout = io.TextIOWrapper(own, sys.stdout.encoding, errors="backslashreplace", line_buffering=True)
