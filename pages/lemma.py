"""Simplex Lemma: eight live figures, one idea each."""

from itertools import pairwise

import streamlit as st

from pne.ui.lemma.context import algorithm, dimension, locality
from pne.ui.lemma.medians import medians
from pne.ui.lemma.parts import blurred_vertices, grid_suffices, mean_in_simplex
from pne.ui.lemma.samples import small_sample
from pne.ui.page import page
from pne.ui.parts.crossings import link_to_run
from pne.ui.parts.widgets import pick, switch

# In the lesson's order. The keys are in links, so they never change.
FIGURES = {
    "1": ("Locality", locality),
    "2": ("Simplex", mean_in_simplex),
    "3": ("Grid", grid_suffices),
    "4": ("Blur", blurred_vertices),
    "sample": ("Sample", small_sample),
    "5": ("Dimension", dimension),
    "6": ("Medians", medians),
    "7": ("Algorithm", algorithm),
}

with page("lemma"):
    with st.container(horizontal=True, vertical_alignment="center"):
        shown = switch("Figure", "figure", {key: name for key, (name, _) in FIGURES.items()})
        st.space("stretch")
        link_to_run(shown)
        if following := dict(pairwise(FIGURES)).get(shown):
            st.button(
                f"Next: {FIGURES[following][0].lower()} →",
                type="primary",
                on_click=pick("figure", following),
            )
    with st.container(key="lesson"):
        FIGURES[shown][1]()
