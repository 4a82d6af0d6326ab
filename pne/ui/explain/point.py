"""Why is this point in that cluster?"""

import numpy as np
import pandas as pd
import streamlit as st

from pne.analysis.comparison import Comparison
from pne.analysis.effects import number
from pne.analysis.forcing import Forced, force, reason
from pne.data.problem import Problem, Run
from pne.data.table import listing
from pne.figures.explanations import MOST_ARROWS, forced_figure
from pne.geometry.objectives import objective_named
from pne.ui.chart import chart, filling
from pne.ui.state import tab, write_link
from pne.ui.text import literal
from pne.ui.views import plain_view
from pne.ui.widgets import linked, pick
from pne.ui.work import awaited

_TABLE_ROWS = 2000
_MOVES_LISTED = 4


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
    frame = pd.DataFrame(
        {
            f"{len(rows):,} displaced": problem.ids.iloc[shown].to_numpy(),
            "cluster": comparison.constrained.first[shown],
            "nearest centre": comparison.nearest.labels[shown],
            "extra cost": comparison.extra[shown],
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
        column_config={"extra cost": st.column_config.NumberColumn(format="%.6g")},
    )
    if len(shown) < len(rows):
        st.caption(f"The {len(shown):,} that pay most.")


def _outcome(comparison: Comparison, forced: Forced, pins: dict[int, int]) -> None:
    if forced.obstacle:
        verdict = "Impossible." if forced.proven else "No way was found."
        st.error(
            f"**{verdict}** No assignment keeps the rule and all {len(pins)} pins. "
            f"{literal(forced.obstacle)}"
        )
        return
    ids = comparison.problem.ids
    others = [move for move in forced.moves if move[0] not in pins]
    chain = (
        f"{len(others):,} other point{' has' if len(others) == 1 else 's have'} to move"
        if others
        else "no other point has to move"
    )
    moves = listing(
        [f"{ids.iloc[row]} ({left}→{joined})" for row, left, joined in others], _MOVES_LISTED
    )
    st.markdown(
        f"That adds **{number(forced.added_cost)}** to the cost, and "
        f"{chain}{': ' * bool(others)}{literal(moves)}."
    )
    method = (
        "Partition solved again exactly"
        if forced.proven
        else "Partition solved again, too large to prove optimal"
    )
    arrows = f" Arrows show the first {MOST_ARROWS} moves." * (len(forced.moves) > MOST_ARROWS)
    st.caption(f"{method}, with the centres held still.{arrows}")


def _what_if(comparison: Comparison, row: int, costs: np.ndarray) -> Forced | None:
    state, problem = tab(), comparison.problem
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
    key = ("forced", problem.key, comparison.constrained.cost, tuple(pins.items()))
    forced = awaited(key, "Solving Partition again", lambda report: force(comparison, pins, report))
    _outcome(comparison, forced, pins)
    return forced


def explain_point(run: Run, comparison: Comparison) -> None:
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
        weight = None if problem.weights is None else problem.weights[[row]]
        costs = objective_named(problem.objective).costs(
            problem.points[[row]], run.solution.centers, weight
        )[0]
        ranked = {f"centre {j}": [number(costs[j])] for j in np.argsort(costs)}
        title = "squared distance" if problem.objective == "means" else "distance"
        st.dataframe(
            pd.DataFrame(ranked, index=[f"weighted {title}" if weight is not None else title]),
            row_height=28,
        )
        forced = _what_if(comparison, row, costs)
        _displaced_table(comparison, row)
    with left:
        view = plain_view(run)
        chart(
            "point",
            "The clustering, with the chosen point",
            lambda: forced_figure(view, comparison, row, forced),
            height=filling(195),
            revision=problem.key,
            click=_select,
        )
        st.caption(view.caption)
