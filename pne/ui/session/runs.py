"""From the tab's settings to its table, problem, run and comparison."""

from functools import cache

import streamlit as st

from pne.analysis.comparison import Comparison, Side, compare, unconstrained
from pne.analysis.saved import is_saved, saved_baseline, saved_contrast, saved_example
from pne.data.building import Prepared, prepare
from pne.data.catalogue import HOME_EXAMPLE, builtin_table
from pne.data.problem import Problem, Run
from pne.data.settings import UPLOAD
from pne.data.solving import check, run_problem
from pne.data.table import Table
from pne.errors import InvalidInput
from pne.figures.results.poster import Poster, posters
from pne.ui.parts.text import literal
from pne.ui.session.state import tab
from pne.ui.session.work import awaited, awaited_or_refused, keep, remembered

# More would not fit on one line, so they go behind a question mark.
_SENTENCES_SHOWN = 2


@cache
def home_sides() -> tuple[Poster, Poster]:
    """Return Home's example drawn without its rule, and with it."""
    return posters(saved_contrast(HOME_EXAMPLE))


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
    table = current_table()
    settings = tab().settings
    return awaited_or_refused(
        ("prepared", table.digest, settings),
        "Reading the columns",
        lambda report: prepare(table, settings, report),
    )


def check_rules(problem: Problem) -> None:
    """Raise `Conflict` or `Undecided` unless the rules can be met."""
    awaited_or_refused(
        ("check", problem.key), "Checking the rules", lambda report: check(problem, report)
    )


def is_solved(prepared: Prepared) -> bool:
    """Whether the solution is at hand."""
    key = ("run", prepared.problem.run_key)
    name = prepared.settings.data
    if is_saved(name, prepared.problem):
        keep(key, saved_example(name).run.solution)
    return key in tab().cache


def current_run() -> Run:
    """Return the run for the settings, solving first if need be."""
    prepared = current_problem()
    problem = prepared.problem
    if not is_solved(prepared):
        check_rules(problem)
    solution = awaited(
        ("run", problem.run_key), "Solving", lambda report: run_problem(prepared, report).solution
    )
    return Run(problem, solution)


def comparison_of(run: Run) -> Comparison:
    """Return the run beside its nearest-centre baseline."""
    return remembered(
        ("comparison", run.problem.key, run.problem.noun, run.solution.cost), lambda: compare(run)
    )


def free_baseline(comparison: Comparison) -> Side:
    """Return the clustering with no rule."""
    name = tab().settings.data
    if is_saved(name, comparison.problem):
        return saved_baseline(name, comparison.problem)
    key = ("free", comparison.problem.key, comparison.constrained.cost)
    return awaited(
        key, "Clustering without the rule", lambda report: unconstrained(comparison, report)
    )


def describe(run: Run) -> None:
    """Say in one line what was solved."""
    problem = run.problem
    title = f"**{literal(problem.title)}**, {problem.k:,} clusters, k-{problem.objective}"
    if len(problem.sentences) <= _SENTENCES_SHOWN:
        st.markdown(f"{title}. {literal(problem.statement)}")
        return
    listed = "\n".join(f"- {literal(sentence)}." for sentence in problem.sentences)
    st.markdown(f"{title}, under {len(problem.rules)} rules.", help=listed)
