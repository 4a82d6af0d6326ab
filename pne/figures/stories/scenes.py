"""Scenes and marks that several stories share: a clustering, its centres, and a followed case."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from pne.analysis.comparison import Side
from pne.analysis.contrast import Contrast
from pne.arrays import Floats
from pne.figures.stories import svg
from pne.figures.stories.grounds import HEIGHT, WIDTH, Ground
from pne.figures.stories.story import Crowd, Scene, colors_of
from pne.figures.style import MUTED, cluster_color

CENTER_RADIUS = 18
CASE_RADIUS = 11
_NAME_SIZE = 23
_LINE_HEIGHT = 26
# A letter's mean width as a share of the type's size, a little over so that words stay inside.
_LETTER = 0.52
# The places tried for a callout: around its dot, near and then farther off.
_TURNS = np.linspace(0, 2 * np.pi, 16, endpoint=False)
_REACHES = (26, 60, 100)


def center_spots(ground: Ground, side: Side) -> Floats:
    """Return where the centres' discs go: in place, but side by side where two would overlap."""
    spots = ground.place(side.centers)
    for one, other in combinations(range(len(spots)), 2):
        apart = spots[other] - spots[one]
        distance = float(np.linalg.norm(apart))
        overlap = 2 * CENTER_RADIUS - distance
        if overlap > 0:
            direction = apart / distance if distance else np.array([1.0, 0.0])
            spots[one] -= direction * overlap / 2
            spots[other] += direction * overlap / 2
    return spots


def center_marks(ground: Ground, side: Side, colored: bool = True) -> list[str]:
    """Return the centres as numbered discs."""
    marks = []
    for cluster, spot in enumerate(center_spots(ground, side)):
        color = cluster_color(cluster) if colored else MUTED
        marks += svg.badge(spot, CENTER_RADIUS, color, str(cluster), key=f"centre-{cluster}")
    return marks


def clustering(ground: Ground, side: Side, size: Floats | float, note: str) -> Scene:
    """Return the rows in their clusters' colours, under the centres."""
    crowd = Crowd(ground.spots, colors_of(side.first), size)
    if not np.array_equal(center_spots(ground, side), ground.place(side.centers)):
        note += " Discs that would overlap are drawn side by side."
    return Scene(ground.marks, crowd, center_marks(ground, side), f"{note} {ground.note}")


def along(start: Floats, end: Floats) -> Floats:
    """Return spots on a line, close enough that no word fits between them."""
    return np.linspace(start, end, 20)


def callout(spot: Floats, lines: Sequence[str], avoid: Floats) -> tuple[list[str], Floats]:
    """Return words beside a spot, clear of the spots in `avoid`, and spots that cover the words.

    Of the places around the spot that are inside the picture, the nearest clear one is taken.
    """
    half = np.array([_LETTER * _NAME_SIZE * max(map(len, lines)), _LINE_HEIGHT * len(lines)]) / 2
    directions = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
    middles = np.vstack([spot + directions * (half + reach) for reach in _REACHES])
    # The margins keep the words off a chart's axes.
    middles = np.clip(middles, half + np.array([84, 36]), np.array([WIDTH, HEIGHT - 62]) - half)
    obstacles = np.vstack([avoid, spot])
    clearance = (np.abs(obstacles - middles[:, None]) - half).max(axis=2).min(axis=1)
    clear = np.minimum(clearance, CENTER_RADIUS + 2)
    edges = np.clip(spot, middles - half, middles + half)
    best = np.lexsort([np.linalg.norm(edges - spot, axis=1), -clear])[0]
    x, y = middles[best]
    marks = [svg.line(np.array([spot, edges[best]]), 1.5, 0.8)]
    for place, words in enumerate(lines):
        height = y + _LINE_HEIGHT * (place - (len(lines) - 1) / 2)
        marks.append(svg.text(x, height, words, "middle", size=_NAME_SIZE, bold=place == 0))
    return marks, along(middles[best] - (half[0], 0), middles[best] + (half[0], 0))


def following(
    scene: Scene,
    ground: Ground,
    row: int,
    words: Sequence[str],
    *,
    side: Side,
    now: int,
    was: Floats | None = None,
) -> Scene:
    """Return a scene with one row named, and joined to centre `now` of `side`.

    A dashed line leads to `was`, the spot of the centre that it had.
    """
    spot = ground.spots[row]
    centers = center_spots(ground, side)
    lines = [svg.line(np.array([spot, centers[now]]), 4)]
    avoid = [centers, along(spot, centers[now])]
    if was is not None:
        lines += [svg.line(np.array([spot, was]), 2.5, dashed=True), svg.circle(was, 6)]
        avoid.append(along(spot, was))
    name, _ = callout(spot, words, np.vstack(avoid))
    case = svg.circle(spot, CASE_RADIUS, scene.crowd.colors[row], key="case")
    return scene._replace(over=[*lines, *scene.over, *name, case])


def hardest_hit(scene: Scene, ground: Ground, contrast: Contrast, words: Sequence[str]) -> Scene:
    """Return the scene after the rule, following the row that it takes farthest from a centre."""
    row = contrast.hardest_hit
    before, after = contrast.sides
    was = ground.place(before.centers)[before.first[row]]
    noun = contrast.problem.cluster_noun
    note = f"The dashed line leads to where the centre of its {noun} was with no rule."
    faded = scene._replace(crowd=scene.crowd.paled(), note=f"{note} {ground.note}")
    return following(faded, ground, row, words, side=after, now=after.first[row], was=was)


def bold_movers(scene: Scene, contrast: Contrast, **options: float) -> Scene:
    """Return a scene in which the rows that change cluster stand out."""
    note = f"Bold dots change {contrast.problem.cluster_noun}. {scene.note}"
    return scene._replace(crowd=scene.crowd.stressing(contrast.moved, **options), note=note)
