"""Bounds that are given as one number for all clusters, or as one number for each."""

from typing import TypeVar

from pne.errors import InvalidInput

_Number = TypeVar("_Number", int, float)


def for_each_cluster(bound: _Number | tuple[_Number, ...], name: str, k: int) -> list[_Number]:
    """Return the bound of each of k clusters, or refuse a list of another length."""
    if not isinstance(bound, tuple):
        return [bound] * k
    if len(bound) != k:
        raise InvalidInput(
            f"{name} has {len(bound)} values, but k is {k}. Give one number, or {k}."
        )
    return list(bound)


def listed_clusters(*bounds: object) -> tuple[int, int]:
    """Return the fewest and the most clusters when a bound lists them: both are its length."""
    count = next(len(bound) for bound in bounds if isinstance(bound, tuple))
    return count, count
