"""Fleets: a clock, longest durations, one-way links, access zones and hand-overs."""
