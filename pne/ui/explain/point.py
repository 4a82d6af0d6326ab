"""Why is this point in that cluster?"""

import streamlit as st

from pne.analysis.comparison import Comparison
from pne.analysis.effects import scale_note
from pne.analysis.ledger import cost_lines
from pne.analysis.placement import reason
from pne.analysis.twins import twins_note
from pne.data.problem import Problem, Run
from pne.figures.marks import crowd_note
from pne.figures.projection.views import Viewing
from pne.figures.results.explanations import forced_figure
from pne.ui.explain.finding import find_point
from pne.ui.explain.forcing import what_if
from pne.ui.explain.point_tables import point_tables
from pne.ui.parts.chart import chart, filling
from pne.ui.parts.selection import choose_point, chosen_point, hover_values
from pne.ui.parts.text import literal
from pne.ui.session.state import write_link
from pne.ui.session.work import remembered


def _title(problem: Problem, row: int) -> None:
    name = problem.ids.iloc[row]
    st.subheader(literal(name) or "A row with no name")
    namesakes = int((problem.ids == name).sum())
    if namesakes > 1:
        line = problem.table.lines[problem.rows[row]]
        st.caption(f"{namesakes:,} rows have this name. This is the one in row {line}.")


def explain_point(run: Run, comparison: Comparison, viewing: Viewing) -> None:
    """Draw the picture and the chosen point's explanation."""
    problem, centers = comparison.problem, run.solution.centers
    chosen = chosen_point(problem)
    row = int(comparison.extra.argmax()) if chosen is None else chosen
    write_link()
    lines = remembered(
        ("costs", problem.run_key, run.solution.cost, row), lambda: cost_lines(comparison, row)
    )
    left, right = st.columns([7, 5], gap="medium")
    # Each part has its own container, so that a table keeps its focus when the others change.
    with right.container(gap="xsmall"):
        find_point(comparison, row)
    with right.container(gap="xsmall", key="explanation"):
        _title(problem, row)
        st.markdown(literal(reason(comparison, row)))
        target, forced = what_if(comparison, row, costs=list(lines.values())[-1])
    with right.container(gap="xsmall"):
        point_tables(comparison, row, lines, target)
    with left:
        view = viewing.of_centers(centers)
        values = hover_values(problem, view)
        chart(
            "point",
            "The clustering, with the chosen point",
            lambda: forced_figure(view, comparison, row, forced, values),
            height=filling(205),
            revision=problem.run_key + viewing.name,
            click=choose_point,
        )
        notes = [
            scale_note(problem),
            view.caption + crowd_note(problem.k),
            twins_note(problem, centers),
        ]
        st.caption(literal(" ".join(notes)))
