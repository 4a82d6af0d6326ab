"""The Partition step's flow network, with points grouped so that it can be read."""

import networkx as nx
import numpy as np

from pne.analysis.bounds import size_limits
from pne.analysis.comparison import Comparison
from pne.arrays import Ints, label_table
from pne.data.rules.rows import Groups

_MOST_GROUPS = 5


def _gates(comparison: Comparison) -> tuple[Groups | None, Ints | None]:
    """Return the categories to show, and how many of one may enter each cluster, if that is set."""
    problem = comparison.problem
    for rule in problem.rules:
        if (caps := rule.gates(comparison.constrained)) is not None:
            return rule.groups, caps
    # Where a category moves as one, its rows say less than their nearest centres do.
    whole = any(rule.companions(0) is not None for rule in problem.rules)
    return None if whole else problem.groups, None


def _sources(comparison: Comparison, groups: Groups | None) -> tuple[np.ndarray, list[str]]:
    """Group the points by their category, or else by their nearest centre."""
    problem = comparison.problem
    if groups is None:
        return comparison.nearest.labels, [
            f"nearest to {problem.numbered(j)}" for j in range(problem.k)
        ]
    names = [*groups.names, "unlabelled"]
    codes = groups.codes % len(names)
    interest = np.bincount(codes, 1e-9 + comparison.displaced)
    shown = np.sort(np.argsort(-interest, kind="stable")[:_MOST_GROUPS])
    place = np.full(len(names), len(shown))
    place[shown] = np.arange(len(shown))
    return place[codes], [
        *(names[code] for code in shown),
        f"{len(interest) - len(shown):,} others",
    ]


def partition_network(comparison: Comparison) -> "nx.DiGraph[str]":
    """Return groups -> (gates) -> clusters -> sink, with the answer's `flow` on each edge.

    Nodes have a `layer`, a `label`, a `cluster` where they belong to one, and `tight` where a
    bound is reached.
    """
    problem, side = comparison.problem, comparison.constrained
    groups, caps = _gates(comparison)
    sources, names = _sources(comparison, groups)
    table, k = label_table(side.labels), problem.k
    flows = np.bincount((sources[:, None] * k + table)[table >= 0], minlength=len(names) * k)
    floors, ceilings = size_limits(problem)
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_node("sink", layer=3, label="sink")
    for cluster, size in enumerate(side.sizes.tolist()):
        lower, upper = int(floors[cluster]), int(ceilings[cluster])
        bounds = [f"min {lower:,}"] if lower > 1 else []
        if upper < len(sources):
            bounds.append(f"max {upper:,}")
        label = ", ".join([f"cluster {problem.numbered(cluster)}: {size:,}", *bounds])
        tight = bool(bounds) and size in (lower, upper)
        graph.add_node(f"c{cluster}", layer=2, label=label, cluster=cluster, tight=tight)
        graph.add_edge(f"c{cluster}", "sink", flow=size, cluster=cluster)
    for cluster, group in np.argwhere(flows.reshape(-1, k).T).tolist():
        flow, route = int(flows[group * k + cluster]), [f"g{group}", f"c{cluster}"]
        graph.add_node(
            route[0], layer=0, label=f"{names[group]} ({(sources == group).sum():,})", order=group
        )
        if caps is not None and group < _MOST_GROUPS:
            route.insert(1, f"gate{group}-{cluster}")
            cap = int(caps[cluster])
            graph.add_node(
                route[1], layer=1, label=f"{flow:,} of {cap:,}", cluster=cluster, tight=flow == cap
            )
        nx.add_path(graph, route, flow=flow, cluster=cluster)
    return graph
