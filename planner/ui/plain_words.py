from planner.reporting.plain_words import in_plain_words

__all__ = ["in_plain_words"]
