"""A clustering as a picture: points by cluster, the cells, and each rule's own marks."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from pne.analysis.comparison import Comparison, Side
from pne.arrays import Bools, Floats, Ints, label_table
from pne.data.problem import Problem
from pne.data.rules.results import Links
from pne.data.rules.rows import Groups
from pne.figures import marks
from pne.figures.projection.views import View, drawn_rows
from pne.figures.style import (
    INK,
    MUTED,
    PALETTE_SIZE,
    SHAPES,
    WARNING,
    Figure,
    Trace,
    cluster_color,
    plain,
)
from pne.geometry.cells import power_cells, power_walls, weighted_cells

# More lines than these make a hairball.
_MOST_LINKED, _MOST_STARS, _MOST_RAYS = 25, 50, 30
_MOST_SPOKES = 60
_CROWD = 150
_MOST_CELLS = 60
_MOST_NAMED = 8


def _has_shapes(problem: Problem) -> bool:
    return problem.groups is not None and len(problem.groups.names) < len(SHAPES)


def _shapes(groups: Groups, codes: Ints) -> list[str]:
    # Points with no category are the most, so they get the plainest shape.
    first = min(int(groups.codes.min()), 0)
    return [SHAPES[code - first] for code in codes.tolist()]


def dot_size(view: View) -> float:
    """Return a point's size, which shrinks as the view gets crowded."""
    return float(np.clip(150 / np.sqrt(len(view.rows)), 4.5, 9))


def point_dots(
    view: View, problem: Problem, among: Bools, color: str, growth: float = 1.0, **options: Any
) -> Trace:
    """Return some of the view's points. Shape shows their category, and size their probability."""
    rows, groups = view.rows[among], problem.groups
    size = growth * dot_size(view)
    marker: dict[str, Any] = {"size": size, "color": color}
    names = problem.ids.iloc[rows].tolist()
    if groups is not None:
        codes = groups.codes[rows]
        titles = [groups.names[code] if code >= 0 else "unlabelled" for code in codes.tolist()]
        names = [
            name if title in name else f"{name} · {title}"
            for name, title in zip(names, titles, strict=True)
        ]
        if _has_shapes(problem):
            marker.update(
                symbol=_shapes(groups, codes), size=size * (1.15 if view.dimensions == 2 else 0.9)
            )
        if (chances := problem.probabilities) is not None:
            marker["size"] = np.clip(size * np.sqrt(chances[rows] / chances.mean()), 2, 20)
    return marks.dots(
        view,
        view.coords[among],
        marker,
        text=[plain(name) for name in names],
        customdata=rows,
        **{"hovertemplate": "%{text}<extra></extra>", **options},
    )


def shape_legend(view: View, problem: Problem) -> list[Trace]:
    """Return legend entries for the categories' shapes."""
    if not _has_shapes(problem) or problem.groups is None:
        return []
    codes, nowhere = np.unique(problem.groups.codes), np.full((1, view.dimensions), np.nan)
    names = [*problem.groups.names, "unlabelled"]
    return [
        marks.dots(
            view,
            nowhere,
            {"size": 9, "color": MUTED, "symbol": shape},
            name=plain(names[code][:30]),
            showlegend=True,
        )
        for code, shape in zip(codes, _shapes(problem.groups, codes), strict=True)
    ]


def rings(
    view: View, among: Bools, name: str, symbol: str = "circle-open", **options: Any
) -> Trace:
    """Return an outline around some points."""
    # A crowd of wide rings would bury the colours inside them.
    gap, opacity = (1.5, 0.55) if among.sum() > _CROWD else (4, 0.8)
    marker = {
        "size": dot_size(view) + gap,
        "color": INK,
        "symbol": symbol,
        "line": {"width": 1},
        "opacity": opacity,
    }
    return marks.dots(
        view, view.coords[among], marker, **{"name": name, "showlegend": True, **options}
    )


def _link_lines(view: View, links: Links, total: int) -> Trace:
    """Return lines through a few whole groups. The legend says when they are not all of them."""
    place = np.full(total, -1)
    place[view.rows] = np.arange(len(view.rows))
    drawn = (
        place[links.groups[index]]
        for index in np.random.default_rng(0).permutation(len(links.groups))
    )
    visible = (view.coords[places[places >= 0]] for places in drawn if (places >= 0).sum() > 1)
    groups = list(islice(visible, _MOST_STARS if links.star else _MOST_LINKED))
    if links.star:
        paths = [
            np.stack([group.mean(axis=0), end]) for group in groups for end in group[:_MOST_RAYS]
        ]
    else:
        paths = [group[np.argsort(group[:, 0])] for group in groups]
    name = plain(links.name)
    if len(groups) < len(links.groups):
        name += f" ({len(groups)} of {len(links.groups):,} drawn)"
    return marks.lines(view, paths, MUTED, 0.8, links.dash, name=name, showlegend=True, opacity=0.7)


def _spokes(view: View, labels: Ints, centers: Floats) -> list[Trace]:
    table, hubs = label_table(labels), view.place(centers)
    some = np.random.default_rng(0).permutation(len(table))[:_MOST_SPOKES]
    name = "spokes to a point's centres" + (
        f" ({len(some)} points drawn)" if len(some) < len(table) else ""
    )
    return [
        marks.lines(
            view,
            [np.stack([view.coords[i], hub]) for i in some if j in table[i]],
            cluster_color(j),
            1.2,
            name=name,
            showlegend=j == 0,
        )
        for j, hub in enumerate(hubs)
    ]


