"""Calls every kernel of the network model once."""


def warm_up() -> None:
    """The integer program has none."""
