"""Synthetic tables, each shaped so that its problem's constraint bites."""

import numpy as np
import pandas as pd

from pne import limits
from pne.arrays import Floats, Ints
from pne.data.settings import Settings
from pne.data.table import Table
from pne.errors import InvalidInput

_COLOR_NOISE = 0.2
_LABELLED_SHARE = 0.5


def _blobs(settings: Settings, n: int, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """Unit Gaussians whose sizes span `imbalance`; more `overlap` draws their centres together."""
    shares = np.geomspace(settings.imbalance, 1, settings.blobs)
    blobs = np.searchsorted(np.cumsum(shares / shares.sum()), (np.arange(n) + 0.5) / n)
    candidates = rng.normal(size=(12 * settings.blobs, settings.d))
    chosen, gaps = [0], np.linalg.norm(candidates - candidates[0], axis=1)
    closest = 1.0
    for _ in range(settings.blobs - 1):
        chosen.append(int(gaps.argmax()))
        closest = float(gaps.max())
        gaps = np.minimum(gaps, np.linalg.norm(candidates - candidates[chosen[-1]], axis=1))
    centers = candidates[chosen] / closest * (8 - 7 * settings.overlap)
    return centers[blobs] + rng.normal(size=(n, settings.d)), blobs


def _between(settings: Settings, n: int, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """Dense blobs on a ring, the last of them small.

    Under equal sizes its cluster must take a piece of each other blob. The spheres hide those
    pieces, so its mean lies between the earlier centres, where only the grid can find it.
    """
    count = settings.blobs
    shares = np.append(np.ones(count - 1), 0.3)
    blobs = np.searchsorted(np.cumsum(shares / shares.sum()), (np.arange(n) + 0.5) / n)
    angles = 2 * np.pi * (blobs + 1) / count + np.pi / 2
    points = rng.normal(size=(n, settings.d))
    ring = np.column_stack([np.cos(angles), np.sin(angles)]) * (30 - 27 * settings.overlap)
    points[:, :2] += ring[:, : settings.d]
    return points, blobs


def generate(settings: Settings) -> Table:
    """Return the table for these generator settings and this problem."""
    n, d, problem = settings.n, settings.d, settings.problem
    if n * d > limits.MAX_GENERATED_CELLS:
        raise InvalidInput(
            f"{n:,} points in {d:,} dimensions are {n * d:,} numbers; the generator's limit is "
            f"{limits.MAX_GENERATED_CELLS:,}. Lower one of them."
        )
    rng = np.random.default_rng(settings.data_seed)
    repeat = settings.locations if problem == "uncertain" else 1
    points, blobs = {"blobs": _blobs, "between": _between}[settings.shape](
        settings, -(-n // repeat), rng
    )
    extra: dict[str, object] = {}
    if problem == "diversity":
        # Equal shares overall, but each blob is mostly of one or two colours.
        noisy = np.where(rng.random(n) < _COLOR_NOISE, rng.integers(n, size=n), np.arange(n))
        codes = np.argsort(np.argsort(noisy, kind="stable")) * settings.colors // n
        extra["colour"] = np.array([chr(ord("A") + code) for code in range(settings.colors)])[codes]
    elif problem in ("chromatic", "distinct"):
        # Some families are spread over the blobs and some live in one, so must be split.
        order = np.argsort(np.where(rng.random(n) < 0.4, np.arange(n), rng.integers(n, size=n)))
        family = np.argsort(order) // min(settings.colors, max(2, settings.k - 1), settings.k)
        extra["colour"] = np.char.add("family ", family.astype(str))
    elif problem == "semi-supervised":
        wrong = rng.random(n) < _COLOR_NOISE
        classes = np.where(wrong, rng.integers(settings.blobs, size=n), blobs)
        known = rng.random(n) < _LABELLED_SHARE
        extra["prior"] = np.where(known, np.char.add("class ", classes.astype(str)), "")
    elif problem == "uncertain":
        nodes = np.arange(n) // repeat
        points = points[nodes] + settings.spread * rng.normal(size=(n, d)) * (2 / max(d, 2)) ** 0.25
        chances = rng.exponential(size=n)
        extra["node"] = np.char.add("node ", nodes.astype(str))
        extra["probability"] = (1 - settings.missing) * chances / np.bincount(nodes, chances)[nodes]
    names = list("xyz"[:d]) if d <= 3 else [f"x{axis + 1}" for axis in range(d)]
    return Table.of(
        "Generated points",
        pd.concat([pd.DataFrame(points, columns=names), pd.DataFrame(extra)], axis=1),
    )


def template(settings: Settings) -> str:
    """Return a small CSV file with the columns that this problem needs."""
    small = Settings(problem=settings.problem, n=12, locations=3, missing=0, spread=0.5)
    frame = generate(small).frame.round(2)
    if "probability" in frame:
        frame["probability"] = [0.5, 0.3, 0.2] * 4
    frame.insert(0, "id", [f"p{row + 1}" for row in range(len(frame))])
    return frame.to_csv(index=False, lineterminator="\n")
