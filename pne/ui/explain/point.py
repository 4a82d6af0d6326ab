"""Why is this point in that cluster?"""

import numpy as np
import pandas as pd
import streamlit as st

from pne.analysis.comparison import Comparison
from pne.analysis.forcing import reason
from pne.analysis.ledger import cost_lines, distance_name
from pne.data.problem import Problem, Run
from pne.data.values import number
from pne.figures.marks import crowd_note
from pne.figures.projection.views import Viewing
from pne.figures.results.explanations import forced_figure
from pne.ui.explain.forcing import what_if
from pne.ui.parts.chart import chart, filling
from pne.ui.parts.text import literal
from pne.ui.session.runs import current_table
from pne.ui.session.state import tab, write_link
from pne.ui.session.work import remembered

_TABLE_ROWS = 2000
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
    if problem.probabilities is not None:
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
        if (namesakes := int((problem.ids == problem.ids.iloc[row]).sum())) > 1:
            line = current_table().lines[problem.rows[row]]
            st.caption(f"{namesakes:,} rows have this name. This is the one in row {line}.")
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
        if problem.k > _CENTRES_LISTED:
            st.caption(f"The {_CENTRES_LISTED} nearest centres.")
        forced = what_if(comparison, row, costs)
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
