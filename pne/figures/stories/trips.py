"""The story of one of each kind: no traveller has two trips in one group."""

import numpy as np
import pandas as pd

from pne.analysis.comparison import Side
from pne.analysis.contrast import Contrast
from pne.arrays import Ints
from pne.figures.stories import svg
from pne.figures.stories.grounds import HEIGHT, WIDTH, Axis, Ground, chart_ground, numbered
from pne.figures.stories.scenes import CASE_RADIUS, along, callout, center_spots, clustering
from pne.figures.stories.story import Change, Crowd, Scene, Step, Story, colors_of
from pne.figures.stories.tallies import Gauge, tally

_TIME = Axis("Travel time, in hours", {60 * hours: f"{hours}" for hours in range(4, 25, 4)})
_FARE = Axis("Fare", numbered(range(50, 200, 50), "${}"))
_TRIP_SIZE = 8.0
# Room beside the shelves for their names, above them for a traveller's, and between them.
_LEFT = 120
_TOP = 44
_SHELF_GAP = 14


def _options(contrast: Contrast, ground: Ground, side: Side, trips: Ints) -> Scene:
    """Return all trips as a background to one traveller's, each joined to its kind."""
    note = "Each dot is a trip, and each disc the middle of a kind."
    scene = clustering(ground, side, _TRIP_SIZE, note)
    modes = contrast.problem.table.text("mode")
    centers = center_spots(ground, side)
    joins = [np.array([ground.spots[row], centers[side.first[row]]]) for row in trips]
    avoid = np.vstack([centers, *(along(*join) for join in joins)])
    lines = [svg.line(join, 3, key=f"join-{place}") for place, join in enumerate(joins)]
    names = []
    for row in trips:
        name, covered = callout(ground.spots[row], [modes.iloc[row]], avoid)
        avoid = np.vstack([avoid, covered])
        names += name
    dots = [
        svg.circle(ground.spots[row], CASE_RADIUS, scene.crowd.colors[row], key=f"trip-{row}")
        for row in trips
    ]
    return scene._replace(crowd=scene.crowd.paled(), over=[*lines, *scene.over, *names, *dots])


def _held(side: Side, trips: Ints) -> Ints:
    """Return how many trips of each kind each traveller has."""
    held: Ints = (side.first[trips, None] == np.arange(len(side.centers))).sum(axis=1)
    return held


def _modes(contrast: Contrast, side: Side) -> pd.DataFrame:
    """Return how many trips of each kind go by each mode, a column that the solver never sees."""
    return pd.crosstab(side.first, contrast.problem.table.text("mode").to_numpy())


def _shelves(contrast: Contrast, side: Side, trips: Ints, case: int, name: str) -> Scene:
    """Return a shelf for each kind, on which each traveller's trips of that kind are piled."""
    k = contrast.problem.k
    pitch = (WIDTH - _LEFT - 4) / len(trips)
    shelf_height = (HEIGHT - _TOP - 4) / k
    tallest_pile = max(_held(each, trips).max() for each in contrast.sides)
    height = (shelf_height - _SHELF_GAP) / tallest_pile
    floors = _TOP + shelf_height * (np.arange(k) + 1)
    across = _LEFT + pitch * (np.arange(len(trips)) + 0.5)
    kinds = side.first[trips]
    # A trip lies on those of the same traveller and kind that come before it.
    levels = np.tril(kinds[:, :, None] == kinds[:, None, :]).sum(axis=2)
    spots = np.empty((trips.size, 2))
    spots[trips, 0] = across[:, None]
    spots[trips, 1] = floors[kinds] - height * levels + pitch
    modes = _modes(contrast, side)
    marks = []
    for kind, floor in enumerate(floors):
        counts = modes.iloc[kind]
        commonest = f"{counts.max() / counts.sum():.0%} {counts.idxmax()}"
        marks.append(svg.line([(0, floor), (WIDTH, floor)], 1.5, 0.4))
        marks.append(svg.text(0, floor - 42, f"Kind {kind}", bold=True))
        marks.append(svg.text(0, floor - 17, commonest, opacity=0.7))
    x = across[case]
    marks.append(svg.line([(x, _TOP - 6), (x, HEIGHT)], 2, dashed=True))
    marks.append(svg.text(min(x, WIDTH - 80), _TOP - 24, name, "middle", size=23, bold=True))
    crowd = Crowd(spots, colors_of(side.first), 0.8 * pitch, 1.0, height - 2 * pitch)
    note = "Each column is a traveller, and each stroke a trip, on the shelf of its kind."
    return Scene([], crowd, marks, note)


