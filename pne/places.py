"""Latitudes and longitudes as points in kilometres, and back."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pne.arrays import Bools, Floats
from pne.errors import InvalidInput
from pne.geometry.earth import EARTH_KM, Plane, degrees_of, directions_of, great_circle_km
from pne.validation import as_floats

LATITUDES = (-90, 90)
# Both usual ranges: -180 to 180, and 0 to 360.
LONGITUDES = (-180, 360)
# A plane gives exact pictures, and is worth an error of this size. It spans about 6,000 km.
MOST_DISTORTION = 0.03
# A tenth of a millimetre. Past it, digits are only the projection's rounding.
DEGREE_DECIMALS = 9


def within(values: Floats | float, limits: tuple[int, int]) -> Bools:
    """Return which values are in a range. NaN is not."""
    inside: Bools = np.logical_and(limits[0] <= values, values <= limits[1])
    return inside


def _checked(degrees: Floats) -> Floats:
    """Return (latitude, longitude) rows, or say which is not on Earth."""
    if degrees.ndim != 2 or degrees.shape[1] != 2:
        raise InvalidInput(f"Give rows of (latitude, longitude), not shape {degrees.shape}.")
    latitude, longitude = degrees.T
    swapped = within(longitude, LATITUDES).all() and within(latitude, LONGITUDES).all()
    advice = "Are latitude and longitude swapped?" if swapped else "Give degrees."
    for name, values, limits in (
        ("latitude", latitude, LATITUDES),
        ("longitude", longitude, LONGITUDES),
    ):
        outside = np.flatnonzero(~within(values, limits))
        if len(outside):
            raise InvalidInput(
                f"The {name} in row {outside[0]} is {values[outside[0]]:g}, but must be from "
                f"{limits[0]} to {limits[1]}. {advice}"
            )
    return degrees


class Places:
    """Places on Earth, to pass to `solve`, `partition` or `plot` as the points.

    They go on a plane that is fitted to them if no distance is then wrong by over 3%. Otherwise
    they stay on the sphere: distances are straight lines, and `solve` keeps centres on the surface.

    Args:
        latitude, longitude: In degrees. Longitudes run from -180 to 180, or from 0 to 360.
        including: Other (latitude, longitude) rows that the plane must fit, such as fixed centres.

    Attributes:
        points: In kilometres: (n, 2) on the plane, or (n, 3) from the Earth's middle.
    """

    def __init__(
        self, latitude: ArrayLike, longitude: ArrayLike, *, including: ArrayLike | None = None
    ) -> None:
        north = as_floats(latitude, "latitude")
        east = as_floats(longitude, "longitude")
        if north.ndim != 1 or north.shape != east.shape or not len(north):
            raise InvalidInput(
                "latitude and longitude must each list one number for every place, but their "
                f"shapes are {north.shape} and {east.shape}."
            )
        degrees = _checked(np.column_stack([north, east]))
        fitted = degrees
        if including is not None and np.size(including):
            fitted = np.vstack([degrees, _checked(as_floats(including, "including"))])
        plane = Plane.fitting(directions_of(fitted))
        self._plane = plane if plane.distortion <= MOST_DISTORTION else None
        self._to_360 = bool(east.max() > 180)
        self.points = self.from_degrees(degrees)

    def __len__(self) -> int:
        return len(self.points)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.points, dtype=dtype, copy=copy)

    @property
    def on_sphere(self) -> bool:
        """Whether the places are too far apart for a plane."""
        return self._plane is None

    @property
    def distortion(self) -> float | None:
        """The largest share by which the plane changes a distance; None on the sphere."""
        return None if self._plane is None else self._plane.distortion

    def from_degrees(self, degrees: ArrayLike) -> Floats:
        """Return (latitude, longitude) rows in the coordinates of `points`."""
        directions = directions_of(_checked(as_floats(degrees, "degrees")))
        return EARTH_KM * directions if self._plane is None else self._plane.place(directions)

    def to_degrees(self, points: ArrayLike) -> Floats:
        """Return points, such as a solution's centres, as (latitude, longitude) rows."""
        degrees = degrees_of(self._directions(points))
        if self._to_360:
            degrees[..., 1] = degrees[..., 1].round(DEGREE_DECIMALS) % 360
        # Adding zero turns -0.0 into 0.0.
        return degrees.round(DEGREE_DECIMALS) + 0.0

    def distances(self, points: ArrayLike, others: ArrayLike) -> Floats:
        """Return great-circle kilometres between points, paired as NumPy broadcasts them."""
        return great_circle_km(self._directions(points), self._directions(others))

    def _directions(self, points: ArrayLike) -> Floats:
        given = as_floats(points, "points")
        width = self.points.shape[1]
        if given.shape[-1:] != (width,):
            raise InvalidInput(
                f"Points of these places have {width} coordinates, but these have shape "
                f"{given.shape}. Pass `points`, or the centres of their solution."
            )
        return given if self._plane is None else self._plane.lift(given)


def check_not_degrees(points: object, centers: Floats, name: str) -> None:
    """Catch centres for places that were given in degrees, where kilometres are meant."""
    if not isinstance(points, Places) or centers.shape[1] != 2:
        return
    advice = f"If they are (latitude, longitude) rows, pass places.from_degrees({name})."
    if points.on_sphere:
        raise InvalidInput(f"{name} have 2 columns, but places on the sphere have 3. {advice}")
    degrees = points.to_degrees(points.points)
    margin = np.ptp(degrees, axis=0)
    low, high = degrees.min(axis=0) - margin, degrees.max(axis=0) + margin
    # Kilometres can fall among the degrees by chance, so this is no refusal.
    if ((low <= centers) & (centers <= high)).all():
        warnings.warn(f"{name} look like degrees, but are taken as km. {advice}", stacklevel=2)


def surface_of(points: object) -> float | None:
    """Return the radius of the sphere on which these points' centres must lie, if there is one."""
    return EARTH_KM if isinstance(points, Places) and points.on_sphere else None
