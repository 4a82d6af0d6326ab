"""The data and constraints that the benchmarks run on."""

import numpy as np

import pne
from pne.arrays import Floats, Ints


def unequal_blobs(n: int, d: int = 16, k: int = 10, seed: int = 0) -> tuple[Floats, Ints]:
    """Return unit Gaussians whose sizes span a factor of 20, with centres about 8 apart."""
    rng = np.random.default_rng(seed)
    shares = np.geomspace(1, 20, k)
    blobs = rng.choice(k, n, p=shares / shares.sum())
    points = rng.normal(size=(n, d))
    points += (rng.normal(size=(k, d)) * 8 / np.sqrt(2 * d))[blobs]
    return points, blobs


def overlapping_blobs(n: int, d: int, k: int) -> tuple[Floats, Ints]:
    """Return equal unit Gaussians with centres about 3 apart, so that their edges merge."""
    rng = np.random.default_rng(0)
    blobs = rng.integers(k, size=n)
    return rng.normal(size=(n, d)) + (rng.normal(size=(k, d)) * 3 / np.sqrt(2 * d))[blobs], blobs


def equal_sizes(n: int, k: int) -> pne.Sizes:
    """Return the balanced constraint."""
    return pne.Sizes(n // k, -(-n // k))


def biting_constraints(points: Floats, blobs: Ints, k: int) -> dict[str, pne.Constraint | None]:
    """Return one constraint per problem that nearest-centre assignment would break."""
    n, rng = len(points), np.random.default_rng(1)
    noisy = np.where(rng.random(n) < 0.3, rng.integers(k, size=n), blobs)
    # Mostly one colour per blob, yet a quarter of the points each overall.
    colors = np.argsort(np.argsort(noisy + rng.random(n))) * 4 // n
    families = np.argsort(np.argsort(noisy + rng.random(n))) // 3
    return {
        "none": None,
        "gather": pne.Gather(int(0.8 * n / k)),
        "capacity": pne.Capacity(int(1.2 * n / k)),
        "diversity": pne.Diversity(colors, 2),
        "diversity 2.5": pne.Diversity(colors, 2.5),
        "diversity at its limit": pne.Diversity(np.argsort(np.argsort(noisy)) * 10 // (3 * n), 3.3),
        "distinct": pne.DistinctColors(families, int(0.8 * n / k)),
        "chromatic": pne.Chromatic(families),
        "fault-tolerant": pne.FaultTolerant(2),
        "semi-supervised": pne.SemiSupervised(np.where(rng.random(n) < 0.5, noisy, -1), 0.5),
        "uncertain": pne.Uncertain(families),
    }
