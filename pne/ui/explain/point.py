"""Why is this point in that cluster?"""

import numpy as np
import pandas as pd
import streamlit as st

from pne.analysis.comparison import Comparison
from pne.analysis.effects import number
from pne.analysis.forcing import Forced, force, reason
from pne.analysis.ledger import change_between, cost_lines, distance_name
from pne.arrays import Ints
from pne.data.problem import Problem, Run
from pne.data.table import listing
from pne.figures.marks import crowd_note
from pne.figures.projection.views import Viewing
from pne.figures.results.explanations import MOST_ARROWS, forced_figure
from pne.ui.parts.chart import chart, filling
from pne.ui.parts.text import literal
from pne.ui.parts.widgets import linked, pick
from pne.ui.session.state import tab, write_link
from pne.ui.session.work import awaited, remembered

_TABLE_ROWS = 2000
_MOVES_LISTED = 4
# The nearest centres are the ones in question, and a wider table is slow to draw.
_CENTRES_LISTED = 40


def _select(row: int) -> None:
    tab().choices.update(point=int(row), target=None, unfound=None)


def _find(problem: Problem, text: str) -> None:
    """Select the point with this id, or else the first whose id contains the text."""
    ids, wanted = problem.ids.str.lower(), text.strip().lower()
    for found in (
        problem.ids == text.strip(),
        ids == f"row {wanted}",
        ids.str.contains(wanted, regex=False),
    ):
        if found.any():
            _select(int(found.to_numpy(bool).argmax()))
            return
    tab().choices["unfound"] = text


def _displaced_table(comparison: Comparison, row: int) -> None:
    problem, rows = comparison.problem, np.flatnonzero(comparison.displaced)
    if not len(rows):
        st.caption("No point is displaced: each is at its nearest centre.")
        return
    shown = rows[np.argsort(-comparison.extra[rows], kind="stable")][:_TABLE_ROWS]
    extra = f"extra {distance_name(problem)}"
    if problem.weights is not None:
        extra += " × weight"
    if problem.kind == "uncertain":
        extra += " × probability"
    frame = pd.DataFrame(
        {
            f"{len(rows):,} displaced": problem.ids.iloc[shown].to_numpy(),
            "cluster": comparison.constrained.first[shown],
            "nearest centre": comparison.nearest.labels[shown],
            extra: comparison.extra[shown],
        }
    )
    key = f"displaced-{problem.key}-{row}"

    def follow() -> None:
        for place in st.session_state[key].selection.rows:
            _select(shown[place])

    st.dataframe(
        frame,
        hide_index=True,
        height=165,
        row_height=26,
        key=key,
        on_select=follow,
        selection_mode="single-row",
        selection_default={"selection": {"rows": np.flatnonzero(shown == row).tolist()}},
        column_config={extra: st.column_config.NumberColumn(format="%.6g")},
    )
    if len(shown) < len(rows):
        st.caption(f"The {len(shown):,} that pay most.")


def _price(comparison: Comparison, before: Ints, after: Ints) -> str:
    """Say what a change of assignment adds, in the unit of the table above it."""
    problem = comparison.problem
    distance, fines = change_between(comparison, before, after)
    if problem.kind != "semi-supervised":
        return f"That adds **{number(distance)}** to the cost"
    unit = distance_name(problem)
    if fines is None:
        return f"That adds **{number(distance)}** of {unit}, which is free at alpha = 0"
    return (
        f"That adds **{number(distance + fines)}**, counted as {unit}: {number(distance)} for the "
        f"move and {number(fines)} in fines for going against known labels"
    )


