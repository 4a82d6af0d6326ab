"""Pictures for debugging: a forced move, the priced cells, and a sweep."""

from typing import Any

import numpy as np

from pne.analysis.comparison import Comparison
from pne.analysis.forcing import Forced
from pne.analysis.sweep import Sweep
from pne.arrays import Floats
from pne.data.values import number
from pne.figures import marks
from pne.figures.player.film import Film, Frame
from pne.figures.projection.views import View
from pne.figures.results.assignment import cell_traces, cluster_traces, rings, side_traces
from pne.figures.style import INK, MUTED, Figure, Trace, axis, cluster_color, figure, heading

MOST_ARROWS = 40
_MORPH_STEPS = 10


def forced_figure(view: View, comparison: Comparison, row: int, forced: Forced | None) -> Figure:
    """Return the answer with one point singled out, and an arrow for each point that must move."""
    problem, side = comparison.problem, comparison.constrained
    traces = side_traces(view, problem, side, comparison.displaced, "displaced")

    def placed(rows: list[int]) -> Floats:
        coords = view.place(problem.points[rows])
        drawn = np.isin(rows, view.rows)
        coords[drawn] = view.coords[np.searchsorted(view.rows, np.array(rows)[drawn])]
        return coords

    if forced and forced.moves:
        rows, _, targets = map(list, zip(*forced.moves[:MOST_ARROWS], strict=True))
        starts, ends = placed(rows), view.place(side.centers)[targets]
        traces.append(
            marks.arrows(view, starts, ends, INK, name="moves to this centre", showlegend=True)
        )
        colors = [cluster_color(side.first[moved]) for moved in rows]
        traces.append(
            marks.dots(
                view, starts, {"size": 11, "color": colors, "line": {"color": INK, "width": 2}}
            )
        )
    star = {
        "size": 22,
        "symbol": "star",
        "color": cluster_color(side.first[row]),
        "line": {"color": INK, "width": 2},
    }
    return marks.scene(
        view, [*traces, marks.dots(view, placed([row]), star, name="chosen point", showlegend=True)]
    )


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
        labels = side.labels if share == 1 else (costs - share * prices).argmin(axis=1)
        labels = labels if share else comparison.nearest.labels
        cells = (
            cell_traces(view, problem, side.centers, share * prices / weights[0]) if even else []
        )
        moved = labels != comparison.nearest.labels
        traces = [
            *cells,
            *cluster_traces(view, problem, labels[view.rows], side.centers),
            rings(view, moved[view.rows], "displaced", showlegend=False),
            marks.center_badges(view, side.centers, range(problem.k)),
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
                f"{sizes.max():,}, and {moved.sum():,} points (ringed) have moved.",
                "Raise the prices",
                caption=view.caption + ("" if cells else " The true cells cannot be drawn here."),
            )
        )
    return Film(frames, seconds_per_frame=0.3)


def sweep_figure(swept: Sweep, current: float | None) -> Figure:
    """Return cost and displaced share against the parameter, with the infeasible range shaded."""
    values = [stop.value for stop in swept.stops]
    traces: list[Trace] = []
    for suffix, heights, texts in (
        ("", [s.cost for s in swept.stops], [f"cost {number(s.cost)}" for s in swept.stops]),
        (
            "2",
            [s.displaced for s in swept.stops],
            [f"{s.displaced:.1%} displaced" for s in swept.stops],
        ),
    ):
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers",
                "x": values,
                "y": heights,
                "xaxis": f"x{suffix}",
                "yaxis": f"y{suffix}",
                "customdata": values,
                "text": texts,
                "hovertemplate": "%{x}: %{text}<br>click to load<extra></extra>",
                "line": {"color": MUTED},
                "marker": {
                    "size": [20 if value == current else 12 for value in values],
                    "opacity": 1,
                    "symbol": ["star" if value == current else "circle" for value in values],
                    "color": INK,
                },
            }
        )
    shading = [
        {
            "type": "rect",
            "xref": across,
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "layer": "below",
            "x0": swept.infeasible[0],
            "x1": swept.infeasible[1],
            "line": {"width": 0},
            "fillcolor": "rgba(213,94,0,0.16)",
            "label": {"text": "infeasible", "textangle": -90},
        }
        for across in ("x", "x2")
        if swept.infeasible
    ]
    name = swept.field.short
    still: dict[str, Any] = {"fixedrange": True}
    along = {**still, "tickformat": ".0%" if swept.field.percent else ""}
    return figure(
        traces,
        xaxis=axis(name, domain=[0, 0.46], **along),
        xaxis2=axis(name, domain=[0.54, 1], anchor="y2", **along),
        yaxis=axis(showgrid=True, **still),
        yaxis2=axis(showgrid=True, anchor="x2", tickformat=".1%", rangemode="nonnegative", **still),
        shapes=shading,
        annotations=[heading("Geometric cost"), heading("Share of points displaced", 0.54)],
    )
