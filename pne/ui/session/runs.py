"""From the tab's settings to its table, problem, run and comparison."""

from functools import cache

import streamlit as st

from pne.analysis.comparison import Comparison, Side, compare, free_side, unconstrained
from pne.data.building import Prepared, prepare, run_problem
from pne.data.catalogue import HOME_EXAMPLE, HOME_WITHOUT_RULE, SAVED_RUNS, builtin_table
from pne.data.problem import Run
from pne.data.settings import UPLOAD
from pne.data.table import Table
from pne.data.workspace import Workspace, read_unchecked
from pne.errors import InvalidInput
from pne.paths import APP_ROOT
from pne.ui.parts.text import literal
from pne.ui.session.state import tab
from pne.ui.session.work import awaited, keep, remembered


@cache
def saved_example(name: str) -> Workspace:
    """Return one of `SAVED_RUNS`."""
    return read_unchecked((APP_ROOT / "datasets" / f"{name}.pne").read_bytes())


@cache
def home_sides() -> tuple[Side, Side]:
    """Return Home's example without its rule, and with it."""
    comparison = compare(saved_example(HOME_EXAMPLE).run)
    unruled = saved_example(HOME_WITHOUT_RULE).run.solution
    return free_side(comparison, unruled.labels, unruled.centers), comparison.constrained


def current_table() -> Table:
    """Return the table that the settings name."""
    state = tab()
    if state.settings.data != UPLOAD:
        return builtin_table(state.settings)
    if state.upload.table is None:
        raise InvalidInput(
            "No file is loaded in this tab, and a link does not carry one. Upload the file, or a "
            "saved workspace, on the Data page."
        )
    return state.upload.table


def current_problem() -> Prepared:
    """Return the problem that the settings describe."""
    table, settings = current_table(), tab().settings
    with st.spinner("Reading the columns"):
        return remembered(("prepared", table.digest, settings), lambda: prepare(table, settings))


def is_solved(prepared: Prepared) -> bool:
    """Whether the solution is at hand."""
    key, name = prepared.problem.key, prepared.settings.data
    if name in SAVED_RUNS and key == saved_example(name).run.problem.key:
        keep(("run", key), saved_example(name).run.solution)
    return ("run", key) in tab().cache


def current_run() -> Run:
    """Return the run for the settings, solving first if need be."""
    prepared = current_problem()
    problem = prepared.problem
    if not is_solved(prepared):
        problem.check()
    solution = awaited(
        ("run", problem.key), "Solving", lambda report: run_problem(prepared, report).solution
    )
    return Run(problem, solution)


def comparison_of(run: Run) -> Comparison:
    """Return the run beside its nearest-centre baseline."""
    return remembered(
        ("comparison", run.problem.key, run.problem.noun, run.solution.cost), lambda: compare(run)
    )


def free_baseline(comparison: Comparison) -> Side:
    """Return the clustering with no rule."""
    key = ("free", comparison.problem.key, comparison.constrained.cost)
    return awaited(
        key, "Clustering without the rule", lambda report: unconstrained(comparison, report)
    )


def describe(run: Run) -> None:
    """Say in one line what was solved."""
    problem = run.problem
    st.markdown(
        f"**{literal(problem.title)}**, {problem.k} clusters, k-{problem.objective}. "
        f"{literal(problem.rule)}."
    )
