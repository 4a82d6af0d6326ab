"""Array type names, and small helpers for arrays and numbers."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

# Far below any cost or weight. It keeps a divisor, a margin or a share above zero.
TINY = 1e-300

_Array = TypeVar("_Array", bound=NDArray[Any])
_Whole = TypeVar("_Whole", int, Ints)


def frozen(array: _Array) -> _Array:
    """Return a read-only view, so that a cached result cannot be changed through it."""
    view = array.view()
    view.flags.writeable = False
    return view


def ceil_divide(dividend: _Whole, divisor: int) -> _Whole:
    """Return the quotient of whole numbers, rounded up, with no float's rounding."""
    return -(-dividend // divisor)


def label_table(labels: Ints) -> Ints:
    """Return labels of either public shape as (n, l): each row's clusters, padded with -1."""
    return labels if labels.ndim == 2 else labels[:, None]
