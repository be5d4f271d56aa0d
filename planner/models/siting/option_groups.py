"""Sizes or offers for one place, of which at most one opens."""

from typing import NamedTuple

import numpy as np

from planner.domain.arrays import Bools, Ints, Texts
from planner.domain.table import Table


class OptionGroups(NamedTuple):
    """The groups with a choice. One with a single site that may open is that site and no more."""

    group: Ints
    """For each site, its group or −1."""
    names: Texts
    required: Bools
    """For each group, whether one of it must open."""

    @property
    def members(self) -> Ints:
        return np.flatnonzero(self.group >= 0)

    def opened(self, is_open: Bools) -> Ints:
        """How many of each group are open."""
        return np.bincount(self.group[is_open & (self.group >= 0)], minlength=len(self.names))


def no_groups(sites: int) -> OptionGroups:
    return OptionGroups(np.full(sites, -1), np.zeros(0, dtype=object), np.zeros(0, dtype=bool))


def option_groups(table: Table, required: Bools, excluded: Bools) -> OptionGroups:
    named = np.flatnonzero(table.filled("option_group") & ~excluded)
    names, number, sizes = np.unique(
        table.raw("option_group")[named], return_inverse=True, return_counts=True
    )
    group = np.full(len(table), -1)
    group[named] = np.where(sizes > 1, np.cumsum(sizes > 1) - 1, -1)[number]
    return OptionGroups(group, names[sizes > 1], np.isin(np.arange((sizes > 1).sum()), group[required]))
