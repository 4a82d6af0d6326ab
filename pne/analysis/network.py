"""The Partition step's flow network, with points grouped so that it can be read."""

import networkx as nx
import numpy as np

from pne.analysis.bounds import size_limits
from pne.analysis.comparison import Comparison
from pne.arrays import label_table
from pne.constraints.diversity.quotas import as_fraction

_MOST_GROUPS = 5
_GATED = ("diversity", "distinct", "chromatic")


def _sources(comparison: Comparison) -> tuple[np.ndarray, list[str]]:
    """Group the points by the constraint's column, or else by their nearest centre."""
    problem, groups = comparison.problem, comparison.problem.groups
    if groups is None or problem.kind == "uncertain":
        return comparison.nearest.labels, [f"nearest to {j}" for j in range(problem.k)]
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
    sources, names = _sources(comparison)
    table, k = label_table(side.labels), problem.k
    flows = np.bincount((sources[:, None] * k + table)[table >= 0], minlength=len(names) * k)
    lower, upper = size_limits(problem)
    caps = np.ones(k, dtype=np.int64)
    if problem.kind == "diversity":
        l = as_fraction(problem.arguments[1])
        caps = side.sizes * l.denominator // l.numerator
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_node("sink", layer=3, label="sink")
    for cluster, size in enumerate(side.sizes.tolist()):
        bounds = [f"min {lower:,}"] * (lower > 1) + [f"max {upper:,}"] * (upper < len(sources))
        label = ", ".join([f"cluster {cluster}: {size:,}", *bounds])
        tight = bool(bounds) and size in (lower, upper)
        graph.add_node(f"c{cluster}", layer=2, label=label, cluster=cluster, tight=tight)
        graph.add_edge(f"c{cluster}", "sink", flow=size, cluster=cluster)
    for cluster, group in np.argwhere(flows.reshape(-1, k).T).tolist():
        flow, route = int(flows[group * k + cluster]), [f"g{group}", f"c{cluster}"]
        graph.add_node(
            route[0], layer=0, label=f"{names[group]} ({(sources == group).sum():,})", order=group
        )
        if problem.kind in _GATED and group < _MOST_GROUPS:
            route.insert(1, f"gate{group}-{cluster}")
            cap = int(caps[cluster])
            graph.add_node(
                route[1], layer=1, label=f"{flow:,} of {cap:,}", cluster=cluster, tight=flow == cap
            )
        nx.add_path(graph, route, flow=flow, cluster=cluster)
    return graph
