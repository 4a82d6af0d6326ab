"""Contradictions that take no search to find, each put in its own words."""

from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from pne.arrays import Ints
from pne.constraints.mixed.draft import Draft
from pne.constraints.mixed.model import Model, together_graph
from pne.constraints.row_groups import RowGroups, rows_text
from pne.errors import Infeasible

# A large clique nearly always holds one of the items with the most rivals.
_CLIQUE_STARTS = 30


def _refusal(sentence: str, rows: "Ints | list[int]") -> Infeasible:
    return Infeasible(sentence[0].upper() + sentence[1:], rows=[int(row) for row in rows])


def _chain(draft: Draft, first: int, last: int) -> tuple[str, list[int]]:
    """Return words for how Together joins two rows, and the rows on the way."""
    parents = breadth_first_order(together_graph(draft), last, directed=False)[1]
    path = [first]
    while path[-1] != last:
        path.append(int(parents[path[-1]]))
    through = f", through {rows_text(path[1:-1])}" if len(path) > 2 else ""
    return f"they must be together{through}", path


def _check_apart_groups(draft: Draft, model: Model) -> None:
    apart = RowGroups.joined(draft.apart)
    for rows in apart.repeats(model.items)[:1]:
        words, path = _chain(draft, int(rows[0]), int(rows[1]))
        raise _refusal(f"{rows_text(rows[:2])} must be apart, but {words}.", path)


def _check_pins(draft: Draft, model: Model) -> None:
    if not draft.pins:
        return
    rows, clusters = (np.concatenate(part) for part in zip(*draft.pins, strict=True))
    order = np.argsort(model.items[rows], kind="stable")
    for one, other in pairwise(order.tolist()):
        if model.items[rows[one]] == model.items[rows[other]] and clusters[one] != clusters[other]:
            places = f"pinned to clusters {clusters[one]} and {clusters[other]}"
            if rows[one] == rows[other]:
                raise _refusal(f"{rows_text([rows[one]])} is {places}.", [rows[one]])
            words, path = _chain(draft, int(rows[one]), int(rows[other]))
            raise _refusal(f"{rows_text(rows[[one, other]])} are {places}, but {words}.", path)
    # Each unpinned item gets a number of its own, so that only pinned ones can coincide.
    places_of = np.where(model.pins >= 0, model.pins, draft.k + np.arange(model.count))[model.items]
    for pair in RowGroups.joined(draft.apart).repeats(places_of)[:1]:
        sentence = (
            f"{rows_text(pair)} must be apart, but pins put them in cluster {places_of[pair[0]]}."
        )
        raise _refusal(sentence, pair)


def _check_measures(draft: Draft, model: Model) -> None:
    for index, (_, lower, upper, noun) in enumerate(draft.measures):
        if noun is None:
            continue
        amounts = model.totals.amounts[:, index]
        cluster = int(np.argmax(lower - upper))
        if lower[cluster] > upper[cluster]:
            raise Infeasible(
                f"Cluster {cluster} must have at least {lower[cluster]:.9g} and at most "
                f"{upper[cluster]:.9g} {noun}."
            )
        largest = int(amounts.argmax())
        if amounts[largest] > upper.max():
            rows = model.groups.rows_of(largest)
            has = "has" if len(rows) == 1 else "must be together, which makes"
            raise _refusal(
                f"{rows_text(rows)} {has} {amounts[largest]:.9g} {noun}, but no cluster may have "
                f"more than {upper.max():.9g}.",
                rows,
            )
        pinned = np.bincount(model.pins[model.pinned], amounts[model.pinned], draft.k)
        cluster = int(np.argmax(pinned - upper))
        if pinned[cluster] > upper[cluster]:
            rows = np.flatnonzero(model.pins[model.items] == cluster)
            raise _refusal(
                f"Pins put {rows_text(rows)} in cluster {cluster}, which makes "
                f"{pinned[cluster]:.9g} {noun}, but it may have at most {upper[cluster]:.9g}.",
                rows,
            )
        total = float(amounts.sum())
        if not lower.sum() * (1 - 1e-12) <= total <= upper.sum() * (1 + 1e-12):
            limit = f"need {lower.sum():.9g}" if total < lower.sum() else f"hold {upper.sum():.9g}"
            raise Infeasible(
                f"There are {total:.9g} {noun} in all, but {draft.k} clusters {limit}."
            )


def mutually_apart(model: Model) -> Ints:
    """Return as many items as can quickly be found that must all be in different clusters."""
    starts, rivals = model.rivals
    degrees = np.diff(starts)
    best = np.zeros(1, dtype=np.int64)
    if not len(rivals):
        return best
    largest = int(np.diff(model.cliques.indptr).argmax())
    best = model.cliques.indices[slice(*model.cliques.indptr[largest : largest + 2])].astype(
        np.int64
    )
    for first in np.argsort(-degrees, kind="stable")[:_CLIQUE_STARTS].tolist():
        clique, candidates = [first], rivals[starts[first] : starts[first + 1]]
        while len(candidates) and len(clique) + len(candidates) > len(best):
            item = int(candidates[degrees[candidates].argmax()])
            clique.append(item)
            candidates = np.intersect1d(candidates, rivals[starts[item] : starts[item + 1]], True)
        if len(clique) > len(best):
            best = np.array(clique)
    return best


def check_plainly(draft: Draft, model: Model) -> None:
    """Raise `Infeasible` for the first plain contradiction, if there is one."""
    _check_apart_groups(draft, model)
    _check_pins(draft, model)
    _check_measures(draft, model)
    if len(clique := mutually_apart(model)) > draft.k:
        listed = np.unique(RowGroups.joined(draft.apart).rows)
        listed = listed[np.isin(model.items[listed], clique)]
        rows = np.sort(listed[np.unique(model.items[listed], return_index=True)[1]])
        joined = ", with the rows that go with them," if len(rows) < len(listed) else ""
        raise _refusal(
            f"{rows_text(rows)}{joined} must all be apart, which takes {len(clique)} clusters, "
            f"but k is {draft.k}.",
            rows,
        )
    if model.count < (needed := int((model.totals.lower[:, 0] > 0).sum())):
        raise Infeasible(
            f"Keeping rows together leaves too few groups for {needed} clusters: {model.count}."
        )
