"""`planner solve`: one scenario to one checked plan."""

import argparse
import json
import math
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

from tqdm import tqdm

from planner.cli.console import harmless, prepare_solver, say, say_notices
from planner.cli.first_solve import FirstSolve
from planner.cli.options import add_solve_options, scenario_from
from planner.cli.outputs import check_outputs, write_outputs
from planner.cli.summary import summary_text
from planner.domain.errors import InputError, Notice
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.domain.wording import number
from planner.engine.run import Run
from planner.models.input_checks import review
from planner.models.solving import solve_under

NO_PLAN = 3

Result = TypeVar("Result")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_solve_options(parser)


def run(arguments: argparse.Namespace) -> int:
    scenario = scenario_from(arguments)
    check_outputs(arguments, scenario)
    known = review(scenario)
    say_notices(known)
    if errors := [notice for notice in known if notice.severity == "error"]:
        raise InputError(errors)
    with FirstSolve(scenario, arguments.method) as first:
        plan = _solve(first, scenario, arguments)
        return _report(plan, scenario, known, arguments)


def _solve(first: FirstSolve, scenario: Scenario, arguments: argparse.Namespace) -> Plan:
    control, show_progress = Run(arguments.time_limit, arguments.gap, arguments.seed), not arguments.json
    if plan := first.answer(
        control, lambda run: _watched(run, partial(first.solve_early, run), show_progress)
    ):
        return plan
    first.wait()
    prepare_solver(first.kernels)
    return _watched(control, partial(solve_under, control, scenario, arguments.method), show_progress)


def _report(plan: Plan, scenario: Scenario, known: list[Notice], arguments: argparse.Namespace) -> int:
    say_notices(notice for notice in plan.notices if notice not in known)
    if arguments.json:
        print(json.dumps(plan.summary() | ({"message": plan.message} if plan.message else {})))
        if not plan.found:
            say(plan.message)
    else:
        print(harmless(summary_text(plan, scenario)))
    write_outputs(arguments, scenario, plan)
    return 0 if plan.found else NO_PLAN


def _watched(control: Run, solve: Callable[[], Result], show_progress: bool) -> Result:
    """Solves on another thread, since Python hears Ctrl+C only between steps of the main one."""
    outcome: Future[Result] = Future()

    def work() -> None:
        try:
            outcome.set_result(solve())
        except BaseException as fault:
            outcome.set_exception(fault)

    layout = "Solving {bar:20} {n:.0f} of at most {total:.0f} s{postfix}"
    hidden = not (show_progress and sys.stderr.isatty() and 0 < control.time_limit < math.inf)
    tqdm.monitor_interval = 0  # its thread would outlive the solve, and the loop below redraws anyway
    bar = tqdm(total=control.time_limit, bar_format=layout, leave=False, disable=hidden)
    with stopping_on_interrupt(control), bar:
        threading.Thread(target=work, name="solver", daemon=True).start()
        while not wait([outcome], 0.1).done:
            bar.n = min(control.elapsed, control.time_limit)
            bar.set_postfix_str(_standing(control) if control.describe else "")
    return outcome.result()


def _standing(control: Run) -> str:
    goal = control.goal
    value, bound = (
        (control.cost, control.bound) if control.value is None else (control.value, control.value_bound)
    )
    gap = "" if bound is None else f", gap {goal.gap(value, bound):.2%}"
    return f"{goal.label.lower()} {number(value)}{gap}"


@contextmanager
def stopping_on_interrupt(control: Run) -> Iterator[None]:
    """The first Ctrl+C ends the search and keeps its best plan. The second ends the program."""

    def stop(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        control.cancel()

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
