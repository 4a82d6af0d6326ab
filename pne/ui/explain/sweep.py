"""What if the rule were looser?"""

from dataclasses import replace

import streamlit as st

from pne.analysis.comparison import Comparison
from pne.analysis.sweep import Knob, knobs, sweep
from pne.data.problem import Run
from pne.figures.results.explanations import sweep_figure
from pne.ui.parts.chart import chart, filling
from pne.ui.parts.widgets import chosen
from pne.ui.session.runs import current_problem, current_table
from pne.ui.session.state import tab
from pne.ui.session.work import awaited


def _choose_knob(run: Run) -> Knob:
    options = {f"{knob.rule.place}-{knob.field.name}": knob for knob in knobs(run.problem)}
    if len(options) == 1:
        return next(iter(options.values()))
    names = {
        key: f"{knob.field.short.capitalize()} in “{knob.rule.words}”"
        for key, knob in options.items()
    }
    if tab().choices.get("swept") not in options:
        tab().choices.pop("swept", None)
    style = {"format_func": names.get, "label_visibility": "collapsed", "width": 620}
    return options[
        chosen(
            st.selectbox,
            "Number to vary",
            "swept",
            next(iter(options)),
            options=list(options),
            **style,
        )
    ]


def explain_sweep(run: Run, comparison: Comparison) -> None:
    """Plot cost and displacement against one number of one rule."""
    state, table, filled = tab(), current_table(), current_problem().settings
    knob = _choose_knob(run)
    # The key leaves out the present value, so that loading a stop keeps the curve.
    others = knob.turned(filled, knob.span.tight)
    swept = awaited(
        ("sweep", table.digest, others, knob.rule.place, knob.field.name),
        "Sweeping",
        lambda report: sweep(table, filled, knob, report),
    )
    st.markdown(
        f"Each dot is a full solve with {filled.k:,} clusters. The star is the current "
        f"{knob.field.short}, {knob.field.shown(knob.value)}. **Click a dot to load it.**"
    )
    chart(
        "sweep",
        "Cost and displaced share against the parameter",
        lambda: sweep_figure(swept, knob.value),
        height=filling(300),
        click=lambda value: state.use(knob.turned(replace(state.settings, k=filled.k), value)),
    )
    st.caption("Each solve is a search, so a looser rule can come out a little dearer by chance.")
    if swept.undecided:
        values = ", ".join(map(knob.field.shown, swept.undecided))
        st.caption(f"At {values}, neither a clustering nor a proof against one was found.")
