"""Home: one solved example, and three ways in."""

import streamlit as st

from pne.analysis.effects import percent
from pne.data.catalogue import HOME_EXAMPLE
from pne.data.settings import UPLOAD
from pne.figures.results.poster import poster
from pne.ui.page import link_to, page
from pne.ui.session.runs import home_sides, saved_example
from pne.ui.session.state import tab

with page("home"):
    if tab().settings.data == UPLOAD and tab().visits == 1:
        st.switch_page("pages/data.py", query_params=tab().query("data"))
    _, prepared, run = saved_example(HOME_EXAMPLE)
    limit = prepared.settings.rules[0]["max_size"]
    free, answer = home_sides()
    moved = free.labels != answer.labels
    # From west to east, which keeps alike colours apart however the solver numbers the hubs.
    hues = answer.centers[:, 0].argsort().argsort()
    st.title("Clustering with rules, and what the rules cost")
    st.markdown(
        f"Left to geography, {run.problem.k} hubs serve from {free.sizes.min()} to "
        f"{free.sizes.max()} US airports each. Capping each at {limit} sends "
        f"**{moved.sum():,} airports** to another hub, and changes the total squared distance by "
        f"**{percent(answer.price_over(free))}**."
    )
    panels = [("No rule", free), (f"At most {limit} airports a hub", answer)]
    for column, (title, side) in zip(st.columns(2, gap="large"), panels, strict=True):
        picture = poster(run.problem.points, side, moved, hues, title)
        column.subheader(title)
        column.markdown(f"<div>{picture}</div>", unsafe_allow_html=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            "Saved runs on real data. Each disc is a hub, with the number of airports it serves. "
            "The bold airports are those that change hub."
        )
        link_to("compare", "Look closer →", {"data": HOME_EXAMPLE, "baseline": "free"})
    ways = [
        ("lemma", "Learn the lemma", "school", "Eight live figures on why the method works."),
        (
            "data",
            "Debug my data",
            "table",
            "Bring a table, set a rule, and ask why a row landed where it did.",
        ),
        ("demo", "See the demo", "slideshow", "Ready stories on real data, with a presenter mode."),
    ]
    for column, (target, label, icon, pitch) in zip(st.columns(3), ways, strict=True):
        with column.container(border=True, gap="xsmall"):
            query = {"data": UPLOAD} if target == "data" else None
            link_to(target, f"**{label}**", query, icon=f":material/{icon}:")
            st.caption(pitch)
