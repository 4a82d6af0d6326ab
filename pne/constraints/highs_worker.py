"""The call to HiGHS itself. Run as a script, it answers one pickled request from its parent.

It imports nothing of pne, so that a process for it starts in a fraction of a second.
"""

import pickle
import sys
from collections.abc import Callable
from typing import Any

import numpy as np


def run(
    model: tuple[Any, ...], options: dict[str, Any], start: Any, stopped: Callable[[], bool]
) -> tuple[Any, float, bool]:
    """Return the fields of an `Outcome`. `model` is the arguments of `Highs.passModel`."""
    import highspy  # Imported here because few runs need it.

    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in options.items():
        solver.setOptionValue(name, value)
    columns, rows, entries, *arrays = model
    layout = highspy.MatrixFormat.kColwise
    sense = highspy.ObjSense.kMinimize
    solver.passModel(columns, rows, entries, layout, sense, 0.0, *arrays)
    if start is not None:
        solver.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)

    def poll(event: Any) -> None:
        event.interrupt(stopped())

    solver.cbSimplexInterrupt += poll
    solver.cbMipInterrupt += poll
    solver.run()
    solver.resetThreadScheduler(False)

    status, info = solver.getModelStatus(), solver.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        return None, np.inf, True
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = np.array(solver.getSolution().col_value) if found else None
    return values, info.mip_dual_bound, status == highspy.HighsModelStatus.kOptimal


if __name__ == "__main__":
    model, options, start = pickle.load(sys.stdin.buffer)
    pickle.dump(run(model, options, start, lambda: False), sys.stdout.buffer)
