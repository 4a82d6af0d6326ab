"""Small charts of the quantity that a rule is about, for two clusterings side by side."""

from typing import Any

import numpy as np

from pne.analysis.bounds import size_limits
from pne.analysis.comparison import Side
from pne.analysis.effects import color_shares
from pne.data.problem import Problem
from pne.figures.style import INK, PAPER, Figure, Trace, axis, cluster_color, figure, plain

_MOST_BARS = 100
_PATTERNS = ["", "/", ".", "x", "-", "\\", "+", "|"]


def _size_bars(problem: Problem, side: Side) -> list[Trace]:
    clusters = np.arange(len(side.centers))
    if len(clusters) > _MOST_BARS:
        line = {"color": INK, "shape": "hv"}
        return [{"type": "scatter", "x": clusters, "y": np.sort(side.sizes), "line": line}]
    return [
        {
            "type": "bar",
            "x": clusters,
            "y": side.sizes,
            "texttemplate": "%{y:,}",
            "textangle": 0,
            "textposition": "inside",
            "insidetextanchor": "start",
            "textfont": {"color": "#fefefe"},
            "marker": {"color": [cluster_color(j) for j in clusters]},
            "hovertemplate": "cluster %{x}: %{y:,}<extra></extra>",
        }
    ]


def _share_bars(problem: Problem, side: Side) -> list[Trace]:
    assert problem.groups is not None
    shares, clusters = color_shares(problem, side), np.arange(len(side.centers))
    names = list(problem.groups.names)
    if len(names) > len(_PATTERNS):
        shares, names = shares.max(axis=0, keepdims=True), [f"commonest {problem.groups.title}"]
    return [
        {
            "type": "bar",
            "x": clusters,
            "y": share,
            "name": plain(name[:30]),
            "showlegend": True,
            "hovertext": plain(name),
            "hovertemplate": "%{hovertext}: %{y:.0%}<extra></extra>",
            "marker": {
                "color": [cluster_color(j) for j in clusters],
                "pattern": {
                    "shape": pattern,
                    "fillmode": "overlay",
                    "fgcolor": PAPER,
                    "fgopacity": 0.8,
                    "size": 5,
                },
            },
        }
        for name, share, pattern in zip(names, shares, _PATTERNS, strict=False)
    ]


def rule_figure(problem: Problem, left: Side, right: Side) -> Figure:
    """Return colour shares against the 1/l line, or sizes against their bounds."""
    lower, upper = size_limits(problem)
    limits = {f"min {lower:,}": lower} if lower > 1 else {}
    if upper < len(problem.points):
        limits = (
            {f"exactly {upper:,}": upper} if upper == lower else {**limits, f"max {upper:,}": upper}
        )
    bars, title, ticks = _size_bars, "size", ",d"
    levels: dict[str, float] = dict(limits)
    if problem.kind == "diversity":
        bars, title, ticks = _share_bars, "share", ".0%"
        levels = {f"1/l = {1 / problem.arguments[1]:.0%}": 1 / problem.arguments[1]}
    traces: list[Trace] = []
    layout: dict[str, Any] = {}
    for suffix, side, domain in (("", left, [0, 0.492]), ("2", right, [0.508, 1])):
        for trace in bars(problem, side):
            shown = bool(suffix) and trace.get("showlegend", False)
            traces.append({**trace, "xaxis": f"x{suffix}", "showlegend": shown})
        step = 1 + len(side.centers) // 25
        layout[f"xaxis{suffix}"] = axis(domain=domain, dtick=step, fixedrange=True, anchor="y")
    across = {
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "type": "line",
        "line": {"color": INK, "dash": "dash", "width": 1.2},
    }
    label = {"xref": "paper", "x": 1, "xanchor": "right", "showarrow": False, "bgcolor": PAPER}
    top = max(*(float(trace["y"].max()) for trace in traces), *levels.values(), 1e-9)
    return figure(
        traces,
        yaxis=axis(title, tickformat=ticks, fixedrange=True, range=[0, 1.25 * top], nticks=4),
        shapes=[{**across, "y0": level, "y1": level} for level in levels.values()],
        annotations=[
            {
                **label,
                "y": max(levels.values()),
                "yanchor": "bottom",
                "text": "dashed: " + ", ".join(levels),
            }
        ]
        if levels
        else [],
        margin={"l": 56, "r": 12, "t": 4, "b": 22},
        **layout,
    )
