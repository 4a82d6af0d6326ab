"""Data: choose the points and the rule, and solve."""

from contextlib import suppress

import streamlit as st

from pne.data.defaults import with_parameters, with_roles
from pne.data.settings import UPLOAD
from pne.errors import InvalidInput
from pne.ui.data.preview import preview, show_problem_error
from pne.ui.data.rule_form import columns_form, rule_form
from pne.ui.data.source_form import source_form
from pne.ui.page import page
from pne.ui.session.runs import current_problem, current_table
from pne.ui.session.state import tab

with page("data"):
    source, rule, result = st.columns([6, 6, 11], gap="medium")
    with source:
        st.subheader("1. Points")
        source_form()

    table, prepared, refusal, settings = None, None, None, tab().settings
    try:
        table = current_table()
        with result:
            st.subheader("3. Result")
            prepared = current_problem()
        settings = prepared.settings
    except InvalidInput as error:
        refusal = error
        # The forms stay usable, because they are how the error gets fixed.
        with suppress(InvalidInput):
            if table is not None:
                settings = with_parameters(settings, len(table), None)
                settings = with_roles(table, settings)[0]

    if table is not None:
        with source:
            columns_form(table, settings)
    with rule:
        st.subheader("2. Rule")
        rule_form(table, settings)
    with result:
        if table is not None and prepared is not None:
            preview(table, prepared)
        elif table is None and settings.data == UPLOAD:
            st.subheader("3. Result")
            st.info(
                "Upload or paste a table with one row per point. Number columns become "
                "coordinates; other columns can hold colours, known labels or row names. Your data "
                "stays on this computer. To look around first, choose **Example**."
            )
        elif refusal:
            show_problem_error(refusal, table)
