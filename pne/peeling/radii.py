"""The paper's guesses of the optimum, and its set of peeling radii."""

import math
from dataclasses import dataclass

import numpy as np

from pne.arrays import Floats
from pne.geometry.objectives import Objective

# How far the bound can be above the optimum: 18 lambda + 16 for means and 3 lambda + 2 for medians,
# where the clustering without the constraint is taken to be optimal (lambda = 1).
_BOUND_RATIO = {"means": 34, "median": 5}


def optimum_guesses(
    bound: float, objective: Objective, epsilon: float, count: int | None
) -> list[float]:
    """Return members of the paper's set H for an upper bound on the cost per point.

    H climbs by factors of 1 + epsilon from the least that the optimum can be. A budget takes the
    top factor of two, where the optimum nearly always is.
    """
    ratio = _BOUND_RATIO[objective.name]
    last = math.ceil(math.log(ratio) / math.log1p(epsilon))
    halving = min(last, round(math.log(2) / math.log1p(epsilon)))
    steps = range(last + 1) if count is None else np.linspace(last, last - halving, count).round()
    return [bound / ratio * (1 + epsilon) ** int(step) for step in dict.fromkeys(steps)]


@dataclass(frozen=True)
class RadiusSet:
    """The radii (1 + l epsilon / 2) / (2 (1 + epsilon)) * j * unit * growth^t.

    The unit is sqrt(epsilon * guess) and the growth sqrt(2) for means; epsilon * guess and 2 for
    medians. j is the index of the cluster sought, which is one more than the node's height: the
    algorithm's text says the height, but its proof (Claim 2) needs this.
    """

    objective: Objective
    guess: float
    epsilon: float
    level: int
    n: int

    @property
    def _bases(self) -> Floats:
        """The radius with l = 0, for each t."""
        doublings = np.arange(math.ceil(math.log2(self.n)) + 1)
        scales = self.epsilon * self.guess * 2.0**doublings
        bases: Floats = (self.level + 1) * scales ** (1 / self.objective.power)
        return bases / (2 * (1 + self.epsilon))

    @property
    def _last(self) -> int:
        """The greatest l."""
        return int(4 + 2 / self.epsilon)

    def __len__(self) -> int:
        return len(self._bases) * (self._last + 1)

    def at_least(self, wanted: Floats) -> Floats:
        """Return the least member that reaches each value, or the greatest member if none does."""
        bases = self._bases
        half = self.epsilon / 2
        if bases[0] == 0:
            return np.zeros(len(wanted))
        steps = np.maximum(np.ceil((wanted[:, None] / bases - 1) / half), 0)
        members = np.where(steps <= self._last, bases * (1 + steps * half), np.inf).min(axis=1)
        radii: Floats = np.minimum(members, bases[-1] * (1 + self._last * half))
        return radii

    def choose(self, nearest: Floats, k: int, count: int | None) -> Floats:
        """Return radii that peel different points, given each point's distance to a centre.

        A budget aims around the share of the points that the clusters so far would hold.
        """
        ordered = np.sort(nearest)
        wanted = np.concatenate([[0.0], ordered])
        if count is not None:
            places = np.arange(1, count + 1) / (count + 1)
            shares = np.interp(places, [0, 0.5, 1], [0, self.level / k, 1])
            wanted = wanted[np.round(shares * len(ordered)).astype(np.int64)]
        radii = self.at_least(wanted)
        peeled = np.searchsorted(ordered, radii, "right")
        _, distinct = np.unique(peeled, return_index=True)
        return radii[distinct]
