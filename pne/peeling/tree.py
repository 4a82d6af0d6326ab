"""The Peeling-and-Enclosing tree, for both objectives, under a budget."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pne.arrays import Floats, Ints
from pne.core.budget import Budget
from pne.core.instance import Instance
from pne.geometry.objectives import distances
from pne.peeling.enclosing import ENCLOSE, Enclosure, Lead
from pne.peeling.radii import RadiusSet, optimum_guesses
from pne.peeling.ranking import Prefix, Ranker
from pne.peeling.sampling import draw_sample, subsets_of
from pne.peeling.scope import Scope

_GRIDS_PER_NODE = 2
_LEAVES_WITHOUT_BEAM = 4
_MEDIAN_ROUNDS = 4


class Peel(NamedTuple):
    """One radius, sample and subset. Rows are positions in the pool."""

    radius: float
    sample: Ints
    subset: Ints
    center: Floats | None


@dataclass(eq=False)
class Branch:
    """A node of the tree while it grows."""

    parent: "Branch | None"
    prefix: Prefix
    guess: float
    radii: Floats
    peel: Peel
    enclosure: Enclosure
    scores: Floats
    chosen: int
    kept: bool = False

    @property
    def score(self) -> float:
        """The chosen grid point's score."""
        return float(self.scores[self.chosen])

    def path(self) -> list["Branch"]:
        """Return the branches from the root down to this one."""
        return [*(self.parent.path() if self.parent else []), self]


class Tree(NamedTuple):
    """The branches worth showing, parents first, and the kept leaves among them."""

    branches: list[Branch]
    leaves: list[Branch]


