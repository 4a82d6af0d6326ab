"""The linear relaxation of assignment under any linear bounds, by a dual simplex method.

    minimise    the sum of costs[i, j] x[i, j], where each item's x add up to 1
    subject to  lower[j, t] <= the sum of amounts[i, t] x[i, j] <= upper[j, t]

Each bound (j, t) has a price, and every item sits in a cluster with the least cost minus price:
its label. At most one item per bound is tied between clusters and split, so the basis has only
k m slots however many items there are. A slot holds a bound's slack or a split item's second
arc. A step moves the prices along an edge of the dual for as long as that gains, and relabels
all the items that it passes (the long-step ratio test).

Bounds are numbered j m + t. side[bound] is 1 if it is held at its lower end, -1 at its upper
end, and 0 if its price is zero and its total is free.
"""

import math

import numpy as np

from pne.arrays import Bools, Floats, Ints
from pne.kernels.heap import drop_first, sift_up
from pne.kernels.jit import inlined_kernel, inner_kernel, kernel, summing_kernel

OPTIMAL, INFEASIBLE, UNFINISHED = 0, 1, 2
SLACK = -1

# Amounts are scaled to about 1 an item, so this much of a breach is rounding.
_TOLERANCE = 1e-7
# A smaller rate, relative to the step's largest, would make the basis nearly singular.
_LEAST_RATE = 1e-9
# The shortest list of arcs in play. A shorter one has to be screened again too often.
_ARCS_PER_BOUND, _ITEMS_PER_ARC = 6, 32
# Dense loops use SIMD, and get through this many entries in the time of one listed arc.
_DENSE_ENTRIES_PER_ARC = 6
# This many items give the spread of the gaps well enough to pick a threshold.
_PROBED_ITEMS = 128
# The exponents of float64, shifted to start at 0.
_EXPONENTS, _EXPONENT_SHIFT = 2100, 1075


@summing_kernel
def _priced(costs: Floats, amounts: Floats, prices: Floats, item: int, out: Floats) -> float:
    """Set `out` to the item's cost minus price in each cluster, and return the item's size."""
    k, m = costs.shape[1], amounts.shape[1]
    size = 0.0
    for cluster in range(k):
        out[cluster] = costs[item, cluster]
    for measure in range(m):
        amount = amounts[item, measure]
        size += abs(amount)
        for cluster in range(k):
            out[cluster] -= amount * prices[cluster * m + measure]
    return size


