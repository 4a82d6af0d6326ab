"""Exact assignment under size bounds for many clusters, looking at each row's nearest few.

Successive shortest paths, as in `transport`, with no (n, k) matrix. Each row has a short list of
other clusters, and a threshold that no unlisted cluster's cost minus price is below. Prices only
fall here, so a threshold stays true. A row is listed again only when a path could leave it by an
unlisted arc, and so the result is optimal among all arcs.

Nodes are the k clusters, the sink k, and for each cluster j its unlisted arcs, k + 1 + j.
"""

import numpy as np

from pne.arrays import Bools, Floats, Ints
from pne.kernels.cluster_flow import clear_idle_prices, open_flow
from pne.kernels.heap import drop_first, sift_up
from pne.kernels.jit import inlined_kernel, inner_kernel, kernel, summing_kernel

_NONE = -1
# The states of a node that is not in the heap.
_UNSEEN, _SETTLED = -1, -2
# An unlisted arc has to win by more than rounding, or ties would list one row for ever.
_MARGIN = 1e-13


@summing_kernel
def _row_costs(point: Floats, weight: float, columns: Floats, root: bool, out: Floats) -> None:
    """Set `out` to the point's cost at each centre. `columns` is the centres transposed."""
    for cluster in range(len(out)):
        out[cluster] = 0.0
    for axis in range(len(point)):
        column, value = columns[axis], point[axis]
        for cluster in range(len(out)):
            out[cluster] += (column[cluster] - value) * (column[cluster] - value)
    for cluster in range(len(out)):
        out[cluster] = weight * (np.sqrt(out[cluster]) if root else out[cluster])


@inner_kernel
def _list_again(
    costs: Floats, prices: Floats, distance: Floats, place: Ints, reach: float, home: int,
    options: Ints, option_costs: Floats, values: Floats,
) -> tuple[float, float]:  # fmt: skip
    """Refill one row's list, at the prices that the search has already made certain.

    The cheapest unsettled cluster is always listed, so that the search moves on. Returns the
    threshold for all unlisted clusters, and the one for those that are unsettled.
    """
    last = len(options) - 1
    for rank in range(last + 1):
        values[rank] = np.inf
    threshold, open_cluster, open_value, open_threshold = np.inf, _NONE, np.inf, np.inf
    for cluster in range(len(costs)):
        value = costs[cluster] - prices[cluster]
        if value >= threshold and value >= open_threshold:
            continue
        if place[cluster] == _SETTLED:
            value += reach - distance[cluster]
        elif value < open_value:
            open_cluster, open_value, open_threshold = cluster, value, open_value
        else:
            open_threshold = min(open_threshold, value)
        if cluster == home:
            continue
        threshold = min(threshold, max(value, values[last]))
        rank = last
        if value < values[last]:
            while rank > 0 and value < values[rank - 1]:
                values[rank], options[rank] = values[rank - 1], options[rank - 1]
                rank -= 1
            values[rank], options[rank] = value, cluster
    missing = open_cluster != _NONE
    for rank in range(last + 1):
        missing = missing and options[rank] != open_cluster
    if missing:
        threshold, options[last] = values[last], open_cluster
    for rank in range(last + 1):
        option_costs[rank] = costs[options[rank]]
    return threshold, max(threshold, open_threshold)


@inlined_kernel
def _reach_node(
    heap: Ints, place: Ints, distance: Floats, seen: Ints, counts: Ints, node: int, length: float
) -> None:
    """Lower a node's distance. counts are how many nodes are in `heap` and in `seen`."""
    distance[node] = length
    if place[node] == _UNSEEN:
        seen[counts[1]] = node
        counts[1] += 1
    if place[node] < 0:
        place[node] = counts[0]
        counts[0] += 1
    sift_up(heap, place, distance, node, place[node])


