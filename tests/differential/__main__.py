"""The full differential run. scripts/differential.py starts it."""

import argparse
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from tempfile import TemporaryDirectory

from tests.differential.comparing import FAMILIES, fault, interpreted_fault


def main():
    parser = argparse.ArgumentParser(description="Compares auto with an independent exact model.")
    parser.add_argument("families", nargs="*", help=f"any of {', '.join(FAMILIES)} (all)")
    parser.add_argument("--cases", type=int, default=20_000, help="for each family (20,000)")
    parser.add_argument("--first", type=int, default=0, help="the first seed (0)")
    parser.add_argument("--workers", type=int, default=1, help="processes (1)")
    parser.add_argument("--interpreted", action="store_true", help="with an empty cache, as a first solve")
    options = parser.parse_args()
    if unknown := set(options.families) - set(FAMILIES):
        parser.error(f"there is no family {unknown.pop()}")
    seeds, failed = range(options.first, options.first + options.cases), 0
    judge = interpreted_fault if options.interpreted else fault
    with TemporaryDirectory() as empty, ProcessPoolExecutor(options.workers) as pool:
        if options.interpreted:
            os.environ["PLANNER_CACHE_DIR"] = empty
        mapped = partial(pool.map, chunksize=50) if options.workers > 1 else map
        for family in options.families or FAMILIES:
            began, before = time.perf_counter(), failed
            for seed, text in zip(seeds, mapped(partial(judge, family), seeds), strict=True):
                if text:
                    failed += 1
                    print(f"{family}, seed {seed}: {text}", flush=True)
            seconds = time.perf_counter() - began
            print(f"{family}: {len(seeds):,} cases, {failed - before} failed, {seconds:.0f} s", flush=True)
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
