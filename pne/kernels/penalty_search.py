"""Local search for labels under linear bounds and keep-apart pairs, with breaches fined.

Items move or swap. A breach is allowed but fined, and its fine grows while it lasts, so the search
crosses infeasible ground and is then pushed off it. The cheapest feasible labels seen are kept.
Warm sweeps try one random change an item, by the Metropolis rule. Cold sweeps try them all,
first those that mend a breach, and then those that keep every rule.
"""

import numpy as np

from pne.arrays import Bools, Floats, Ints
from pne.kernels.annealing import below, exchange_cost, follow, next_random
from pne.kernels.jit import inlined_kernel, inner_kernel, kernel

_NOBODY = -1
# A pair's fine is a whole number of `clash_unit`s, so that sums of them never drift.
FIRST_CLASH_FINE = 16
_MOST_CLASH_FINE = 2**45
# What a sweep does to the fine of a bound that is broken, in warm and in cold sweeps, or is kept.
_WARM_GROWTH, _COLD_GROWTH, _DECAY = 1.06, 1.5, 0.985
# The best of this many random rows is a fair partner for a swap.
_PARTNERS_DRAWN = 3
# A cold sweep tries this many partners, from a random place on. Later sweeps try others.
_MOST_PARTNERS = 64


@inlined_kernel
def _fine_change(
    amounts: Floats, totals: Floats, bounds: Floats, rates: Floats, cluster: int,
    leaver: int, joiner: int,
) -> float:  # fmt: skip
    """Return the change in a cluster's fines. bounds and rates are (k, m, 2): lower, then upper."""
    change = 0.0
    for measure in range(amounts.shape[1]):
        old = new = totals[cluster, measure]
        if leaver != _NOBODY:
            new -= amounts[leaver, measure]
        if joiner != _NOBODY:
            new += amounts[joiner, measure]
        lower, upper = bounds[cluster, measure, 0], bounds[cluster, measure, 1]
        change += rates[cluster, measure, 0] * (max(lower - new, 0.0) - max(lower - old, 0.0))
        change += rates[cluster, measure, 1] * (max(new - upper, 0.0) - max(old - upper, 0.0))
    return change


@inlined_kernel
def _pair_fine(starts: Ints, rivals: Ints, pair_fines: Ints, item: int, other: int) -> int:
    """Return the fine on two items sharing a cluster; 0 if they may. Each list is sorted."""
    low, high = starts[item], starts[item + 1]
    while low < high:
        middle = (low + high) // 2
        if rivals[middle] == other:
            return int(pair_fines[middle])
        if rivals[middle] < other:
            low = middle + 1
        else:
            high = middle
    return 0


@inner_kernel
def _relabel(
    item: int, target: int, labels: Ints, amounts: Floats, totals: Floats, members: Ints,
    sizes: Ints, seats: Ints, starts: Ints, rivals: Ints, pair_fines: Ints, clashes: Ints,
) -> None:  # fmt: skip
    home = labels[item]
    labels[item] = target
    for measure in range(amounts.shape[1]):
        totals[home, measure] -= amounts[item, measure]
        totals[target, measure] += amounts[item, measure]
    sizes[home] -= 1
    last = members[home, sizes[home]]
    members[home, seats[item]], seats[last] = last, seats[item]
    members[target, sizes[target]], seats[item] = item, sizes[target]
    sizes[target] += 1
    for edge in range(starts[item], starts[item + 1]):
        clashes[rivals[edge], home] -= pair_fines[edge]
        clashes[rivals[edge], target] += pair_fines[edge]


