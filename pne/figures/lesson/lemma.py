"""The figures of the Simplex Lemma page."""

import math
from dataclasses import replace

import numpy as np

from pne.analysis.lemma import (
    CounterExample,
    GridCheck,
    HiddenSet,
    WeakerCheck,
    error_ratios,
    whole_space_digits,
)
from pne.analysis.sampling import SampleCheck
from pne.arrays import Floats
from pne.figures import marks
from pne.figures.lesson.following import following
from pne.figures.projection.views import View, exact_view
from pne.figures.style import INK, MUTED, Figure, Trace, axis, cluster_color, figure, heading

_PLANE = np.array([[-6.5, -4.4], [6.5, 4.8]])
_BEST = 4


def _stage(points: Floats, box: Floats | None = None) -> View:
    d = points.shape[1]
    view = exact_view(points, np.arange(len(points)), ("",) * d)
    return replace(view, box=box if box is not None else _PLANE if d == 2 else None)


def _still(view: View, traces: list[Trace]) -> Figure:
    made = marks.scene(view, traces, margin={"l": 30, "r": 6, "t": 34, "b": 24})
    if view.dimensions == 2:
        made["layout"]["dragmode"] = False
    return made


def _symbol(view: View, point: Floats, name: str, symbol: str, color: str, size: int) -> Trace:
    marker = {**marks.star(size), "symbol": symbol, "color": color}
    return marks.dots(view, point[None], marker, name=name, showlegend=True)


def _parts(view: View, hidden: HiddenSet, opacity: float) -> list[Trace]:
    own = np.eye(len(hidden.parts))
    return [
        following(marks.dots(view, part, {"size": 7, "color": cluster_color(i, opacity)}), own[i])
        for i, part in enumerate(hidden.parts)
    ]


def _simplex(view: View, corners: Floats, opacity: float) -> list[Trace]:
    if view.dimensions == 3:
        return marks.hull(view, corners, None, opacity, 2)
    (outline,) = marks.polygon(view, corners, None, opacity, 2)
    own = np.eye(len(corners))
    return [following(outline, np.vstack([own, own[:1]]))]


def _named(traces: list[Trace], name: str) -> list[Trace]:
    return [{**trace, "name": name, "showlegend": index == 0} for index, trace in enumerate(traces)]


def _corners(view: View, hidden: HiddenSet) -> list[Trace]:
    """Mark the parts' means in 3-D. In the plane, the drag handles sit on them."""
    if view.dimensions == 2:
        return []
    badges = marks.center_badges(view, hidden.part_means, range(len(hidden.parts)))
    return [{**badges, "text": [str(index + 1) for index in range(len(hidden.parts))]}]


def parts_figure(hidden: HiddenSet) -> Figure:
    """Return the parts, the simplex on their means, and the whole set's mean."""
    view = _stage(hidden.points)
    own = np.eye(len(hidden.parts))
    pulls = []
    for index, share in enumerate(hidden.shares):
        ends = np.array([hidden.part_means[index], hidden.mean])
        pull = marks.lines(view, [ends], cluster_color(index, 0.8), 1 + 9 * share)
        pulls.append(following(pull, np.array([own[index], hidden.shares])))
    simplex = _named(_simplex(view, hidden.part_means, 0.15), "simplex of the parts' means")
    star = _symbol(view, hidden.mean, "o, the mean of all points", "star", INK, 24)
    parts = _parts(view, hidden, 0.55)
    return _still(
        view, [*parts, *simplex, *pulls, *_corners(view, hidden), following(star, hidden.shares)]
    )