@dataclass
class TreeSearch:
    """Peels and samples the scope's rows, and scores candidates on `ranked`, a sample of them."""

    scope: Scope
    ranked: Instance
    budget: Budget
    rng: np.random.Generator

    @property
    def pool(self) -> Instance:
        """The rows that are peeled."""
        return self.scope.instance

    @property
    def stand_ins(self) -> Floats:
        """The bound's centres for the clusters in scope."""
        return self.scope.bound[self.scope.clusters]

    def run(self, progress_span: tuple[float, float]) -> Tree:
        """Grow one tree per guess of the optimum."""
        pool, budget = self.pool, self.budget
        assert budget.epsilon is not None
        # The geometric part alone sets lengths, whatever else the constraint adds to the cost.
        costs = self.ranked.costs(self.stand_ins)
        labels = self.ranked.assign(costs).table
        paid = np.take_along_axis(costs, labels, axis=1).mean(axis=1, where=labels >= 0)
        per_point = float(paid.sum() / self.ranked.partitioner.weights.sum())
        guesses = optimum_guesses(per_point, pool.objective, budget.epsilon, budget.guesses)
        levels = self.scope.levels
        marks = np.linspace(*progress_span, len(guesses) * levels + 1)[:-1].reshape(-1, levels)
        branches: list[Branch] = []
        leaves: list[Branch] = []
        for guess, fractions in zip(guesses, marks.tolist(), strict=True):
            if budget.beam is None:
                every = self._every_leaf(None, guess, fractions[0])
                leaves += heapq.nsmallest(_LEAVES_WITHOUT_BEAM, every, key=lambda leaf: leaf.score)
            else:
                leaves += self._beam(guess, budget.beam, branches, fractions)
        if budget.beam is None:
            leaves = sorted(leaves, key=lambda leaf: leaf.score)[:_LEAVES_WITHOUT_BEAM]
            branches = list(dict.fromkeys(branch for leaf in leaves for branch in leaf.path()))
            for branch in branches:
                branch.kept = True
        return Tree(branches, leaves)

    def _every_leaf(self, parent: Branch | None, guess: float, fraction: float) -> Iterator[Branch]:
        self.pool.meter.report(fraction, "Growing the whole tree")
        for child in self._children(parent, guess):
            if len(child.prefix.taken) == self.scope.levels:
                yield child
            else:
                yield from self._every_leaf(child, guess, fraction)

    def _beam(
        self, guess: float, width: int, seen: list[Branch], fractions: list[float]
    ) -> list[Branch]:
        kept: list[Branch] = []
        for level, fraction in enumerate(fractions):
            self.pool.meter.report(fraction, f"Peeling centre {level + 1} of {len(fractions)}")
            parents: list[Branch | None] = list(kept) or [None]
            children = [child for parent in parents for child in self._children(parent, guess)]
            seen += children
            kept = sorted(children, key=lambda child: child.score)[:width]
            for child in kept:
                child.kept = True
        return kept

    def _peels(self, earlier: Floats, guess: float) -> tuple[Floats, list[Peel]]:
        """Return the radii tried at a node, and a peel for each subset of each one's sample."""
        pool, budget = self.pool, self.budget
        radii, nearest, subsets = np.empty(0), np.full(pool.n, np.inf), budget.subsets
        if len(earlier):
            nearest = distances(pool.points, earlier).min(axis=1)
            offered = RadiusSet(
                pool.objective, guess, budget.epsilon or 1, len(earlier), pool.all_rows
            )
            radii = offered.choose(nearest, pool.k, budget.radii)
        elif subsets:
            subsets *= (
                budget.radii or 1
            )  # The root has no spheres, so one sample gets all the work.
        peels = []
        for radius in radii.tolist() or [0.0]:
            outside = np.flatnonzero(nearest > radius)
            sample, weights = draw_sample(
                outside, pool.partitioner.weights, budget.sample_size, self.rng
            )
            if not len(sample):
                peels.append(Peel(radius, sample, sample, None))
                continue
            points, share = pool.points[sample], pool.n / pool.k / len(outside)
            served = nearest[sample] ** 2 if len(earlier) else np.zeros(len(sample))
            for members in subsets_of(points, served, share, subsets, self.rng):
                center = pool.objective.center(points[members], weights[members], _MEDIAN_ROUNDS)
                peels.append(Peel(radius, sample, sample[members], center))
        return radii, peels

    def _fixed(self, parent: Branch | None, ranker: Ranker, guess: float) -> Branch:
        """Return the next fixed centre as a node with nothing to choose, for later spheres."""
        prefix = ranker.prefix
        center, nobody = self.pool.anchors[len(prefix.taken)], np.zeros(0, dtype=np.int64)
        vertices = np.vstack([prefix.earlier, center])
        enclosure = Enclosure(vertices, center[None], np.eye(len(vertices))[-1:])
        child = Prefix(prefix.centers, (*prefix.taken, len(prefix.taken)), ranker.hint)
        scores = np.array([ranker.split.cost * self.ranked.scale])
        peel = Peel(0.0, nobody, nobody, center)
        return Branch(parent, child, guess, np.zeros(1), peel, enclosure, scores, 0)

    def _children(self, parent: Branch | None, guess: float) -> Iterator[Branch]:
        """Yield every grid point as a child or, under a beam, the best of the best few grids."""
        prefix = parent.prefix if parent else Prefix(self.stand_ins)
        ranker, earlier, beam = Ranker(self.ranked, prefix), prefix.earlier, self.budget.beam
        if len(earlier) < len(self.pool.anchors):
            yield self._fixed(parent, ranker, guess)
            return
        radii, peels = self._peels(earlier, guess)
        sampled = [peel for peel in peels if peel.center is not None]
        if beam is not None and sampled:
            centers = np.array([peel.center for peel in sampled])
            best = ranker.best(centers, _GRIDS_PER_NODE if parent else beam + 1)
            sampled = peels = [sampled[index] for index in best]
        # The second simplex, on the earlier centres alone, is for a cluster that was peeled away.
        alone = {peel.radius: peel._replace(subset=peel.subset[:0], center=None) for peel in peels}
        seen: set[bytes] = set()
        for peel in sampled + list(alone.values())[: (beam and 1) if parent else 0]:
            anchor = peel.center if peel.center is not None or not sampled else sampled[0].center
            focus = earlier[-1] if anchor is None else anchor
            lead = Lead(earlier, peel.radius, peel.center, self.pool.points[peel.subset], focus)
            enclosure = ENCLOSE[self.pool.objective.name](lead, self.budget)
            scores = ranker.scores(enclosure.grid)
            for chosen in range(len(scores)) if beam is None else [int(scores.argmin())]:
                center = enclosure.grid[chosen]
                if center.tobytes() not in seen:
                    seen.add(center.tobytes())
                    child = ranker.extended(center)
                    yield Branch(parent, child, guess, radii, peel, enclosure, scores, chosen)
