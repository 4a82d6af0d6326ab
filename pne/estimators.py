"""scikit-learn estimators over `pne.solve`."""

from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import (
    BaseEstimator,
    ClassNamePrefixFeaturesOutMixin,
    ClusterMixin,
    TransformerMixin,
)
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from pne.arrays import Floats, Ints
from pne.constraints.base import Constraint
from pne.constraints.sizes import Sizes
from pne.errors import InvalidInput
from pne.geometry.objectives import ObjectiveName, distances
from pne.peeling.budget import Budget, Effort
from pne.solver import partition, solve
from pne.validation import as_count

_BATCH_COSTS = 4_000_000


class _ConstrainedClustering(
    ClassNamePrefixFeaturesOutMixin, TransformerMixin, ClusterMixin, BaseEstimator
):
    _objective: ClassVar[ObjectiveName]

    def __init__(
        self,
        n_clusters: int = 8,
        size_min: int | None = None,
        size_max: int | None = None,
        *,
        constraint: Constraint | None = None,
        effort: Effort | Budget = "normal",
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.size_min = size_min
        self.size_max = size_max
        self.constraint = constraint
        self.effort = effort
        self.random_state = random_state

    def _own_constraint(self) -> Constraint | None:
        if self.size_min is None and self.size_max is None:
            return self.constraint
        if self.constraint is not None:
            raise InvalidInput("Both constraint and size_min or size_max are set. Use one of them.")
        upper = None if self.size_max is None else as_count(self.size_max, "size_max")
        return Sizes(0 if self.size_min is None else as_count(self.size_min, "size_min"), upper)

    def _seed(self) -> int:
        state = self.random_state
        if isinstance(state, int | np.integer):
            return int(state)
        if isinstance(state, np.random.Generator):
            return int(state.integers(2**31))
        return int(check_random_state(state).randint(2**31))

    def _checked(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        points: Floats = validate_data(self, X, dtype=np.float64, reset=False)
        return points

    def fit(self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None) -> Self:
        """Cluster X under the constraint. `y` is ignored."""
        solution = solve(
            validate_data(self, X, dtype=np.float64),
            as_count(self.n_clusters, "n_clusters", 1),
            self._own_constraint(),
            objective=self._objective,
            weights=sample_weight,
            effort=self.effort,
            seed=self._seed(),
        )
        self.cluster_centers_, self.labels_ = solution.centers, solution.labels
        self.inertia_ = solution.cost
        if self.constraint is None:
            # Numbered by position, equal clusterings get equal labels however they were found.
            order = np.lexsort(solution.centers.T[::-1])
            self.cluster_centers_ = solution.centers[order]
            self.labels_ = np.argsort(order)[solution.labels]
        self._n_features_out = len(self.cluster_centers_)
        return self

    def predict(self, X: ArrayLike) -> Ints:
        """Return each row's nearest centre. No constraint applies; for that, see `assign`."""
        points = self._checked(X)
        size = max(1, _BATCH_COSTS // len(self.cluster_centers_))
        batches = (points[start : start + size] for start in range(0, len(points), size))
        return np.concatenate(
            [distances(batch, self.cluster_centers_).argmin(axis=1) for batch in batches]
        )

    def assign(
        self,
        X: ArrayLike,
        constraint: Constraint | None = None,
        sample_weight: ArrayLike | None = None,
    ) -> Ints:
        """Return the cheapest labels for a batch under `constraint`, by default the estimator's."""
        rule = self._own_constraint() if constraint is None else constraint
        return partition(
            self._checked(X),
            self.cluster_centers_,
            rule,
            objective=self._objective,
            weights=sample_weight,
        ).labels

    def transform(self, X: ArrayLike) -> Floats:
        """Return each row's distance to each centre."""
        return distances(self._checked(X), self.cluster_centers_)

    def score(
        self, X: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> float:
        """Return minus the cost of giving each row its nearest centre."""
        return -partition(
            self._checked(X),
            self.cluster_centers_,
            objective=self._objective,
            weights=sample_weight,
        ).cost


class ConstrainedKMeans(_ConstrainedClustering):
    """k-means with cluster sizes from `size_min` to `size_max`, or under any `constraint`.

    Fitting sets `cluster_centers_`, `labels_` and `inertia_`.
    """

    _objective = "means"


class ConstrainedKMedians(_ConstrainedClustering):
    """As `ConstrainedKMeans`, with geometric medians; `inertia_` is a sum of distances."""

    _objective = "median"
