"""The Data page's third column: what will be solved, and the button that solves it."""

import streamlit as st

from pne.analysis.effects import number
from pne.data.building import MissingValues, Prepared
from pne.data.table import Table
from pne.errors import Infeasible, InvalidInput
from pne.figures import marks
from pne.figures.results.assignment import preview_figure, side_traces
from pne.ui.page import link_to, show_refusal
from pne.ui.parts.chart import chart, filling
from pne.ui.parts.text import literal
from pne.ui.parts.views import plain_view
from pne.ui.parts.widgets import pick
from pne.ui.session.runs import comparison_of, current_run, is_solved
from pne.ui.session.state import tab
from pne.ui.session.work import drop_jobs

_TABLE_ROWS, _TABLE_COLUMNS = 200, 100


def show_table(table: Table) -> None:
    """Show the top of the table, with the file's own row numbers."""
    top = table.frame.iloc[:_TABLE_ROWS, :_TABLE_COLUMNS].set_index(table.lines[:_TABLE_ROWS])
    st.dataframe(top, height=280)
    if top.shape != table.frame.shape:
        st.caption(f"The first {len(top):,} of {len(table):,} rows, and {top.shape[1]:,} columns.")


def show_problem_error(error: InvalidInput, table: Table | None) -> None:
    """Show why the table and settings make no problem."""
    show_refusal(error)
    if isinstance(error, MissingValues):
        st.button(
            "Leave those rows out", type="primary", on_click=lambda: tab().change(drop_missing=True)
        )
    if table is not None:
        show_table(table)


def _warnings(prepared: Prepared) -> None:
    for warning in prepared.warnings:
        st.warning(literal(warning))
    if prepared.scale_warning:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.warning(literal(prepared.scale_warning))
            st.button("Standardise", on_click=lambda: tab().change(standardize=True))


def preview(table: Table, prepared: Prepared) -> None:
    """Show the points and a Solve button, or the result and where to go next."""
    problem, state = prepared.problem, tab()
    drop_jobs("run", keeping=("run", problem.key))
    n, d = problem.points.shape
    st.markdown(f"{n:,} {problem.noun} in {d:,} dimension{'s' * (d > 1)}. {literal(problem.rule)}.")
    _warnings(prepared)
    run, reserved = None, 280 + 65 * (len(prepared.warnings) + bool(prepared.scale_warning))
    with st.container():
        try:
            problem.check()
            if is_solved(prepared) or state.choices.get("solve") == problem.key:
                run = current_run()
            else:
                st.button(
                    "Solve", type="primary", width="stretch", on_click=pick("solve", problem.key)
                )
        except (Infeasible, InvalidInput) as error:
            show_refusal(error)
            reserved += 90
        if run:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(
                    ":green[:material/check_circle:] **Solved**, at a cost of "
                    f"{number(run.solution.cost)}."
                )
                link_to("peel", "Watch it peel", icon=":material/play_arrow:")
                link_to("compare", "See what the rule changed", icon=":material/compare:")
    view = plain_view(problem)
    side = comparison_of(run).constrained if run else None
    chart(
        "preview",
        "The points",
        lambda: (
            marks.scene(view, side_traces(view, problem, side, cells=False))
            if side
            else preview_figure(view, problem)
        ),
        height=filling(reserved, 260),
        content=(problem.key, side and side.cost),
        revision=problem.key,
    )
    crowd = marks.crowd_note(problem.k) if run else ""
    st.caption(literal(" ".join([view.caption + crowd, *prepared.notes])))
    with st.expander("The table"):
        show_table(table)
