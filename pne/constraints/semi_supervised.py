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
    agreement = np.bincount(
        pairs, None if weights is None else weights[known], (prior.max() + 1) * k
    )
    homes: Ints = _best_matching(agreement.reshape(-1, k))[prior]
    return homes


class SemiSupervisedPartitioner(Partitioner):
    """Partition by matching classes to clusters.

    The objective is `geometry` per unit of cost, plus `penalty` per weight that disagrees.
    """

    def __init__(self, context: Context, prior: Ints, geometry: float, penalty: float) -> None:
        super().__init__(context)
        self.prior, self.geometry, self.penalty = prior, geometry, penalty
        self.fines = penalty * self.weights * (prior >= 0)
        self.gates = ((prior + 1)[:, None] * self.k + np.arange(self.k)).ravel()

    def assign(
        self, costs: Floats, hint: Any = None, precision: Precision = Precision.EXACT
    ) -> Split:
        everyone, labels = np.arange(self.n), costs.argmin(axis=1)
        # With alpha = 0 distance costs nothing, but it should still break ties.
        pull = self.geometry or 1e-12 * self.penalty / (float(np.median(costs)) or 1.0)
        detours = pull * (costs - costs[everyone, labels][:, None])
        # What a point saves if its class is matched to each cluster.
        savings = np.maximum(self.fines[:, None] - detours, 0)
        gains = np.bincount(self.gates, savings.ravel()).reshape(-1, self.k)[1:]
        homes = _best_matching(gains)[self.prior]
        stays = (homes >= 0) & (savings[everyone, homes] > 0)
        labels[stays] = homes[stays]
        if self.fill and not np.bincount(labels, minlength=self.k).all():
            fill_empty(detours + self.fines[:, None] * (homes[:, None] != range(self.k)), labels)
            return Split(labels, self.total(costs, labels))
        geometric = super().total(costs, labels)
        return Split(labels, self.geometry * geometric + float(self.fines @ (labels != homes)))

    def total(self, costs: Floats, labels: Ints) -> float:
        homes = class_homes(self.prior, labels, self.k, self.weights)
        return self.geometry * super().total(costs, labels) + float(self.fines @ (labels != homes))

    def sample(self, size: int, rng: np.random.Generator) -> tuple[Ints, Partitioner]:
        rows = random_rows(self.n, size, rng)
        context = self.context.on(rows)
        return rows, SemiSupervisedPartitioner(
            context, self.prior[rows], self.geometry, self.penalty
        )

    def weighted_sample(
        self, importance: Importance, size: int, rng: np.random.Generator
    ) -> tuple[Ints, Partitioner]:
        drawn = representatives(importance, self.weights, size, rng)
        context, prior = self.context.standing_for(drawn), self.prior[drawn.rows]
        return drawn.rows, SemiSupervisedPartitioner(context, prior, self.geometry, self.penalty)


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
        e1 = self.e1 or context.spread() or 1.0
        e2 = self.e2 or float(context.weights[self._prior >= 0].sum()) or 1.0
        return SemiSupervisedPartitioner(
            context, self._prior, self.alpha / e1, (1 - self.alpha) / e2
        )

    def _audit(self, labels: Ints, k: int) -> list[Violation]:
        # The prior is priced, not enforced: these are the disagreements that are paid for.
        check_length("prior", len(self._prior), len(labels))
        strays = np.flatnonzero(
            (self._prior >= 0) & (labels != class_homes(self._prior, labels, k))
        )
        classes = Categories(self._prior[strays], tuple(self._classes))
        return [
            Violation(
                f"{count} labelled {name!r} {'is' if count == 1 else 'are'} outside that class's "
                "cluster.",
                count,
                tuple(strays[classes.rows_of(code)].tolist()),
            )
            for code, (name, count) in enumerate(
                zip(classes.names, classes.counts.tolist(), strict=True)
            )
            if count
        ]
