"""Stories of a survey: groups with no majority party, and groups large enough to hide in."""

import numpy as np

from pne.analysis.comparison import Side
from pne.analysis.contrast import Contrast
from pne.arrays import Ints
from pne.figures.stories import svg
from pne.figures.stories.grounds import HEIGHT, WIDTH, Axis, chart_ground, numbered
from pne.figures.stories.scenes import (
    bold_movers,
    center_marks,
    clustering,
    following,
    hardest_hit,
)
from pne.figures.stories.story import Change, Crowd, Scene, Step, Story, rounded
from pne.figures.stories.tallies import rule_gauges, tally

_AGE = Axis("Age", numbered(range(20, 100, 10)), whole=True)
_OUTLOOK = Axis("Political outlook", {1: "1 left", 4: "4", 7: "7 right"}, whole=True)
_INCOME = Axis("Income band, from poorest to richest", numbered(range(4, 25, 4)), whole=True)
_VOTER_SIZE = 8.0
# From left to right, in the colours of American election maps.
_PARTIES = {"Democrat": "#2f7ed8", "Independent": "#9aa3b0", "Republican": "#e0483e"}
# Seats from front to back. With six, the largest group just spans the picture.
_SEAT_ROWS = 6
_BENCHES_TOP = 40


def _legend() -> list[str]:
    marks = []
    for place, (party, color) in enumerate(_PARTIES.items()):
        x = WIDTH - 150 * (len(_PARTIES) - place)
        marks.append(svg.dots(np.array([[x, 16.0]]), color, 16))
        marks.append(svg.text(x + 14, 16, party, bold=True, color=color))
    return marks


