"""Rows of an integer program for option groups, least throughputs and the share within the service radius.

Each is scaled so that HiGHS's absolute tolerance is a relative one, and adds nothing if its input is absent.
"""

import numpy as np

from planner.domain.arrays import Bools, Floats
from planner.domain.scenario import Scenario
from planner.engine.program import Builder, Linear
from planner.models.siting.option_groups import OptionGroups
from planner.models.siting.pairs import REACH_TOLERANCE


def within_radius(scenario: Scenario, distance: Floats) -> Bools:
    """All false without a service radius."""
    return distance <= scenario.settings.number("service_distance") * (1 + REACH_TOLERANCE)


def service_share(scenario: Scenario) -> float:
    """The share of the demand that must be served within the radius."""
    share = scenario.settings.number("min_service_share")
    return float(scenario.settings.text("goal") == "fewest-sites") if np.isnan(share) else share


def define_option_groups(builder: Builder, opened: Linear, groups: OptionGroups) -> None:
    builder.rows("options", opened.sum_by(groups.group, len(groups.names)), lower=groups.required, upper=1)


def define_min_throughput(builder: Builder, load: Linear, facilities: Linear, least: Floats) -> None:
    """`load` is what leaves each place, and `least` is for one of its `facilities`."""
    if len(bound := np.flatnonzero(least > 0)):
        builder.rows("least throughput", load[bound] * (1 / least[bound]) - facilities[bound], lower=0)


def define_service_share(builder: Builder, near: Linear, needed: float) -> None:
    """The amounts `near`, which are served within the radius, add up to `needed` at least."""
    if needed > 0:
        builder.rows("service share", near.sum() * (1 / needed), lower=1)
