"""Figures 1, 5 and 7: why the lemma is needed, why it is cheap, and what is made of it."""

import math
from dataclasses import replace

import numpy as np
import streamlit as st

from pne.analysis.comparison import Comparison, compare
from pne.analysis.lemma import TRIALS, error_ratios, paper_tree, whole_space_digits
from pne.data.building import prepare
from pne.data.catalogue import GROUP_SIZE_RULE, builtin_table
from pne.data.rules.registry import changed
from pne.data.settings import GENERATED, Settings
from pne.data.solving import run_problem
from pne.figures import marks
from pne.figures.lesson.lemma import dimension_figure
from pne.figures.projection.views import linear_view
from pne.figures.results.assignment import side_traces
from pne.figures.results.graphs import tree_figure
from pne.geometry.objectives import objective_named
from pne.geometry.simplex import lattice_denominator, lattice_size
from pne.interrupts import Progress
from pne.ui.lemma.parts import HEIGHT, LAYOUT
from pne.ui.parts.chart import chart, filling
from pne.ui.parts.text import literal
from pne.ui.parts.widgets import chosen
from pne.ui.session.runs import current_run
from pne.ui.session.state import tab
from pne.ui.session.work import awaited

_DIMENSIONS = [2, 3, 10, 30, 100, 300, 1000, 3000, 10_000]


def _left_to_right(settings: Settings, progress: Progress) -> Comparison:
    """Solve, and number the clusters by position so that their colours hold while r moves."""
    run = run_problem(prepare(builtin_table(settings), settings), progress)
    order = np.argsort(run.solution.centers[:, 0])
    labels, centers = np.argsort(order)[run.solution.labels], run.solution.centers[order]
    return compare(replace(run, solution=replace(run.solution, labels=labels, centers=centers)))


def locality() -> None:
    """Figure 1."""
    picture, words = st.columns(LAYOUT, gap="large")
    with words:
        st.header("A rule pulls points out of their cells")
        st.markdown(
            "In plain k-means every point joins its nearest centre, so each cluster sits inside "
            "its "
            "own shaded **Voronoi cell**. That is called **locality**. Fast algorithms rely on it: "
            "to find a cluster, they look in one place."
        )
        least = chosen(
            st.slider,
            "Rule: every cluster has at least r points",
            "least",
            10,
            min_value=10,
            max_value=60,
        )
    rule = changed(GROUP_SIZE_RULE, min_size=least)
    settings = Settings(data=GENERATED, n=180, imbalance=6, overlap=0.35, rules=(rule,))
    with picture:
        found = awaited(
            ("locality", least), "Solving", lambda report: _left_to_right(settings, report)
        )
        view = linear_view(found.problem)
        traces = side_traces(
            view, found.problem, found.constrained, found.displaced, "outside its own cell"
        )
        chart(
            "locality",
            "Clusters and their Voronoi cells",
            lambda: marks.scene(view, traces, showlegend=False),
            height=HEIGHT,
        )
    with words:
        sizes = r",\ ".join(map(str, found.constrained.sizes))
        st.latex(rf"\text{{sizes}} = {sizes} \ \ge\ r = {least}")
        moved = int(found.displaced.sum())
        st.markdown(
            f"**{moved} of {settings.n} points** (ringed) are now outside their own cell. A "
            "cluster "
            "comes in scattered parts, and we need a new way to find its mean."
            if moved
            else "**No point** is outside its own cell: this rule is too loose to matter."
        )
        st.markdown("**Try it:** raise r, and watch points leave.")


