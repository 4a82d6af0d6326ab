"""Questions about the whole clustering: its bounds, its flows, other settings and other labels."""

import numpy as np
import pandas as pd
import streamlit as st

from pne.analysis.audit import audit_column
from pne.analysis.bounds import seats
from pne.analysis.comparison import Comparison
from pne.analysis.effects import number, percent, violation_summary
from pne.analysis.network import partition_network
from pne.analysis.sweep import PARAMETER_NAMES, sweep
from pne.data.kinds import KINDS
from pne.data.problem import Run
from pne.data.table import listing
from pne.figures.projection.views import Viewing
from pne.figures.results.assignment import comparison_figure
from pne.figures.results.explanations import morph_film, sweep_figure
from pne.figures.results.graphs import flow_figure, network_figure
from pne.ui.parts.chart import chart, filling
from pne.ui.parts.text import literal
from pne.ui.parts.widgets import switch
from pne.ui.session.runs import current_problem, current_table
from pne.ui.session.state import tab
from pne.ui.session.work import awaited

_MOST_FLOW_CLUSTERS = 60
_MOST_PRICED_CLUSTERS = 500


def explain_bounds(run: Run, comparison: Comparison, viewing: Viewing) -> None:
    """Morph the Voronoi diagram into the constrained cells, and price one more seat."""
    if run.problem.k > _MOST_PRICED_CLUSTERS or not run.problem.fits_matrix:
        st.info(
            "Pricing the bounds solves Partition again for each cluster, which takes too long at "
            "this size. Compare shows each cluster against its bounds."
        )
        return
    key = (run.problem.key, run.solution.cost)
    view = viewing.of_centers(run.solution.centers)
    found = awaited(
        ("seats", *key), "Loosening each bound", lambda report: seats(comparison, report)
    )
    chart(
        "morph",
        "Voronoi cells turning into the constrained cells",
        lambda: morph_film(view, comparison, np.array([seat.price for seat in found])),
        height=filling(335),
        content=(*key, viewing.name),
        revision=key[0] + viewing.name,
        subject=key[0],
    )

    def binding(maximum: float | None, minimum: float | None) -> str:
        names = ["minimum"] * (minimum is not None) + ["maximum"] * (maximum is not None)
        return " and ".join(names) or "none"

    rows = {
        "bound reached": [binding(*seat[3:]) for seat in found],
        "price": [number(seat.price) for seat in found],
    }
    for title, savings in (
        ("one more seat saves", [seat.saved_by_higher_maximum for seat in found]),
        ("a minimum lower by 1 saves", [seat.saved_by_lower_minimum for seat in found]),
    ):
        if any(saving is not None for saving in savings):
            rows[title] = ["" if saving is None else number(saving) for saving in savings]
    titles = [f"cluster {seat.cluster} ({seat.size:,})" for seat in found]
    st.dataframe(pd.DataFrame(rows, index=titles).T, row_height=27)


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
        moved = "backup assignments" if run.problem.kind == "fault-tolerant" else "displaced points"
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
        gates = " A gate limits how many of one colour enter a cluster." * any(
            graph.nodes[name]["layer"] == 1 for name in graph
        )
        st.caption(
            f"Points are grouped, and a line is as wide as the points on it.{gates} An outline "
            "marks a limit that is reached."
        )


def explain_sweep(run: Run, comparison: Comparison) -> None:
    """Plot cost and displacement against the constraint's parameter."""
    state, table, prepared = tab(), current_table(), current_problem()
    names = {name: PARAMETER_NAMES[name] for name in KINDS[run.problem.kind].parameters}
    parameter = switch("Parameter", "swept", names) if len(names) > 1 else next(iter(names))
    # Loading a stop keeps the curve, because nothing else has changed.
    others = {
        name: value
        for name, value in vars(prepared.settings).items()
        if name not in (parameter, "l_column")
    }
    swept = awaited(
        ("sweep", table.digest, repr(others)),
        "Sweeping",
        lambda report: sweep(table, prepared, parameter, report),
    )
    current = getattr(prepared.settings, parameter)
    st.markdown(
        f"Each dot is a full solve. The star is the current {names[parameter]}, {current:g}. "
        "**Click a dot to load it.**"
    )
    chart(
        "sweep",
        "Cost and displaced share against the parameter",
        lambda: sweep_figure(swept, current),
        height=filling(265),
        click=lambda value: state.change(**{parameter: value, "l_column": None}),
    )


def explain_labels(run: Run, comparison: Comparison, viewing: Viewing) -> None:
    """Audit a column of labels that was made elsewhere."""
    table, problem = current_table(), run.problem
    options = [
        name
        for name in table.columns
        if name not in (*problem.columns, current_problem().settings.id)
    ]
    if not options:
        st.info("To audit labels made elsewhere, add them to your table as a column.")
        return
    top = st.columns([2, 2, 2, 2], vertical_alignment="center")
    column = top[0].selectbox("Column of labels", options, None, key=f"audited-{table.digest}")
    if column is None:
        st.markdown(
            "Choose a column of cluster labels from another tool, to check them against the rule "
            "and compare their cost."
        )
        return
    theirs, names = awaited(
        ("audit", problem.key, run.solution.cost, column),
        "Auditing",
        lambda report: audit_column(comparison, table, column, report),
    )
    ours = comparison.constrained
    view = viewing.of_centers(ours.centers)
    top[1].metric(
        f"Their cost ({len(names)} clusters)",
        f"{number(theirs.cost)} ({percent(theirs.price_over(ours))})",
        help="Geometric cost, with each of their clusters given its best centre.",
    )
    top[2].metric(f"Our cost ({problem.k} clusters)", number(ours.cost))
    top[3].metric("Their violations", f"{len(theirs.violations):,}")
    chart(
        "audit",
        "Their labels beside ours",
        lambda: comparison_figure(view, comparison, theirs, (theirs.name, ours.name)),
        height=filling(370),
        content=(problem.key, ours.cost, column, viewing.name),
        revision=problem.key + viewing.name,
    )
    st.markdown(literal(violation_summary(problem, theirs)))
    st.caption(
        literal(
            f"Their labels: {listing([f'{j} = {name}' for j, name in enumerate(names)], 15)}. "
            f"{view.caption}"
        )
    )
    if theirs.violations:
        with st.expander("All violations"):
            found = theirs.violations[:1000]
            st.dataframe(
                {
                    "violation": [violation.message for violation in found],
                    "points": [
                        listing(problem.ids.iloc[list(violation.rows)].tolist())
                        for violation in found
                    ],
                }
            )
