from planner.reporting.plan_warnings import warnings_about

__all__ = ["warnings_about"]
