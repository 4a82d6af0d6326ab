"""Local search for many clusters: solve a few neighbouring ones again, and leave the rest alone."""

from collections.abc import Callable

import numpy as np

from pne.arrays import Floats, Ints
from pne.constraints.partitioner import Split
from pne.constraints.samples import draw_by_mass
from pne.refinement.annealing import annealed, can_anneal
from pne.refinement.descent import LOOSE, State, relocated, tries_for
from pne.refinement.kicks import polished, relocate, shake

# Clusters in a region. A few rearrange quickly, and only more can shift a row of centres along.
_KICKED = (4, 14)
_ANNEALED = (10, 40)
_REGION_SWEEPS = 250
# A region's annealing takes about as long as one Partition call does for this many steps.
_STEPS_PER_CALL = 800
# The search ends once each cluster has been in about this many regions that gained nothing.
_PATIENCE = 12

Move = Callable[[State], State]


class _Mosaic:
    """A clustering that is improved in place, one region at a time."""

    def __init__(self, state: State, rng: np.random.Generator) -> None:
        self.instance, self.rng = state.instance, rng
        self.centers = state.centers.copy()
        self.split = state.split._replace(labels=state.split.labels.copy(), pieces=None)
        self.costs = self._cluster_costs(state)

    @staticmethod
    def _cluster_costs(state: State) -> Floats:
        instance, labels = state.instance, state.split.labels
        paid = instance.objective.paid(
            instance.points, state.centers, instance.partitioner.weights, labels
        )
        return np.bincount(labels, paid, instance.k).astype(np.float64)

    def costly_cluster(self) -> int:
        """Draw a cluster. The root keeps a few dear ones from getting every turn."""
        return int(draw_by_mass(np.sqrt(self.costs), 1, self.rng)[0])

    def cheap_cluster(self) -> int:
        """Draw a cluster, favouring those that cost least."""
        drawn = self.rng.integers(self.instance.k, size=4)
        return int(drawn[self.costs[drawn].argmin()])

    def around(self, cluster: int, count: int) -> Ints:
        """Return the cluster and its nearest neighbours."""
        return self.instance.neighbourhood(self.centers, cluster, count)

    def improve(self, clusters: Ints, move: Move) -> bool:
        """Make a move on these clusters alone, and keep it if it pays."""
        region = self.instance.region(clusters, self.split)
        assert region is not None
        split = region.split._replace(cost=float(self.costs[clusters].sum()))
        start = State(region.instance, self.centers[clusters], split, "partition", 0)
        if self.instance.sampling == "weighted":  # Whole labels only approximate its cost.
            start = State.at(region.instance, start.centers, hint=split.hint)
        trial = move(start)
        if not trial.is_better_than(start, 1e-9):
            return False
        self.centers[clusters] = trial.centers
        self.split.labels[region.rows] = clusters[trial.split.labels]
        self.costs[clusters] = self._cluster_costs(trial)
        return True

    def result(self) -> Split:
        """Return the better of the patched labels and a Partition of all the rows."""
        hint = self.instance.partitioner.hint_for(self.split)
        fresh = self.instance.partition(self.centers, hint)
        if self.instance.partitioner.always_exact or fresh.cost <= self.costs.sum():
            return fresh
        return Split(self.split.labels, float(self.costs.sum()), np.inf, hint=hint)


def _settled_from(start: State, centers: Floats, rng: np.random.Generator) -> State:
    trial = relocated(start, centers, LOOSE)
    # Exchanges gain about one row's cost in each few clusters, so only a near miss is worth them.
    near_miss = start.cost * (1 + 1e-9) < trial.cost < start.cost * (1 + 4 / start.instance.n)
    return polished(trial, rng) if near_miss or trial.is_better_than(start, 1e-9) else trial


def _kick(mosaic: _Mosaic) -> tuple[Ints, Move]:
    rng = mosaic.rng
    count, needy = int(rng.integers(*_KICKED)), mosaic.costly_cluster()
    spare = mosaic.cheap_cluster()
    if spare == needy or mosaic.instance.partitioner.is_tight or rng.random() < 0.6:
        kick = relocate if rng.random() < 0.6 else shake
        return mosaic.around(needy, count), lambda start: _settled_from(
            start, kick(start, rng), rng
        )

    # A centre can move across the map only if the bounds leave room for its rows to stay behind.
    clusters = np.union1d(
        mosaic.around(needy, count // 2 + 1), mosaic.around(spare, count // 2 + 1)
    )

    def send(start: State) -> State:
        centers = start.centers.copy()
        members = np.flatnonzero(clusters[start.split.labels] == needy)
        if len(members):
            centers[clusters == spare] = start.instance.points[rng.choice(members)]
        return _settled_from(start, centers, rng)

    return clusters, send


def _reheat(mosaic: _Mosaic) -> tuple[Ints, Move]:
    rng = mosaic.rng

    def move(start: State) -> State:
        start.instance.meter.work += start.instance.n * _REGION_SWEEPS // _STEPS_PER_CALL
        return annealed(start, _REGION_SWEEPS, rng, heat=float(np.exp(rng.uniform(-1, 1))))

    return mosaic.around(mosaic.costly_cluster(), int(rng.integers(*_ANNEALED))), move


def improve_regions(
    state: State, calls: int, span: tuple[float, float], rng: np.random.Generator
) -> State:
    """Kick or reheat regions until the calls are spent or nothing gains. `span` is for progress."""
    instance, meter = state.instance, state.instance.meter
    mosaic, begun = _Mosaic(state, rng), meter.work
    reheating = can_anneal(instance)
    only_reheating = (
        reheating
        and instance.partitioner.is_tight
        and instance.objective.power == 2
        and instance.partitioner.interchangeable
    )
    patience, fruitless = (
        _PATIENCE * tries_for(instance) * instance.k * max(1, calls // (200 * instance.k)),
        0,
    )
    while meter.work - begun < calls and fruitless < patience and mosaic.costs.any():
        done = (meter.work - begun) / calls
        meter.report(span[0] + done * (span[1] - span[0]), "Refining neighbouring clusters")
        reheats = only_reheating or (reheating and rng.random() < 0.5)
        clusters, move = _reheat(mosaic) if reheats else _kick(mosaic)
        fruitless = 0 if mosaic.improve(clusters, move) else fruitless + len(clusters)
    trial = state.then(
        "exchange" if only_reheating else "relocate", mosaic.centers, mosaic.result()
    )
    return trial if trial.is_better_than(state) else state
