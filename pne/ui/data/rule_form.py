"""The Data page's second column: the columns' roles, the rule and the solver's settings."""

from dataclasses import replace
from typing import Any

import streamlit as st

from pne.data.catalogue import builtin_table
from pne.data.defaults import for_problem
from pne.data.kinds import KINDS
from pne.data.settings import GENERATED, Settings
from pne.data.table import Table
from pne.errors import InvalidInput
from pne.ui.parts.widgets import linked, number_setting, setting
from pne.ui.session.state import tab

_L_MEANS = {
    "diversity": (
        "l: no colour above 1/l of a cluster",
        "l = 2 means at most half, and l = 4 a quarter.",
    ),
    "distinct": ("l: least cluster size", None),
    "fault-tolerant": ("l: centres per point", None),
}


def _change_problem(table: Table | None, problem: Any) -> None:
    state = tab()
    settings = replace(state.settings, problem=problem)
    try:
        if settings.data == GENERATED:
            table = builtin_table(settings := replace(settings, columns=None))
    except InvalidInput:
        table = None
    state.use(for_problem(table, settings, problem) if table else settings)


def _column_choice(label: str, name: str, table: Table, settings: Settings, **options: Any) -> None:
    value = getattr(settings, name)
    names = ["", *table.columns][name == "group" :]

    def store(column: str) -> None:
        # A column that takes a role stops being a coordinate.
        columns = tab().settings.columns
        changes = {
            name: column or None,
            "columns": columns and tuple(c for c in columns if c != column),
        }
        if name == "group":
            changes["l"] = None
        elif name == "probability":
            changes["group"] = settings.group
        tab().change(**changes)

    shown = value if value in table.columns else None if name == "group" else ""
    linked(
        st.selectbox,
        label,
        f"setting-{name}",
        shown,
        store,
        options=names,
        format_func=lambda c: c or "(none)",
        **options,
    )


def columns_form(table: Table, settings: Settings) -> None:
    """Draw the roles that do not depend on the problem."""
    with st.expander(f"Columns: {len(settings.columns or ()):,} coordinates"):
        linked(
            st.multiselect,
            "Coordinates",
            "setting-columns",
            [name for name in settings.columns or () if name in table.columns],
            lambda names: tab().change(columns=tuple(names)),
            options=table.columns,
        )
        left, right = st.columns(2)
        with left:
            _column_choice("Row names", "id", table, settings)
        with right:
            _column_choice("Weights", "weight", table, settings)
        setting(st.checkbox, "Standardise each coordinate", "standardize", settings.standardize)
        setting(st.checkbox, "Leave out rows with gaps", "drop_missing", settings.drop_missing)


def _parameters(table: Table, settings: Settings) -> None:
    kind = KINDS[settings.problem]
    if kind.role:
        _column_choice(f"{kind.role.capitalize()} column", "group", table, settings)
    if settings.problem == "uncertain":
        _column_choice(
            "Probability column",
            "probability",
            table,
            settings,
            help="With none, a node's locations are equally likely.",
        )
    if settings.problem == "fault-tolerant":
        _column_choice("Column with an l per point", "l_column", table, settings)
    for name, label in (("min_size", "Minimum size"), ("max_size", "Maximum size")):
        if name in kind.parameters:
            number_setting(label, name, getattr(settings, name))
    if "l" in kind.parameters and not settings.l_column:
        label, meaning = _L_MEANS[settings.problem]
        whole = settings.problem != "diversity"
        number_setting(
            label, "l", settings.l, step=1.0 if whole else 0.1, format="%g", help=meaning
        )
    if "alpha" in kind.parameters:
        number_setting(
            "alpha: 0 trusts the labels, 1 the geometry", "alpha", settings.alpha, st.slider
        )


def rule_form(table: Table | None, settings: Settings) -> None:
    """Draw the problem and its parameters. `settings` has its defaults filled in where possible."""
    linked(
        st.selectbox,
        "Problem",
        "problem",
        settings.problem,
        lambda new: _change_problem(table, new),
        options=list(KINDS),
        format_func=lambda kind: KINDS[kind].title,
    )
    left, right = st.columns([2, 3])
    with left:
        number_setting("Clusters (k)", "k", settings.k)
    with right:
        setting(
            st.segmented_control,
            "Objective",
            "objective",
            settings.objective,
            options=["means", "median"],
            format_func="k-{}".format,
            required=True,
            help="k-means adds up squared distances. k-median adds up distances, so outliers "
            "count less.",
        )
    if table is not None:
        _parameters(table, settings)
    with st.expander("Search effort and seed"):
        setting(
            st.segmented_control,
            "Effort",
            "effort",
            settings.effort,
            options=["quick", "normal", "thorough"],
            required=True,
        )
        number_setting("Seed", "seed", settings.seed)
