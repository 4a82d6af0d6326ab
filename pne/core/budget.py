"""The paper's constants, as settings that can be run."""

import math
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

from pne.errors import InvalidInput
from pne.geometry.simplex import lattice_size
from pne.validation import as_count, as_real

Effort = Literal["quick", "normal", "thorough"]

# The tree's work grows with k^3, and a kick of all clusters at once helps less and less. Past
# this many, a named effort narrows the tree, and refinement works on a few clusters at a time.
FEW_CLUSTERS = 14
_NARROW: dict[str, Any] = {"guesses": 1, "beam": 1, "radii": 2, "subsets": 3, "grid_points": 11}
# The most centres that are peeled. The rest come from the bound.
_MOST_LEVELS = 20
_QUICK_LEVELS = 3

# Every subset, grid point and leaf takes a Partition call, so a budget past these is refused.
_MOST_SUBSET_BITS = 16
_MOST_GRID_POINTS = 100_000
_MOST_LEAVES = 5e7


@dataclass(frozen=True, kw_only=True)
class Budget:
    """How much work a run may do. None means all that the paper asks for.

    With `guesses`, `radii`, `subsets`, `grid_points` and `beam` all None, the search grows the
    paper's whole tree for this sample size and grid, which is feasible for k = 2 and a sample of
    a few points. No budget that can be run carries the paper's guarantee.

    Attributes:
        epsilon: Spaces the guesses and the radii. None is 1 / (4 k^2 + 1).
        guesses: Guesses of the optimum; each grows its own tree.
        radii: Radii tried at a node. Radii that peel the same points count once.
        sample_size: The most points drawn from outside the spheres.
        subsets: Subsets tried per sample.
        grid_resolution: Grid steps along an edge of a simplex, or across a ball. With 1, only
            the vertices are tried.
        grid_points: The most points scored on one grid.
        beam: Nodes kept at each level of a tree.
        rank_rows: Candidates are ranked on about this many rows, or 30 per cluster if that is more.
        refine_rows: Peeling and most of the refinement see about this many rows, or 100 per
            cluster if that is more.
        refine_calls: Partition calls for refinement on those rows.
    """

    epsilon: float | None = None
    guesses: int | None = 2
    radii: int | None = 5
    sample_size: int = 400
    subsets: int | None = 6
    grid_resolution: int = 5
    grid_points: int | None = 21
    beam: int | None = 2
    rank_rows: int | None = 900
    refine_rows: int | None = 2500
    refine_calls: int = 1300

    def __post_init__(self) -> None:
        if self.epsilon is not None:
            epsilon = as_real(self.epsilon, "epsilon")
            if not 1e-9 <= epsilon <= 1:
                raise InvalidInput(f"epsilon must be from 1e-9 to 1, not {self.epsilon}.")
            object.__setattr__(self, "epsilon", epsilon)
        for field in fields(self):
            value = getattr(self, field.name)
            is_required = field.type is int
            if field.name != "epsilon" and (is_required or value is not None):
                object.__setattr__(self, field.name, as_count(value, field.name, 1))


_EFFORTS = {
    "quick": Budget(
        guesses=1, radii=3, sample_size=160, subsets=4, rank_rows=300, refine_calls=200
    ),
    "normal": Budget(),
    "thorough": Budget(
        guesses=3,
        radii=7,
        sample_size=1000,
        subsets=8,
        grid_resolution=6,
        grid_points=28,
        beam=4,
        rank_rows=2500,
        refine_rows=10_000,
        refine_calls=40_000,
    ),
}


def budget_for(effort: Effort | Budget, n: int, k: int, slow: bool = False) -> Budget:
    """Return the budget for a run, with `epsilon` filled in. A `slow` rule narrows it sooner."""
    if isinstance(effort, Budget):
        budget = effort
        _check_runnable(budget, n, min(k, _MOST_LEVELS))
    elif isinstance(effort, str) and effort in _EFFORTS:
        budget = _EFFORTS[effort]
        most_for_wide_tree = FEW_CLUSTERS // 2 if slow else FEW_CLUSTERS
        if k > most_for_wide_tree and effort != "thorough":
            budget = replace(budget, **_NARROW)
        elif k > FEW_CLUSTERS:
            budget = replace(budget, guesses=1, beam=2)
    else:
        raise InvalidInput(
            f"effort must be 'quick', 'normal', 'thorough' or a pne.Budget, not {effort!r}."
        )
    if budget.epsilon is None:
        return replace(budget, epsilon=1 / (4 * k * k + 1))
    return budget


def levels_for(effort: Effort | Budget, k: int, refine: bool) -> int:
    """Return how many of the k centres the tree searches for."""
    if k > FEW_CLUSTERS and refine and effort == "quick":
        return _QUICK_LEVELS
    return min(k, _MOST_LEVELS)


def _grid_size(budget: Budget, vertices: int) -> int:
    """Return how many points are scored on a simplex."""
    whole = lattice_size(vertices, budget.grid_resolution)
    return whole if budget.grid_points is None else min(whole, budget.grid_points)


def _leaf_digits(budget: Budget, n: int, k: int) -> float:
    """Return about how many leaves a tree with no beam has, as a power of ten."""
    subsets = 2 ** min(budget.sample_size, n) if budget.subsets is None else budget.subsets
    root_radii = 1 if budget.radii is None else budget.radii
    radii = n if budget.radii is None else budget.radii
    digits = math.log10(subsets * root_radii)
    for level in range(1, k):
        digits += math.log10(radii * subsets * _grid_size(budget, level + 1))
    return digits


def _check_runnable(budget: Budget, n: int, k: int) -> None:
    sample = min(budget.sample_size, n)
    if budget.subsets is None and sample > _MOST_SUBSET_BITS:
        raise InvalidInput(
            f"A sample of {sample} has 2^{sample} subsets. "
            f"Set subsets to a number, or sample_size to {_MOST_SUBSET_BITS} or less."
        )
    if _grid_size(budget, k) > _MOST_GRID_POINTS:
        raise InvalidInput(
            f"A grid of resolution {budget.grid_resolution} for k = {k} "
            f"has over {_MOST_GRID_POINTS:,} points. Lower grid_resolution or grid_points."
        )
    if budget.beam is None and (digits := _leaf_digits(budget, n, k)) > math.log10(_MOST_LEAVES):
        raise InvalidInput(
            f"With no beam, the tree for k = {k} has about 10^{digits:.0f} leaves; "
            f"the limit is {_MOST_LEAVES:,.0f}. Set a beam, or lower k, radii, subsets or the grid."
        )
