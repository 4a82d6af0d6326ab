"""Audit labels that were made elsewhere."""

import streamlit as st

from pne.analysis.audit import audit_column
from pne.analysis.comparison import Comparison
from pne.analysis.effects import percent
from pne.data.problem import Run
from pne.data.table import listing
from pne.data.values import number
from pne.figures.projection.views import Viewing
from pne.figures.results.assignment import comparison_figure
from pne.ui.parts.chart import chart, filling
from pne.ui.parts.rules import all_violations, rule_sections
from pne.ui.parts.text import literal
from pne.ui.session.runs import current_problem, current_table
from pne.ui.session.work import awaited


def explain_labels(run: Run, comparison: Comparison, viewing: Viewing) -> None:
    """Audit a column of labels that was made elsewhere."""
    table, problem = current_table(), run.problem
    options = [
        name
        for name in table.columns
        if name not in (*problem.columns, current_problem().settings.id)
    ]
    if not options:
        st.info("To audit labels made elsewhere, add them to your table as a column.")
        return
    top = st.columns([2, 2, 2, 2], vertical_alignment="center")
    column = top[0].selectbox("Column of labels", options, None, key=f"audited-{table.digest}")
    if column is None:
        st.markdown(
            "Choose a column of cluster labels from another tool, to check them against the rule "
            "and compare their cost."
        )
        return
    theirs, names = awaited(
        ("audit", problem.key, run.solution.cost, column),
        "Auditing",
        lambda report: audit_column(comparison, table, column, report),
    )
    ours = comparison.constrained
    view = viewing.of_centers(ours.centers)
    top[1].metric(
        f"Their cost ({len(names)} clusters)",
        f"{number(theirs.cost)} ({percent(theirs.price_over(ours))})",
        help="Geometric cost, with each of their clusters given its best centre.",
    )
    top[2].metric(f"Our cost ({problem.k} clusters)", number(ours.cost))
    top[3].metric("Their violations", f"{len(theirs.violations):,}")
    chart(
        "audit",
        "Their labels beside ours",
        lambda: comparison_figure(view, comparison, theirs, (theirs.name, ours.name)),
        height=filling(370),
        content=(problem.key, ours.cost, column, viewing.name),
        revision=problem.key + viewing.name,
    )
    st.caption(
        literal(
            f"Their labels: {listing([f'{j} = {name}' for j, name in enumerate(names)], 15)}. "
            f"{view.caption}"
        )
    )
    rule_sections(problem, theirs, ours)
    all_violations(problem, theirs, (problem.key, ours.cost))
