"""The peeling, stage by stage."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np

from pne.arrays import Floats
from pne.data.problem import Run
from pne.figures import marks
from pne.figures.assignment import cluster_traces, point_dots, rings, shape_legend
from pne.figures.film import Film, Frame
from pne.figures.narration import STAGES, bound_words, level_words, outline, score_name, step_words
from pne.figures.style import INK, MUTED, PAPER, Figure, Trace, cluster_color
from pne.figures.views import View, flat_view, leading_vertices
from pne.geometry.flats import flat_basis
from pne.geometry.objectives import distances
from pne.peeling.trace import Node

LAYERS = ("points", "spheres", "sample", "subset", "simplex", "grid", "centres")
MOST_LEVELS = 20
# Fixed, so that the picture holds still when a legend or colour bar comes and goes.
_MARGINS = {2: {"l": 56, "r": 8, "t": 44, "b": 42}, 3: {"l": 0, "r": 0, "t": 44, "b": 0}}


def _framed(view: View, traces: list[Trace]) -> Figure:
    return marks.scene(view, traces, margin={**_MARGINS[view.dimensions], "autoexpand": False})


def _in_layer(layer: str, traces: list[Trace]) -> list[Trace]:
    return [{**trace, "meta": layer} for trace in traces]


def _clusters_above(run: Run, node: Node) -> list[int]:
    nodes = run.solution.trace.nodes
    return (
        []
        if node.parent < 0
        else [*_clusters_above(run, nodes[node.parent]), nodes[node.parent].cluster]
    )


def peel_traces(view: View, run: Run, node: Node, radius: float) -> list[Trace]:
    """Return spheres of this radius, and the points: faint and tinted where they are peeled."""
    clusters, owner = _clusters_above(run, node), np.full(len(view.rows), -1)
    if node.level:
        gaps = distances(view.points, node.earlier)
        owner = np.where(gaps.min(axis=1) <= radius, gaps.argmin(axis=1), -1)
    spheres = [
        trace
        for center, cluster in zip(node.earlier, clusters, strict=True)
        for trace in marks.sphere(view, center, radius, cluster)
    ]
    points = [point_dots(view, run.problem, owner < 0, MUTED, name="not peeled")]
    points += [
        point_dots(
            view,
            run.problem,
            owner == place,
            cluster_color(cluster, 0.55),
            0.85,
            name="peeled",
            showlegend=place == 0,
        )
        for place, cluster in enumerate(clusters)
    ]
    return _in_layer("spheres", spheres) + _in_layer("points", points)


def _flat_traces(view: View, through: Floats, cluster: int | None, name: str) -> list[Trace]:
    """Return a flat as a line or plane that runs off the picture; in UMAP, as a hull."""
    directions = flat_basis(through)
    if view.basis is not None and len(directions):
        signs = np.array(list(product((-1, 1), repeat=len(directions))))
        through = through[0] + 3 * np.ptp(view.bounds, axis=0).max() * signs @ directions
    traces = marks.hull(view, through, cluster, 0.06, 1.5)
    return [{**trace, "name": name, "showlegend": not index} for index, trace in enumerate(traces)]


def _enclosure_traces(view: View, node: Node) -> list[Trace]:
    corners = view.place(node.vertices)
    if not node.balls:
        # Inner edges matter when the simplex has more vertices than the view can hold apart.
        used = corners[node.grid_weights.any(axis=0)]
        edges = marks.lines(
            view, map(np.array, combinations(used, 2)), cluster_color(node.cluster), 1.2
        )
        return [*marks.hull(view, corners, node.cluster, 0.18, 2.5), edges]
    traces = _flat_traces(view, corners[: node.level], None, "centres' flat") if node.level else []
    if node.subset_center is not None:
        grown = np.vstack([corners, view.place_grid(node)])
        traces = _flat_traces(view, grown, node.cluster, "grown flat") + traces
    named = set()
    for ball in node.balls:
        dash = {"sample": "dash", "type-1": "dot", "type-2": "longdash"}[ball.kind]
        name = "subset's ball (ours)" if ball.kind == "sample" else f"{ball.kind} ball"
        color = node.cluster if ball.kind == "sample" else None
        for trace in marks.sphere(view, ball.center, ball.radius, color, 0, dash=dash):
            if "line" in trace:
                traces.append({**trace, "name": name, "showlegend": ball.kind not in named})
                named.add(ball.kind)
    return traces


def _grid_trace(view: View, run: Run, node: Node) -> Trace:
    best = node.scores.min()
    above = 100 * (np.minimum(node.scores, 1e300) / best - 1) if best > 0 else np.sign(node.scores)
    order = np.argsort(-above)
    bar = {
        "title": {"text": f"{score_name(run)} above the best", "side": "top", "font": {"size": 12}},
        "orientation": "h",
        "thickness": 7,
        "len": 170,
        "lenmode": "pixels",
        "outlinewidth": 0,
        "x": 1,
        "xanchor": "right",
        "y": 1,
        "yanchor": "bottom",
        "ypad": 0,
        "ticksuffix": "%",
        "nticks": 4,
        "tickfont": {"size": 11},
    }
    marker = {
        "size": 13,
        "color": above[order],
        "colorscale": "Viridis",
        "reversescale": True,
        "cmin": 0,
        "cmax": float(np.quantile(above, 0.85)) or 1,
        "colorbar": bar,
        "line": {"color": INK, "width": 1},
    }
    hover = f"{score_name(run)} %{{marker.color:.2f}}% above the best<extra></extra>"
    return marks.dots(view, view.place_grid(node)[order], marker, hovertemplate=hover, meta="grid")


def node_figures(view: View, run: Run, node: Node) -> dict[str, Figure]:
    """Return the picture of each stage that this node has."""
    base = peel_traces(view, run, node, node.radius)
    clusters = _clusters_above(run, node)
    earlier = marks.center_badges(view, node.earlier, clusters, meta="centres")
    color = cluster_color(node.cluster)
    sample = rings(view, np.isin(view.rows, node.sample), "sample", meta="sample")
    subset, diamond = [], []
    if node.subset_center is not None:
        members = np.isin(view.rows, node.subset)
        subset = [
            point_dots(
                view,
                run.problem,
                members,
                color,
                1.4,
                name="subset",
                showlegend=True,
                meta="subset",
            )
        ]
        marker = {
            "size": 20,
            "symbol": "diamond",
            "color": color,
            "line": {"color": INK, "width": 2},
        }
        diamond = [marks.dots(view, view.place(node.subset_center[None]), marker, meta="subset")]
    enclosure = _in_layer("simplex", _enclosure_traces(view, node))
    grid = _grid_trace(view, run, node)
    chosen = marks.center_badges(view, node.center[None], [node.cluster], meta="centres")
    # Drawn where its grid point is, which in UMAP is not where its nearest data points are.
    chosen.update(
        {
            name: value
            for name, value in marks.dots(
                view, view.place_grid(node)[[node.chosen]], {"size": 1}
            ).items()
            if name in "xyz"
        }
    )
    faded = [
        {**trace, "opacity": 0.55} if trace.get("name") == "not peeled" else trace for trace in base
    ]
    stages = {
        "spheres": [*base, earlier],
        "sample": [*base, sample, earlier],
        "subset": [*base, {**sample, "opacity": 0.4}, *subset, earlier, *diamond],
        "simplex": [*faded, *subset, *enclosure, earlier, *diamond],
        "grid": [*faded, *enclosure, earlier, *diamond, grid],
        "choice": [*faded, *enclosure, grid, earlier, chosen],
    }
    if not node.level:
        del stages["spheres"]
    if len(node.grid) == 1 and not node.level:
        stages["choice"] = [*base, *subset, chosen]
        del stages["simplex"], stages["grid"]
    return {stage: _framed(view, traces) for stage, traces in stages.items()}


def node_view(view: View, run: Run, node: Node, flat: bool) -> View:
    """Return the view for a node: `view` itself, or with `flat` the one through its vertices."""
    return flat_view(view, leading_vertices(node), len(run.problem.points)) if flat else view


def radius_figure(view: View, run: Run, node: Node, radius: float) -> Figure:
    """Return what a radius would have peeled at this node."""
    badges = marks.center_badges(view, node.earlier, _clusters_above(run, node))
    return _framed(view, [*peel_traces(view, run, node, radius), badges])


def _common_box(views: list[View]) -> Floats:
    corners = np.vstack([view.bounds for view in views])
    return np.array([corners.min(axis=0), corners.max(axis=0)])


def peeling_film(view: View, run: Run, flat: bool = False) -> Film:
    """Return the path to the answer. With `flat`, `view` is PCA and turns at each level."""
    problem, trace = run.problem, run.solution.trace
    levels = trace.levels[:MOST_LEVELS]
    views = [node_view(view, run, node, flat) for node in levels]
    box = _common_box([view, *views])
    view, *views = (replace(each, box=box) for each in (view, *views))
    everyone = np.ones(len(view.rows), dtype=bool)
    star = {"size": 20, "symbol": "star", "color": INK, "line": {"color": PAPER, "width": 1}}
    opening = [
        point_dots(view, problem, everyone, MUTED, meta="points"),
        marks.dots(view, view.place(trace.bound.free_centers), star, meta="centres"),
        *shape_legend(view, problem),
    ]
    frames = [Frame(_framed(view, opening), caption=view.caption, **bound_words(run)._asdict())]
    for node, own_view in zip(levels, views, strict=True):
        figures = node_figures(own_view, run, node)
        for stage in filter(figures.__contains__, STAGES):
            words = level_words(run, node, stage)
            frames.append(Frame(figures[stage], caption=own_view.caption, **words._asdict()))
    skipped = f" Only the first {MOST_LEVELS} centres were stepped through." * (
        problem.k > MOST_LEVELS
    )
    places = np.searchsorted(trace.watched, view.rows)
    for index, step in enumerate(trace.steps):
        traces = [
            *_in_layer("points", cluster_traces(view, problem, step.labels[places], step.centers)),
            marks.center_badges(view, step.centers, range(problem.k), meta="centres"),
        ]
        words = step_words(run, index)
        frames.append(
            Frame(_framed(view, traces), caption=view.caption + skipped, **words._asdict())
        )
    return Film(frames, outline(run), LAYERS)
