"""The `planner` command: the window, `solve` or `sweep`."""

import argparse
import gc
import os
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from planner.cli.console import prepare_streams, reserve_standard_output, say
from planner.cli.outputs import require_qt
from planner.domain.errors import CheckFailed, PlannerError
from planner.domain.resources import resource_path
from planner.domain.version import VERSION
from planner.engine.error_log import log_error
from planner.files.targets import FilesInTheWay

UNEXPECTED, BAD_INPUT, INTERRUPTED = 1, 2, 130
OUTPUT_FOLDER = Path("planner-output")
_COMMANDS = {
    "solve": "Solve a scenario, print a summary and write the plan.",
    "sweep": "Solve a scenario for each of several values, and compare.",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit code. Without `argv` it takes the process for its own."""
    if argv is not None:
        return _run_calmly(list(argv), say)
    words, unheard = sys.argv[1:], sys.stderr is None
    prepare_streams()
    is_command = bool(words) and words[0] in _COMMANDS
    if is_command:
        reserve_standard_output()
    code = _run_calmly(words, _say_in_a_box if unheard and not is_command else say)
    if any(thread.name in ("highs", "solver") for thread in threading.enumerate()):
        # A stopped HiGHS can take seconds to wind down, and nothing more is wanted of it.
        sys.stdout.flush()
        os._exit(code)
    gc.freeze()  # or leaving would go through all of numba's objects once more
    return code


def window_main() -> int:
    """`planner-window`, which Windows starts without a console."""
    return main()


def _say_in_a_box(text: str) -> None:
    with suppress(PlannerError, ImportError):
        if has_screen():
            require_qt(need_screen=True)
            from planner.ui.app import show_failure

            show_failure(text)


def _run_calmly(words: list[str], complain: Callable[[str], None]) -> int:
    try:
        if words and words[0] in _COMMANDS:
            return _run_command(words[0], words[1:])
        return _open(_window_parser().parse_args(words).file)
    except SystemExit as leaving:  # argparse has printed the help or the fault
        return int(leaving.code or 0)
    except KeyboardInterrupt:
        say("Stopped.")
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        sys.stdout = open(os.devnull, "w")  # noqa: SIM115
        return UNEXPECTED
    except MemoryError:
        complain("The planner ran out of memory. Use fewer candidate sites, or merge nearby clients.")
        return UNEXPECTED
    except Exception as fault:
        if isinstance(fault, PlannerError) and not isinstance(fault, CheckFailed):
            complain(str(fault))
            return BAD_INPUT
        log = log_error(fault)
        details = f"The details are in {log}; please attach it to a bug report." if log else f"({fault})"
        complain(f"The planner met an error of its own and stopped. Your input is unchanged. {details}")
        return UNEXPECTED


def _run_command(name: str, words: list[str]) -> int:
    command = import_module(f"planner.cli.{name}")
    parser = argparse.ArgumentParser(f"planner {name}", description=_COMMANDS[name], allow_abbrev=False)
    command.add_arguments(parser)
    return int(command.run(parser.parse_intermixed_args(words)))


def _window_parser() -> argparse.ArgumentParser:
    commands = "\n".join(f"  planner {name} INPUT ...  {purpose}" for name, purpose in _COMMANDS.items())
    parser = argparse.ArgumentParser(
        "planner",
        usage="planner [FILE] | planner solve INPUT ... | planner sweep INPUT ...",
        description=f"Open the planner's window. With no screen, solve and write to {OUTPUT_FOLDER}.",
        epilog=f"commands, each with its own --help:\n{commands}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("file", metavar="FILE", nargs="?", type=Path, help="a project, folder or table")
    parser.add_argument("--version", action="version", version=f"planner {VERSION}")
    return parser


def _open(path: Path | None) -> int:
    if path is not None and not path.exists():
        raise PlannerError(f"There is no file or folder {path}. Check its name, or see planner --help.")
    if has_screen():
        require_qt(need_screen=True)
        from planner.ui.app import run_window

        return run_window(path)
    say("There is no screen for the window, so the plan is printed and written to files.")
    source = (path or resource_path("examples", "distribution-centres")).absolute()
    outputs = ["--out", str(OUTPUT_FOLDER), "--picture", str(OUTPUT_FOLDER / "map.png")]
    try:
        return _run_command("solve", [str(source), *outputs])
    except FilesInTheWay as fault:
        raise PlannerError(f"{fault.reason} Move it away, or use planner solve with --out.") from None


def has_screen() -> bool:
    platform = os.environ.get("QT_QPA_PLATFORM", "").partition(":")[0]
    if platform in ("offscreen", "minimal"):
        return False
    if sys.platform in ("win32", "darwin") or platform in ("vnc", "eglfs", "linuxfb"):
        return True
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