def dimension() -> None:
    """Figure 5."""
    picture, words = st.columns(LAYOUT, gap="large")
    epsilon, choices = 0.25, tab().choices
    size, seed = lattice_size(3, lattice_denominator(3, epsilon)), choices.get("trials", 0)
    with words:
        st.header("Dimension does not matter")
        st.markdown(
            "Three means span a triangle, in 2 dimensions or in 10,000. So the grid keeps its "
            "size, "
            "while a grid of the same accuracy over the whole space explodes."
        )
        d = chosen(st.select_slider, "d, the dimension", "dimension", 100, options=_DIMENSIONS)
        st.latex(
            rf"\begin{{aligned}} \text{{simplex grid}} &= {size} \\ \text{{whole space}} &= "
            rf"\lceil\sqrt{{d/ε}}\,\rceil^d \approx 10^{{{whole_space_digits(d, epsilon):.0f}}} "
            rf"\end{{aligned}}"
        )
        with st.spinner("Running the trials"):
            worst = max(max(error_ratios(each, epsilon, seed)) for each in _DIMENSIONS if each <= d)
        st.markdown(
            f"Each dot on the right is a random three-part set, {TRIALS} per dimension, with ε = "
            f"{epsilon}. The worst error is **{worst:.0%}** of the bound."
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("**Try it:** raise d, or")
            st.button("run new trials", on_click=lambda: choices.update(trials=seed + 1))
        st.caption("The whole space is a cube of side 2δ. The left axis is logarithmic twice over.")
    with picture:
        chart(
            "dimension",
            "Grid size and error against dimension",
            lambda: dimension_figure(_DIMENSIONS, d, epsilon, size, seed),
            height=HEIGHT,
        )


def _power(value: float) -> str:
    exponent = math.floor(math.log10(value))
    return rf"{value / 10**exponent:.1f} \times 10^{{{exponent}}}"


def algorithm() -> None:
    """Figure 7."""
    run = current_run()
    problem, trace = run.problem, run.solution.trace
    budget, n = trace.budget, len(problem.points)
    picture, words = st.columns(LAYOUT, gap="large")
    with words:
        st.header("The algorithm repeats the lemma k times")
        st.markdown(
            "Spheres around the centres found so far cut the next cluster into parts. Every grid "
            "point is a guess at its mean, so the guesses form a tree."
        )
        loosest = 4 * problem.k**2 + 1
        factor = chosen(
            st.select_slider,
            "ε, which the paper needs below 1/(4k²)",
            "finer",
            1,
            options=[1, 2, 5, 10, 100],
            format_func=lambda f: f"1/{loosest * f:,}",
        )
        paper = paper_tree(n, problem.k, 1 / (loosest * factor), objective_named(problem.objective))
        ratio = "1 + O(k³)ε" if problem.objective == "means" else "1 + O(ε)"
        sample = max((len(node.sample) for node in trace.nodes), default=0)
        grid_points = max((len(node.grid) for node in trace.nodes), default=0)
        leaves = sum(node.level + 1 == len(trace.levels) for node in trace.nodes)
        grids = f"$10^{{{paper.grid_digits:.0f}}}$", f"${_power(paper.leaf_digits)}$ digits long"
        grid, paper_leaves = (
            grids if problem.objective == "means" else ("$2^{\\text{poly}(k/ε)}$",) * 2
        )
        st.markdown(
            f"""| n = {n:,}, k = {problem.k} | The paper | This run |
|---|---|---|
| Guesses × radii | {paper.guesses:,} × {paper.radii:,} | {budget.guesses} × {budget.radii} |
| Sample | ${_power(paper.sample)}$ | {sample:,} |
| Grid points | {grid} | {grid_points:,} |
| Number of leaves | {paper_leaves} | {leaves:,} |
| Guarantee | {ratio}, with constant probability | **none** |"""
        )
        st.markdown("**Try it:** lower ε, and watch the paper's tree grow.")
    with picture:
        chart(
            "algorithm",
            "The tree that this run explored",
            lambda: tree_figure(run),
            height=filling(155),
            content=(problem.key, run.solution.cost),
        )
        st.caption(
            f"The budgeted run on {literal(problem.title)}. Each dot is the best point of one grid."
        )
