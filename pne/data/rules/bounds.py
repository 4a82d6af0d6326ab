"""What the rules with a lower and an upper bound have in common."""

from typing import Any

from pne.data.rules.fields import RuleChoice
from pne.data.rules.results import Limit

# Automatic bounds leave this share of an even split as slack: enough to be met, and to bite.
SLACK = 0.05
# More bounds than this would not fit on the rule's line.
_LISTED = 4


def limit_text(limit: float | tuple[float, ...]) -> str:
    """Write a bound, or the first few of one for each cluster."""
    if not isinstance(limit, tuple):
        return f"{limit:,.10g}"
    more = " / …" if len(limit) > _LISTED else ""
    return " / ".join(map(limit_text, limit[:_LISTED])) + more


def bounds_sentence(lower: Limit, upper: Limit, noun: str) -> str:
    """Say how much of something a cluster has."""
    if isinstance(lower, tuple) or isinstance(upper, tuple):
        named = {"at least": lower, "at most": upper}
        parts = [f"{word} {limit_text(limit)}" for word, limit in named.items() if limit]
        return f"The clusters have, in turn, {' and '.join(parts)} {noun}"
    if upper is None:
        return f"Every cluster has at least {limit_text(lower or 0)} {noun}"
    if lower is None:
        return f"No cluster has more than {limit_text(upper)} {noun}"
    if lower == upper:
        return f"Every cluster has {limit_text(upper)} {noun}"
    return f"Every cluster has {limit_text(lower)} to {limit_text(upper)} {noun}"


def _shifted(limit: float | tuple[float, ...], step: float, most: float) -> Any:
    if isinstance(limit, tuple):
        return tuple(_shifted(each, step, most) for each in limit)
    # Or 0.1 + 0.05 would be shown as 0.15000000000000002.
    moved = float(f"{limit + step:.12g}")
    return min(max(moved, 0), most)


def loosened_bounds(
    choice: RuleChoice, lower: str, upper: str, step: float, most: float = float("inf")
) -> list[dict[str, Any]]:
    """Return the changes that move each of two named bounds outwards by a step."""
    changes = []
    for name, outwards in ((lower, -step), (upper, step)):
        if choice[name] is None:
            continue
        looser = _shifted(choice[name], outwards, most)
        if looser != choice[name]:
            changes.append({name: looser})
    return changes
