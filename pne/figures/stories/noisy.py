"""The story of noisy measurements: all the readings of one country stay in one group."""

import numpy as np
import pandas as pd

from pne.analysis.comparison import Side
from pne.analysis.contrast import Contrast
from pne.arrays import Ints
from pne.figures.stories import svg
from pne.figures.stories.grounds import HEIGHT, WIDTH, Axis, Ground, chart_ground, numbered
from pne.figures.stories.scenes import CASE_RADIUS, callout, center_spots, clustering
from pne.figures.stories.story import Change, Crowd, Scene, Step, Story, colors_of, rounded
from pne.figures.stories.tallies import Gauge, tally

_INCOME = Axis("Income per person", {3: "$1,000", 4: "$10,000", 5: "$100,000"})
_LIFE = Axis("Life expectancy, in years", numbered(range(30, 90, 10)))
_READING_SIZE = 7.0
# Room around the columns for the years, and for a country's name.
_LEFT = 56
_TOP = 56


def _path(contrast: Contrast, ground: Ground, side: Side, readings: Ints) -> Scene:
    """Return all readings as a background to one country's, which are joined in order of year."""
    note = "Each dot is one country in one year, and each disc the middle of a group."
    scene = clustering(ground, side, _READING_SIZE, note)
    spots = ground.spots[readings]
    avoid = np.vstack([spots, center_spots(ground, side)])
    marks = [svg.line(spots, 3, key="path")]
    for row in readings[[0, -1]]:
        name, covered = callout(ground.spots[row], [contrast.problem.ids.iloc[row]], avoid)
        avoid = np.vstack([avoid, covered])
        marks += name
    for row in readings:
        color = scene.crowd.colors[row]
        marks.append(svg.circle(ground.spots[row], CASE_RADIUS, color, key=f"reading-{row}"))
    return scene._replace(crowd=scene.crowd.paled(), over=[*scene.over, *marks])


def _columns(side: Side, readings: Ints, years: list[str], case: int, name: str) -> Scene:
    """Return a column for each row of `readings`, with its years from the bottom up."""
    pitch = (WIDTH - _LEFT) / len(readings)
    height = (HEIGHT - _TOP) / len(years)
    across = _LEFT + pitch * (np.arange(len(readings)) + 0.5)
    tops = HEIGHT - height * (np.arange(len(years)) + 1)
    spots = np.empty((readings.size, 2))
    spots[readings, 0] = across[:, None]
    spots[readings, 1] = tops
    marks = [
        svg.text(0, top + height / 2, year, opacity=0.7)
        for top, year in zip(tops, years, strict=True)
    ]
    x = across[case]
    outline = [(x - pitch, _TOP - 6), (x + pitch, _TOP - 6), (x + pitch, HEIGHT - 2)]
    outline += [(x - pitch, HEIGHT - 2), outline[0]]
    marks += [svg.line(outline, 2.5), svg.text(x, _TOP - 26, name, "middle", size=23, bold=True)]
    crowd = Crowd(spots, colors_of(side.first), 0.8 * pitch, 1.0, height - pitch)
    note = "Each column is a country, and each stroke one year of it, in the colour of its group."
    return Scene([], crowd, marks, note)


def _groups_per_country(side: Side, readings: Ints) -> Ints:
    return np.array([len(set(groups)) for groups in side.first[readings]])


def noisy(contrast: Contrast, opening: str) -> Story:
    """Return the story of giving one group to a thing that was measured many times."""
    problem = contrast.problem
    ground = chart_ground(problem, _INCOME, _LIFE)
    countries = problem.table.text("country")
    rows = pd.DataFrame({"country": countries, "year": problem.ids.str[-4:]}).reset_index()
    by_year = rows.pivot(index="country", columns="year", values="index")
    years = list(by_year.columns)
    readings = by_year.to_numpy()
    # By the life expectancy of their group and then their own, which makes blocks of one colour.
    own_life = problem.points[readings, 1].mean(axis=1)
    group_life = contrast.after.centers[contrast.after.first[readings[:, 0]], 1]
    readings = readings[np.lexsort([own_life, group_life])]
    split_before, split_after = (_groups_per_country(side, readings) for side in contrast.sides)
    # Of the countries in the most groups, the one that went farthest from first year to last.
    journeys = problem.distances(problem.points[readings[:, 0]], problem.points[readings[:, -1]])
    case = int(np.lexsort([journeys, split_before])[-1])
    name = countries.iloc[readings[case, 0]]
    path_before, path_after = (
        _path(contrast, ground, side, readings[case]) for side in contrast.sides
    )
    columns_before, columns_after = (
        _columns(side, readings, years, case, name) for side in contrast.sides
    )
    counts = ["1 group", *(f"{count} groups" for count in range(2, problem.k + 1))]
    was, now = (
        tally(
            Gauge("Countries", np.bincount(split - 1, minlength=problem.k), len(readings)),
            rows=counts,
        )
        for split in (split_before, split_after)
    )
    torn_before, torn_after = ((split > 1).sum() for split in (split_before, split_after))
    steps = [
        Step(
            "No rule",
            f"With no rule, {name} lands in {split_before[case]} different groups",
            opening,
            path_before,
            was,
        ),
        Step(
            "Every country",
            f"{torn_before} of {len(readings)} countries are torn between groups",
            "Here the same readings stand in one column for each country. Wherever a column "
            "changes colour, that country has no one group.",
            columns_before,
            was,
        ),
        Step(
            "Add the rule",
            "With the rule, every country has one group",
            f"A country joins the group that suits all its {len(years)} readings best. "
            f"{contrast.moved.sum():,} of {readings.size:,} readings change group.",
            columns_after,
            now,
        ),
        Step(
            "Who pays",
            f"All of {name} is now in group {contrast.after.first[readings[case, 0]]}",
            f"{contrast.moved[readings[case]].sum()} of its {len(years)} readings change group. "
            "Some are now far from their group's middle, and the groups overlap.",
            path_after,
            now,
        ),
        Step(
            "The balance",
            "One answer for each country",
            "The price is that a group describes any single year less well.",
            path_after,
        ),
    ]
    buys = [
        Change("Countries torn apart", f"{torn_before}", f"{torn_after}", f"of {len(readings)}")
    ]
    (income_before, life_before), (income_after, life_after) = map(
        contrast.mean_gaps, contrast.sides
    )
    costs = [
        Change(
            "Average gap to the group's life expectancy",
            rounded(life_before),
            rounded(life_after),
            "years",
        ),
        # Income is clustered by its logarithm, so a gap is a factor.
        Change(
            "Typical gap to the group's income",
            rounded(10**income_before),
            rounded(10**income_after),
            "times",
        ),
    ]
    return Story(steps, buys, costs, int(readings[case, 0]), path_before)
