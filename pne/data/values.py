"""Numbers to and from text, for settings and for sentences."""

import math

from pne.errors import InvalidInput


def number(value: float) -> str:
    """Write a number for people: about four digits, and no exponent unless it is extreme."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if 10 * size <= abs(value) < 1e13:
            return f"{value / size:,.5g} {word}"
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.4g}"


def parsed_number(name: str, text: str) -> float:
    """Read a setting's finite number."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InvalidInput(f"{name} must be a number, not {str(text)[:40]!r}.")
    return value


def in_range(name: str, value: float, low: float, high: float, whole: bool) -> float:
    """Return a setting's number as an int or a float, or say which numbers it may be."""
    if not low <= value <= high or (whole and value % 1):
        wanted = f"from {low:,} to {high:,}"
        if whole:
            wanted = f"a whole number {wanted}"
        shown = f"{value:.15g}" if isinstance(value, float) else value
        raise InvalidInput(f"{name} must be {wanted}, not {shown}.")
    return int(value) if whole else float(value)
