"""Who moved where?"""

import streamlit as st

from pne.analysis.comparison import Comparison
from pne.analysis.network import partition_network
from pne.data.problem import Run
from pne.figures.results.graphs import flow_figure, network_figure
from pne.ui.parts.chart import chart, filling

_MOST_FLOW_CLUSTERS = 60


def explain_flows(run: Run, comparison: Comparison) -> None:
    """Show where the displaced points go, and the network that sent them there."""
    if run.problem.k > _MOST_FLOW_CLUSTERS:
        st.info(f"These diagrams are drawn for up to {_MOST_FLOW_CLUSTERS} clusters.")
        return
    key = (run.problem.key, run.solution.cost)
    left, right = st.columns([4, 7], gap="large")
    with left:
        st.subheader("From Voronoi cells to clusters")
        chart(
            "flows",
            "Flow from nearest centres to clusters",
            lambda: flow_figure(comparison.nearest, comparison.constrained),
            height=filling(265),
            content=key,
        )
        moved = "backup assignments" if run.solution.labels.ndim == 2 else "displaced points"
        st.caption(f"Pale bands stay with their nearest centre. Strong bands are {moved}.")
    with right:
        st.subheader("The Partition step's network")
        graph = partition_network(comparison)
        chart(
            "network",
            "The flow network",
            lambda: network_figure(graph),
            height=filling(265),
            content=key,
        )
        said = ["Points are grouped, and a line is as wide as the points on it."]
        if any(graph.nodes[name]["layer"] == 1 for name in graph):
            said.append("A gate limits how many of one colour enter a cluster.")
        said.append("An outline marks a limit that is reached.")
        if run.problem.is_mixed:
            said.append("These rules are more than a flow, so not all of their limits are drawn.")
        st.caption(" ".join(said))
