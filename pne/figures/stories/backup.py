"""The story of backup centres: what happens to one airport when its centre fails."""

import numpy as np

from pne.analysis.comparison import Side
from pne.analysis.contrast import Contrast
from pne.arrays import Floats, Ints
from pne.data.problem import Problem
from pne.figures.stories import svg
from pne.figures.stories.grounds import Ground, map_ground
from pne.figures.stories.scenes import CENTER_RADIUS, center_spots, clustering, following
from pne.figures.stories.story import Change, Crowd, Scene, Step, Story, colors_of, rounded
from pne.figures.stories.tallies import Gauge, tally
from pne.figures.stories.territories import AIRPORT_SIZE

_NOTE = "Each dot is an airport, in the colour of its nearest working centre."


def _backups(problem: Problem, side: Side) -> tuple[Ints, Floats]:
    """Return each point's nearest centre other than its own, and the distance to it."""
    distances = problem.distances(side.points[:, None], side.centers[None])
    distances[np.arange(len(distances)), side.first] = np.inf
    return distances.argmin(axis=1), distances.min(axis=1)


def _failure(problem: Problem, ground: Ground, side: Side, row: int) -> Scene:
    """Return the map once a row's centre has failed, with all its airports at their backups."""
    backups, distances = _backups(problem, side)
    failed = side.first[row]
    stranded = side.first == failed
    colors = colors_of(np.where(stranded, backups, side.first))
    spot = center_spots(ground, side)[failed]
    strokes = np.array([[[-1, -1], [1, 1]], [[-1, 1], [1, -1]]]) * CENTER_RADIUS
    cross = [svg.line(spot + stroke, 6) for stroke in strokes]
    whole = clustering(ground, side, AIRPORT_SIZE, f"Bold airports have lost their centre. {_NOTE}")
    scene = whole._replace(
        crowd=Crowd(ground.spots, colors, AIRPORT_SIZE).stressing(stranded),
        over=[*whole.over, *cross],
    )
    words = [problem.ids.iloc[row], f"{rounded(distances[row])} km to its backup"]
    return following(scene, ground, row, words, side=side, now=backups[row])


def _tallies(contrast: Contrast) -> list[str]:
    """Return for each side how far the airports of each centre go, on average, when it fails."""
    means = []
    for side in contrast.sides:
        _, distances = _backups(contrast.problem, side)
        means.append(np.bincount(side.first, distances) / np.bincount(side.first))
    end = float(np.max(means))
    return [tally(Gauge("If it fails: average km to the backup", each, end)) for each in means]


def backup(contrast: Contrast, opening: str) -> Story:
    """Return the story of giving each point two centres."""
    problem = contrast.problem
    ground = map_ground(problem)
    before, after = (clustering(ground, side, AIRPORT_SIZE, _NOTE) for side in contrast.sides)
    near_before, near_after = map(contrast.distances, contrast.sides)
    far_before, far_after = (_backups(problem, side)[1] for side in contrast.sides)
    row = int(far_before.argmax())
    name = problem.ids.iloc[row]
    was, now = _tallies(contrast)
    first_failure = _failure(problem, ground, contrast.before, row)
    steps = [
        Step("No rule", "With no rule, the centres spread out", opening, before, was),
        Step(
            "One fails",
            f"When centre {contrast.before.first[row]} fails, help is up to "
            f"{rounded(far_before[row])} km away",
            f"{name} has the farthest backup of all. The average airport's is "
            f"{rounded(far_before.mean())} km away.",
            first_failure,
            was,
        ),
        Step(
            "Add the rule",
            "With the rule, the centres draw together",
            "Now the trips to both centres count. Where airports are few and far from the rest, "
            "two centres stand side by side, each as the other's backup.",
            after,
            now,
        ),
        Step(
            "One fails again",
            f"Now the same airport finds help {rounded(far_after[row])} km away",
            f"{name} loses its nearest centre again. Its backup was {rounded(far_before[row])} km "
            f"away. In return, its everyday trip goes from {rounded(near_before[row])} to "
            f"{rounded(near_after[row])} km.",
            _failure(problem, ground, contrast.after, row),
            now,
        ),
        Step(
            "The balance",
            "A nearer backup, for a longer everyday trip",
            "It is insurance: a little is paid every day, and much is saved on a bad one.",
            after,
        ),
    ]
    buys = [
        Change("Average backup", rounded(far_before.mean()), rounded(far_after.mean()), "km"),
        Change("Farthest backup", rounded(far_before.max()), rounded(far_after.max()), "km"),
    ]
    everyday = Change(
        "Average trip to the nearest centre",
        rounded(near_before.mean()),
        rounded(near_after.mean()),
        "km",
    )
    return Story(steps, buys, [everyday], row, first_failure)
