"""Measures the planner beside its peers, as Markdown tables. See docs/benchmarks.md.

python scripts/benchmark.py [DATA_FOLDER] [SUITE ...] [--runs N] [--write]

A suite is a function `suite_NAME(data: Path) -> None` in a module of scripts/benchmarks.
"""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

if __name__ == "__main__":
    sys.path.insert(0, str(ROOT))
    from scripts.benchmarking.command import run
    from scripts.benchmarking.running import find_suites

    suites = find_suites(ROOT / "scripts" / "benchmarks", "scripts.benchmarks")
    sys.exit(run(sys.argv[1:], suites, ROOT / "docs"))
