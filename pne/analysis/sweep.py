"""Solve again and again while the constraint's parameter moves."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pne.analysis.comparison import compare
from pne.constraints.diversity.quotas import largest_l
from pne.data.building import Prepared, prepare, run_problem
from pne.data.table import Table
from pne.errors import Infeasible
from pne.interrupts import Progress

_STOPS = 7
PARAMETER_NAMES = {
    "min_size": "minimum size r",
    "max_size": "maximum size r",
    "l": "l",
    "alpha": "alpha (weight of geometry)",
}


class Stop(NamedTuple):
    """One solved setting. `cost` is geometric and `displaced` is a share."""

    value: float
    cost: float
    displaced: float


class Sweep(NamedTuple):
    """The stops, and the stretch of values next to them that is infeasible, if any is."""

    parameter: str
    stops: list[Stop]
    infeasible: tuple[float, float] | None


def _span(prepared: Prepared, parameter: str) -> tuple[float, float, float | None]:
    """Return the loosest value worth trying, the tightest feasible one, and one beyond that."""
    problem = prepared.problem
    n, k = len(problem.points), problem.k
    if parameter == "alpha":
        return 1.0, 0.0, None
    if parameter == "max_size":
        return min(n, 2 * -(-n // k)), -(-n // k), 0.85 * n / k
    if problem.kind == "fault-tolerant":
        return 1, k, k + 1
    if problem.kind == "diversity" and problem.groups:
        most = largest_l(n, int(np.bincount(problem.groups.codes).max()), k) or 1.0
        return 1 + (most - 1) / 20, most, 1 + 1.15 * (most - 1)
    return max(1, n // k // 4), n // k, 1.12 * n / k + 1


def sweep(
    table: Table, prepared: Prepared, parameter: str, progress: Progress | None = None
) -> Sweep:
    """Solve with the run's own effort and seed, so that loading a stop gives the same cost."""
    loose, tight, beyond = _span(prepared, parameter)
    whole = parameter != "alpha" and prepared.problem.kind != "diversity"
    between = np.linspace(loose, tight, _STOPS)[:-1].round(0 if whole else 2).tolist()
    own = getattr(prepared.settings, parameter)
    values = sorted({*(v for v in between if whole or v != 1 or parameter == "alpha"), tight, own})
    stops = []
    for done, value in enumerate(values):

        def report(fraction: float, _: str, done: int = done) -> None:
            if progress:
                progress((done + fraction) / len(values), f"Setting {done + 1} of {len(values)}")

        change: dict[str, Any] = {parameter: value, "l_column": None}
        try:
            compared = compare(
                run_problem(prepare(table, replace(prepared.settings, **change)), report)
            )
        except Infeasible:
            continue
        stops.append(Stop(value, compared.constrained.cost, float(compared.displaced.mean())))
    return Sweep(parameter, stops, None if beyond is None else (tight, beyond))
