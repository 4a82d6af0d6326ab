"""Can these constraints hold together? Labels that show it, a proof against it, or neither."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pne.arrays import Ints
from pne.constraints.combinable import Combinable
from pne.constraints.mixed.contradictions import check_plainly, mutually_apart
from pne.constraints.mixed.draft import Draft
from pne.constraints.mixed.model import Model
from pne.constraints.mixed.program import find_labels
from pne.constraints.mixed.search import Search
from pne.errors import Infeasible


class Work(NamedTuple):
    """How hard to try: steps of local search before and after HiGHS, and HiGHS's branching."""

    first_steps: int
    branching: int
    last_steps: int


# A few seconds for the user's own question, and a small part of one for each that follows from it.
FULL, LIGHT = Work(300_000, 1_000_000, 60_000_000), Work(200_000, 20_000, 1_000_000)
# Items in each cluster that a search with no costs moves. More add little but time.
_CORE_PER_CLUSTER = 150
_MOST_SWEEPS = 20_000


class Verdict(NamedTuple):
    """If there are no `labels`, `proven` says whether there can be none.

    Attributes:
        reason: The contradiction, where it is a plain one.
    """

    model: Model | None = None
    labels: Ints | None = None
    proven: bool = False
    reason: Infeasible | None = None


def model_of(constraints: Sequence[Combinable], n: int, k: int, fill: bool) -> Model:
    """Return the model, or raise `Infeasible` for a plain contradiction."""
    draft = Draft(n, k)
    draft.bound_sizes(lower=int(fill))
    for constraint in constraints:
        constraint._write(draft)
    model = Model.of(draft)
    check_plainly(draft, model)
    return model


def _dealt(model: Model) -> Ints:
    """Deal like items round the clusters, each in proportion to the room that its bounds give."""
    totals = model.totals
    even = totals.amounts.sum(axis=0) / model.k
    wanted = np.clip(even, totals.lower, totals.upper)[:, even > 0] / even[even > 0]
    farthest = np.abs(wanted - 1).sum(axis=0).argmax()
    shares = np.maximum(wanted[:, farthest], 1e-9)
    counts = np.ceil(model.count * shares / shares.sum()).astype(np.int64)
    clusters = np.repeat(np.arange(model.k), counts)
    turns = (
        np.arange(len(clusters)) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5
    ) / counts[clusters]
    labels = np.empty(model.count, dtype=np.int64)
    labels[np.lexsort(totals.amounts.T)] = clusters[np.argsort(turns, kind="stable")][: model.count]
    labels[model.pinned] = model.pins[model.pinned]
    return labels


def _searched(model: Model, steps: int, seed: int) -> Ints | None:
    start = _dealt(model)
    if model.allows(start):
        return start
    # Tiny random costs pick the core and each item's options; the fines soon outweigh them.
    costs = 1 + np.random.default_rng(seed).random((model.count, model.k))
    costs[np.arange(model.count), start] = 1
    search = Search(model, costs, np.zeros_like(model.totals.lower), _CORE_PER_CLUSTER)
    searched = (
        model.count if len(model.rivals[1]) else min(model.count, _CORE_PER_CLUSTER * model.k)
    )
    return search.run(start, min(steps // searched, _MOST_SWEEPS), seed, first_only=True)


def decide(
    constraints: Sequence[Combinable], n: int, k: int, fill: bool, work: Work = FULL
) -> Verdict:
    """Look for labels that keep all the constraints. Only a proof makes the verdict `proven`."""
    try:
        model = model_of(constraints, n, k, fill)
    except Infeasible as reason:
        return Verdict(proven=True, reason=reason)
    if (labels := _searched(model, work.first_steps, 0)) is not None:
        return Verdict(model, labels)
    labels, proven = find_labels(model, mutually_apart(model), work.branching)
    if labels is None and not proven:
        labels = _searched(model, work.last_steps, 1)
    return Verdict(model, labels, proven)
