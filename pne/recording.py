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
from pne.refinement.story import story
from pne.solution import Solution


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
    states = story(leaf, answer, search.pool.rows)
    answer = states[-1]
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
