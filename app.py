"""Home: one solved example, and three ways in."""

import streamlit as st

from pne.analysis.effects import mean_distance, percent
from pne.analysis.saved import saved_contrast
from pne.data.catalogue import HOME_EXAMPLE
from pne.data.settings import UPLOAD
from pne.ui.page import link_to, page
from pne.ui.session.runs import home_sides
from pne.ui.session.state import tab

# Each has its page, label, icon and pitch.
WAYS_IN = [
    ("lemma", "Learn the lemma", "school", "Eight live figures on why the method works."),
    (
        "data",
        "Debug my data",
        "table",
        "Bring a table, set a rule, and ask why a row landed where it did.",
    ),
    ("demo", "See the demo", "slideshow", "Ready stories on real data, with a presenter mode."),
]


STYLE = """<style>
.pne-poster > svg { width: 100%; max-height: 58vh; }
</style>"""


def example() -> None:
    contrast = saved_contrast(HOME_EXAMPLE)
    free, answer = contrast.sides
    was, now = (mean_distance(contrast.problem, side) for side in contrast.sides)
    st.markdown(
        f"Left to geography, {contrast.problem.k} hubs serve from {free.sizes.min()} to "
        f"{free.sizes.max()} US airports each. Sharing them evenly takes the average trip to a hub "
        f"from **{was:,.0f} km** to **{now:,.0f} km**, and sends {contrast.moved.sum():,} airports "
        "to another hub."
    )
    for column, poster in zip(st.columns(2, gap="large"), home_sides(), strict=True):
        column.subheader(poster.title)
        column.markdown(f'<div class="pne-poster">{poster.picture}</div>', unsafe_allow_html=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            "Saved runs on real data. Each disc is a hub, with the number of airports it serves. "
            "The bold airports change hub. The total squared distance, which the solver keeps low, "
            f"changes by {percent(answer.price_over(free))}."
        )
        link_to("compare", "Look closer →", {"data": HOME_EXAMPLE, "baseline": "free"})


def ways_in() -> None:
    for column, (target, label, icon, pitch) in zip(st.columns(3), WAYS_IN, strict=True):
        with column.container(border=True, gap="xsmall", height="stretch"):
            query = {"data": UPLOAD} if target == "data" else None
            link_to(target, f"**{label}**", query, icon=f":material/{icon}:")
            st.caption(pitch)


with page("home"):
    if tab().settings.data == UPLOAD and tab().visits == 1:
        st.switch_page("pages/data.py", query_params=tab().query("data"))
    st.html(STYLE)
    st.title("Clustering with rules, and what the rules cost")
    example()
    ways_in()
