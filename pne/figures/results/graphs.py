"""The candidate tree, the flow network, and the flow between two clusterings."""

from typing import Any

import networkx as nx
import numpy as np

from pne.analysis.comparison import Comparison
from pne.analysis.effects import cost_text
from pne.analysis.network import CLUSTERS, GATES, POINTS, SINK
from pne.arrays import label_table
from pne.core.trace import Trace as RunTrace
from pne.data.problem import Run
from pne.figures.search.narration import score_name
from pne.figures.style import (
    FAINT,
    INK,
    MUTED,
    PALETTE_SIZE,
    PAPER,
    Figure,
    Trace,
    axis,
    cluster_color,
    figure,
    short,
)

Spot = tuple[float, float]
Segment = tuple[Spot, Spot]

_ROOT = -1
# More would run into each other: numbers under the tree, and labels in a layer of the network.
_MOST_TICKS = 15
_MOST_LABELS = 30
# Longer words would run into the next column of the diagram.
_NAME_LENGTH = 22
_LABEL_LENGTH = 50
# In pixels, for the edge with the most flow.
_WIDEST_EDGE = 14
_LAYER_TITLES = {POINTS: "points", GATES: "gates", CLUSTERS: "clusters", SINK: ""}
_HIDDEN = {"visible": False, "fixedrange": True}


def candidate_tree(trace: RunTrace) -> "nx.DiGraph[int]":
    """Return the explored tree. Nodes index `trace.nodes`; -1 is the root."""
    tree: nx.DiGraph[int] = nx.DiGraph()
    tree.add_node(_ROOT)
    tree.add_edges_from((node.parent, index) for index, node in enumerate(trace.nodes))
    return tree


def _segments(segments: list[Segment], color: str, width: float) -> Trace:
    gap = (np.nan, np.nan)
    spots = [spot for start, end in segments for spot in (start, end, gap)]
    coords = np.array(spots).reshape(-1, 2)
    return {
        "type": "scatter",
        "x": coords[:, 0],
        "y": coords[:, 1],
        "mode": "lines",
        "line": {"color": color, "width": width},
        "hoverinfo": "skip",
    }


def _tree_spots(trace: RunTrace, tree: "nx.DiGraph[int]") -> dict[int, Spot]:
    """Put each level in a column. In depth-first order, no two edges cross."""
    columns: dict[int, list[int]] = {}
    for node in nx.dfs_preorder_nodes(tree, _ROOT):
        level = -1 if node == _ROOT else trace.nodes[node].level
        columns.setdefault(level, []).append(node)
    return {
        node: (float(level), (len(nodes) - 1) / 2 - place)
        for level, nodes in columns.items()
        for place, node in enumerate(nodes)
    }


