"""Simplex Lemma: seven live figures, one idea each."""

import streamlit as st

from pne.ui.lemma.context import algorithm, dimension, locality
from pne.ui.lemma.medians import medians
from pne.ui.lemma.parts import blurred_vertices, grid_suffices, mean_in_simplex
from pne.ui.page import page
from pne.ui.widgets import pick, switch

FIGURES = {
    "1": ("Locality", locality),
    "2": ("The simplex", mean_in_simplex),
    "3": ("The grid", grid_suffices),
    "4": ("Blur", blurred_vertices),
    "5": ("Dimension", dimension),
    "6": ("Medians", medians),
    "7": ("The algorithm", algorithm),
}

with page("lemma"):
    with st.container(horizontal=True, vertical_alignment="center"):
        shown = switch(
            "Figure", "figure", {key: f"{key} · {name}" for key, (name, _) in FIGURES.items()}
        )
        st.space("stretch")
        if (following := str(int(shown) + 1)) in FIGURES:
            st.button(
                f"Next: {FIGURES[following][0].lower()} →",
                type="primary",
                on_click=pick("figure", following),
            )
    with st.container(key="lesson"):
        FIGURES[shown][1]()
