"""Figures 2 to 4: the hidden set, its grid, and blurred vertices."""

import math

import numpy as np
import streamlit as st

from pne.analysis.lemma import GridCheck, HiddenSet, check_grid
from pne.arrays import Floats
from pne.figures.lesson.lemma import grid_figure, parts_figure
from pne.figures.style import Figure, cluster_color
from pne.ui.parts.chart import chart, filling
from pne.ui.parts.widgets import chosen, switch
from pne.ui.session.state import tab

LAYOUT = [7, 4]
HEIGHT = filling(125)
_TRIANGLE = ((-3.5, -2.0), (3.5, -1.5), (0.5, 3.0))
_TETRAHEDRON = np.array([[-3.5, -2, -2], [3.5, -1.5, -2], [0.5, 3.5, -2], [0, 0, 3.5]])
_SIZES = (60, 35, 20, 25)
_EPSILONS = [1.0, 0.5, 0.25, 0.1, 0.05, 0.02]


def dragged(name: str, start: tuple[tuple[float, float], ...]) -> list[list[float]]:
    """Return the handles' positions, which dragging changes in place."""
    positions: list[list[float]] = tab().choices.setdefault(name, [list(point) for point in start])
    return positions


def draggable(
    name: str, label: str, figure: Figure, positions: list[list[float]], count: int
) -> None:
    """Show a figure with a handle on each of the first `count` positions."""

    def move(index: int, x: float, y: float) -> None:
        positions[int(index) % len(positions)] = np.clip([x, y], -12, 12).round(2).tolist()

    handles = [
        {"x": x, "y": y, "color": cluster_color(i), "name": str(i + 1)}
        for i, (x, y) in enumerate(positions[:count])
    ]
    chart(
        name, label, lambda: figure, height=HEIGHT, handles=handles, revision=str(count), drag=move
    )


def _hidden_set() -> HiddenSet:
    choices = tab().choices
    count = int(choices.get("parts", 3))
    means = _TETRAHEDRON if count == 4 else np.array(dragged("means", _TRIANGLE)[:count])
    sizes = [choices.get(f"size{index}", _SIZES[index]) for index in range(count)]
    return HiddenSet.around(means, sizes, choices.get("spread", 0.7))


def _show(label: str, hidden: HiddenSet, figure: Figure) -> None:
    count = len(hidden.parts)
    draggable("parts", label, figure, dragged("means", _TRIANGLE), count if count < 4 else 0)


def _point(point: Floats) -> str:
    return "(" + r",\ ".join(f"{value:z.2f}" for value in point) + ")"


def verdict(left: float, right: float) -> str:
    """Return the checked inequality, in LaTeX."""
    return (
        rf"{left:.3f} \le {right:.3f}\ \checkmark"
        if left <= right + 1e-12
        else rf"{left:.3f} > {right:.3f}"
    )


def _grid_check(hidden: HiddenSet, blur: float = 0.0) -> tuple[float, GridCheck]:
    options = _EPSILONS[: 4 if len(hidden.parts) == 4 else None]
    if tab().choices.get("epsilon", 0.25) not in options:
        del tab().choices["epsilon"]
    epsilon = chosen(
        st.select_slider, "ε, the accuracy asked for", "epsilon", 0.25, options=options
    )
    return epsilon, check_grid(hidden, epsilon, blur, tab().choices.get("shake", 3))