@kernel
def _trusted_drift(
    costs: Floats, amounts: Floats, prices: Floats, labels: Ints, share: float
) -> float:
    """Return a change of prices within which only about `share` of the arcs can come into play."""
    n, k = costs.shape
    values, counts = np.zeros(k), np.zeros(_EXPONENTS, np.int64)
    probed = 0
    for item in range(0, n, 1 + n // _PROBED_ITEMS):
        size = _priced(costs, amounts, prices, item, values)
        probed += k
        for cluster in range(k):
            gap = (values[cluster] - values[labels[item]]) / size
            if 0 < gap < np.inf:
                counts[math.frexp(gap)[1] + _EXPONENT_SHIFT] += 1
    seen = 0
    for exponent in range(_EXPONENTS):
        seen += counts[exponent]
        if seen > share * probed:
            return math.ldexp(0.5, exponent - _EXPONENT_SHIFT)
    return np.inf


@kernel
def _screen(
    costs: Floats, amounts: Floats, prices: Floats, labels: Ints, drift: float,
    items: Ints, starts: Ints, arcs: Ints,
) -> int:  # fmt: skip
    """List the items, with their clusters, that could move while no price changes by over `drift`.

    The p-th is items[p], and its clusters are arcs[starts[p] : starts[p + 1]]. Returns how many.
    """
    n, k = costs.shape
    values = np.zeros(k)
    listed = 0
    for item in range(n):
        size = _priced(costs, amounts, prices, item, values)
        if size == 0:
            continue
        limit = values[labels[item]] + 2 * drift * size
        end = starts[listed]
        for cluster in range(k):
            arcs[end] = cluster
            end += values[cluster] <= limit
        if end > starts[listed] + 1:
            items[listed] = item
            listed += 1
            starts[listed] = end
    return listed


@inner_kernel
def _add_item(totals: Floats, amounts: Floats, item: int, cluster: int, sign: float) -> None:
    m = amounts.shape[1]
    for measure in range(m):
        totals[cluster * m + measure] += sign * amounts[item, measure]


@summing_kernel
def _choose_leaving(
    inverse: Floats, shortfall: Floats, lower: Floats, upper: Floats, side: Ints,
    slot_item: Ints, slot_place: Ints, values: Floats, kept: Floats,
) -> tuple[int, float]:  # fmt: skip
    """Solve for the slots' `values`, and return the steepest breach as (slot, signed amount).

    kept[item] becomes the share that a split item leaves at its label. A positive amount for an
    arc means that this share is negative.
    """
    count = len(values)
    for slot in range(count):
        value = 0.0
        for bound in range(count):
            value += inverse[slot, bound] * shortfall[bound]
        values[slot] = value
        if slot_item[slot] != SLACK:
            kept[slot_item[slot]] = 1.0
    for slot in range(count):
        if slot_item[slot] != SLACK:
            kept[slot_item[slot]] -= values[slot]
    leaving, amount, steepest = -1, 0.0, 0.0
    for slot in range(count):
        value = values[slot]
        if slot_item[slot] == SLACK:
            bound = slot_place[slot]
            least = upper[bound] if side[bound] < 0 else lower[bound]
            most = lower[bound] if side[bound] > 0 else upper[bound]
            breach = value - min(max(value, least), most)
        elif value < -_TOLERANCE:
            breach = value
        else:
            breach = max(-kept[slot_item[slot]], 0.0)
        if abs(breach) > _TOLERANCE:
            length = 0.0
            for bound in range(count):
                length += inverse[slot, bound] * inverse[slot, bound]
            if breach * breach > steepest * length:
                leaving, amount, steepest = slot, breach, breach * breach / length
    return leaving, amount


@inlined_kernel
def _next_tie(
    costs: Floats, amounts: Floats, prices: Floats, direction: Floats, least_rate: float,
    item: int, home: int, arcs: Ints, start: int, end: int,
) -> tuple[float, int, float]:  # fmt: skip
    """Return the step at which the item ties with another cluster, that cluster, and the rate."""
    m = amounts.shape[1]
    first, target, fastest = np.inf, -1, 0.0
    for arc in range(start, end):
        cluster = arcs[arc]
        if cluster == home:
            continue
        rate, size = 0.0, 0.0
        gap = costs[item, cluster] - costs[item, home]
        for measure in range(m):
            amount, there, here = amounts[item, measure], cluster * m + measure, home * m + measure
            rate += amount * (direction[there] - direction[here])
            gap -= amount * (prices[there] - prices[here])
            size += abs(amount)
        if rate > least_rate * size and max(gap, 0.0) < first * rate:
            first, target, fastest = max(gap, 0.0) / rate, cluster, rate
    return first, target, fastest


@summing_kernel
def _replace_column(inverse: Floats, slot: int, solved: Floats) -> None:
    """Update the inverse for a new column in `slot`. `solved` is the old inverse times it."""
    pivot = inverse[slot]
    for bound in range(len(pivot)):
        pivot[bound] /= solved[slot]
    for other in range(len(pivot)):
        if other != slot and solved[other] != 0:
            row, factor = inverse[other], solved[other]
            for bound in range(len(pivot)):
                row[bound] -= factor * pivot[bound]


@kernel
def relax(
    costs: Floats, amounts: Floats, lower: Floats, upper: Floats, prices: Floats, labels: Ints,
    slot_item: Ints, slot_place: Ints, values: Floats, most_steps: int, stop: Bools,
) -> tuple[int, float, int]:  # fmt: skip
    """Return a status, the dual's value (a lower bound whatever the status), and arcs examined.

    `prices` come in as any guess. On return, where slot_item[s] is not SLACK, that item has the
    share values[s] in cluster slot_place[s], and the rest at its label.
    """
    n, k = costs.shape
    m, count = amounts.shape[1], len(prices)
    inverse, side = np.zeros((count, count)), np.zeros(count, np.int64)
    is_slack = np.zeros(count, np.int64)
    for bound in range(count):
        if math.isinf(lower[bound] if prices[bound] > 0 else upper[bound]):
            prices[bound] = 0.0
        side[bound] = 1 if prices[bound] > 0 else -1 if prices[bound] < 0 else 0
        inverse[bound, bound] = -1.0
        slot_item[bound], slot_place[bound], is_slack[bound] = SLACK, bound, 1
    totals, priced = np.zeros(count), np.zeros(k)
    for item in range(n):
        _priced(costs, amounts, prices, item, priced)
        best, least = 0, priced[0]
        for cluster in range(1, k):
            best = cluster if priced[cluster] < least else best
            least = min(least, priced[cluster])
        labels[item] = best
        _add_item(totals, amounts, item, best, 1.0)

    shortfall, direction, solved = np.zeros(count), np.zeros(count), np.zeros(count)
    kept, extra_arcs = np.zeros(n), np.zeros(n, np.int64)
    items, starts = np.zeros(n, np.int64), np.zeros(n + 1, np.int64)
    arcs = np.empty(n * k, np.int64)
    # A breakpoint is a bound whose price reaches zero or, from `count` on, a listed item's tie.
    heap, place = np.zeros(count + n, np.int64), np.zeros(count + n, np.int64)
    when, drop = np.zeros(count + n), np.zeros(count + n)
    home, target = np.zeros(n, np.int64), np.zeros(n, np.int64)
    anchor, drift, listed = np.zeros(count), 0.0, -1
    least_share = (_ARCS_PER_BOUND * count + n / _ITEMS_PER_ARC) / (n * k)
    share, scanned = least_share, 0
    longest, idle_steps, work = 0.0, 0, 0

    status = UNFINISHED
    for _ in range(most_steps):
        for bound in range(count):
            held = lower[bound] if side[bound] > 0 else upper[bound]
            shortfall[bound] = (0.0 if is_slack[bound] else held) - totals[bound]
        slot, breach = _choose_leaving(
            inverse, shortfall, lower, upper, side, slot_item, slot_place, values, kept
        )
        if slot < 0:
            status = OPTIMAL
        if slot < 0 or stop[0] or idle_steps > 2 * count:
            break
        leaver = slot_item[slot]
        if leaver != SLACK and breach > 0:
            # The share at the label is negative: trade it with this arc, which can then leave.
            _add_item(totals, amounts, leaver, labels[leaver], -1.0)
            labels[leaver], slot_place[slot] = slot_place[slot], labels[leaver]
            _add_item(totals, amounts, leaver, labels[leaver], 1.0)
            for other in range(count):
                if other != slot and slot_item[other] == leaver:
                    for bound in range(count):
                        inverse[slot, bound] += inverse[other, bound]
            for bound in range(count):
                inverse[slot, bound] = -inverse[slot, bound]
            breach = -breach

        largest = 0.0
        for bound in range(count):
            direction[bound] = inverse[slot, bound] if breach > 0 else -inverse[slot, bound]
            largest = max(largest, abs(direction[bound]))
        least_rate = _LEAST_RATE * largest
        if leaver != SLACK:
            extra_arcs[leaver] -= 1
        else:
            is_slack[slot_place[slot]] = 0
            if side[slot_place[slot]] == 0:
                side[slot_place[slot]] = 1 if breach < 0 else -1

        # Steps shorten as they converge, so a long list is cut once it has cost a screening.
        if scanned > n * k and share > least_share:
            listed, share = -1, max(share / 3, least_share)
        entering, too_short = -1, 0.0
        while entering < 0:
            if listed < 0:
                scanned = 0
                work += n * k // _DENSE_ENTRIES_PER_ARC
                drift = max(2 * too_short, _trusted_drift(costs, amounts, prices, labels, share))
                listed = _screen(costs, amounts, prices, labels, drift, items, starts, arcs)
                for bound in range(count):
                    anchor[bound] = prices[bound]
            queued, reach = 0, np.inf
            for bound in range(count):
                rate = direction[bound]
                if abs(rate) <= least_rate:
                    continue
                edge = anchor[bound] + (drift if rate > 0 else -drift)
                reach = min(reach, (edge - prices[bound]) / rate)
                if side[bound] * rate < 0:
                    when[bound] = max(-prices[bound] / rate, 0.0)
                    drop[bound] = abs(rate) * (upper[bound] - lower[bound])
                    sift_up(heap, place, when, bound, queued)
                    queued += 1
            for position in range(listed):
                item, node = items[position], count + position
                home[position] = labels[item]
                when[node], target[position], drop[node] = _next_tie(
                    costs, amounts, prices, direction, least_rate, item, labels[item],
                    arcs, starts[position], starts[position + 1],
                )  # fmt: skip
                if when[node] < reach:
                    sift_up(heap, place, when, node, queued)
                    queued += 1

            # Pass breakpoints until the dual stops rising. `solved` marks the bounds passed.
            slope = abs(breach)
            for bound in range(count):
                solved[bound] = 0.0
            while queued > 0 and when[heap[0]] < reach:
                node = heap[0]
                position = node - count
                slope -= drop[node]
                if slope <= _TOLERANCE / 2 or (position >= 0 and extra_arcs[items[position]] > 0):
                    entering = node
                    break
                queued -= 1
                drop_first(heap, place, when, queued)
                if position < 0:
                    solved[node] = 1.0
                    continue
                home[position] = target[position]
                when[node], target[position], drop[node] = _next_tie(
                    costs, amounts, prices, direction, least_rate, items[position],
                    home[position], arcs, starts[position], starts[position + 1],
                )  # fmt: skip
                if when[node] < reach:
                    sift_up(heap, place, when, node, queued)
                    queued += 1
            if entering < 0:
                if math.isinf(drift):
                    return INFEASIBLE, np.inf, work
                # The step would leave the region in which the unlisted items stay put.
                listed = -1
                if scanned < n * k / 4:
                    share, too_short = 2 * share, drift

        scanned += starts[listed]
        work += starts[listed] + count * count // _DENSE_ENTRIES_PER_ARC
        longest = max(longest, when[entering] * largest)
        idle_steps = idle_steps + 1 if when[entering] * largest <= _LEAST_RATE * longest else 0
        for position in range(listed):
            item = items[position]
            if home[position] != labels[item]:
                _add_item(totals, amounts, item, labels[item], -1.0)
                _add_item(totals, amounts, item, home[position], 1.0)
                labels[item] = home[position]
        for bound in range(count):
            if abs(direction[bound]) > least_rate:
                prices[bound] += when[entering] * direction[bound]
            if solved[bound]:
                side[bound] = -side[bound]
        if entering < count:
            prices[entering], side[entering], is_slack[entering] = 0.0, 0, 1
            slot_item[slot], slot_place[slot] = SLACK, entering
            for other in range(count):
                solved[other] = -inverse[other, entering]
        else:
            item, cluster = items[entering - count], target[entering - count]
            extra_arcs[item] += 1
            slot_item[slot], slot_place[slot] = item, cluster
            for other in range(count):
                solved[other] = 0.0
                for measure in range(m):
                    there = inverse[other, cluster * m + measure]
                    here = inverse[other, labels[item] * m + measure]
                    solved[other] += amounts[item, measure] * (there - here)
        _replace_column(inverse, slot, solved)

    value = 0.0
    for item in range(n):
        value += costs[item, labels[item]]
    for bound in range(count):
        if side[bound] * prices[bound] > 0:
            held = lower[bound] if side[bound] > 0 else upper[bound]
            value += prices[bound] * (held - totals[bound])
        else:
            prices[bound] = 0.0
    return status, value, work
