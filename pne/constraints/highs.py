"""The one way in which HiGHS is called: on one core, repeatably, and so that it can be stopped."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pne.arrays import Bools, Floats
from pne.interrupts import checkpoint, stop_flag, watched

if TYPE_CHECKING:
    from scipy import sparse


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise costs @ x, with row_lower <= matrix @ x <= row_upper and lower <= x <= upper.

    Attributes:
        whole: Which variables must be whole numbers.
    """

    costs: Floats
    matrix: "sparse.csc_array"
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    whole: Bools


class Outcome(NamedTuple):
    """What HiGHS found.

    Attributes:
        values: The best solution, or None if it found none.
        bound: No solution costs less.
        proven: Whether `values` is optimal or, if it is None, there is no solution.
    """

    values: Floats | None
    bound: float
    proven: bool


def solve_program(program: Program, nodes: int, start: Floats | None = None) -> Outcome:
    """Solve a mixed integer program with at most `nodes` nodes of branching."""
    # HiGHS keeps a pool of threads for each thread that calls it. A fresh caller cannot inherit
    # a pool with another size, or the dead one of a process that has forked.
    outcome = watched(lambda _: _run(program, nodes, start))
    checkpoint()
    return outcome


def _run(program: Program, nodes: int, start: Floats | None) -> Outcome:
    import highspy  # Imported here because few runs need it.

    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_max_nodes": nodes}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    matrix = program.matrix
    solver.passModel(
        matrix.shape[1],
        matrix.shape[0],
        matrix.nnz,
        highspy.MatrixFormat.kColwise,
        highspy.ObjSense.kMinimize,
        0.0,
        program.costs,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        matrix.indptr,
        matrix.indices,
        matrix.data,
        program.whole.astype(np.int32),
    )
    if start is not None:
        solver.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    flag = stop_flag()

    def poll(event: Any) -> None:
        event.interrupt(bool(flag[0]))

    solver.cbSimplexInterrupt += poll
    solver.cbMipInterrupt += poll
    solver.run()
    solver.resetThreadScheduler(False)

    status, info = solver.getModelStatus(), solver.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        return Outcome(None, np.inf, True)
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = np.array(solver.getSolution().col_value) if found else None
    return Outcome(values, info.mip_dual_bound, status == highspy.HighsModelStatus.kOptimal)