def mean_in_simplex() -> None:
    """Figure 2."""
    picture, words = st.columns(LAYOUT, gap="large")
    hidden = _hidden_set()
    with words:
        st.header("The mean lies in the simplex of its parts' means")
        st.markdown(
            "A cluster is hidden from us, but we know the means $o_1, o_2, \\dots$ of its parts. "
            "Its "
            "own mean $o$ is their average, weighted by size, so it cannot leave the **simplex**: "
            "the segment, triangle or tetrahedron that they span."
        )
        terms = " + ".join(
            rf"{share:.2f}\,o_{index + 1}" for index, share in enumerate(hidden.shares)
        )
        st.latex(rf"\begin{{aligned}} o &= {terms} \\ &= {_point(hidden.mean)} \end{{aligned}}")
        tab().choices.setdefault("parts", "3")
        switch("Parts", "parts", {"2": "2 parts", "3": "3 parts", "4": "4 parts"})
        for index, column in enumerate(st.columns(len(hidden.parts))):
            with column:
                chosen(
                    st.slider,
                    f"Size of {index + 1}",
                    f"size{index}",
                    _SIZES[index],
                    min_value=1,
                    max_value=150,
                )
        chosen(st.slider, "Spread", "spread", 0.7, min_value=0.0, max_value=2.0)
        action = (
            "turn the tetrahedron, and change the sizes"
            if len(hidden.parts) == 4
            else "drag the numbered discs"
        )
        st.markdown(f"**Try it:** {action}. Can you get $o$ out?")
    with picture:
        _show("Parts of a set, and its mean", hidden, parts_figure(hidden))


def _make_tiny_and_far() -> None:
    tab().choices.update(
        parts="3", size0=150, size1=120, size2=1, means=[[-4.5, -3], [-1.5, -3], [5.5, 4]]
    )


def grid_suffices() -> None:
    """Figure 3."""
    picture, words = st.columns(LAYOUT, gap="large")
    hidden = _hidden_set()
    with words:
        st.header("A small grid has a point near the mean")
        st.markdown(
            "We do not know the parts' sizes, so we try a grid of them. One grid point $\\tau$ "
            "lands "
            "within $\\sqrt{ε}\\,δ$ of the mean, where $δ$ is the set's standard deviation."
        )
        epsilon, check = _grid_check(hidden)
        st.latex(
            rf"\begin{{gathered}} \|\tau - o\| \le \sqrt{{ε}}\,δ = \sqrt{{{epsilon:g}}} \times "
            rf"{hidden.delta:.2f} \\ {verdict(check.error, check.bound)} \end{{gathered}}"
        )
        j = len(hidden.parts)
        st.markdown(
            f"Our grid has **{len(check.grid):,}** points. The paper allows $(8j/ε)^j$ = "
            f"{(8 * j / epsilon) ** j:,.0f} for $j$ = {j} parts."
        )
        least = int(hidden.shares.argmin())
        share, away = hidden.shares[least], math.dist(hidden.part_means[least], hidden.mean)
        st.markdown(
            f"A far part cannot spoil this. Part {least + 1} has a share $α$ = {share:.3f} and is "
            f"{away:.2f} from $o$; it can be at most $\\sqrt{{(1-α)/α}}\\,δ$ = "
            f"{math.sqrt((1 - share) / share) * hidden.delta:.2f} away. So it is either near, or "
            "too "
            f"light to matter: it shifts $o$ by {share / (1 - share) * away:.2f}."
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("**Try it:** lower ε, or")
            st.button("make part 3 tiny and far", on_click=_make_tiny_and_far)
    with picture:
        _show("The grid in the simplex", hidden, grid_figure(hidden, check))


def blurred_vertices() -> None:
    """Figure 4."""
    picture, words = st.columns(LAYOUT, gap="large")
    hidden, choices = _hidden_set(), tab().choices
    with words:
        st.header("Blurred corners only widen the bound")
        st.markdown(
            "The algorithm never knows the parts' means exactly. If each corner is off by at most "
            "$L$, the grid moves by at most $L$ too. This is Simplex Lemma II."
        )
        blur = chosen(
            st.slider,
            "L, how far each corner is off",
            "blur",
            0.8,
            min_value=0.0,
            max_value=3.0,
            step=0.1,
        )
        epsilon, check = _grid_check(hidden, blur)
        st.latex(
            rf"\begin{{gathered}} \|\tau - o\| \le \sqrt{{ε}}\,δ + (1 + ε)L \\ = "
            rf"{math.sqrt(epsilon) * hidden.delta:.2f} + {1 + epsilon:g} \times {blur:.1f} \\ "
            rf"{verdict(check.error, check.bound)} \end{{gathered}}"
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("**Try it:** raise L, or")
            st.button(
                "blur another way",
                on_click=lambda: choices.update(shake=choices.get("shake", 3) + 1),
            )
    with picture:
        _show("The grid on blurred corners", hidden, grid_figure(hidden, check, blur))