def _outcome(comparison: Comparison, forced: Forced, pins: dict[int, int], before: Ints) -> None:
    """`before` is the assignment under the other points' pins alone."""
    if forced.obstacle:
        verdict = "Impossible." if forced.proven else "No way was found."
        st.error(
            f"**{verdict}** No assignment keeps the rule and all {len(pins)} pins. "
            f"{literal(forced.obstacle)}"
        )
        return
    ids = comparison.problem.ids
    others = [
        f"{ids.iloc[row]} ({left}→{joined})"
        for row, left, joined in forced.moves
        if row not in pins
    ]
    chain = "No other point has to move"
    if others:
        who = "point has" if len(others) == 1 else "points have"
        chain = f"{len(others):,} other {who} to move: {literal(listing(others, _MOVES_LISTED))}"
    price = _price(comparison, before, forced.labels)
    if len(pins) > 1:
        distance, fines = change_between(comparison, comparison.constrained.labels, before)
        paid = distance if fines is None else distance + fines
        price += f", on top of {number(paid)} for what is already pinned"
        chain = f"With all {len(pins)} pins, {chain[0].lower()}{chain[1:]}"
    st.markdown(f"{price}. {chain}.")
    method = "solved again exactly" if forced.proven else "solved again, too large to prove optimal"
    caption = f"Partition {method}, with the centres held still."
    if len(forced.moves) > MOST_ARROWS:
        caption += f" Arrows show the first {MOST_ARROWS} moves."
    st.caption(caption)


def _forced(comparison: Comparison, pins: dict[int, int]) -> Forced:
    key = ("forced", comparison.problem.key, comparison.constrained.cost, frozenset(pins.items()))
    return awaited(key, "Solving Partition again", lambda report: force(comparison, pins, report))


def _what_if(comparison: Comparison, row: int, costs: np.ndarray) -> Forced | None:
    state = tab()
    if not comparison.problem.fits_matrix:
        st.caption(
            f"The table has the {_CENTRES_LISTED} nearest centres. Forcing a move needs every "
            "point's cost at every centre, which is too much at this size."
        )
        return None
    options = [
        int(j) for j in np.argsort(costs) if j not in comparison.constrained.labels[row : row + 1]
    ]
    if not options:
        return None
    target = state.choices.get("target") if state.choices.get("target") in options else options[0]
    kept: dict[int, int] = state.choices.get("pins") or {}
    pins = {**kept, row: int(target or 0)}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        linked(
            st.selectbox,
            "What if it had to join",
            "choice-target",
            target,
            lambda new: state.choices.update(target=new),
            options=options,
            format_func="cluster {}".format,
        )
        st.button(
            "Pin it there",
            on_click=pick("pins", pins),
            disabled=pins == kept,
            help="Keep this move while you force other points.",
        )
        if kept:
            st.button(f"Unpin {len(kept)}", on_click=pick("pins", None))
    earlier = {pinned: cluster for pinned, cluster in kept.items() if pinned != row}
    before = _forced(comparison, earlier).labels if earlier else comparison.constrained.labels
    forced = _forced(comparison, pins)
    _outcome(comparison, forced, pins, before)
    return forced


def explain_point(run: Run, comparison: Comparison, viewing: Viewing) -> None:
    """Draw the picture, the table of displaced points and the chosen point's explanation."""
    state, problem = tab(), run.problem
    row = state.whole_number("point", len(problem.points))
    row = int(comparison.extra.argmax()) if row is None else row
    write_link()
    left, right = st.columns([7, 5], gap="medium")
    with right:
        st.text_input(
            "Find a point by its id",
            key="find",
            placeholder="Click a point, or type its id",
            icon=":material/search:",
            label_visibility="collapsed",
            on_change=lambda: _find(problem, st.session_state["find"]),
        )
        if missing := state.choices.pop("unfound", None):
            st.warning(
                f"No id contains {literal(repr(missing))}. They look like "
                f"{literal(repr(problem.ids.iloc[0]))}."
            )
        st.subheader(literal(problem.ids.iloc[row]))
        st.markdown(literal(reason(comparison, row)))
        lines = remembered(
            ("costs", problem.key, run.solution.cost, row), lambda: cost_lines(comparison, row)
        )
        costs = list(lines.values())[-1]
        ranked = {
            f"centre {j}": [number(line[j]) for line in lines.values()]
            for j in np.argsort(costs)[:_CENTRES_LISTED]
        }
        st.dataframe(pd.DataFrame(ranked, index=list(lines)), row_height=28)
        forced = _what_if(comparison, row, costs)
        _displaced_table(comparison, row)
    with left:
        view = viewing.of_centers(run.solution.centers)
        chart(
            "point",
            "The clustering, with the chosen point",
            lambda: forced_figure(view, comparison, row, forced),
            height=filling(205),
            revision=problem.key + viewing.name,
            click=_select,
        )
        st.caption(view.caption + crowd_note(problem.k))