def one_of_each(contrast: Contrast, opening: str) -> Story:
    """Return the story of keeping each traveller's trips in different groups."""
    problem = contrast.problem
    ground = chart_ground(problem, _TIME, _FARE)
    travellers = problem.table.text("traveller")
    trips = np.array(list(travellers.groupby(travellers, sort=False).indices.values()))
    # Travellers with the same piles stand together, which makes blocks.
    trips = trips[np.lexsort(_held(contrast.before, trips).T)]
    held_before, held_after = (_held(side, trips) for side in contrast.sides)
    # Of those with the tallest pile, the one whose two most alike trips are easiest to tell apart.
    spots = ground.spots[trips]
    one, other = np.triu_indices(trips.shape[1], 1)
    room = np.linalg.norm(spots[:, one] - spots[:, other], axis=2).min(axis=1)
    case = int(np.lexsort([room, held_before.max(axis=1)])[-1])
    name = travellers.iloc[trips[case, 0]].capitalize()
    options_before, options_after = (
        _options(contrast, ground, side, trips[case]) for side in contrast.sides
    )
    shelves_before, shelves_after = (
        _shelves(contrast, side, trips, case, name) for side in contrast.sides
    )
    was, now = (
        tally(Gauge("Travellers with just one of this kind", (held == 1).sum(axis=0), len(trips)))
        for held in (held_before, held_after)
    )
    full_before, full_after = ((held == 1).all(axis=1).sum() for held in (held_before, held_after))
    pure_before, pure_after = (
        _modes(contrast, side).max(axis=1).sum() / trips.size for side in contrast.sides
    )
    steps = [
        Step(
            "No rule",
            f"With no rule, {name.lower()} has {held_before[case].max()} trips of one kind",
            opening,
            options_before,
            was,
        ),
        Step(
            "Every traveller",
            f"{len(trips) - full_before} of {len(trips)} travellers have piles and gaps",
            "Here the same trips stand on a shelf for each kind. A pile is a kind that a traveller "
            "has more than once, and a gap is one that they lack.",
            shelves_before,
            was,
        ),
        Step(
            "Add the rule",
            "With the rule, everyone has one trip of each kind",
            "The solver sees only times and fares. Yet its kinds now follow the ways to travel: "
            f"{pure_after:.0%} of trips go by their kind's commonest, against {pure_before:.0%}.",
            shelves_after,
            now,
        ),
        Step(
            "Who pays",
            f"{name} now has one of each",
            f"{contrast.moved[trips[case]].sum()} of these trips change kind. Trips that are much "
            "alike must part, so some are far from the middle of their kind.",
            options_after,
            now,
        ),
        Step(
            "The balance",
            "A full set for every traveller",
            "The price is that the trips of one kind are less alike.",
            shelves_after,
        ),
    ]
    buys = [Change("Travellers with a full set", f"{full_before}", f"{full_after}")]
    (time_before, fare_before), (time_after, fare_after) = map(contrast.mean_gaps, contrast.sides)
    costs = [
        Change("Average gap to the kind's time", f"{time_before:.0f}", f"{time_after:.0f}", "min"),
        Change("Average gap to the kind's fare", f"${fare_before:.2f}", f"${fare_after:.2f}"),
    ]
    return Story(steps, buys, costs, int(trips[case, 0]), shelves_before)
