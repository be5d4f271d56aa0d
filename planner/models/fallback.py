"""Runs a method and passes on its plans. If it fails, the general program takes over."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeAlias

from planner.domain.errors import CheckFailed, Infeasible, InputError, Notice
from planner.domain.plan import Plan
from planner.engine.error_log import log_error
from planner.engine.run import Run
from planner.models.checked_plans import CheckedPlans

_FELL_BACK = "By a fault of the planner, the method"

Listener: TypeAlias = Callable[[Plan], object]
Search: TypeAlias = Callable[[Run], None]


def search_with_fallback(
    search: Search, general: Search | None, plans: CheckedPlans, on_plan: Listener | None
) -> Plan:
    """`general` is None if `search` is the general program itself."""
    try:
        return _attempt(search, plans, on_plan)
    except _MethodFailed as failure:
        if general is None:
            raise failure.fault from None
        return _fall_back(failure.fault, general, plans, on_plan)


class _MethodFailed(Exception):
    """A method crashed or failed its check, as opposed to refusing its input or a listener's own fault."""

    def __init__(self, fault: Exception) -> None:
        self.fault = fault


@contextmanager
def _blaming_the_method() -> Iterator[None]:
    try:
        yield
    except (InputError, Infeasible, MemoryError):
        raise
    except Exception as fault:
        raise _MethodFailed(fault) from fault


def _attempt(search: Search, plans: CheckedPlans, on_plan: Listener | None) -> Plan:
    with _publishing(plans, on_plan), _blaming_the_method():
        try:
            search(plans.run)
        except Infeasible as cause:
            if plans.run.describe is not None or plans.best.found:
                raise CheckFailed(f"The planner found a plan, yet concluded: {cause}") from cause
            raise
    with _blaming_the_method():
        return plans.latest()


def _fall_back(fault: Exception, general: Search, plans: CheckedPlans, on_plan: Listener | None) -> Plan:
    """Gives the general program the time that is left. Of the failed method only a checked plan is kept."""
    run, said = plans.run, plans.notices
    run.stop()
    with suppress(Exception):
        plans.latest()
    run.restart()
    fault.add_note("Falling back on the general program.")
    log = log_error(fault)
    what = "failed its check" if isinstance(fault, CheckFailed) else "broke down"
    cause = f"{_FELL_BACK} {plans.best.method} {what}"
    details = f" The details are in {log}." if log else ""
    plans.notices = (Notice(f"{cause}, so the slower general program took over.{details}"), *said)
    try:
        return _attempt(general, plans, on_plan)
    except _MethodFailed as failure:
        raise failure.fault from fault
    except (InputError, MemoryError):
        if not plans.best.found:
            raise fault from None
    run.restart()
    text = f"{cause}, and the general program cannot take this case. The plan is checked, but has no bound."
    plans.notices = (Notice(text + details), *said)
    return plans.latest()


def fallback_notice(plan: Plan) -> str:
    """What the plan says of its method having failed, or ''."""
    return next((notice.message for notice in plan.notices if notice.message.startswith(_FELL_BACK)), "")


@contextmanager
def _publishing(plans: CheckedPlans, on_plan: Listener | None) -> Iterator[None]:
    """Passes on news from a thread of its own, spending at most a fifth of the time on it."""
    if on_plan is None:
        yield
        return
    finished, run = threading.Event(), plans.run
    faults: list[Exception] = []

    def publish() -> None:
        told: tuple[float | None, ...] = ()
        pause = 0.05
        while not finished.wait(pause):
            if run.describe is not None and (news := run.standing) != told:
                began, told = time.perf_counter(), news
                try:
                    with _blaming_the_method():
                        plan = plans.latest()
                    on_plan(plan)
                except Exception as fault:
                    faults.append(fault)
                    run.stop()
                    return
                pause = max(0.1, 4 * (time.perf_counter() - began))

    thread = threading.Thread(target=publish, name="publisher")
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
        if faults:
            raise faults[0]
