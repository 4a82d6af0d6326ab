"""The columns' roles that do not depend on a rule."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pne.data.settings import Settings
from pne.data.table import Table
from pne.ui.parts.widgets import linked, setting
from pne.ui.session.state import tab


def column_box(
    label: str,
    key: str,
    table: Table,
    chosen: str | None,
    filled: str | None,
    store: Callable[[str | None], object],
    **options: Any,
) -> None:
    """Draw a choice of column. One that was `filled` in for the user shows as a placeholder."""
    automatic = filled is not None and chosen is None
    linked(
        st.selectbox,
        label,
        key,
        filled if filled in table.columns and not automatic else None,
        store,
        options=table.columns,
        index=None,
        placeholder=f"auto: {filled}" if automatic else "None",
        **options,
    )


def columns_form(table: Table, filled: Settings) -> None:
    """Draw the panel. Its label never changes, because a new label would close it."""
    state = tab()
    with st.expander("Columns"):
        linked(
            st.multiselect,
            "Coordinates (automatic)" if state.settings.columns is None else "Coordinates",
            "setting-columns",
            [name for name in filled.columns or () if name in table.columns],
            lambda names: state.change(columns=tuple(names)),
            options=table.columns,
        )
        for column, (label, name) in zip(
            st.columns(2), (("Row names", "id"), ("Weights", "weight")), strict=True
        ):

            def store(column: str | None, name: str = name) -> None:
                state.change(**{name: column})

            with column:
                chosen = getattr(state.settings, name)
                column_box(label, f"setting-{name}", table, chosen, getattr(filled, name), store)
        setting(st.checkbox, "Standardise each coordinate", "standardize", filled.standardize)
        setting(st.checkbox, "Leave out rows with gaps", "drop_missing", filled.drop_missing)
