"""Freeze a finished run into a `Solution`, in the caller's coordinates and row numbers."""

from dataclasses import dataclass, replace

import numpy as np

from pne.arrays import Floats, Ints
from pne.geometry.flats import affine_weights
from pne.geometry.objectives import distances
from pne.peeling.instance import Instance
from pne.peeling.trace import Bound, Node, Step, Trace
from pne.peeling.tree import Branch, Tree, TreeSearch
from pne.refinement.descent import State
from pne.solution import Solution

_MOST_STEPS = 12


def _history(answer: State) -> list[State]:
    """Return the states that led to the answer, without detours that cost more than before."""
    states = [answer]
    while states[-1].before is not None:
        states.append(states[-1].before)
    kept = [states.pop()]
    for state in reversed(states):
        if state.instance is not kept[-1].instance or state.cost < kept[-1].cost * (1 - 1e-9):
            kept.append(state)
    if kept[-1] is not answer:
        # The answer ties with the last state kept, so it takes that state's place.
        kept[max(len(kept) - 1, 1) :] = [
            replace(answer, kind=kept[-1].kind if kept[1:] else answer.kind)
        ]
    while len(kept) > _MOST_STEPS:
        inner = [i for i in range(1, len(kept) - 1) if kept[i].kind != "enlarge"]
        del kept[min(inner, key=lambda i: kept[i - 1].cost - kept[i].cost)]
    return kept


@dataclass
class _Recorder:
    """Translates a run. `order` lists the search's clusters by their public number."""

    search: TreeSearch
    order: Ints

    def labels(self, labels: Ints) -> Ints:
        return np.append(np.argsort(self.order), -1)[labels]

    def centers(self, centers: Floats) -> Floats:
        return centers[self.order] + self.search.pool.origin

    def step(self, state: State) -> Step:
        watched = np.searchsorted(state.instance.rows, self.search.pool.rows)
        labels = self.labels(state.split.labels[watched])
        return Step(state.kind, self.centers(state.centers), labels, state.cost, state.instance.n)

    def node(self, branch: Branch, parent: int) -> Node:
        origin, rows = self.search.pool.origin, self.search.pool.rows
        peel, (vertices, grid, weights, balls) = branch.peel, branch.enclosure
        return Node(
            parent=parent,
            cluster=int(self.labels(np.array(branch.prefix.taken))[-1]),
            guess=branch.guess,
            earlier=branch.prefix.earlier[:-1] + origin,
            radii=branch.radii,
            radius=peel.radius,
            sample=rows[peel.sample],
            subset=rows[peel.subset],
            subset_center=None if peel.center is None else peel.center + origin,
            vertices=vertices + origin,
            balls=tuple(replace(ball, center=ball.center + origin) for ball in balls),
            grid=grid + origin,
            grid_weights=affine_weights(grid, vertices) if weights is None else weights,
            scores=branch.scores,
            chosen=branch.chosen,
            kept=branch.kept,
        )


def _peeled(whole: Instance, path: list[Branch]) -> np.ndarray:
    peeled, nearest = np.zeros((len(path), whole.n), dtype=bool), np.full(whole.n, np.inf)
    gaps = distances(whole.points, path[-1].prefix.earlier)
    for level, branch in enumerate(path[1:], 1):
        np.minimum(nearest, gaps[:, level - 1], out=nearest)
        peeled[level] = nearest <= branch.peel.radius
    return peeled


def record(
    search: TreeSearch, tree: Tree, leaf: State, answer: State, peeling_cost: float, calls: int
) -> Solution:
    """Build the solution. `leaf` is the Partition, on all rows, that `answer` descends from."""
    whole, path = leaf.instance, tree.leaves[leaf.start].path()
    # Where it is free to, cluster j is the j-th centre found.
    order = path[-1].prefix.taken if whole.rule.interchangeable else range(whole.k)
    recorder, bound = _Recorder(search, np.array(order)), search.bound
    index: dict[Branch | None, int] = {branch: i for i, branch in enumerate(tree.branches)}
    states = [leaf] if answer is leaf else [leaf, *_history(answer)[1:]]
    trace = Trace(
        budget=search.budget,
        bound=Bound(bound.free_centers + whole.origin, recorder.centers(bound.centers), bound.cost),
        nodes=tuple(recorder.node(b, index.get(b.parent, -1)) for b in tree.branches),
        path=tuple(index[branch] for branch in path),
        peeled=_peeled(whole, path),
        steps=tuple(map(recorder.step, states)),
        watched=search.pool.rows,
        ranked_rows=search.ranked.n,
        search_calls=calls,
        refine_calls=whole.meter.calls - calls,
    )
    labels, centers = recorder.labels(answer.split.labels), recorder.centers(answer.centers)
    return Solution(labels, centers, answer.cost, peeling_cost, trace)
