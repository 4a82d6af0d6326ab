"""Pictures for debugging: a forced move, the priced cells, and a sweep."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pne.analysis.comparison import Comparison
from pne.analysis.effects import counted
from pne.analysis.forcing import Forced
from pne.analysis.sweep import Sweep
from pne.arrays import Floats
from pne.data.values import number
from pne.figures import marks
from pne.figures.player.film import Film, Frame
from pne.figures.projection.views import View
from pne.figures.results.assignment import (
    cell_traces,
    center_traces,
    cluster_traces,
    positions,
    rings,
    side_traces,
)
from pne.figures.style import INK, MUTED, Figure, Trace, axis, cluster_color, figure, heading

# More arrows than this make a hairball.
MOST_ARROWS = 40
_MORPH_STEPS = 10


def _move_traces(view: View, comparison: Comparison, forced: Forced) -> list[Trace]:
    side, moves = comparison.constrained, forced.moves[:MOST_ARROWS]
    rows = [row for row, _, _ in moves]
    targets = [joined for _, _, joined in moves]
    starts = positions(view, comparison.problem, rows)
    ends = view.place(side.centers[targets])
    colors = [cluster_color(side.first[row]) for row in rows]
    return [
        marks.arrows(view, starts, ends, INK, name="moves to this centre", showlegend=True),
        marks.dots(view, starts, {"size": 11, "color": colors, "line": {"color": INK, "width": 2}}),
    ]


def forced_figure(
    view: View, comparison: Comparison, row: int, forced: Forced | None, values: Sequence[str] = ()
) -> Figure:
    """Return the answer with one point singled out, and an arrow for each point that must move."""
    problem, side = comparison.problem, comparison.constrained
    traces = side_traces(view, problem, side, comparison.displaced, "displaced", values=values)
    if forced and forced.moves:
        traces += _move_traces(view, comparison, forced)
    star = {
        "size": 22,
        "symbol": "star",
        "color": cluster_color(side.first[row]),
        "line": {"color": INK, "width": 2},
    }
    position = positions(view, problem, [row])
    traces.append(marks.dots(view, position, star, name="chosen point", showlegend=True))
    return marks.scene(view, traces)


def morph_film(view: View, comparison: Comparison, prices: Floats) -> Film:
    """Return the Voronoi diagram turning into the constrained cells as the prices are phased in."""
    problem, side = comparison.problem, comparison.constrained
    instance = problem.instance()
    costs, weights = instance.costs(side.centers), instance.partitioner.weights
    # With unequal weights a price shifts each point's walls differently, so no cells exist.
    even = not np.ptp(weights)
    frames = []
    for share in np.linspace(0, 1, _MORPH_STEPS + 1).tolist():
        # At the full price, a point on a wall is tied; the answer says which way it went.
        if share == 1:
            labels = side.labels
        elif share == 0:
            labels = comparison.nearest.labels
        else:
            labels = (costs - share * prices).argmin(axis=1)
        cells = []
        if even:
            cells = cell_traces(view, problem, side.centers, share * prices / weights[0])
        moved = labels != comparison.nearest.labels
        traces = [
            *cells,
            *cluster_traces(view, problem, labels[view.rows], side.centers),
            rings(view, moved[view.rows], "displaced", showlegend=False),
            *center_traces(view, problem, side.centers),
        ]
        sizes = np.bincount(labels, minlength=problem.k)
        kind = "power diagram" if problem.objective == "means" else "weighted Voronoi diagram"
        title = {0.0: "No prices: the Voronoi diagram", 1.0: f"Full prices: a {kind}"}
        frames.append(
            Frame(
                marks.scene(view, traces),
                title.get(share, f"{share:.0%} of the prices"),
                "Every point takes the centre with the least cost minus price. A crowded cluster "
                f"has a negative price, so its cell shrinks. Sizes run from {sizes.min():,} to "
                f"{sizes.max():,}, and rings mark the {counted(moved.sum(), 'point')} moved.",
                "Raise the prices",
                caption=view.caption + ("" if cells else " The true cells cannot be drawn here."),
            )
        )
    return Film(frames, seconds_per_frame=0.3)


def _sweep_trace(
    values: list[float], heights: list[float], texts: list[str], current: float | None
) -> Trace:
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": values,
        "y": heights,
        "customdata": values,
        "text": texts,
        "hovertemplate": "%{x}: %{text}<br>click to load<extra></extra>",
        "cliponaxis": False,
        "line": {"color": MUTED},
        "marker": {
            "size": [20 if value == current else 12 for value in values],
            "opacity": 1,
            "symbol": ["star" if value == current else "circle" for value in values],
            "color": INK,
        },
    }


def _infeasible_band(stretch: tuple[float, float], across: str) -> dict[str, Any]:
    return {
        "type": "rect",
        "xref": across,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "layer": "below",
        "x0": stretch[0],
        "x1": stretch[1],
        "line": {"width": 0},
        "fillcolor": "rgba(213,94,0,0.16)",
        "label": {"text": "infeasible", "textangle": -90},
    }


def sweep_figure(swept: Sweep, current: float | None) -> Figure:
    """Return cost and displaced share against the parameter, with the infeasible range shaded."""
    values = [stop.value for stop in swept.stops]
    costs = [stop.cost for stop in swept.stops]
    shares = [stop.displaced for stop in swept.stops]
    left = _sweep_trace(values, costs, [f"cost {number(cost)}" for cost in costs], current)
    right = _sweep_trace(values, shares, [f"{share:.1%} displaced" for share in shares], current)
    bands = []
    if swept.infeasible:
        bands = [_infeasible_band(swept.infeasible, across) for across in ("x", "x2")]
    name = swept.field.short
    still: dict[str, Any] = {"fixedrange": True}
    along = {**still, "tickformat": ".0%" if swept.field.percent else ""}
    return figure(
        [left, {**right, "xaxis": "x2", "yaxis": "y2"}],
        xaxis=axis(name, domain=[0, 0.44], **along),
        xaxis2=axis(name, domain=[0.56, 1], anchor="y2", **along),
        yaxis=axis(showgrid=True, automargin=True, **still),
        yaxis2=axis(showgrid=True, anchor="x2", tickformat=".1%", rangemode="nonnegative", **still),
        shapes=bands,
        annotations=[heading("Geometric cost"), heading("Share of points displaced", 0.56)],
    )
