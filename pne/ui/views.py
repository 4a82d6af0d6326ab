"""Choosing how to look at data with more than three dimensions."""

from concurrent.futures import Future
from typing import NamedTuple

import streamlit as st

from pne.data.problem import Run
from pne.figures.embedding import FEWEST_POINTS, Embedder, Embedding, can_embed
from pne.figures.views import View, drawn_rows, linear_view, umap_view
from pne.ui.page import presenting
from pne.ui.state import tab
from pne.ui.widgets import switch
from pne.ui.work import remembered


class Viewing(NamedTuple):
    """The view to draw in. With `flat`, the page turns `view` to a flat of its own choosing."""

    view: View
    flat: bool
    name: str


@st.cache_resource(show_spinner=False)
def _embedder() -> Embedder:
    return Embedder()


@st.fragment(run_every=1)
def _wait_for(future: Future[Embedding]) -> None:
    if future.done():
        st.rerun()
    st.caption(
        ":material/hourglass_top: UMAP is on its way (a minute or so at first). Showing PCA."
    )


def plain_view(run: Run, dimensions: int = 2) -> View:
    """Return the exact view, or PCA."""
    rows = drawn_rows(run.solution.trace.watched)
    return remembered(
        ("view", run.problem.key, rows.tobytes(), dimensions),
        lambda: linear_view(run.problem, rows, dimensions),
    )


def choose_view(run: Run, flat_title: str) -> Viewing:
    """Draw the view's controls, if the data has more than three dimensions."""
    if run.problem.points.shape[1] <= 3:
        return Viewing(plain_view(run), False, "exact")
    kind, dimensions = (
        tab().choices.get("view") or "umap",
        3 if tab().choices.get("dims") == "3" else 2,
    )
    if not presenting():
        kind = switch("View", "view", {"umap": "UMAP", "flat": flat_title, "pca": "PCA"})
        switch("Dimensions", "dims", {"2": "2-D", "3": "3-D"})
    linear = plain_view(run, dimensions)
    if kind == "umap" and not can_embed(linear.points):
        st.caption(f"UMAP needs {FEWEST_POINTS} distinct points. Showing PCA.")
    elif kind == "umap":
        future = _embedder().request(linear.points, dimensions)
        if not future.done():
            _wait_for(future)
        elif error := future.exception():
            st.markdown(f":red[{error}] Showing PCA.")
            if st.button("Retry UMAP"):
                _embedder().request(linear.points, dimensions, retry=True)
                st.rerun()
        else:
            embedded = umap_view(run.problem.points, linear.rows, *future.result())
            return Viewing(embedded, False, f"umap{dimensions}")
    return Viewing(linear, kind == "flat", f"{'flat' if kind == 'flat' else 'pca'}{dimensions}")
