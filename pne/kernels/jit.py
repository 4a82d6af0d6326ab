"""The one way in which kernels are compiled and spread over cores.

No kernel uses numba's `parallel=True`: concurrent parallel calls abort the process on the
workqueue layer. Kernels release the GIL instead, and plain threads share out the rows.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar, cast

from numba import njit

from pne.interrupts import checkpoint

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Result = TypeVar("_Result")

# Below this many multiplications, starting a thread costs more than it saves.
_LEAST_WORK = 8_000_000
# A part cannot be interrupted, and this many take about a tenth of a second.
_MOST_WORK = 200_000_000
# Beyond this many at once, the loops wait for memory.
_SHARED_PARTS = 4
# No entry from Python, and no counting of references to arrays.
_INNER = {"no_cpython_wrapper": True, "_nrt": False}


def _compiled(function: _Function, **options: Any) -> _Function:
    compiler = partial(
        njit, nogil=True, error_model="numpy", no_cfunc_wrapper=True, no_rewrites=True, **options
    )
    try:
        return cast(_Function, compiler(cache=True)(function))
    except RuntimeError:  # numba found no folder that it may write to.
        return cast(_Function, compiler()(function))


def kernel(function: _Function) -> _Function:
    """Compile on first use, and keep the machine code on disk where that is possible."""
    return _compiled(function)


def inner_kernel(function: _Function) -> _Function:
    """As `kernel`, for one that only kernels call and that allocates nothing: less to compile."""
    return _compiled(function, **_INNER)


def step_kernel(function: _Function) -> _Function:
    """As `inner_kernel`, for a named step of a long one. It is compiled into its caller."""
    return _compiled(function, **_INNER, forceinline=True)


def inlined_kernel(function: _Function) -> _Function:
    """As `step_kernel`, for a short one in a hot loop. It may fuse a product with a sum."""
    return _compiled(function, **_INNER, forceinline=True, fastmath={"contract"})


def summing_kernel(function: _Function) -> _Function:
    """As `kernel`, but sums may be reordered, which lets them use SIMD."""
    return _compiled(function, fastmath={"reassoc", "contract"})


def inner_summing_kernel(function: _Function) -> _Function:
    """As `inner_kernel` and `summing_kernel` at once."""
    return _compiled(function, **_INNER, fastmath={"reassoc", "contract"})


def over_rows(task: Callable[[slice], _Result], rows: int, work_per_row: int) -> list[_Result]:
    """Run `task` on consecutive parts of the rows.

    The parts depend on the sizes alone, so the result is the same on any number of cores.
    """
    work = rows * work_per_row
    worth_sharing = min(_SHARED_PARTS, work // _LEAST_WORK)
    parts = max(worth_sharing, work // _MOST_WORK)
    parts -= parts % 2  # An even number keeps two cores equally busy.
    if parts < 2:
        return [task(slice(0, rows))]
    slices = [slice(rows * part // parts, rows * (part + 1) // parts) for part in range(parts)]
    results: list[_Result] = []
    with ThreadPoolExecutor(min(parts, _SHARED_PARTS, os.cpu_count() or 1)) as pool:
        for first in range(0, parts, _SHARED_PARTS):
            checkpoint()
            results += pool.map(task, slices[first : first + _SHARED_PARTS])
    return results