@inner_kernel
def _raise_fines(
    growth: float, decay: float, totals: Floats, bounds: Floats, prices: Floats, fines: Floats,
    rates: Floats, broken: Ints, active: Ints, labels: Ints, starts: Ints, rivals: Ints,
    pair_fines: Ints, clashes: Ints,
) -> bool:  # fmt: skip
    """Adjust the fines, mark the clusters that break a bound, and return whether all is well."""
    k, m = totals.shape
    feasible = True
    for cluster in range(k):
        broken[cluster] = 0
        for measure in range(m):
            lower, upper = bounds[cluster, measure, 0], bounds[cluster, measure, 1]
            if lower <= totals[cluster, measure] <= upper:
                fines[cluster, measure] *= decay
            else:
                fines[cluster, measure] = min(fines[cluster, measure] * growth, 1e250)
                broken[cluster], feasible = 1, False
            # The relaxation's price is the least fine that holds a total in; the rest is on top.
            fine, price = fines[cluster, measure], prices[cluster, measure]
            rates[cluster, measure, 0] = fine + (price if lower == upper else max(price, 0.0))
            rates[cluster, measure, 1] = fine - (price if lower == upper else min(price, 0.0))
    for index in range(len(active) if len(rivals) else 0):
        item = active[index]
        if clashes[item, labels[item]] == 0:
            continue
        feasible = False
        for edge in range(starts[item], starts[item + 1]):
            if labels[rivals[edge]] == labels[item] and pair_fines[edge] < _MOST_CLASH_FINE:
                rise = int(np.ceil(pair_fines[edge] * (growth - 1)))
                pair_fines[edge] += rise
                clashes[rivals[edge], labels[item]] += rise
    return feasible