@kernel
def sparse_transport(
    points: Floats, weights: Floats, columns: Floats, root: bool, lower: Ints, upper: Ints,
    prices: Floats, labels: Ints, paid: Floats, options: Ints, option_costs: Floats,
    thresholds: Floats, most_listings: int, stop: Bools,
) -> bool:  # fmt: skip
    """Bring the sizes within bounds at least cost.

    Returns False if it cannot be done, if stopped, or after listing rows `most_listings` times.
    On entry each row is at its least cost minus price, where it has `paid` that cost. `prices`
    has a last place for the sink, which must be 0, and leaves as the duals.
    """
    (n, width), k = options.shape, len(lower)
    sink = k
    flow, excess = np.zeros(k, np.int64), np.zeros(k + 1, np.int64)
    # Each cluster's rows, as a linked list.
    first, after = np.zeros(k, np.int64), np.zeros(n, np.int64)
    # Each cluster's cheapest move to each listed neighbour is cached in arcs[begins[j] : ends[j]].
    begins, ends = np.zeros(k, np.int64), np.zeros(k, np.int64)
    arc_of, loosest = np.zeros(k, np.int64), np.zeros(k, np.int64)
    room = 2 * n * width
    arc_target, arc_row = np.empty(room, np.int64), np.empty(room, np.int64)
    arc_length, used = np.empty(room), 0
    for cluster in range(k):
        first[cluster], begins[cluster], arc_of[cluster] = _NONE, _NONE, _NONE
    for row in range(n):
        flow[labels[row]] += 1
        after[row] = first[labels[row]]
        first[labels[row]] = row
    open_flow(flow, lower, upper, prices, excess)

    nodes = 2 * k + 1
    heap, place, seen = (
        np.zeros(nodes, np.int64),
        np.zeros(nodes, np.int64),
        np.zeros(nodes, np.int64),
    )
    distance, counts = np.zeros(nodes), np.zeros(2, np.int64)
    for node in range(nodes):
        place[node], distance[node] = _UNSEEN, np.inf
    parent, via, via_cost = np.zeros(k + 1, np.int64), np.zeros(k + 1, np.int64), np.zeros(k + 1)
    found = np.zeros(k + 1, np.int64)
    # Within one search, a row that was listed again has a higher threshold.
    raised, raised_in, search = np.zeros(n), np.zeros(n, np.int64), 0
    costs, values = np.zeros(k), np.zeros(width)

    for source in range(k + 1):
        while excess[source] > 0:
            # A cluster's excess goes to the first taker, which may be the sink. The sink touches
            # every cluster, so its searches are long, and each one serves many takers.
            wanted = 1
            if source == sink:
                for cluster in range(k):
                    wanted += excess[cluster] < 0
                wanted //= 2
            search += 1
            counts[0], counts[1], takers, reach = 0, 0, 0, 0.0
            parent[source] = _NONE
            _reach_node(heap, place, distance, seen, counts, source, 0.0)
            while takers < wanted:
                if counts[0] == 0 or stop[0] or most_listings < 0:
                    return False
                node = heap[0]
                counts[0] -= 1
                drop_first(heap, place, distance, counts[0])
                place[node], reach = _SETTLED, distance[node]
                if node <= sink and node != source and (node == sink or excess[node] < 0):
                    found[takers] = node
                    takers += 1
                    if takers == wanted:
                        break
                if node == sink:
                    for cluster in range(k):
                        if flow[cluster] > lower[cluster]:
                            length = max(prices[sink] - prices[cluster], 0.0)
                            parent[cluster] = sink
                            _reach_node(heap, place, distance, seen, counts, cluster, length)
                    continue

                cluster = node if node < sink else node - k - 1
                if node > sink:
                    most_listings -= 1
                    row = loosest[cluster]
                    _row_costs(points[row], weights[row], columns, root, costs)
                    thresholds[row], raised[row] = _list_again(
                        costs, prices, distance, place, reach, cluster,
                        options[row], option_costs[row], values,
                    )  # fmt: skip
                    raised_in[row], begins[cluster] = search, _NONE
                if begins[cluster] == _NONE:
                    if used > room - n * width:
                        for other in range(k):
                            begins[other] = _NONE
                        used = 0
                    begins[cluster], row = used, first[cluster]
                    loosest[cluster], least = _NONE, np.inf
                    while row != _NONE:
                        for rank in range(width):
                            target, length = options[row, rank], option_costs[row, rank] - paid[row]
                            arc = arc_of[target]
                            if arc == _NONE:
                                arc_of[target], arc_target[used] = used, target
                                arc_length[used], arc_row[used] = length, row
                                used += 1
                            elif length < arc_length[arc]:
                                arc_length[arc], arc_row[arc] = length, row
                        limit = raised[row] if raised_in[row] == search else thresholds[row]
                        if limit - paid[row] < least:
                            loosest[cluster], least = row, limit - paid[row]
                        row = after[row]
                    ends[cluster] = used
                    for arc in range(begins[cluster], used):
                        arc_of[arc_target[arc]] = _NONE

                base = distance[cluster] + prices[cluster]
                for arc in range(begins[cluster], ends[cluster]):
                    target = arc_target[arc]
                    length = max(base + arc_length[arc] - prices[target], reach)
                    if length < distance[target]:
                        parent[target], via[target] = cluster, arc_row[arc]
                        via_cost[target] = paid[arc_row[arc]] + arc_length[arc]
                        _reach_node(heap, place, distance, seen, counts, target, length)
                length = max(base - prices[sink], reach)
                if flow[cluster] < upper[cluster] and length < distance[sink]:
                    parent[sink] = cluster
                    _reach_node(heap, place, distance, seen, counts, sink, length)
                row = loosest[cluster]
                if row != _NONE:
                    limit = raised[row] if raised_in[row] == search else thresholds[row]
                    margin = _MARGIN * (reach + abs(base) + abs(limit) + paid[row]) + 1e-300
                    length = max(base + limit - paid[row], reach) + margin
                    _reach_node(heap, place, distance, seen, counts, k + 1 + cluster, length)
                if node > sink:
                    begins[cluster] = _NONE  # What was cached holds only for this search.

            for index in range(counts[1]):
                node = seen[index]
                if node <= sink and place[node] == _SETTLED:
                    prices[node] -= reach - distance[node]
                place[node], distance[node] = _UNSEEN, np.inf

            for index in range(takers):
                # An earlier path of this search may have used one of this path's rows.
                node, usable = found[index], excess[source] > 0
                while usable and node != source:
                    if parent[node] == sink:
                        usable = flow[node] > lower[node]
                    elif node != sink:
                        usable = labels[via[node]] == parent[node]
                    node = parent[node]
                if not usable:
                    continue
                node = found[index]
                excess[node] += 1
                excess[source] -= 1
                while node != source:
                    giver = parent[node]
                    if node == sink:
                        flow[giver] += 1
                    elif giver == sink:
                        flow[node] -= 1
                    else:
                        row = via[node]
                        _unlink(first, after, giver, row)
                        after[row], first[node] = first[node], row
                        new_cost = via_cost[node]
                        for rank in range(width):
                            if options[row, rank] == node:
                                new_cost = option_costs[row, rank]
                                options[row, rank], option_costs[row, rank] = giver, paid[row]
                        labels[row], paid[row] = node, new_cost
                        begins[giver], begins[node] = _NONE, _NONE
                    node = giver

    for node in range(k + 1):
        prices[node] -= prices[sink]
    clear_idle_prices(flow, lower, upper, prices)
    return True


@inlined_kernel
def _unlink(first: Ints, after: Ints, cluster: int, row: int) -> None:
    if first[cluster] == row:
        first[cluster] = after[row]
        return
    before = first[cluster]
    while after[before] != row:
        before = after[before]
    after[before] = after[row]
