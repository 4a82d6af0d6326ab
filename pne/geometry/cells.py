"""Voronoi cells, and the cells that dual prices bend them into.

A point belongs to the centre with the least cost minus price. For means that is a power diagram,
whose walls are straight; for medians an additively weighted diagram, whose walls are hyperbolas.
"""

from itertools import combinations

import numpy as np

from pne.arrays import Floats

_SQUARE = np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]])
# One for each half degree, so that a curved wall looks smooth.
_RAYS = 720
# A point is near a wall if it is within this share of the wall's distance from the site.
_NEAR_WALL = 0.03


def _clip(polygon: Floats, normal: Floats, limit: float) -> Floats:
    """Return the part of a convex polygon, in any dimension, where x . normal <= limit."""
    beyond = polygon @ normal - limit
    if not len(polygon) or beyond.max() <= 0:
        return polygon
    kept = []
    for here in range(len(polygon)):
        after = (here + 1) % len(polygon)
        if beyond[here] <= 0:
            kept.append(polygon[here])
        if beyond[here] * beyond[after] < 0:
            share = beyond[here] / (beyond[here] - beyond[after])
            kept.append(polygon[here] + share * (polygon[after] - polygon[here]))
    return np.array(kept).reshape(-1, polygon.shape[1])


def _within_cell(polygon: Floats, sites: Floats, prices: Floats, own: int, skip: int) -> Floats:
    """Return the part of a polygon in which site `own` beats every other but `skip`."""
    local = polygon - sites[own]
    for other, offset in enumerate(sites - sites[own]):
        if other not in (own, skip):
            local = _clip(local, 2 * offset, offset @ offset + prices[own] - prices[other])
    cell: Floats = local + sites[own]
    return cell


def power_cells(sites: Floats, prices: Floats, middle: Floats, reach: float) -> list[Floats]:
    """Return each plane cell for squared distances, cut to a square. Some may be empty."""
    return [_within_cell(middle + reach * _SQUARE, sites, prices, j, j) for j in range(len(sites))]


def power_walls(sites: Floats, prices: Floats, low: Floats, high: Floats) -> list[Floats]:
    """Return the polygons between neighbouring cells in three dimensions, cut to a box."""
    walls = []
    for first, second in combinations(range(len(sites)), 2):
        offset = sites[second] - sites[first]
        if not offset.any():
            continue
        # The wall crosses the line between the two sites at right angles, this far along it.
        share = 0.5 + (prices[first] - prices[second]) / (2 * offset @ offset)
        foot = sites[first] + offset * share
        reach = np.linalg.norm(high - low) + np.linalg.norm(foot - low)
        across = np.linalg.svd(offset[None]).Vh[1:]
        wall = foot + reach * _SQUARE @ across
        for axis, bottom, top in zip(np.eye(3), low, high, strict=True):
            wall = _clip(_clip(wall, axis, top), -axis, -bottom)
        wall = _within_cell(wall, sites, prices, first, second)
        if len(wall) > 2:
            walls.append(wall)
    return walls


def weighted_cells(sites: Floats, prices: Floats, reach: float, through: Floats) -> list[Floats]:
    """Return each plane cell for plain distances, out to `reach` from its site.

    A cell is star-shaped around its site, so it is traced by rays. Extra rays pass `through` the
    points near its wall, so that no chord cuts one off.
    """
    cells = []
    even = np.linspace(-np.pi, np.pi, _RAYS, endpoint=False)
    for site, price in zip(sites, prices, strict=True):
        offsets = sites - site
        handicaps = prices - price
        room = (offsets**2).sum(axis=1) - handicaps**2
        if ((room < 0) & (handicaps > 0)).any():  # Another centre wins even at this site.
            cells.append(np.empty((0, 2)))
            continue
        spokes = through - site
        angles = np.concatenate([even, np.arctan2(spokes[:, 1], spokes[:, 0])])
        rays = np.column_stack([np.cos(angles), np.sin(angles)])
        closing = 2 * (rays @ offsets.T + handicaps)
        hits = np.divide(room, closing, out=np.full(closing.shape, reach), where=closing > 0)
        lengths = np.clip(hits.min(axis=1), 0, reach)
        to_wall = lengths[_RAYS:]
        near_wall = np.abs(np.linalg.norm(spokes, axis=1) - to_wall) < _NEAR_WALL * to_wall
        used = np.flatnonzero(np.concatenate([np.ones(_RAYS, dtype=bool), near_wall]))
        used = used[np.argsort(angles[used])]
        cells.append(site + lengths[used, None] * rays[used])
    return cells
