"""Explain: exact answers about a point, the bounds, the flows, other settings and labels."""

import streamlit as st

from pne.analysis.bounds import SIZE_KINDS
from pne.data.kinds import KINDS
from pne.ui.downloads import downloads
from pne.ui.explain.point import explain_point
from pne.ui.explain.whole import explain_bounds, explain_flows, explain_labels, explain_sweep
from pne.ui.page import page
from pne.ui.runs import comparison_of, current_run, describe
from pne.ui.widgets import switch

with page("explain"):
    with st.container():
        run = current_run()
        describe(run)
    comparison, kind = comparison_of(run), run.problem.kind
    questions = {
        "point": ("Why is this point here?", explain_point, True),
        "bounds": ("Which bounds bind?", explain_bounds, kind in SIZE_KINDS),
        "flows": ("Who moved where?", explain_flows, True),
        "sweep": ("What if the rule were looser?", explain_sweep, bool(KINDS[kind].parameters)),
        "labels": ("Audit other labels", explain_labels, True),
    }
    with st.container(horizontal=True, vertical_alignment="center"):
        asked = switch(
            "Question",
            "ask",
            {name: title for name, (title, _, applies) in questions.items() if applies},
        )
        st.space("stretch")
        downloads(run, comparison)
    questions[asked][1](run, comparison)