def grid_figure(hidden: HiddenSet, check: GridCheck, blur: float = 0.0) -> Figure:
    """Return the grid, the ball that the lemma promises to hit, and the best grid point."""
    view = _stage(hidden.points)
    traces = _parts(view, hidden, 0.3)
    if blur:
        circles = [
            following(trace, own)
            for mean, own in zip(hidden.part_means, np.eye(len(hidden.parts)), strict=True)
            for trace in marks.sphere(view, mean, blur, None, 0, dash="dot")
        ]
        traces += _named(circles, "within L of a true mean")
    traces += _simplex(view, check.vertices, 0.12)
    bound = marks.sphere(view, hidden.mean, check.bound, _BEST, 0.08, dash="dash")
    traces += _named([following(trace, hidden.shares) for trace in bound], "the bound")
    size = float(np.clip(60 / math.sqrt(len(check.grid)), 2.5, 9))
    marker = {"size": size, "color": INK, "opacity": 0.7}
    grid = marks.dots(view, check.grid, marker, name="grid", showlegend=True)
    star = _symbol(view, hidden.mean, "o, the true mean", "star", INK, 22)
    best = _symbol(
        view, check.grid[check.best], "τ, the best grid point", "circle", cluster_color(_BEST), 12
    )
    traces += [
        following(grid, check.weights),
        *_corners(view, hidden),
        following(star, hidden.shares),
        following(best, check.weights[check.best]),
    ]
    return _still(view, traces)


def sample_figure(check: SampleCheck) -> Figure:
    """Return one sample with the points that it caught, and where many samples' means fall."""
    view = _stage(check.points)

    def named_dots(points: Floats, name: str, **marker: object) -> Trace:
        return marks.dots(view, points, marker, name=name, showlegend=True)

    edge = {"color": INK, "width": 1.5}
    caught = check.points[check.hits]
    bound = marks.sphere(view, check.mean, check.radius, _BEST, 0.06, dash="dash")
    traces = [
        marks.dots(
            view, check.points[check.members :], {"size": 5, "color": MUTED, "opacity": 0.25}
        ),
        named_dots(check.points[: check.members], "cluster", size=9, color=cluster_color(0, 0.25)),
        named_dots(check.points[check.draws], "sample", size=5, color=INK),
        *_named(bound, "the bound"),
        named_dots(check.means, "all samples' means", size=4, color=cluster_color(_BEST, 0.7)),
        named_dots(caught, "first t caught", size=12, color=cluster_color(0), line=edge),
    ]
    if len(caught):
        mean = caught.mean(axis=0, keepdims=True)
        spokes = [np.vstack([point, mean]) for point in caught]
        traces.insert(-1, marks.lines(view, spokes, cluster_color(0, 0.6), 1))
        diamond = {"size": 16, "symbol": "diamond", "color": cluster_color(0), "line": edge}
        traces.append(named_dots(mean, "their mean", **diamond))
    return _still(view, [*traces, _symbol(view, check.mean, "o", "star", INK, 22)])


def dimension_figure(
    dimensions: list[int], chosen: int, epsilon: float, size: int, seed: int
) -> Figure:
    """Return grid sizes against d, and the trials' errors up to the chosen d."""
    reached = [d for d in dimensions if d <= chosen]
    digits = [whole_space_digits(d, epsilon) for d in reached]
    ratios = np.array([error_ratios(d, epsilon, seed) for d in reached])
    jitter = np.exp(np.random.default_rng(0).uniform(-0.18, 0.18, ratios.shape))
    curve = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": reached,
        "showlegend": True,
        "hoverinfo": "skip",
    }
    traces: list[Trace] = [
        {
            **curve,
            "y": digits,
            "name": "grid over the whole space",
            "line": {"color": cluster_color(_BEST)},
        },
        {
            **curve,
            "y": [math.log10(size)] * len(reached),
            "name": f"simplex grid: {size} points",
            "line": {"color": cluster_color(0)},
        },
        {
            "type": "scatter",
            "mode": "markers",
            "xaxis": "x2",
            "yaxis": "y2",
            "hoverinfo": "y",
            "x": (np.array(reached)[:, None] * jitter).ravel(),
            "y": ratios.ravel(),
            "marker": {"color": cluster_color(0, 0.55), "size": 6},
        },
    ]
    across = {
        "type": "log",
        "range": [0.1, 4.2],
        "tickvals": [2, 10, 100, 1000, 10_000],
        "fixedrange": True,
    }
    powers = [1, 2, 10, 100, 1000, 10_000]
    limit = {"type": "line", "xref": "x2 domain", "yref": "y2", "x0": 0, "x1": 1, "y0": 1, "y1": 1}
    return figure(
        traces,
        xaxis=axis("dimension d", domain=[0, 0.46], **across),
        xaxis2=axis("dimension d", domain=[0.55, 1], anchor="y2", **across),
        yaxis=axis(
            type="log",
            range=[-0.1, 4.5],
            tickvals=powers,
            ticktext=[f"10<sup>{p}</sup>" for p in powers],
            showgrid=True,
            fixedrange=True,
            tickfont={"size": 15},
        ),
        yaxis2=axis(anchor="x2", range=[0, 1.08], showgrid=True, fixedrange=True),
        shapes=[
            {
                **limit,
                "line": {"color": INK, "dash": "dash"},
                "label": {"text": "the lemma's bound", "yanchor": "bottom"},
            }
        ],
        annotations=[
            heading("Grid points needed"),
            heading("Error ÷ bound, one dot per trial", 0.55),
        ],
    )


