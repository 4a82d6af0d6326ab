"""Semi-supervised clustering: geometry traded against agreement with a prior labelling."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from pne.arrays import Floats, Ints
from pne.constraints.base import BuiltIn, Violation, check_length
from pne.constraints.categories import Categories
from pne.constraints.partitioner import (
    Context,
    Partitioner,
    Precision,
    Split,
    fill_empty,
    random_rows,
)
from pne.constraints.samples import Importance, representatives
from pne.errors import InvalidInput
from pne.validation import as_real

# What a text column holds where a row has no known class.
UNLABELLED = ("", "-1", "?")
# With alpha = 0 distance costs nothing, but it should still break ties. A usual distance then
# costs this share of a disagreement.
_TIE_BREAK = 1e-12


def _unit(size: float) -> float:
    """Return a size to divide by. Where it is zero, any unit will do."""
    return size if size else 1.0


def _best_matching(gains: np.ndarray) -> Ints:
    """Return each class's cluster, or -1, from (classes, k) gains. A last -1 is for no class."""
    # Imported here because it takes longer than the rest of the package.
    from scipy.optimize import linear_sum_assignment

    homes = np.full(len(gains) + 1, -1)
    classes, clusters = linear_sum_assignment(gains, maximize=True)
    homes[classes] = clusters
    return homes


def class_homes(prior: Ints, labels: Ints, k: int, weights: Floats | None = None) -> Ints:
    """Return the cluster that each row's class is matched to, under the best matching, or -1."""
    known = prior >= 0
    pairs = prior[known] * k + labels[known]
    known_weights = None if weights is None else weights[known]
    agreement = np.bincount(pairs, known_weights, minlength=(prior.max() + 1) * k)
    homes: Ints = _best_matching(agreement.reshape(-1, k))[prior]
    return homes


class SemiSupervisedPartitioner(Partitioner):
    """Partition by matching classes to clusters.

    The objective is `geometry` per unit of cost, plus `penalty` per weight that disagrees.
    """

    def __init__(self, context: Context, prior: Ints, geometry: float, penalty: float) -> None:
        super().__init__(context)
        self.prior, self.geometry, self.penalty = prior, geometry, penalty
        self.fines = np.where(prior >= 0, penalty * self.weights, 0.0)
        # Each cost's (class, cluster) pair as one number. The first k are for rows with no class.
        self.gates = ((prior + 1)[:, None] * self.k + np.arange(self.k)).ravel()

    def _pull(self, costs: Floats) -> float:
        """Return what a unit of cost counts for when labels are chosen."""
        if self.geometry > 0:
            return self.geometry
        return _TIE_BREAK * self.penalty / _unit(float(np.median(costs)))

    def _objective(self, costs: Floats, labels: Ints, homes: Ints) -> float:
        disagrees = labels != homes
        return self.geometry * super().total(costs, labels) + float(self.fines @ disagrees)

    def assign(
        self, costs: Floats, hint: Any = None, precision: Precision = Precision.EXACT
    ) -> Split:
        everyone = np.arange(self.n)
        labels = costs.argmin(axis=1)
        detours = self._pull(costs) * (costs - costs[everyone, labels][:, None])
        # What a point saves if its class is matched to each cluster.
        savings = np.maximum(self.fines[:, None] - detours, 0)
        gains = np.bincount(self.gates, savings.ravel()).reshape(-1, self.k)[1:]
        homes = _best_matching(gains)[self.prior]
        stays = (homes >= 0) & (savings[everyone, homes] > 0)
        labels[stays] = homes[stays]
        if self.fill and not np.bincount(labels, minlength=self.k).all():
            away = homes[:, None] != np.arange(self.k)
            fill_empty(detours + np.where(away, self.fines[:, None], 0.0), labels)
            return Split(labels, self.total(costs, labels))
        return Split(labels, self._objective(costs, labels, homes))

    def total(self, costs: Floats, labels: Ints) -> float:
        homes = class_homes(self.prior, labels, self.k, self.weights)
        return self._objective(costs, labels, homes)

    def sample(self, size: int, rng: np.random.Generator) -> tuple[Ints, Partitioner]:
        rows = random_rows(self.n, size, rng)
        return rows, self._on(rows, self.context.on(rows))

    def weighted_sample(
        self, importance: Importance, size: int, rng: np.random.Generator
    ) -> tuple[Ints, Partitioner]:
        drawn = representatives(importance, self.weights, size, rng)
        return drawn.rows, self._on(drawn.rows, self.context.standing_for(drawn))

    def _on(self, rows: Ints, context: Context) -> Partitioner:
        return SemiSupervisedPartitioner(context, self.prior[rows], self.geometry, self.penalty)


class SemiSupervised(BuiltIn):
    """Minimise alpha * geometric sum / e1 + (1 - alpha) * disagreements / e2.

    Disagreements are counted under the best matching of clusters to prior classes, and weights
    multiply both terms. In `prior`, -1, None, NaN, "", "-1" and "?" mean unlabelled. By default e1
    is the cost of a single cluster and e2 the labelled points' number (or weight), so units do not
    matter.
    """

    def __init__(
        self,
        prior: Iterable[Hashable],
        alpha: float,
        e1: float | None = None,
        e2: float | None = None,
    ) -> None:
        values = Categories.of(prior, "prior")
        known = np.array([name not in (None, -1, *UNLABELLED) for name in values.names], dtype=bool)
        self._classes = [name for name, kept in zip(values.names, known, strict=True) if kept]
        self._prior = np.where(known, np.cumsum(known) - 1, -1)[values.codes]
        self.alpha = as_real(alpha, "alpha")
        if not 0 <= self.alpha <= 1:
            raise InvalidInput(
                f"alpha must be from 0 (all prior) to 1 (all geometry), not {alpha}."
            )
        for name, value in (("e1", e1), ("e2", e2)):
            if value is not None and as_real(value, name) <= 0:
                raise InvalidInput(f"{name} must be above 0, not {value}. None gives the default.")
        self.e1, self.e2 = e1, e2

    def __repr__(self) -> str:
        return f"SemiSupervised(<{len(self._classes)} classes>, alpha={self.alpha:g})"

    def _bind(self, context: Context) -> Partitioner:
        check_length("prior", len(self._prior), context.n)
        labelled_weight = float(context.weights[self._prior >= 0].sum())
        e1 = _unit(context.spread()) if self.e1 is None else self.e1
        e2 = _unit(labelled_weight) if self.e2 is None else self.e2
        geometry = self.alpha / e1
        penalty = (1 - self.alpha) / e2
        return SemiSupervisedPartitioner(context, self._prior, geometry, penalty)

    def _audit(self, labels: Ints, k: int) -> list[Violation]:
        # The prior is priced, not enforced: these are the disagreements that are paid for.
        check_length("prior", len(self._prior), len(labels))
        homes = class_homes(self._prior, labels, k)
        strays = np.flatnonzero((self._prior >= 0) & (labels != homes))
        classes = Categories(self._prior[strays], tuple(self._classes))
        found = []
        for code in np.flatnonzero(classes.counts).tolist():
            rows = tuple(strays[classes.rows_of(code)].tolist())
            name = classes.names[code]
            verb = "is" if len(rows) == 1 else "are"
            message = f"{len(rows):,} labelled {name!r} {verb} outside that class's cluster."
            found.append(Violation(message, len(rows), rows))
        return found
