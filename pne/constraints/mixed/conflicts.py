"""Why constraints cannot hold together: the fewest that conflict, and the nearest that work."""

import math
from collections.abc import Callable, Sequence

from pne import limits
from pne.constraints.combinable import Combinable
from pne.constraints.mixed.draft import Dial
from pne.constraints.mixed.feasibility import FULL, LIGHT, Verdict, decide
from pne.errors import Infeasible, InvalidInput, Repair

# Other values of k are tried this far on either side.
_K_REACH = 3


def names(constraints: Sequence[object]) -> str:
    """List constraints in a sentence."""
    *others, last = map(repr, constraints)
    return f"{', '.join(others)} and {last}" if others else last


def _smallest(
    constraints: Sequence[Combinable], verdict: Verdict, n: int, k: int, fill: bool
) -> tuple[list[Combinable], Verdict, bool]:
    """Return a conflict, its verdict, and whether it is shown that none of it can be dropped."""
    kept = list(range(len(constraints)))

    def verdict_on(places: list[int], full: bool) -> Verdict:
        return decide([constraints[place] for place in places], n, k, fill, FULL if full else LIGHT)

    for place in kept if len(kept) > 2 else []:
        if (alone := verdict_on([place], False)).proven:
            return [constraints[place]], alone, True
    doubtful = []
    for place in list(kept):
        rest = [other for other in kept if other != place]
        without = verdict_on(rest, True)
        if without.proven:
            kept, verdict = rest, without
        elif without.labels is None:
            doubtful.append(place)
    # A smaller set may be decided where the larger one was not.
    certain = all(
        verdict_on([other for other in kept if other != place], False).labels is not None
        for place in doubtful
    )
    return [constraints[place] for place in kept], verdict, certain


def _nearest(dial: Dial, works: Callable[[float], bool]) -> float | None:
    """Return the nearest multiple of the dial's step that works, by doubling and then halving."""
    sign = 1 if dial.loosest > dial.value else -1
    origin = math.floor(round(sign * dial.value / dial.step, 6))
    farthest = math.ceil(round(sign * dial.loosest / dial.step, 6)) - origin

    def value(steps: int) -> float:
        found = float(f"{sign * (origin + steps) * dial.step:.12g}") + 0.0
        return int(found) if isinstance(dial.step, int) else found

    if farthest < 1 or not works(value(farthest)):
        return None
    fails, reach = 0, 1
    while reach < farthest and not works(value(reach)):
        fails, reach = reach, min(4 * reach, farthest)
    while reach - fails > 1:
        middle = (fails + reach) // 2
        fails, reach = (fails, middle) if works(value(middle)) else (middle, reach)
    return value(reach)


def _repairs(
    conflict: list[Combinable], rules: Sequence[Combinable], n: int, k: int, fill: bool
) -> list[Repair]:
    """Return changes of one number under which all of `rules` hold."""

    def hold(changed: Sequence[Combinable], count: int = k) -> bool:
        try:
            return decide(changed, n, count, fill, LIGHT).labels is not None
        except InvalidInput:  # Bounds per cluster, or a pin, rule this k out.
            return False

    repairs = []
    for culprit in conflict:
        others = [rule for rule in rules if rule is not culprit]
        for dial in culprit._dials(n):

            def works(value: float, dial: Dial = dial, others: list[Combinable] = others) -> bool:
                return hold([*others, dial.turned(value)])

            if (value := _nearest(dial, works)) is not None:
                repairs.append(Repair(culprit, dial.name, value))
    if fill:
        fewest, most = zip(*(rule._cluster_counts(n) for rule in rules), strict=True)
        middle = int(max(min(k, *most), *fewest))
        near = sorted(
            range(middle - _K_REACH, middle + _K_REACH + 1), key=lambda other: abs(other - k)
        )
        for count in near:
            if (
                count != k
                and 1 <= count <= min(n, limits.MAX_MATRIX_CLUSTERS)
                and hold(rules, count)
            ):
                return [*repairs, Repair(None, "k", count)]
    return repairs


def explained(
    constraints: Sequence[Combinable], verdict: Verdict, n: int, k: int, fill: bool
) -> Infeasible:
    """Return the error for constraints that are proven not to hold together."""
    conflict, verdict, certain = _smallest(constraints, verdict, n, k, fill)
    clusters = f"{k} {'non-empty ' if fill else ''}cluster{'' if k == 1 else 's'}"
    if verdict.reason is None:
        joint = " together" if len(conflict) > 1 else ""
        sentences = [f"No {clusters} can keep {names(conflict)}{joint}."]
    else:
        sentences = [str(verdict.reason)]
        if len(constraints) > 1:
            sentences.append(f"The conflict is in {names(conflict)}.")
    if not certain:
        sentences.append(
            "The work allowed could not show that every one of these is needed for it."
        )
    repairs, outcome = _repairs(conflict, constraints, n, k, fill), "works"
    if not repairs and len(conflict) < len(constraints):
        repairs, outcome = _repairs(conflict, conflict, n, k, fill), "ends this conflict"
    if repairs:
        owner, name, value = repairs[0]
        place = f" in {owner!r}" if owner is not None and len(constraints) > 1 else ""
        sentences.append(f"The nearest value found that {outcome} is {name} = {value:.10g}{place}.")
    else:
        sentences.append("Change or drop one of them." if conflict[1:] else "Change or drop it.")
    fix = {repairs[0].name: repairs[0].value} if repairs and outcome == "works" else {}
    error = Infeasible(
        " ".join(sentences), fix, verdict.reason.rows if verdict.reason else (), conflict
    )
    error.repairs = tuple(repairs)
    error.repairs_suffice = outcome == "works"
    error.cause = str(verdict.reason or f"No {clusters} can do it.")
    if not certain:
        error.cause += " It was not shown that every rule named is needed for the conflict."
    return error
