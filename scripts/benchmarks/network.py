"""Supply networks, beside the plain integer program. Each run stops once it has met its target."""

import time
from pathlib import Path

from planner import Plan, Scenario, load, solve
from planner.engine.run import Run
from planner.models.solving import solve_under
from scripts.benchmarks.measuring import print_header, print_row, published, with_peak_memory
from scripts.benchmarks.network_inputs import network_on_towns, two_stage

_DRAG_GAP = 0.01


def suite_two_stage(data: Path) -> None:
    """Those with 50 plants. The peer gets the time that auto took, but 2 to 5 s."""
    print_header("instance", "above the best known", "gap", "seconds", "mip, above the best known")
    for folder, seconds, within in (
        ("williams", 30, 0.0),
        ("two-stage", 30, 0.002),
        ("two-stage-products", 60, 0.005),
    ):
        for row in published(data, folder):
            name, best = row["instance"], float(row["value"])
            if name.endswith("-100"):
                continue
            path = data / folder / name
            scenario = (
                load(path) if path.is_dir() else two_stage(path.with_suffix(".txt"), "products" in folder)
            )
            plan = _solved_to(scenario, seconds, best * (1 + within), 0.03 if within else 0.0)
            peer = solve(scenario, method="mip", time_limit=min(max(2.0, plan.seconds), 5.0))
            print_row(name, _above(plan, best), f"{plan.gap:.2%}", f"{plan.seconds:.1f}", _above(peer, best))


def suite_network_towns(data: Path) -> None:
    print_header(
        "towns × sites × plants × products", "plants", "method", "gap", "first plan, s", "seconds", "peak MB"
    )
    for sizes, plants, method, gap, seconds in (
        ((300, 40, 4, 3), "chosen", "auto", 0.001, 30),
        ((300, 40, 4, 3), "chosen", "mip", 0.001, 15),
        ((300, 40, 4, 3), "chosen", "auto after a drag", _DRAG_GAP, 30),
        ((1000, 100, 6, 5), "chosen", "auto", 0.005, 30),
        ((10_000, 300, 10, 20), "unlimited", "auto", 0.02, 60),
        ((10_000, 300, 10, 20), "given", "auto", 0.02, 60),
        ((10_000, 300, 10, 20), "chosen", "auto", 0.02, 60),
    ):
        (reached, first, taken), memory = with_peak_memory(_measured, sizes, plants, method, gap, seconds)
        figures = f"{reached:.2%}", f"{first:.2f}", f"{taken:.2f}", f"{memory:.0f}"
        print_row(" × ".join(f"{size:,}" for size in sizes), plants, method, *figures)


def _above(plan: Plan, best: float) -> str:
    return "no plan" if plan.cost is None else f"{plan.cost / best - 1:.3%}"


def _solved_to(scenario: Scenario, seconds: float, cost: float, gap: float) -> Plan:
    run = Run(seconds)

    def watch(plan: Plan) -> None:
        if plan.cost is not None and plan.gap is not None and plan.cost <= cost and plan.gap <= gap:
            run.cancel()

    return solve_under(run, scenario, on_plan=watch)


def _measured(
    sizes: tuple[int, int, int, int], plants: str, method: str, gap: float, seconds: float
) -> tuple[float, float, float]:
    """The gap, and the seconds until the first checked plan and until the last."""
    scenario, start = network_on_towns(*sizes, tight=plants != "unlimited"), None
    if plants == "given":
        scenario = scenario.with_values("plants", scenario["plants"].ids, status="required")
    solve(network_on_towns(30, 5, 2, 1))  # loads the kernels
    if "drag" in method:
        start = solve(scenario, gap=0.001)
        site = scenario["sites"].take(scenario["sites"].rows_of(start["facilities"]["site"][:1]))
        scenario = scenario.with_values("sites", site.ids, lon=site["lon"][0] + 1)
    shown, began = [], time.perf_counter()
    plan = solve(
        scenario,
        method=method.split()[0],
        gap=gap,
        time_limit=seconds,
        start=start,
        on_plan=lambda _: shown.append(time.perf_counter() - began),
    )
    taken = time.perf_counter() - began
    return 1.0 if plan.gap is None else plan.gap, min([*shown, taken]), taken
