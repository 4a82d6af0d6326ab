"""Degrees as people write them: 52.1 N, S 33.9, or 4°53'22"W."""

import numpy as np
import pandas as pd

from pne.arrays import Floats

_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_ANGLE = (
    rf"^(?P<before>[NSEW+\-−])? ?(?P<degrees>{_NUMBER}) ?[°º]?"
    rf"(?:[ :°º]+(?P<minutes>{_NUMBER}) ?['′’]?"
    rf"(?:[ :'′’]+(?P<seconds>{_NUMBER}) ?(?:[\"″”]|'')?)?)?"
    r" ?(?P<after>[NSEW])?$"
)
_NEGATIVE = ["S", "W", "-", "−"]


def _parse_angles(cells: "pd.Series[str]") -> Floats:
    """Return signed degrees, and NaN for a cell that is no angle."""
    parts = cells.str.upper().str.extract(_ANGLE)

    def amount(name: str) -> Floats:
        digits = parts[name].str.replace(",", ".")
        return pd.to_numeric(digits, errors="coerce").to_numpy(np.float64, na_value=np.nan)

    minutes = np.nan_to_num(amount("minutes"))
    seconds = np.nan_to_num(amount("seconds"))
    degrees = amount("degrees") + minutes / 60 + seconds / 3600
    degrees[(minutes >= 60) | (seconds > 60)] = np.nan
    negative = parts[["before", "after"]].isin(_NEGATIVE).any(axis=1)
    return np.where(negative, -degrees, degrees)


def with_angles(cells: "pd.Series[str]", numbers: Floats) -> Floats:
    """Return a column's plain numbers, with the cells that are written as angles read as such."""
    # A letter that ends every cell has been dropped as a unit, but these two are a minus sign.
    doubtful = np.isnan(numbers) | cells.str.contains("[SWsw]$").to_numpy(bool)
    if not doubtful.any():
        return numbers
    angles = np.full(len(cells), np.nan)
    angles[doubtful] = _parse_angles(cells[doubtful])
    return np.where(np.isnan(angles), numbers, angles)
