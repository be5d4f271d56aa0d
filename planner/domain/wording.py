"""Small helpers for the sentences that users read."""

from collections.abc import Iterable


def number(value: float) -> str:
    """A number for a message: separators, and no more digits than it takes."""
    if abs(value) >= 1e15 or 0 < abs(value) < 0.01:
        return f"{value:.6g}".replace("-", "−", bool(value < 0))
    digits = 2 if abs(value) >= 1000 else 4
    return f"{value:,.{digits}f}".rstrip("0").rstrip(".").replace("-", "−")


def listing(names: Iterable[object], most: int = 6, last: str = "and") -> str:
    """'a, b and c', or 'a, b and 12 more'. Names such as 'C9, near Reno, NV' are parted by semicolons."""
    words = [str(name) for name in names]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    if len(words) > 2 and any(", " in word for word in words):
        return f"{'; '.join(words[:-1])}; {last} {words[-1]}"
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def counted(count: float, noun: str, plural: str = "") -> str:
    """'1 site', '3 sites'."""
    return f"{number(count)} {noun if count == 1 else plural or noun + 's'}"


def with_unit(amount: str, unit: str) -> str:
    """'12 km', but '€12'."""
    if unit in ("€", "$", "£", "¥", "₹", "R$"):
        return f"−{unit}{amount[1:]}" if amount.startswith("−") else unit + amount
    return f"{amount} {unit}".strip()


def part_title(part: str) -> str:
    """The heading for a part of a plan's cost."""
    return part.replace("_", " ").capitalize()
