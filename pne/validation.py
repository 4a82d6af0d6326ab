"""Turn callers' values into clean arrays and numbers, or say what is wrong with them."""

import math
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pne import limits
from pne.arrays import Floats
from pne.errors import InvalidInput

# A dense copy of up to this many bytes is worth suggesting.
_MOST_DENSE_BYTES = 1e9
# A Python integer can be too large for a float, so a number is cut off here.
_MOST_REAL = 1e300


def refuse_sparse(values: Any, name: str) -> None:
    """Raise for a SciPy sparse matrix, with advice that fits its size."""
    if not (hasattr(values, "toarray") and hasattr(values, "nnz")):
        return
    dense_bytes = np.float64().itemsize * math.prod(values.shape)
    advice = "Reduce it first, for example with sklearn.decomposition.TruncatedSVD(100)."
    if dense_bytes <= _MOST_DENSE_BYTES and values.shape[-1] <= limits.MAX_COLUMNS:
        advice = f"Pass {name}.toarray()."
    raise InvalidInput(
        f"{name} is a sparse matrix, but pne needs a dense one, "
        f"which would take {dense_bytes / 1e6:,.0f} MB. {advice}"
    )


def as_floats(values: ArrayLike, name: str) -> Floats:
    """Return finite float64 values of any shape."""
    refuse_sparse(values, name)
    try:
        given = np.asarray(values)
        if given.dtype.kind in "cmM" or np.ma.is_masked(values):
            raise TypeError("found complex, masked or date values")
        array = np.asarray(given, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InvalidInput(
            f"{name} must be a dense array of real numbers, with rows of one length ({error}). "
            "Leave out text columns and fill or drop the gaps."
        ) from None
    most = limits.MAX_MAGNITUDE
    # NaN fails every comparison, so these two tests find it as well.
    if array.size and not -most <= array.min() <= array.max() <= most:
        flat = np.atleast_1d(array)
        where = tuple(np.argwhere(~(np.abs(flat) <= most))[0])
        raise InvalidInput(
            f"{name} has {flat[where]} in row {where[0]}, "
            f"but values must be finite and at most {most:g} in size. "
            "Fix, rescale or drop that row."
        )
    return array


def as_points(values: ArrayLike, name: str = "points") -> Floats:
    """Return an (n, d) array with at least one row and column."""
    array = as_floats(values, name)
    if array.ndim != 2 or array.size == 0:
        hint = " For one coordinate, use reshape(-1, 1)." if array.ndim == 1 and array.size else ""
        raise InvalidInput(
            f"{name} must have one row per point and at least one row and column, "
            f"but its shape is {array.shape}.{hint}"
        )
    n, d = array.shape
    for count, most, what in ((n, limits.MAX_ROWS, "rows"), (d, limits.MAX_COLUMNS, "columns")):
        if count > most:
            raise InvalidInput(f"{name} has {count:,} {what}; the limit is {most:,}. Use fewer.")
    return array


def as_weights(values: ArrayLike, n: int, name: str = "weights") -> Floats:
    """Return n non-negative numbers that are not all zero."""
    array = as_floats(values, name)
    if array.shape != (n,):
        raise InvalidInput(
            f"{name} has shape {array.shape}, but there are {n:,} rows. Give one each."
        )
    if (array < 0).any():
        row = int(np.argmax(array < 0))
        raise InvalidInput(f"{name} has {array[row]:g} in row {row}; use 0 or more.")
    if not array.any():
        raise InvalidInput(f"All {name} are zero. Make at least one positive.")
    return array


def as_real(value: Any, name: str) -> float:
    """Return a finite number."""
    real = isinstance(value, Real) and not isinstance(value, bool)
    if not real or not abs(value) < math.inf:
        raise InvalidInput(f"{name} must be a finite number, not {value!r}.")
    return float(min(max(value, -_MOST_REAL), _MOST_REAL))


def as_count(value: Any, name: str, least: int = 0) -> int:
    """Return a whole number that is at least `least`."""
    if not as_real(value, name).is_integer() or value < least:
        raise InvalidInput(f"{name} must be a whole number, {least} or more, not {value}.")
    return int(value)


def as_counts(value: Any, name: str, least: int = 0) -> int | tuple[int, ...]:
    """Return one whole number, or one for each item of a sequence."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return tuple(as_count(item, name, least) for item in value)
    return as_count(value, name, least)


def fits_matrix(n: int, k: int) -> bool:
    """Whether a cost for every row and cluster may be held at once."""
    return k <= limits.MAX_MATRIX_CLUSTERS and n * k <= limits.MAX_MATRIX_COSTS


def check_cluster_count(n: int, k: int, *, needs_matrix: bool = False) -> None:
    """Refuse a k that is past the limits for n rows."""
    most = min(limits.MAX_CLUSTERS, limits.MAX_ROWS_TIMES_CLUSTERS // n)
    advice = "Use fewer."
    if needs_matrix:
        advice = f"Use fewer, or size bounds alone, which allow {most:,}."
        most = min(limits.MAX_MATRIX_CLUSTERS, limits.MAX_MATRIX_COSTS // n)
    if k > most:
        raise InvalidInput(f"k is {k:,}, but the limit for {n:,} rows is {most:,}. {advice}")
