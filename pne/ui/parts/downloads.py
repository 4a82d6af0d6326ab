"""The menu of things to take away."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pne.analysis.comparison import Comparison
from pne.data.problem import Run
from pne.data.workspace import save_workspace
from pne.exports.geojson import geojson_bytes
from pne.exports.script import code_archive
from pne.exports.tables import centers_table, labelled_table
from pne.exports.writing import csv_bytes
from pne.figures.projection.embedding import shared_embedder
from pne.ui.session.runs import current_problem, current_table
from pne.ui.session.state import tab

# The longest that a download waits for each embedding: enough for a warm worker, not a cold one.
_UMAP_SECONDS = 15


def downloads(run: Run, comparison: Comparison) -> None:
    """Draw the menu. Each file is made only when it is clicked."""
    table, prepared = current_table(), current_problem()

    def report() -> bytes:
        from pne.exports.report import html_report

        embed = partial(shared_embedder().within, seconds=_UMAP_SECONDS)
        return html_report(run, comparison, embed).encode()

    files: dict[str, tuple[str, Callable[[], bytes]]] = {
        "Your table, with clusters": (
            "clusters.csv",
            lambda: csv_bytes(labelled_table(table, comparison)),
        ),
        "Centres": ("centres.csv", lambda: csv_bytes(centers_table(comparison))),
        "Report that opens offline": ("report.html", report),
        "Python code, with its data": ("reproduce.zip", lambda: code_archive(prepared)),
        "Workspace: data, settings and result": (
            "workspace.pne",
            lambda: save_workspace(table, prepared.settings, run.solution),
        ),
    }
    if run.problem.places is not None:
        files["Places and centres, as GeoJSON"] = (
            "clusters.geojson",
            lambda: geojson_bytes(comparison),
        )
    with st.popover("Download", icon=":material/download:"):
        if tab().choices.get("pins"):
            st.warning(
                "Your pins are not in these files until you keep them as a rule, on Explain."
            )
        for label, (name, make) in files.items():
            st.download_button(label, make, name, on_click="ignore", width="stretch")
        st.caption("For examples and generated data, this page's address restores it too.")
