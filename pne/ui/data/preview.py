"""The Data page's third column: what will be solved, and the button that solves it."""

import streamlit as st

from pne.data.building import MissingValues, Prepared
from pne.data.conflicts import Conflict
from pne.data.problem import Problem, Run
from pne.data.table import Table, listing
from pne.data.values import number
from pne.figures import marks
from pne.figures.results.assignment import preview_figure, side_traces
from pne.ui.page import link_to
from pne.ui.parts.chart import chart, filling
from pne.ui.parts.refusals import REFUSALS, show_refusal
from pne.ui.parts.text import literal, refusal
from pne.ui.parts.views import plain_view
from pne.ui.parts.widgets import pick
from pne.ui.session.runs import check_rules, comparison_of, current_run, is_solved
from pne.ui.session.state import tab
from pne.ui.session.work import drop_jobs

_TABLE_ROWS, _TABLE_COLUMNS = 200, 100
_COLUMNS_NAMED = 6
# In pixels: what else the column holds, and each message above the chart.
_AROUND_CHART, _BOX_HEIGHT = 295, 65


def show_table(table: Table) -> None:
    """Show the top of the table, with the file's own row numbers."""
    top = table.frame.iloc[:_TABLE_ROWS, :_TABLE_COLUMNS].set_index(table.lines[:_TABLE_ROWS])
    st.dataframe(top, height=280)
    if top.shape != table.frame.shape:
        st.caption(f"The first {len(top):,} of {len(table):,} rows, and {top.shape[1]:,} columns.")


def show_problem_error(error: Exception, table: Table | None) -> None:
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
        st.warning(refusal(warning))
    if prepared.scale_warning:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.warning(literal(prepared.scale_warning))
            st.button("Standardise", on_click=lambda: tab().change(standardize=True))


def _summary(problem: Problem) -> str:
    """Name the coordinates, so that a change in them is seen."""
    columns = listing(list(problem.columns), _COLUMNS_NAMED)
    said = f"{len(problem.points):,} {problem.noun}, clustered by {columns}."
    if len(problem.fixed_centers) or not problem.rules:
        said += f" {problem.sentences[-1]}."
    return said


def _solve_button(prepared: Prepared) -> Run | None:
    """Draw the button, or the result and where to go next."""
    problem = prepared.problem
    if not is_solved(prepared) and tab().choices.get("solve") != problem.run_key:
        check_rules(problem)
        st.button("Solve", type="primary", width="stretch", on_click=pick("solve", problem.run_key))
        return None
    run = current_run()
    with st.container(horizontal=True, vertical_alignment="center"):
        cost = number(run.solution.cost)
        st.markdown(f":green[:material/check_circle:] **Solved**, at a cost of {cost}.")
        link_to("peel", "Watch it peel", icon=":material/play_arrow:")
        link_to("compare", "See what the rule changed", icon=":material/compare:")
    return run


def preview(table: Table, prepared: Prepared) -> None:
    """Show the points, and a Solve button, the result, or the rules' conflict."""
    problem = prepared.problem
    drop_jobs("run", keeping=("run", problem.run_key))
    st.markdown(literal(_summary(problem)))
    with st.container():
        _warnings(prepared)
    boxes = len(prepared.warnings) + (1 if prepared.scale_warning else 0)
    reserved = _AROUND_CHART + _BOX_HEIGHT * boxes
    run = None
    involved: tuple[int, ...] = ()
    with st.container():
        try:
            run = _solve_button(prepared)
        except REFUSALS as error:
            show_refusal(error)
            reserved += 2 * _BOX_HEIGHT
            involved = error.rows if isinstance(error, Conflict) else ()
    view = plain_view(problem)
    side = comparison_of(run).constrained if run else None
    chart(
        "preview",
        "The points",
        lambda: (
            marks.scene(view, side_traces(view, problem, side, cells=False))
            if side
            else preview_figure(view, problem, involved)
        ),
        height=filling(reserved, 260),
        content=(problem.key, side.cost if side else None, involved),
        revision=problem.key,
    )
    crowd = marks.crowd_note(problem.k) if run else ""
    st.caption(literal(" ".join([view.caption + crowd, *prepared.notes])))
    with st.expander("The table"):
        show_table(table)
