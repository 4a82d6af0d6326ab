"""The Earth as a sphere: degrees, directions from its middle, and planes that fit a part of it."""

from typing import NamedTuple

import numpy as np

from pne.arrays import Floats

# The mean radius. Distances on the true ellipsoid differ by 0.5% at most.
EARTH_KM = 6371.0088
# Each round moves the plane to the middle of the data's extent on it, and the third hardly does.
_FITTING_ROUNDS = 3
# Keeps the point opposite a plane's middle, which belongs at infinity, a finite way off.
_LEAST_DIVISOR = 1e-12


def directions_of(degrees: Floats) -> Floats:
    """Return a unit vector for each (latitude, longitude) row."""
    latitude, longitude = np.radians(degrees).T
    ring = np.cos(latitude)
    return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)], axis=-1)


def degrees_of(vectors: Floats) -> Floats:
    """Return the latitude and longitude that vectors of any length point to."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    latitude = np.arctan2(z, np.hypot(x, y))
    longitude = np.arctan2(y, x)
    degrees: Floats = np.degrees(np.stack([latitude, longitude], axis=-1))
    return degrees


def onto_sphere(points: Floats, radius: float) -> Floats:
    """Return the nearest points of a sphere. For a mean, that is the best centre on the sphere."""
    return radius * directions_of(degrees_of(points))


def great_circle_km(vectors: Floats, others: Floats) -> Floats:
    """Return the distances on the ground between the places that two sets of vectors point to."""
    # An arc cosine alone would lose all its digits over a few metres.
    sines = np.linalg.norm(np.cross(vectors, others), axis=-1)
    cosines = (vectors * others).sum(axis=-1)
    apart: Floats = EARTH_KM * np.arctan2(sines, cosines)
    return apart


class Plane(NamedTuple):
    """A stereographic projection, in kilometres east and north of its middle.

    It keeps angles, so it stretches all directions alike and seldom changes which centre is
    nearest. The stretch grows away from the middle, and `scale` shares it out evenly.

    Attributes:
        frame: Unit vectors that point east, north and up at the middle.
        scale: What distances at the middle are multiplied by.
    """

    frame: Floats
    scale: float = 1.0

    @classmethod
    def touching(cls, vector: Floats) -> "Plane":
        """Return the plane whose middle is where the vector points."""
        middle = degrees_of(vector)
        up = directions_of(middle)
        east = directions_of(np.array([0, middle[1] + 90]))
        return cls(np.array([east, np.cross(up, east), up]))

    @classmethod
    def fitting(cls, directions: Floats) -> "Plane":
        """Return a plane that distorts these places little."""
        plane = cls.touching(directions.mean(axis=0))
        for _ in range(_FITTING_ROUNDS):
            placed = plane.place(directions)
            middle = (placed.min(axis=0) + placed.max(axis=0)) / 2
            plane = cls.touching(plane.lift(middle))
        lowest = max(float((directions @ plane.frame[2]).min()), _LEAST_DIVISOR - 1)
        widest_stretch = 2 / (1 + lowest)
        return cls(plane.frame, min(widest_stretch**-0.5, 1.0))

    @property
    def distortion(self) -> float:
        """The largest share by which a distance among the fitted places is wrong."""
        return 1 / self.scale - 1

    def place(self, directions: Floats) -> Floats:
        """Return the positions of unit vectors."""
        local = directions @ self.frame.T
        divisor = np.maximum(1 + local[..., 2:], _LEAST_DIVISOR)
        placed: Floats = 2 * EARTH_KM * self.scale * local[..., :2] / divisor
        return placed

    def lift(self, positions: Floats) -> Floats:
        """Return the unit vectors of positions."""
        across = positions / (2 * EARTH_KM * self.scale)
        squared = (across**2).sum(axis=-1, keepdims=True)
        local = np.concatenate([2 * across, 1 - squared], axis=-1) / (1 + squared)
        directions: Floats = local @ self.frame
        return directions