@kernel
def search_labels(
    costs: Floats, points: Floats, weights: Floats, centers: Floats, masses: Floats,
    amounts: Floats, bounds: Floats, prices: Floats, fines: Floats,
    starts: Ints, rivals: Ints, clash_unit: float,
    active: Ints, options: Ints, pins: Ints, scales: Floats, heats: Floats,
    first_only: bool, seed: int, labels: Ints, best: Ints, stop: Bools,
) -> tuple[bool, int]:  # fmt: skip
    """Sweep the `active` items at each heat. Return whether `best` is filled, and the trials.

    active[p] tries the clusters options[p]; every item with a rival must be active. If `points`
    has rows, changes are priced with the `centers` following, as means with these `masses`.
    Sweeps at heat 0 come last, and end once a feasible state has no better neighbour.
    """
    n, k = costs.shape
    following, width = len(points) > 0, options.shape[1]
    totals, rates = np.zeros((k, amounts.shape[1])), np.zeros((k, amounts.shape[1], 2))
    members, sizes = np.empty((k, len(active)), np.int64), np.zeros(k, np.int64)
    seats, broken = np.zeros(n, np.int64), np.zeros(k, np.int64)
    # clashes[item, cluster] is the fine for the item's rivals that are in the cluster.
    clashes = np.zeros((n if len(rivals) else 1, k), np.int64)
    pair_fines = np.zeros(len(rivals), np.int64)
    for item in range(n):
        for measure in range(amounts.shape[1]):
            totals[labels[item], measure] += amounts[item, measure]
        for edge in range(starts[item], starts[item + 1]):
            pair_fines[edge] = FIRST_CLASH_FINE
            clashes[rivals[edge], labels[item]] += FIRST_CLASH_FINE
    for item in active:
        if pins[item] == _NOBODY:
            cluster = labels[item]
            members[cluster, sizes[cluster]], seats[item] = item, sizes[cluster]
            sizes[cluster] += 1

    state, changes, trials = seed, 1, 0
    cost, least = 0.0, np.inf
    for sweep in range(len(heats) + 1):
        heat = heats[sweep] if sweep < len(heats) else 0.0
        growth = 1.0 if sweep == 0 else _WARM_GROWTH if heat > 0 else _COLD_GROWTH
        feasible = _raise_fines(
            growth, _DECAY if heat > 0 else 1.0, totals, bounds, prices, fines, rates, broken,
            active, labels, starts, rivals, pair_fines, clashes,
        )  # fmt: skip
        if feasible and cost < least:
            least = cost
            for item in range(n):
                best[item] = labels[item]
        if sweep == len(heats) or stop[0] or (feasible and (first_only or changes == 0)):
            break
        changes = 0 if heat == 0 else 1
        # Cold sweeps mend breaches while there are any, and after that make none.
        mending, strict = heat == 0 and not feasible, heat == 0 and feasible

        for position in range(len(active)):
            item = active[position]
            has_rivals = starts[item + 1] > starts[item]
            if pins[item] != _NOBODY:
                continue
            for attempt in range(1 if heat > 0 else width + 1):
                home = labels[item]
                urgent = broken[home] > 0 or (has_rivals and clashes[item, home] > 0)
                state = next_random(state)
                pick = below(state, 4 * width + 1) // 4 if heat > 0 else attempt
                state = next_random(state)
                target = options[position, pick] if pick < width else below(state, k)
                if target == home or (mending and not urgent and broken[target] == 0):
                    continue
                # In a swap that gains, one of the two gains by itself.
                promising = urgent or broken[target] > 0 or costs[item, target] < costs[item, home]
                squeezed = _fine_change(amounts, totals, bounds, rates, home, item, _NOBODY)
                squeezed += _fine_change(amounts, totals, bounds, rates, target, _NOBODY, item)
                blocked = has_rivals and clashes[item, target] > 0
                # A swap helps only if the move alone is fined: for a bound, or else for a rival.
                swaps = 0
                if squeezed != 0 and heat == 0 and not blocked:
                    swaps = min(sizes[target], _MOST_PARTNERS) if promising else 0
                elif (squeezed > 0 or blocked) and (heat > 0 or promising):
                    swaps = min(sizes[target], 1)
                first = below(state, sizes[target]) if swaps else 0
                for trial in range(1 + swaps):
                    trials += 1
                    other = _NOBODY
                    if trial > 0 and blocked:
                        for edge in range(starts[item], starts[item + 1]):
                            if labels[rivals[edge]] == target and pins[rivals[edge]] == _NOBODY:
                                other = rivals[edge]
                                break
                    elif trial > 0 and heat == 0:
                        other = members[target, (first + trial) % sizes[target]]
                    elif trial > 0:
                        keenest = np.inf
                        for _ in range(_PARTNERS_DRAWN):
                            state = next_random(state)
                            drawn = members[target, below(state, sizes[target])]
                            if costs[drawn, home] - costs[drawn, target] < keenest:
                                other, keenest = drawn, costs[drawn, home] - costs[drawn, target]

                    if following:
                        other_weight = weights[other] if other != _NOBODY else 0.0
                        change = exchange_cost(
                            points, centers, masses, item, weights[item], home,
                            other, other_weight, target,
                        )  # fmt: skip
                    else:
                        change = costs[item, target] - costs[item, home]
                        if other != _NOBODY:
                            change += costs[other, home] - costs[other, target]
                    fined = squeezed
                    if other != _NOBODY:
                        fined = _fine_change(amounts, totals, bounds, rates, home, item, other)
                        fined += _fine_change(amounts, totals, bounds, rates, target, other, item)
                    if len(rivals):
                        clash = clashes[item, target] - clashes[item, home]
                        if other != _NOBODY:
                            clash += clashes[other, home] - clashes[other, target]
                            if clashes[item, target] > 0 and clashes[other, home] > 0:
                                clash -= 2 * _pair_fine(starts, rivals, pair_fines, item, other)
                        fined += clash_unit * clash

                    if strict and fined != 0:
                        continue
                    scale = min(scales[home], scales[target])
                    allowance = -1e-9 * scale
                    if heat > 0 and 0 <= change + fined < 8 * heat * scale:
                        state = next_random(state)
                        allowance = -heat * scale * np.log((below(state, 2**24) + 1) / 2**24)
                    if not change + fined < allowance:
                        continue
                    cost += change
                    changes += 1
                    if following:
                        follow(points, weights, centers, masses, home, item, other)
                        follow(points, weights, centers, masses, target, other, item)
                    _relabel(
                        item, target, labels, amounts, totals, members, sizes, seats,
                        starts, rivals, pair_fines, clashes,
                    )  # fmt: skip
                    if other != _NOBODY:
                        _relabel(
                            other, home, labels, amounts, totals, members, sizes, seats,
                            starts, rivals, pair_fines, clashes,
                        )  # fmt: skip
                    break
    return least < np.inf, trials
