"""Flats, and the balls and grids of the Weaker Simplex Lemma."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, islice, permutations, product
from typing import Literal

import numpy as np

from pne.arrays import Floats, frozen

# A direction this much shorter than the longest is rounding, and not a part of the flat.
_NOISE = 1e-10


@dataclass(frozen=True, eq=False)
class Ball:
    """A ball inside a flat. `sample` marks one in the flat that sample points grew."""

    center: Floats
    radius: float
    kind: Literal["type-1", "type-2", "sample"]

    def __post_init__(self) -> None:
        object.__setattr__(self, "center", frozen(self.center))


def flat_basis(points: Floats, most: int | None = None) -> Floats:
    """Return orthonormal rows that span the flat through `points`, earliest directions first."""
    offsets = points[1:] - points[0]
    noise = _NOISE * float(np.abs(offsets).max(initial=0.0))
    basis = np.empty((0, points.shape[1]))
    for offset in offsets:
        if len(basis) in (most, points.shape[1]):
            break
        rest = offset - (basis @ offset) @ basis
        rest -= (basis @ rest) @ basis  # A second pass removes the rounding of the first.
        length = math.sqrt(rest @ rest)
        if length > noise:
            basis = np.vstack([basis, rest / length])
    return basis


def affine_weights(points: Floats, vertices: Floats) -> Floats:
    """Return weights that sum to 1 and give each point's projection on the vertices' flat."""
    edges = (vertices[1:] - vertices[0]).T
    rest = np.linalg.lstsq(edges, (points - vertices[0]).T, rcond=_NOISE)[0].T
    return np.column_stack([1 - rest.sum(axis=1), rest])


def _axes_first(dimension: int, reach: float) -> Iterator[list[int]]:
    steps = [sign * step for step in range(1, int(reach) + 1) for sign in (1, -1)]
    for used in range(min(dimension, int(reach**2)) + 1):
        for values in product(steps, repeat=used):
            if sum(value * value for value in values) <= reach**2:
                for axes in combinations(range(dimension), used):
                    point = [0] * dimension
                    for axis, value in zip(axes, values, strict=True):
                        point[axis] = value
                    yield point


@lru_cache(maxsize=32)
def ball_lattice(dimension: int, reach: float, limit: int | None = None) -> Floats:
    """Return the first `limit` integer points within `reach` of the origin, axes first."""
    points = list(islice(_axes_first(dimension, reach), limit))
    return frozen(np.array(points, dtype=np.float64).reshape(len(points), dimension))


def _stretch(epsilon: float) -> float:
    """Return the factor in the radii of the lemma's balls."""
    return 1 + (1 + 2 * epsilon) / math.sqrt(3 - 12 * epsilon)


def weaker_balls(medians: Floats, part_radius: float, epsilon: float) -> list[Ball]:
    """Return the lemma's balls, for parts within `part_radius` (L) of their medians.

    A type-1 ball sits on each median, and a type-2 ball on the first of each ordered pair.
    `epsilon` must be below 1/5.
    """
    stretch = _stretch(epsilon)
    balls = [Ball(median, stretch * part_radius, "type-1") for median in medians]
    for first, second in permutations(medians, 2):
        balls.append(Ball(first, stretch * (math.dist(first, second) + part_radius), "type-2"))
    return balls


def weaker_spacing(ball: Ball, parts: int, epsilon: float) -> float:
    """Return the grid length that the lemma's proof uses inside `ball`."""
    spacing = ball.radius / _stretch(epsilon) * epsilon / math.sqrt(parts)
    return spacing if ball.kind == "type-1" else spacing * (1 - epsilon) / (6 * parts)


def weaker_grid(medians: Floats, part_radius: float, epsilon: float, thinning: int = 1) -> Floats:
    """Return the lemma's grid, or every `thinning`-th point of it in each direction.

    If all but an epsilon share of a set lies within `part_radius` (L) of `medians`, some grid
    point has a mean distance to the set of at most (1 + 9/4 epsilon) * optimum + (1 + epsilon) L.
    From three parts on, the whole grid has millions of points.
    """
    basis = flat_basis(medians)
    grids = [medians]
    for ball in weaker_balls(medians, part_radius, epsilon):
        spacing = thinning * weaker_spacing(ball, len(medians), epsilon)
        if spacing > 0 and len(basis):
            reach = int(ball.radius / spacing)
            steps = np.indices([2 * reach + 1] * len(basis)).reshape(len(basis), -1).T - reach
            inside = np.linalg.norm(steps, axis=1) * spacing <= ball.radius
            grids.append(ball.center + spacing * steps[inside] @ basis)
    return np.vstack(grids)


def principal_axes(centred: Floats, count: int, rounds: int) -> Floats:
    """Return `count` orthonormal rows close to the directions of greatest variance.

    This is subspace iteration from a fixed start; more `rounds` bring them closer.
    """
    span = np.random.default_rng(0).normal(size=(centred.shape[1], count))
    for _ in range(rounds):
        span, _ = np.linalg.qr(centred.T @ (centred @ span))
    return span.T