def _rule_marks(view: View, problem: Problem, labels: Ints, centers: Floats) -> list[Trace]:
    traces = _spokes(view, labels, centers) if labels.ndim == 2 else []
    for rule in problem.rules:
        if links := rule.links():
            traces.append(_link_lines(view, links, len(problem.points)))
        if flagged := rule.flagged(view.rows, labels, len(centers)):
            traces.append(rings(view, flagged[1], flagged[0], "square-open"))
    return traces


def cluster_traces(view: View, problem: Problem, labels: Ints, centers: Floats) -> list[Trace]:
    """Return the points in their clusters' colours; `labels` are those of the view's rows."""
    first = label_table(labels)[:, 0]
    look = _rule_marks(view, problem, labels, centers)
    opacity = 0.4 if labels.ndim == 2 else 0.85  # Lets the spokes show.
    # One trace a colour, because Plotly slows with each trace and k can be thousands.
    hues = first % PALETTE_SIZE
    return look + [
        point_dots(
            view,
            problem,
            hues == hue,
            cluster_color(hue, opacity),
            hovertext=first[hues == hue].astype(str).tolist(),
            hovertemplate="%{text}<br>cluster %{hovertext}<extra></extra>",
        )
        for hue in np.unique(hues).tolist()
    ]


def cells_are_true(view: View, problem: Problem, centers: Floats) -> bool:
    """Whether cells drawn in this view are the real ones: it must hold every centre's offset."""
    if view.basis is None or len(centers) > _MOST_CELLS:
        return False
    offsets = centers - centers[0]
    return bool(
        np.allclose(offsets @ view.basis.T @ view.basis, offsets, 0, 1e-9 * np.abs(offsets).max())
    )


def cell_traces(
    view: View, problem: Problem, centers: Floats, prices: Floats | None = None
) -> list[Trace]:
    """Return the Voronoi cells, or the priced ones; nothing where the view would falsify them."""
    prices = np.zeros(len(centers)) if prices is None else prices
    curved = problem.objective == "median" and prices.any()
    if not cells_are_true(view, problem, centers) or (
        curved and not (view.exact and view.dimensions == 2)
    ):
        return []
    sites, (low, high) = view.place(centers), view.bounds
    if view.dimensions == 3:
        walls = power_walls(sites, prices, low, high)
        return [trace for wall in walls for trace in marks.polygon(view, wall, None, 0.1, 0.6)]
    reach = 4 * float((high - low).max())
    cells = (
        weighted_cells(sites, prices, reach, view.coords)
        if curved
        else power_cells(sites, prices, (low + high) / 2, reach)
    )
    return [
        trace for j, cell in enumerate(cells) for trace in marks.polygon(view, cell, j, 0.09, 1)
    ]


def side_traces(
    view: View,
    problem: Problem,
    side: Side,
    marked: Bools | None = None,
    mark: str = "",
    cells: bool = True,
) -> list[Trace]:
    """Return one panel: cells, points, rings on the `marked` rows, and centres."""
    return [
        *(cell_traces(view, problem, side.centers) if cells else []),
        *cluster_traces(view, problem, side.labels[view.rows], side.centers),
        *([rings(view, marked[view.rows], mark)] if marked is not None and marked.any() else []),
        marks.center_badges(view, side.centers, range(len(side.centers))),
        *shape_legend(view, problem),
    ]


def comparison_figure(
    view: View, comparison: Comparison, baseline: Side, titles: tuple[str, str] | None = None
) -> Figure:
    """Return a baseline beside the answer, with the points that differ ringed.

    Against other centres, rings are left out when there would be too many to read.
    """
    problem, answer = comparison.problem, comparison.constrained
    same_centres = baseline is comparison.nearest
    mark = (
        "displaced: not at its nearest centre"
        if same_centres
        else "in another cluster than on the left"
    )
    left = side_traces(view, problem, baseline, cells=titles is None)
    differs = answer.first != baseline.first
    marked = differs if same_centres or differs[view.rows].sum() <= 2 * _CROWD else None
    right = side_traces(view, problem, answer, marked, mark, cells=titles is None)
    quiet = [{**trace, "showlegend": False} for trace in left]
    return marks.scene(view, quiet, right, titles=titles or (baseline.name, answer.name))


def preview_figure(view: View, problem: Problem, involved: Sequence[int] = ()) -> Figure:
    """Return the points before any solving, with those `involved` in a conflict picked out."""
    everyone = np.ones(len(view.rows), dtype=bool)
    traces = [point_dots(view, problem, everyone, MUTED), *shape_legend(view, problem)]
    if fixed := len(problem.fixed_centers):
        traces.append(marks.center_badges(view, problem.fixed_centers, range(fixed)))
    if involved:
        rows = drawn_rows(np.unique(involved))
        marker = {"size": dot_size(view) + 4, "color": WARNING, "line": {"color": INK, "width": 1}}
        names = [plain(name) for name in problem.ids.iloc[rows]]
        traces[0]["opacity"] = 0.45
        traces.append(
            marks.dots(
                view,
                view.place(problem.points[rows]),
                marker,
                mode="markers+text" if len(rows) <= _MOST_NAMED else "markers",
                text=names,
                textposition="top center",
                hovertemplate="%{text}<extra></extra>",
                name="in the conflict",
                showlegend=True,
            )
        )
    return marks.scene(view, traces)
