"""The candidate tree, the flow network, and the flow between two clusterings."""

import networkx as nx
import numpy as np

from pne.analysis.comparison import Comparison
from pne.analysis.effects import cost_text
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

# Longer words would run into the next column of the diagram.
_NAME_LENGTH = 22
_LABEL_LENGTH = 50
_HIDDEN = {"visible": False, "fixedrange": True}


def candidate_tree(trace: RunTrace) -> "nx.DiGraph[int]":
    """Return the explored tree. Nodes index `trace.nodes`; -1 is the root."""
    tree: nx.DiGraph[int] = nx.DiGraph()
    tree.add_node(-1)
    tree.add_edges_from((node.parent, index) for index, node in enumerate(trace.nodes))
    return tree


def _segments(
    pairs: list[tuple[tuple[float, float], tuple[float, float]]], color: str, width: float
) -> Trace:
    coords = np.array([point for pair in pairs for point in (*pair, (np.nan, np.nan))]).reshape(
        -1, 2
    )
    line = {"color": color, "width": width}
    return {
        "type": "scatter",
        "x": coords[:, 0],
        "y": coords[:, 1],
        "mode": "lines",
        "line": line,
        "hoverinfo": "skip",
    }


def tree_figure(run: Run, selected: int | None = None) -> Figure:
    """Return the tree from left to right, with the winning path and a selected node marked."""
    trace = run.solution.trace
    graph = candidate_tree(trace)
    layers: dict[int, list[int]] = {}
    for node in nx.dfs_preorder_nodes(graph, -1):
        layers.setdefault(-1 if node < 0 else trace.nodes[node].level, []).append(node)
    at = {
        node: (float(level), (len(nodes) - 1) / 2 - place)
        for level, nodes in layers.items()
        for place, node in enumerate(nodes)
    }

    def dots(nodes: list[int], name: str, **marker: object) -> Trace:
        return {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "showlegend": bool(nodes),
            "x": [at[node][0] for node in nodes],
            "y": [at[node][1] for node in nodes],
            "customdata": nodes,
            "text": [cost_text(run.problem, trace.nodes[node].score) for node in nodes],
            "hovertemplate": f"{score_name(run)} %{{text}}<extra></extra>",
            "marker": marker,
        }

    others = [index for index in range(len(trace.nodes)) if index not in trace.path]
    traces = [
        _segments([(at[a], at[b]) for a, b in graph.edges], FAINT, 1.5),
        _segments([(at[trace.nodes[node].parent], at[node]) for node in trace.path], INK, 3),
        dots(
            [i for i in others if not trace.nodes[i].kept],
            "pruned",
            size=10,
            color=PAPER,
            line={"color": MUTED, "width": 1.5},
        ),
        dots(
            [i for i in others if trace.nodes[i].kept], "kept, among the best", size=12, color=MUTED
        ),
        dots(
            list(trace.path),
            "led to the answer",
            size=17,
            color=[cluster_color(n.cluster) for n in trace.levels],
            line={"color": INK, "width": 2},
        ),
        dots(
            [] if selected is None else [selected],
            "selected",
            size=28,
            color=INK,
            symbol="square-open",
        ),
    ]
    levels = list(range(-1, len(trace.path), 1 + len(trace.path) // 15))
    names = ["root", *(str(level + 1) for level in levels[1:])]
    across = axis("centres found", tickvals=levels, ticktext=names, fixedrange=True)
    return figure(traces, xaxis=across, yaxis=_HIDDEN, margin={"l": 8, "r": 8, "t": 8, "b": 44})


def network_figure(graph: "nx.DiGraph[str]") -> Figure:
    """Return `partition_network` in layers. An edge is as wide as its flow."""
    layers: dict[int, list[str]] = {}
    for name in sorted(graph, key=lambda name: graph.nodes[name].get("order", 0)):
        layers.setdefault(graph.nodes[name]["layer"], []).append(name)
    at = {
        name: (float(layer), 1 - (place + 0.5) / len(names))
        for layer, names in layers.items()
        for place, name in enumerate(names)
    }
    most = max(graph.edges[edge]["flow"] for edge in graph.edges)
    strokes: dict[tuple[int, int], list[tuple[tuple[float, float], tuple[float, float]]]] = {}
    for start, end, about in graph.edges(data=True):
        width = round(1 + 13 * about["flow"] / most)
        strokes.setdefault((about["cluster"], width), []).append((at[start], at[end]))
    traces = [
        _segments(pairs, cluster_color(j, 0.45), width) for (j, width), pairs in strokes.items()
    ]
    for layer, names in layers.items():
        nodes = [graph.nodes[name] for name in names]
        traces.append(
            {
                "type": "scatter",
                "mode": "markers+text" if len(names) <= 30 else "markers",
                "x": [at[name][0] for name in names],
                "y": [at[name][1] for name in names],
                "text": [short(node["label"], _LABEL_LENGTH) for node in nodes],
                "cliponaxis": False,
                "textposition": {0: "middle left", 1: "middle right"}.get(layer, "top center"),
                "textfont": {"size": 12, "shadow": "auto"},
                "hovertemplate": "%{text}<extra></extra>",
                "marker": {
                    "size": 11 if layer == 1 else 17,
                    "symbol": "square" if layer == 1 else "circle",
                    "color": [
                        cluster_color(n["cluster"]) if "cluster" in n else MUTED for n in nodes
                    ],
                    "line": {"color": INK, "width": [3 if n.get("tight") else 0 for n in nodes]},
                },
            }
        )
    titles = ["points", "gates", "clusters", ""]
    across = axis(
        tickvals=list(layers),
        ticktext=[titles[layer] for layer in layers],
        range=[-1.1, 3.2],
        fixedrange=True,
        showline=False,
    )
    return figure(
        traces,
        xaxis=across,
        yaxis={**_HIDDEN, "range": [0, 1.02]},
        margin={"l": 0, "r": 0, "t": 8, "b": 24},
    )


def flow_figure(comparison: Comparison) -> Figure:
    """Return a Sankey diagram from nearest centres to clusters; the points that move stand out."""
    before, after = comparison.nearest, comparison.constrained
    k, table = len(after.centers), label_table(after.labels)
    counts = np.bincount((before.first[:, None] * k + table)[table >= 0], minlength=k * k)
    sources, targets = counts.reshape(k, k).nonzero()
    names = [short(comparison.problem.numbered(j), _NAME_LENGTH) for j in range(k)]
    labels = [f"{word} {name}" for word in ("nearest to", "cluster") for name in names]
    sankey = {
        "type": "sankey",
        "valueformat": ",d",
        "node": {
            "label": labels,
            "color": [cluster_color(j) for j in range(k)] * 2,
            "line": {"width": 0},
            "pad": 10 if k <= PALETTE_SIZE else 4,
        },
        "link": {
            "source": sources,
            "target": targets + k,
            "value": counts[sources * k + targets],
            "color": [
                cluster_color(a, 0.15 if a == b else 0.8)
                for a, b in zip(sources, targets, strict=True)
            ],
        },
    }
    return figure([sankey], margin={"l": 4, "r": 4, "t": 8, "b": 12}, dragmode=False)