def tree_figure(run: Run, selected: int | None = None) -> Figure:
    """Return the tree from left to right, with the winning path and a selected node marked."""
    trace = run.solution.trace
    tree = candidate_tree(trace)
    spots = _tree_spots(trace, tree)

    def dots(nodes: list[int], name: str, **marker: object) -> Trace:
        return {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "showlegend": bool(nodes),
            "x": [spots[node][0] for node in nodes],
            "y": [spots[node][1] for node in nodes],
            "customdata": nodes,
            "text": [cost_text(run.problem, trace.nodes[node].score) for node in nodes],
            "hovertemplate": f"{score_name(run)} %{{text}}<extra></extra>",
            "marker": marker,
        }

    path = list(trace.path)
    others = [index for index in range(len(trace.nodes)) if index not in path]
    kept = [index for index in others if trace.nodes[index].kept]
    pruned = [index for index in others if not trace.nodes[index].kept]
    colors = [cluster_color(node.cluster) for node in trace.levels]
    marked = [] if selected is None else [selected]
    traces = [
        _segments([(spots[parent], spots[child]) for parent, child in tree.edges], FAINT, 1.5),
        _segments([(spots[trace.nodes[node].parent], spots[node]) for node in path], INK, 3),
        dots(pruned, "pruned", size=10, color=PAPER, line={"color": MUTED, "width": 1.5}),
        dots(kept, "kept, among the best", size=12, color=MUTED),
        dots(path, "led to the answer", size=17, color=colors, line={"color": INK, "width": 2}),
        dots(marked, "selected", size=28, color=INK, symbol="square-open"),
    ]
    levels = list(range(-1, len(path), 1 + len(path) // _MOST_TICKS))
    names = ["root", *(str(level + 1) for level in levels[1:])]
    across = axis("centres found", tickvals=levels, ticktext=names, fixedrange=True)
    return figure(traces, xaxis=across, yaxis=_HIDDEN, margin={"l": 8, "r": 8, "t": 8, "b": 44})


def _edge_traces(graph: "nx.DiGraph[str]", spots: dict[str, Spot]) -> list[Trace]:
    """Return the edges, in one trace for each colour and width."""
    most = max(graph.edges[edge]["flow"] for edge in graph.edges)
    strokes: dict[tuple[int, int], list[Segment]] = {}
    for start, end, about in graph.edges(data=True):
        width = round(1 + (_WIDEST_EDGE - 1) * about["flow"] / most)
        strokes.setdefault((about["cluster"], width), []).append((spots[start], spots[end]))
    return [
        _segments(segments, cluster_color(cluster, 0.45), width)
        for (cluster, width), segments in strokes.items()
    ]


def _label_side(layer: int, count: int) -> str:
    if layer == POINTS:
        return "middle left"
    # In a crowded layer, a label above its node would lie on the next one.
    return "middle right" if layer == GATES or count > PALETTE_SIZE else "top center"


def _layer_trace(layer: int, nodes: list[dict[str, Any]], spots: list[Spot]) -> Trace:
    colors = [cluster_color(node["cluster"]) if "cluster" in node else MUTED for node in nodes]
    outlines = [3 if node.get("tight") else 0 for node in nodes]
    return {
        "type": "scatter",
        "mode": "markers+text" if len(nodes) <= _MOST_LABELS else "markers",
        "x": [x for x, _ in spots],
        "y": [y for _, y in spots],
        "text": [short(node["label"], _LABEL_LENGTH) for node in nodes],
        "cliponaxis": False,
        "textposition": _label_side(layer, len(nodes)),
        "textfont": {"size": 12, "shadow": "auto"},
        "hovertemplate": "%{text}<extra></extra>",
        "marker": {
            "size": 11 if layer == GATES or len(nodes) > PALETTE_SIZE else 17,
            "symbol": "square" if layer == GATES else "circle",
            "color": colors,
            "line": {"color": INK, "width": outlines},
        },
    }


def network_figure(graph: "nx.DiGraph[str]") -> Figure:
    """Return `partition_network` in layers. An edge is as wide as its flow."""
    layers: dict[int, list[str]] = {}
    for name in sorted(graph, key=lambda name: graph.nodes[name].get("order", 0)):
        layers.setdefault(graph.nodes[name]["layer"], []).append(name)
    spots = {
        name: (float(layer), 1 - (place + 0.5) / len(names))
        for layer, names in layers.items()
        for place, name in enumerate(names)
    }
    traces = _edge_traces(graph, spots)
    for layer, names in layers.items():
        nodes = [graph.nodes[name] for name in names]
        traces.append(_layer_trace(layer, nodes, [spots[name] for name in names]))
    across = axis(
        tickvals=list(layers),
        ticktext=[_LAYER_TITLES[layer] for layer in layers],
        range=[POINTS - 1.1, SINK + 0.2],  # The points' labels are on their left.
        fixedrange=True,
        showline=False,
    )
    up = {**_HIDDEN, "range": [0, 1.02]}
    return figure(traces, xaxis=across, yaxis=up, margin={"l": 0, "r": 0, "t": 8, "b": 24})


def flow_figure(comparison: Comparison) -> Figure:
    """Return a Sankey diagram from nearest centres to clusters; the points that move stand out."""
    problem = comparison.problem
    k = problem.k
    served_by = label_table(comparison.constrained.labels)
    pairs = comparison.nearest.first[:, None] * k + served_by
    counts = np.bincount(pairs[served_by >= 0], minlength=k * k).reshape(k, k)
    sources, targets = counts.nonzero()
    names = [short(problem.numbered(cluster), _NAME_LENGTH) for cluster in range(k)]
    nodes = {
        "label": [f"{word} {name}" for word in ("nearest to", "cluster") for name in names],
        "color": [cluster_color(cluster) for cluster in range(k)] * 2,
        "line": {"width": 0},
        "pad": 10 if k <= PALETTE_SIZE else 4,
    }
    links = {
        "source": sources,
        "target": targets + k,
        "value": counts[sources, targets],
        "color": [
            cluster_color(source, 0.15 if source == target else 0.8)
            for source, target in zip(sources, targets, strict=True)
        ],
    }
    sankey = {"type": "sankey", "valueformat": ",d", "node": nodes, "link": links}
    return figure([sankey], margin={"l": 4, "r": 4, "t": 8, "b": 12}, dragmode=False)
