"""Centres that stand on one spot, which backups often do."""

import numpy as np

from pne.arrays import Floats, Ints
from pne.data.problem import Problem

# A share of the data's extent: less than a pixel, and more than a median's search leaves.
_SAME_SPOT = 1e-4


def twin_centers(problem: Problem, centers: Floats) -> list[Ints]:
    """Return each group of centres that coincide."""
    from scipy.spatial import KDTree

    reach = _SAME_SPOT * float(np.ptp(problem.points, axis=0).max())
    neighbours = KDTree(centers).query_ball_point(centers, reach)
    leaders = np.array([np.min(near) for near in neighbours])
    shared = np.flatnonzero(np.bincount(leaders) > 1)
    return [np.flatnonzero(leaders == leader) for leader in shared]


def twins_note(problem: Problem, centers: Floats) -> str:
    """Say why backup centres coincide; nothing if none do, or if no point has a backup."""
    if not any(rule.serves_several for rule in problem.rules):
        return ""
    groups = twin_centers(problem, centers)
    if not groups:
        return ""
    first, second = (problem.numbered(int(cluster)) for cluster in groups[0][:2])
    said = f"Centres {first} and {second} stand on one spot"
    if others := sum(len(group) for group in groups) - 2:
        said += f", and {others:,} more {'shares' if others == 1 else 'share'} a spot too"
    return (
        f"{said}. Nothing in the rule keeps centres apart, so the cheapest backup can be a twin. "
        "To keep sites apart, fix some centres on Data."
    )