def counter_figure(example: CounterExample) -> Figure:
    """Return the nine points, the segment between the parts' medians, and the true median."""
    corners = example.corners
    view = _stage(corners, np.array([[-1.25, -0.25], [1.25, 1.15]]))
    # Coincident points are fanned out, so that they can be counted.
    fan = 0.045 * np.array([[-0.87, 0.5], [0.87, 0.5], [0, -1]])
    spots = (corners[:, None] + fan).reshape(9, 2)
    owners = np.array([0, 0, 1, 0, 0, 0, 1, 1, 1])
    font = {"size": 20, "color": INK}
    names = marks.dots(
        view,
        corners + np.array([[0, 0.13], [-0.13, 0], [0.13, 0]]),
        {"size": 1},
        mode="text",
        text=list("abc"),
        textfont=font,
    )
    return _still(
        view,
        [
            marks.lines(view, [corners[[1, 0, 2]]], MUTED, 1, "dot"),
            marks.lines(
                view,
                [example.part_medians],
                MUTED,
                5,
                name="simplex of the parts' medians",
                showlegend=True,
            ),
            *(
                marks.dots(
                    view,
                    spots[owners == part],
                    {"size": 17, "color": cluster_color(part)},
                    name=f"part {part + 1}",
                    showlegend=True,
                )
                for part in (0, 1)
            ),
            marks.lines(
                view, [np.array([[0, 0], example.median])], cluster_color(_BEST), 2, "dash"
            ),
            _symbol(view, example.median, "median of all nine", "star", INK, 24),
            names,
        ],
    )


def weaker_figure(hidden: HiddenSet, check: WeakerCheck) -> Figure:
    """Return the balls and their grid, and the region that meets the bound."""
    view = _stage(hidden.points)
    marker = {"size": 2.5, "color": INK, "opacity": 0.4}
    traces = [marks.dots(view, check.grid, marker, name="grid", showlegend=True)]
    for kind, dash in (("type-1", "dot"), ("type-2", "longdash")):
        circles = []
        for ball in check.balls:
            if ball.kind == kind:
                owner = np.linalg.norm(hidden.part_means - ball.center, axis=1).argmin()
                (circle,) = marks.sphere(view, ball.center, ball.radius, None, 0, dash=dash)
                circles.append(following(circle, np.eye(len(hidden.parts))[owner]))
        traces += _named(circles, f"{kind} balls")
    region = marks.polygon(view, check.region, _BEST, 0.1, dash="dash")
    traces += [
        *_named(region, "the bound"),
        *_parts(view, hidden, 0.55),
        marks.dots(view, check.strays, {"size": 8, "color": MUTED}, name="strays", showlegend=True),
        _symbol(view, check.median, "o, the median", "star", INK, 22),
        _symbol(view, check.best, "τ, best grid point", "circle", cluster_color(_BEST), 12),
    ]
    return _still(view, traces)