def _benches(contrast: Contrast, side: Side, parties: Ints) -> Scene:
    """Return each group seated by party about one middle line, which only a majority crosses."""
    problem = contrast.problem
    largest = max(each.sizes.max() for each in contrast.sides)
    pitch = WIDTH / (np.ceil(largest / _SEAT_ROWS) + 1)
    bench_height = (HEIGHT - _BENCHES_TOP) / problem.k
    spots = np.empty((len(parties), 2))
    marks = _legend()
    for group, (age, outlook) in enumerate(problem.in_original_units(side.centers)):
        members = np.flatnonzero(side.first == group)
        seated = members[np.argsort(parties[members], kind="stable")]
        # Seats are counted from the middle, so half of the group is on each side of the line.
        columns, rows = np.divmod(np.arange(len(seated)) - len(seated) // 2, _SEAT_ROWS)
        top = _BENCHES_TOP + group * bench_height
        spots[seated, 0] = WIDTH / 2 + pitch * (columns + 0.5)
        spots[seated, 1] = top + 36 + pitch * rows
        words = f"Group {group}: about {age:.0f} years old, outlook {outlook:.1f}"
        marks.append(svg.text(0, top + 14, words))
    marks.append(svg.line([(WIDTH / 2, _BENCHES_TOP + 4), (WIDTH / 2, HEIGHT)], 3))
    marks.append(svg.text(WIDTH / 2 + 8, _BENCHES_TOP + 14, "half", bold=True))
    colors = np.array(list(_PARTIES.values()))[parties]
    note = "Each dot is a voter, seated by party. A party that crosses the line has a majority."
    return Scene([], Crowd(spots, colors, 0.85 * pitch, 1.0), marks, note)


def _gap_costs(contrast: Contrast, *measures: tuple[str, str]) -> list[Change]:
    """Return each column's mean gap to the centre. A measure is its label and its unit."""
    gaps = zip(measures, *map(contrast.mean_gaps, contrast.sides), strict=True)
    return [Change(label, rounded(was), rounded(now), unit) for (label, unit), was, now in gaps]


def fair(contrast: Contrast, opening: str) -> Story:
    """Return the story of a cap on each party's share."""
    problem = contrast.problem
    ground = chart_ground(problem, _AGE, _OUTLOOK)
    party_names = problem.table.text("party")
    parties = np.array([list(_PARTIES).index(name) for name in party_names])
    voters = Crowd(ground.spots, np.array(list(_PARTIES.values()))[parties], _VOTER_SIZE)
    note = f"Each dot is a voter, and each disc the middle of a group. {ground.note}"
    before, after = (
        Scene([*ground.marks, *_legend()], voters, center_marks(ground, side, colored=False), note)
        for side in contrast.sides
    )
    seated_before, seated_after = (_benches(contrast, side, parties) for side in contrast.sides)
    was, now = rule_gauges("Share of the largest party", problem.rules[0], contrast.sides)
    bars_before, bars_after = (tally(gauge, colored=False) for gauge in (was, now))
    row = contrast.hardest_hit
    name = problem.ids.iloc[row].capitalize()
    age, outlook = problem.in_original_units(problem.points)[row]
    old, new = (side.first[row] for side in contrast.sides)
    party = party_names.iloc[row]
    steps = [
        Step("The voters", "People who are alike tend to vote alike", opening, before, bars_before),
        Step(
            "No rule",
            f"With no rule, one party dominates {was.broken.sum()} of {problem.k} groups",
            "Here the same voters take their seats, group by group. The largest party holds up "
            f"to {was.values.max():.0%} of them.",
            seated_before,
            bars_before,
        ),
        Step(
            "Add the rule",
            "With the rule, no party has a majority anywhere",
            f"{contrast.moved.sum()} of {len(parties)} voters change group. Everyone else stays.",
            seated_after,
            bars_after,
        ),
        Step(
            "Who pays",
            f"{name} moves from group {old} to group {new}",
            f"This voter is {age:.0f}, with an outlook of {outlook:.0f} out of 7. Of all who move, "
            "nobody's new group is a worse exchange for the old.",
            hardest_hit(after, ground, contrast, [name, f"{party}, {age:.0f}"]),
            bars_after,
        ),
        Step(
            "The balance",
            "Every group hears more than one side",
            "The price is that a group's members are a little less alike.",
            seated_after,
        ),
    ]
    largest = Change("Largest party's share", f"{was.values.max():.0%}", f"{now.values.max():.0%}")
    costs = _gap_costs(
        contrast,
        ("Average gap to the group's age", "years"),
        ("Average gap to the group's outlook", "points"),
    )
    return Story(steps, [largest], costs, row, seated_after)


def anonymous(contrast: Contrast, opening: str) -> Story:
    """Return the story of a least size for each group."""
    problem = contrast.problem
    ground = chart_ground(problem, _AGE, _INCOME)
    note = "Each dot is a voter, and each disc a published average."
    before, after = (clustering(ground, side, _VOTER_SIZE, note) for side in contrast.sides)
    was, now = rule_gauges("People in each group", problem.rules[0], contrast.sides)
    smallest = was.values.argmin()
    exposed = contrast.before.first == smallest
    # The published average says the most about the member who is nearest to it.
    row = int(np.where(exposed, contrast.distances(contrast.before), np.inf).argmin())
    name = problem.ids.iloc[row].capitalize()
    age, band = problem.in_original_units(problem.points)[row]

    def hidden_in(scene: Scene, side: Side) -> Scene:
        group = side.first[row]
        bold = scene._replace(crowd=scene.crowd.stressing(side.first == group))
        words = [name, f"one of {side.sizes[group]}"]
        return following(bold, ground, row, words, side=side, now=group)

    group = contrast.after.first[row]
    published_age, published_band = problem.in_original_units(contrast.after.centers)[group]
    steps = [
        Step(
            "No rule",
            f"With no rule, {was.broken.sum()} of {problem.k} groups are too small to hide in",
            opening,
            before,
            tally(was),
        ),
        Step(
            "Who is exposed",
            f"{name} hides among only {was.values.min()} people",
            f"This voter is {age:.0f}, in income band {band:.0f}. Nobody in the smallest group is "
            "closer to its published average.",
            hidden_in(before, contrast.before),
            tally(was),
        ),
        Step(
            "Add the rule",
            f"With the rule, the same voter is one of {now.values[group]}",
            f"The group takes in its neighbours. It is published as age {published_age:.0f} and "
            f"band {published_band:.0f}, where this voter is {age:.0f} and in band {band:.0f}.",
            hidden_in(after, contrast.after),
            tally(now),
        ),
        Step(
            "Who moves",
            f"{contrast.moved.sum()} of {len(exposed)} voters change group",
            "Small groups borrow from their neighbours, who borrow from theirs in turn.",
            bold_movers(after, contrast),
            tally(now),
        ),
        Step(
            "The balance",
            f"Everyone hides among at least {now.values.min()} people",
            "The price is in how well the published averages describe each person.",
            after,
        ),
    ]
    least = Change("Smallest group", f"{was.values.min()}", f"{now.values.min()}", "people")
    costs = _gap_costs(
        contrast,
        ("Average error in a published age", "years"),
        ("Average error in a published income", "bands"),
    )
    return Story(steps, [least], costs, row, after)
