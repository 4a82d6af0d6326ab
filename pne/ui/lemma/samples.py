"""The figure on samples: a few random points find a part's mean."""

import streamlit as st

from pne.analysis.sampling import ETA, POPULATION, SAMPLES, check_samples
from pne.figures.lesson.lemma import sample_figure
from pne.ui.lemma.parts import HEIGHT, LAYOUT
from pne.ui.parts.chart import chart
from pne.ui.parts.widgets import chosen
from pne.ui.session.state import tab


def small_sample() -> None:
    """Draw one sample, and the means of many."""
    picture, words = st.columns(LAYOUT, gap="large")
    choices = tab().choices
    seed = choices.get("draw", 0)
    with words:
        st.header("A small sample's mean is enough")
        st.markdown(
            "Where does a corner come from? A random sample catches $t$ points of the cluster, and "
            "their mean is near its mean $o$, however many points there are."
        )
        left, right = st.columns(2, gap="medium")
        with left:
            t = chosen(
                st.select_slider, "t, points to catch", "caught", 10, options=[2, 5, 10, 20, 40]
            )
        with right:
            shares = [0.1, 0.2, 0.3, 0.5]
            share = chosen(st.select_slider, "α, the cluster's share", "share", 0.2, options=shares)
        check = check_samples(t, share, seed)
        st.latex(
            r"\begin{gathered} \text{draws} = \lceil t \ln(t/η) \,/\, \ln(1 + α) \rceil = "
            rf"{len(check.draws)} \\ \|\text{{their mean}} - o\| < δ / \sqrt{{ηt}} = "
            rf"{check.radius:.2f} \end{{gathered}}"
        )
        st.markdown(
            f"Each line may fail with a chance of $η$ = {ETA}. Of {SAMPLES} samples, "
            f"**{len(check.means)}** caught {t} points, and **{check.within}** of their means are "
            "within the bound. The algorithm cannot tell which points it caught, so it tries the "
            "sample's subsets."
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("**Try it:** raise t, or")
            st.button("draw again", on_click=lambda: choices.update(draw=seed + 1))
        st.caption(
            f"Draws are with replacement, from {POPULATION:,} points. δ is the cluster's standard "
            "deviation."
        )
    with picture:
        chart(
            "sample", "A sample, and the means of many", lambda: sample_figure(check), height=HEIGHT
        )
