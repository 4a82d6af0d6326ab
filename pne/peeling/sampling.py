"""Samples from outside the spheres, and their subsets."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from pne.arrays import Floats, Ints

_WHOLE_UP_TO = 12
_SHARE_FACTORS = (1.0, 0.6, 1.0, 1.5)


def draw_by_mass(mass: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Draw rows with replacement, in proportion to `mass`."""
    running = np.cumsum(mass)
    rows: Ints = np.searchsorted(running, rng.random(count) * running[-1])
    return rows


def draw_sample(
    outside: Ints, weights: Floats, size: int, rng: np.random.Generator
) -> tuple[Ints, Floats]:
    """Draw distinct rows from `outside`, favouring weight, and return them with their new weights.

    This is priority sampling: a light row that is drawn stands for others too, which keeps
    weighted sums unbiased. With equal weights it is a uniform sample.
    """
    size = min(size, max(_WHOLE_UP_TO, len(outside) * 4 // 5))
    if size >= len(outside):
        return outside, weights[outside]
    priorities = weights[outside] / (1 - rng.random(len(outside)))
    order = np.argpartition(-priorities, size)
    rows = np.sort(outside[order[:size]])
    return rows, np.maximum(weights[rows], priorities[order[size]])


def subsets_of(
    points: Floats, served: Floats, share: float, count: int | None, rng: np.random.Generator
) -> Iterator[Ints]:
    """Yield positions in a sample: every subset, or `count` that could be one cluster's.

    Such a subset is a point's nearest neighbours, about `share` of the sample, taken again
    around their own mean so that it does not hang off the edge of a cluster. Every other subset
    favours points whose squared distance to the earlier centres, `served`, is large.
    """
    size = len(points)
    if count is None:
        for length in range(1, size + 1):
            yield from map(np.array, combinations(range(size), length))
        return
    lengths = np.einsum("ij,ij->i", points, points)
    for index, seed in enumerate(rng.permutation(size)[:count]):
        wanted = share * size * _SHARE_FACTORS[index % len(_SHARE_FACTORS)]
        length = min(max(round(wanted), 1), size)
        members = np.array([seed])
        head_start = served * (index % 2)
        for _ in range(3):
            middle = points[members].sum(axis=0) / len(members)
            farness = lengths - 2 * (points @ middle) - head_start
            members = np.argpartition(farness, length - 1)[:length]
        yield np.sort(members)
