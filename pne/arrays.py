"""Array type names, and freezing."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    """Return a read-only view, so that a cached result cannot be changed through it."""
    view = array.view()
    view.flags.writeable = False
    return view


def label_table(labels: Ints) -> Ints:
    """Return labels of either public shape as (n, l): each row's clusters, padded with -1."""
    return labels if labels.ndim == 2 else labels[:, None]
