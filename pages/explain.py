"""Explain: exact answers about a point, the bounds, the flows, other settings and labels."""

import streamlit as st

from pne.analysis.bounds import SIZE_KINDS
from pne.data.kinds import KINDS
from pne.ui.explain.point import explain_point
from pne.ui.explain.whole import explain_bounds, explain_flows, explain_labels, explain_sweep
from pne.ui.page import page
from pne.ui.parts.downloads import downloads
from pne.ui.parts.views import choose_view
from pne.ui.parts.widgets import switch
from pne.ui.session.runs import comparison_of, current_run, describe

ON_THE_POINTS = {"point": explain_point, "bounds": explain_bounds, "labels": explain_labels}
AS_DIAGRAMS = {"flows": explain_flows, "sweep": explain_sweep}

with page("explain"):
    heading = st.container(horizontal=True, vertical_alignment="center")
    with heading.container():
        run = current_run()
        describe(run)
    comparison, kind = comparison_of(run), run.problem.kind
    questions = {
        "point": "Why is this point here?",
        "bounds": "Which bounds bind?",
        "flows": "Who moved where?",
        "sweep": "What if the rule were looser?",
        "labels": "Audit other labels",
    }
    if kind not in SIZE_KINDS:
        del questions["bounds"]
    if not KINDS[kind].parameters:
        del questions["sweep"]
    with st.container(horizontal=True, vertical_alignment="center"):
        asked = switch("Question", "ask", questions)
        if asked in ON_THE_POINTS:
            viewing = choose_view(run.problem)
    with heading:
        downloads(run, comparison)
    if asked in ON_THE_POINTS:
        ON_THE_POINTS[asked](run, comparison, viewing)
    else:
        AS_DIAGRAMS[asked](run, comparison)
