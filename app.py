"""Home: one solved example, and three ways in."""

import streamlit as st

from pne.analysis.effects import percent
from pne.data.settings import UPLOAD
from pne.figures.poster import poster
from pne.ui.page import link_to, page
from pne.ui.runs import comparison_of, saved_example, warm_up
from pne.ui.state import tab

with page("home"):
    if tab().settings.data == UPLOAD and tab().visits == 1:
        st.switch_page("pages/data.py", query_params=tab().query("data"))
    run, limit = saved_example().run, saved_example().prepared.settings.max_size
    comparison = comparison_of(run)
    nearest, answer = comparison.nearest, comparison.constrained
    st.title("Clustering with rules, and what the rules cost")
    st.markdown(
        f"Sending every US airport to its nearest depot gives one depot {nearest.sizes.max()}; "
        f"capping each at {limit} moves **{comparison.displaced.sum()} airports** (ringed) and "
        f"changes the total squared distance by **{percent(answer.price_over(nearest))}**."
    )
    panels = [("Nearest depot", nearest), (f"At most {limit} airports a depot", answer)]
    for column, (title, side) in zip(st.columns(2, gap="large"), panels, strict=True):
        picture = poster(run.problem.points, side, side.labels != nearest.labels, title)
        column.subheader(title)
        column.markdown(f"<div>{picture}</div>", unsafe_allow_html=True)
    st.caption(
        "A saved run on real data. Each disc is a depot, with the number of airports it serves."
    )
    ways = [
        ("lemma", "Learn the lemma", "school", "Seven live figures on why the method works."),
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
    warm_up()
