"""Runs the suites of scripts/benchmarks, and writes their tables into the docs."""
