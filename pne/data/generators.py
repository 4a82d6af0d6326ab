"""Synthetic tables, each shaped so that its rules bite."""

import numpy as np
import pandas as pd

from pne import limits
from pne.arrays import Floats, Ints
from pne.data.reading.layout import unique_names
from pne.data.rules.fields import RuleChoice
from pne.data.rules.registry import RULES
from pne.data.rules.results import Draw
from pne.data.settings import Settings
from pne.data.table import Table
from pne.errors import InvalidInput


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
    """Return the table for these generator settings and these rules."""
    n, d = settings.n, settings.d
    if n * d > limits.MAX_GENERATED_CELLS:
        raise InvalidInput(
            f"{n:,} points in {d:,} dimensions are {n * d:,} numbers; the generator's limit is "
            f"{limits.MAX_GENERATED_CELLS:,}. Lower one of them."
        )
    rng = np.random.default_rng(settings.data_seed)
    kinds = [RULES[name] for name in dict.fromkeys(choice.kind for choice in settings.rules)]
    known = {**vars(settings), "k": settings.k or settings.blobs}
    repeat = max((kind.rows_per_site(known) for kind in kinds), default=1)
    shape = {"blobs": _blobs, "between": _between}[settings.shape]
    sites, blobs = shape(settings, -(-n // repeat), rng)
    site_of_row = np.arange(n) // repeat
    draw = Draw(sites[site_of_row], blobs[site_of_row], rng, known)
    for kind in kinds:
        kind.generate(draw)
    names = list("xyz"[:d]) if d <= 3 else [f"x{axis + 1}" for axis in range(d)]
    frame = pd.DataFrame(draw.points, columns=names)
    titles = unique_names([title for title, _ in draw.columns])
    extra = {title: cells for title, (_, cells) in zip(titles, draw.columns, strict=True)}
    return Table.of("Generated points", pd.concat([frame, pd.DataFrame(extra)], axis=1))


def template(settings: Settings) -> str:
    """Return a small CSV file with the columns that these rules need."""
    rules = tuple(RuleChoice(choice.kind) for choice in settings.rules)
    small = Settings(rules=rules, n=12, locations=3, missing=0, spread=0.5)
    frame = generate(small).frame.round(2)
    frame.insert(0, "id", [f"p{row + 1}" for row in range(len(frame))])
    return frame.to_csv(index=False, lineterminator="\n")
