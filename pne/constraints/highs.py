"""The one way in which HiGHS is called: on one core, repeatably, and so that it can be stopped."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from subprocess import PIPE
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pne.arrays import Bools, Floats
from pne.constraints import highs_worker
from pne.interrupts import HEARTBEAT_SECONDS, Progress, checkpoint, stop_flag, watched

if TYPE_CHECKING:
    from scipy import sparse

# HiGHS does not look up from a linear program, and on a larger matrix one can take many seconds.
_MOST_ENTRIES_IN_THREAD = 6000
# HiGHS's own default: the largest breach of a row, or of wholeness, that it lets pass.
USUAL_TOLERANCE = 1e-6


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


def solve_program(
    program: Program, nodes: int, start: Floats | None = None, tolerance: float = USUAL_TOLERANCE
) -> Outcome:
    """Solve a mixed integer program with at most `nodes` nodes of branching."""
    matrix = program.matrix
    model = (
        matrix.shape[1],
        matrix.shape[0],
        matrix.nnz,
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
    options = {
        "output_flag": False,
        "threads": 1,
        "mip_rel_gap": 0.0,
        "mip_max_nodes": nodes,
        "mip_feasibility_tolerance": tolerance,
    }

    def task(_: Progress) -> Outcome:
        request = (model, options, start)
        if matrix.nnz > _MOST_ENTRIES_IN_THREAD and (found := _in_process(request)):
            return found
        return Outcome(*highs_worker.run(*request, lambda: bool(stop_flag()[0])))

    # HiGHS keeps a pool of threads for each thread that calls it. A fresh caller cannot inherit
    # a pool with another size, or the dead one of a process that has forked.
    outcome = watched(task)
    checkpoint()
    return outcome


def _in_process(request: object) -> Outcome | None:
    """Solve in a process that can be killed. Returns None where none can be started."""
    try:
        # -P keeps this folder's modules from hiding the standard library's.
        command = [sys.executable, "-P", highs_worker.__file__]
        worker = subprocess.Popen(command, stdin=PIPE, stdout=PIPE, stderr=subprocess.DEVNULL)
    except (OSError, TypeError):
        return None
    with worker, ThreadPoolExecutor(1) as talker:
        reply = talker.submit(worker.communicate, pickle.dumps(request))
        try:
            while not wait([reply], HEARTBEAT_SECONDS).done:
                checkpoint()
        finally:
            worker.kill()
    return None if worker.returncode else Outcome(*pickle.loads(reply.result()[0]))
