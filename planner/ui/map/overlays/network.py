"""A supply network's plan: each client is joined to the site that serves it."""

from planner.ui.map.overlays.facility import PlanOverlay

__all__ = ["PlanOverlay"]
