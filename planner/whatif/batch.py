"""Solves many variants of a scenario through an executor, each from its nearest solved neighbour."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import dataclass

from planner.domain.column import Cell
from planner.domain.errors import CheckFailed, InputError, PlannerError
from planner.domain.plan import Plan
from planner.domain.scenario import Scenario
from planner.engine.error_log import log_error
from planner.engine.run import Run
from planner.models.solving import DEFAULT_TIME_LIMIT, solve
from planner.whatif.solve_variant import solve_variant


@dataclass(frozen=True, eq=False)
class Point:
    """One solved variant. `index` is its place in the sweep, from 0."""

    changes: Mapping[str, Cell]
    scenario: Scenario
    plan: Plan
    index: int


@dataclass(frozen=True)
class Workers:
    """Where variants are solved, and how many at a time."""

    executor: Executor
    count: Callable[[], int]
    fatal: tuple[type[Exception], ...] = ()
    """What the executor raises when it is itself lost, as opposed to one point failing."""
    explain: Callable[[Exception], Exception] = lambda fault: fault
    """Puts the executor's other faults into a user's words."""


def solve_batch(
    base: Scenario,
    variants: Sequence[tuple[int, Mapping[str, Cell]]],
    scenario_at: Callable[[Mapping[str, Cell]], Scenario],
    run: Run,
    method: str = "auto",
    seconds_each: float = DEFAULT_TIME_LIMIT,
    workers: Workers | None = None,
) -> Iterator[Point]:
    """Points as they arrive; by default from a thread on each core.

    `variants` are each point's index and changes, in an order in which neighbours are alike.
    When `run` is done, local solves hand in their best plans so far, and the other points are left out.
    A point that is refused or fails has status 'no-plan' and says why; if all do, the last fault is raised.
    """
    with ExitStack() as stack:
        if workers is None:
            cores = _cores()
            workers = Workers(stack.enter_context(ThreadPoolExecutor(cores, "sweep")), lambda: cores)
        job = stack.enter_context(run.part())
        stack.callback(job.cancel)  # also when the caller drops the iterator
        local = isinstance(workers.executor, ThreadPoolExecutor)
        lanes, solved, failures = _Lanes(len(variants)), dict[int, Plan](), 0
        running: dict[Future[Plan], tuple[int, Scenario]] = {}
        stack.callback(lambda: [future.cancel() for future in running])
        while (running and local) or (not job.done and (running or lanes)):
            while lanes and not job.done and len(running) < workers.count():
                position = lanes.take()
                try:
                    scenario = scenario_at(variants[position][1])
                except InputError as refusal:
                    running[_failed(refusal)] = position, base
                    continue
                start = _nearest(solved, position) or run.start
                if local:
                    future = workers.executor.submit(
                        solve_variant, job, scenario, start, seconds_each, method, 1
                    )
                else:
                    limits = seconds_each, run.gap, run.seed
                    future = workers.executor.submit(_solve_remotely, scenario, method, start, *limits)
                running[future] = position, scenario
            for future in wait(running, 0.1, FIRST_COMPLETED).done:
                position, scenario = running.pop(future)
                lanes.finish(position)
                try:
                    plan = future.result()
                except workers.fatal:
                    raise
                except Exception as raised:
                    fault, failures = workers.explain(raised), failures + 1
                    if failures == len(variants):
                        raise fault from None
                    plan = Plan(scenario.model, method, "no-plan", message=_in_words(fault))
                if plan.found:
                    solved[position] = plan
                if plan.status != "no-plan" or not job.done:
                    index, changes = variants[position]
                    yield Point(changes, scenario, plan, index)


def _failed(fault: Exception) -> Future[Plan]:
    future: Future[Plan] = Future()
    future.set_exception(fault)
    return future


def _in_words(fault: Exception) -> str:
    if isinstance(fault, PlannerError) and not isinstance(fault, CheckFailed):
        return str(fault)
    if isinstance(fault, MemoryError):
        return "This point needs more memory than the computer has free."
    details = f" The details are in {log}." if (log := log_error(fault)) else ""
    return f"The planner met an error of its own at this point.{details}"


def _nearest(solved: Mapping[int, Plan], position: int) -> Plan | None:
    """Of two as near, the earlier."""
    return solved[min(solved, key=lambda other: (abs(other - position), other))] if solved else None


def _solve_remotely(
    scenario: Scenario, method: str, start: Plan | None, seconds: float, gap: float, seed: int
) -> Plan:
    return solve(scenario, method=method, time_limit=seconds, gap=gap, seed=seed, start=start)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Lanes:
    """Gives each worker a stretch of neighbouring points. An idle worker takes half of the longest."""

    def __init__(self, count: int) -> None:
        self._idle = [deque(range(count))]
        self._busy: dict[int, deque[int]] = {}

    def __bool__(self) -> bool:
        return any(self._idle) or any(self._busy.values())

    def take(self) -> int:
        self._idle = [lane for lane in self._idle if lane]
        if self._idle:
            lane = self._idle.pop()
        else:
            longest, lane = max(self._busy.values(), key=len), deque[int]()
            lane.extendleft([longest.pop() for _ in range((len(longest) + 1) // 2)])
        index = lane.popleft()
        self._busy[index] = lane
        return index

    def finish(self, index: int) -> None:
        self._idle.append(self._busy.pop(index))
