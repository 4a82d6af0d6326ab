"""Where the next centre is looked for: a simplex for means, balls in a flat for medians."""

from typing import NamedTuple

import numpy as np

from pne.arrays import Floats
from pne.core.budget import Budget
from pne.geometry.flats import Ball, ball_lattice, flat_basis, weaker_balls
from pne.geometry.simplex import lattice_weights

# The Weaker Simplex Lemma needs epsilon < 1/5.
_WEAKER_EPSILON = 0.19
# Under a budget, a grid uses one earlier centre for each edge that its points can fill. An edge
# is taken to need at least this many points.
_LEAST_POINTS_PER_EDGE = 4
# It always uses the two nearest: with the subset's centre they span a triangle.
_NEAR_CENTERS = 2
# A grid on the earlier centres alone is only for a cluster that was peeled away, so it gets
# fewer points: a third for a simplex, and a sixth for each of the lemma's balls.
_SIMPLEX_THINNING = 3
_BALL_THINNING = 6
# The ball round a subset's median has a direction for this many of the budget's points.
_POINTS_PER_DIRECTION = 4


class Enclosure(NamedTuple):
    """A grid of candidates. `weights` are barycentric, where the grid is in a simplex."""

    vertices: Floats
    grid: Floats
    weights: Floats | None = None
    balls: tuple[Ball, ...] = ()


class Lead(NamedTuple):
    """What is known at a node, for one radius and one subset.

    Attributes:
        center: The subset's centre, or None to use the earlier centres alone.
        members: The subset's points.
        focus: When the budget binds, the earlier centres nearest to this point come first.
    """

    earlier: Floats
    radius: float
    center: Floats | None
    members: Floats
    focus: Floats

    @property
    def vertices(self) -> Floats:
        """The earlier centres, then the subset's."""
        return self.earlier if self.center is None else np.vstack([self.earlier, self.center])

    @property
    def by_nearness(self) -> list[int]:
        """The earlier centres' positions, nearest to `focus` first."""
        gaps = ((self.earlier - self.focus) ** 2).sum(axis=1)
        return sorted(range(len(gaps)), key=gaps.tolist().__getitem__)


def _thinned(limit: int | None, factor: int) -> int | None:
    return None if limit is None else max(1, limit // factor)


def enclose_mean(lead: Lead, budget: Budget) -> Enclosure:
    """Grid the simplex, low-dimensional faces at the subset's mean first."""
    vertices = lead.vertices
    limit, steps = budget.grid_points, budget.grid_resolution
    order = lead.by_nearness if lead.center is None else [len(lead.earlier), *lead.by_nearness]
    if limit is not None:
        edges = (limit - 1) // max(steps, _LEAST_POINTS_PER_EDGE)
        order = order[: 1 + max(_NEAR_CENTERS, edges)]
    if lead.center is None:
        limit = _thinned(limit, _SIMPLEX_THINNING)
    lattice = lattice_weights(len(order), steps, limit)
    weights = np.zeros((len(lattice), len(vertices)))
    weights[:, order] = lattice
    return Enclosure(vertices, weights @ vertices, weights)


def _ball_grid(ball: Ball, basis: Floats, steps: int, limit: int | None) -> Floats:
    reach = steps / 2
    return ball.center + ball.radius / reach * ball_lattice(len(basis), reach, limit) @ basis


def enclose_median(lead: Lead, budget: Budget) -> Enclosure:
    """Grid two flats: the one that the subset grows, and the earlier centres' own.

    The first gets a ball around the subset's median. The second gets the Weaker Simplex Lemma's
    balls, with the peeling radius as L; a budget keeps those of the two nearest centres.
    """
    limit, steps = budget.grid_points, budget.grid_resolution
    near = lead.earlier[lead.by_nearness]
    if limit is not None:
        near = near[:_NEAR_CENTERS]
    balls, grids = [], []
    if lead.center is not None:
        spread = float(np.linalg.norm(lead.members - lead.center, axis=1).mean())
        directions = None if limit is None else max(2, limit // _POINTS_PER_DIRECTION)
        basis = flat_basis(np.vstack([lead.center, near, lead.members]), directions)
        balls.append(Ball(lead.center, spread / 2, "sample"))
        grids.append(_ball_grid(balls[0], basis, steps, limit))
    if len(near):
        basis = flat_basis(near)
        assert budget.epsilon is not None
        epsilon = min(budget.epsilon, _WEAKER_EPSILON)
        for ball in weaker_balls(near, lead.radius, epsilon):
            balls.append(ball)
            grids.append(_ball_grid(ball, basis, steps, _thinned(limit, _BALL_THINNING)))
    return Enclosure(lead.vertices, np.vstack(grids), None, tuple(balls))


ENCLOSE = {"means": enclose_mean, "median": enclose_median}
