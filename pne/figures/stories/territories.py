"""Stories of bounded territories on a map: depots, crews, and crews under three rules."""

import numpy as np

from pne.analysis.comparison import Side, agreeing_order
from pne.analysis.contrast import Contrast
from pne.analysis.effects import percent
from pne.analysis.saved import saved_contrast
from pne.arrays import Floats
from pne.figures.stories.grounds import Ground, map_ground
from pne.figures.stories.scenes import bold_movers, clustering, hardest_hit
from pne.figures.stories.story import Change, Scene, Step, Story, rounded
from pne.figures.stories.tallies import rule_gauges, tally

# Thousands of airports can still be told apart at this size, and hundreds of zones at that.
AIRPORT_SIZE = 6.0
_LARGEST_ZONE = 21
_ZONE_NOTE = "Each dot is a zone, and its area is its car hours. Discs are the crews' centres."


def _case_step(contrast: Contrast, ground: Ground, after: Scene, bars: str) -> Step:
    row = contrast.hardest_hit
    name = contrast.problem.ids.iloc[row]
    noun = contrast.problem.cluster_noun
    was, now = (rounded(contrast.distances(side)[row]) for side in contrast.sides)
    old, new = (side.first[row] for side in contrast.sides)
    return Step(
        "Who pays",
        f"The highest price is paid by {name}",
        f"With no rule it was {was} km from {noun} {old}. Now it belongs to {noun} {new}, "
        f"{now} km away. Of all that change {noun}, no trip grows more.",
        hardest_hit(after, ground, contrast, [name, f"{was} → {now} km"]),
        bars,
    )


def _trip_costs(contrast: Contrast) -> list[Change]:
    before, after = map(contrast.distances, contrast.sides)
    return [
        Change("Average trip", rounded(before.mean()), rounded(after.mean()), "km"),
        Change("Longest trip", rounded(before.max()), rounded(after.max()), "km"),
    ]


def _squared_price(contrast: Contrast) -> str:
    price = percent(contrast.after.price_over(contrast.before))
    return f"The solver counts long trips most, by squaring them. That total changes by {price}."


def _moves(contrast: Contrast) -> str:
    problem = contrast.problem
    count = f"{contrast.moved.sum():,} of {len(problem.points):,}"
    return f"{count} {problem.noun} change {problem.cluster_noun}"


def depots(contrast: Contrast, opening: str) -> Story:
    """Return the story of a cap on each cluster's size."""
    problem = contrast.problem
    ground = map_ground(problem)
    note = "Each dot is an airport, and each disc a depot."
    before, after = (clustering(ground, side, AIRPORT_SIZE, note) for side in contrast.sides)
    was, now = rule_gauges("Airports at each depot", problem.rules[0], contrast.sides)
    changed = bold_movers(after, contrast)
    steps = [
        Step(
            "No rule",
            f"With no rule, {was.broken.sum()} of {problem.k} depots are overloaded",
            f"{opening} Each can take {was.upper}.",
            before,
            tally(was),
        ),
        Step(
            "Add the rule",
            f"With the rule, no depot has more than {now.values.max()} airports",
            f"The depots move to where they are needed, and {_moves(contrast)}.",
            changed,
            tally(now),
        ),
        _case_step(contrast, ground, after, tally(now)),
        Step("The balance", "Every depot can cope", _squared_price(contrast), after),
    ]
    busiest = Change("Busiest depot", f"{was.values.max()}", f"{now.values.max()}", "airports")
    return Story(steps, [busiest], _trip_costs(contrast), contrast.hardest_hit, after)


def _zone_sizes(contrast: Contrast) -> Floats:
    hours = contrast.problem.table.numbers("car hours").values
    # Whole pixels, so that zones of one size can share a path.
    sizes: Floats = np.ceil(_LARGEST_ZONE * np.sqrt(hours / hours.max()))
    return sizes


def crews(contrast: Contrast, opening: str) -> Story:
    """Return the story of a cap on each cluster's load."""
    problem = contrast.problem
    ground = map_ground(problem)
    sizes = _zone_sizes(contrast)
    before, after = (clustering(ground, side, sizes, _ZONE_NOTE) for side in contrast.sides)
    was, now = rule_gauges("Car hours for each crew", problem.rules[0], contrast.sides)
    ratio = was.values.max() / was.values.min()
    steps = [
        Step(
            "No rule",
            f"With no rule, one crew has {ratio:.1f} times the work of another",
            opening,
            before,
            tally(was),
        ),
        Step(
            "Add the rule",
            f"With the rule, no crew has more than {now.upper:,.0f} car hours",
            f"Busy crews hand zones to their neighbours, who pass others on: {_moves(contrast)}.",
            bold_movers(after, contrast, growth=1),
            tally(now),
        ),
        _case_step(contrast, ground, after, tally(now)),
        Step("The balance", "The work is shared out", _squared_price(contrast), after),
    ]
    busiest = Change(
        "Busiest crew", f"{was.values.max():,.0f}", f"{now.values.max():,.0f}", "hours"
    )
    return Story(steps, [busiest], _trip_costs(contrast), contrast.hardest_hit, after)


def _under_the_load_alone(contrast: Contrast) -> Side:
    """Return the crews story's answer, audited by all three rules and numbered to agree."""
    alone = saved_contrast("crews").after
    order = agreeing_order(contrast.after, alone.labels, contrast.problem.k)
    labels = np.argsort(order)[alone.labels]
    return Side.of("One rule", contrast.problem, labels, alone.centers[order])


def shifts(contrast: Contrast, opening: str) -> Story:
    """Return the story of three rules at once."""
    problem = contrast.problem
    ground = map_ground(problem)
    sizes = _zone_sizes(contrast)
    sides = (contrast.before, _under_the_load_alone(contrast), contrast.after)
    before, halfway, after = (clustering(ground, side, sizes, _ZONE_NOTE) for side in sides)
    load, size, shares = problem.rules
    was, midway, now = zip(
        rule_gauges("Car hours", load, sides),
        rule_gauges("Zones", size, sides),
        rule_gauges("Night zones", shares, sides, "night"),
        strict=True,
    )
    failing = [
        np.any([gauge.broken for gauge in gauges], axis=0).sum() for gauges in (was, midway, now)
    ]
    changed = bold_movers(after, contrast, growth=1)
    steps = [
        Step(
            "No rule",
            f"With no rule, {failing[0]} of {problem.k} crews are out of bounds",
            opening,
            before,
            tally(*was),
        ),
        Step(
            "One rule",
            f"Capping the work alone leaves {failing[1]} of {problem.k} out of bounds",
            "The car hours now fit. But mending one rule at a time does nothing for the others.",
            halfway,
            tally(*midway),
        ),
        Step(
            "All three",
            "Solved together, all three rules hold for every crew",
            f"Work, zones and the mix of day and night are all within bounds: {_moves(contrast)}.",
            changed,
            tally(*now),
        ),
        _case_step(contrast, ground, after, tally(*now)),
        Step("The balance", "Three promises, all kept", _squared_price(contrast), after),
    ]
    buys = [Change("Crews out of bounds", f"{failing[0]}", f"{failing[2]}", f"of {problem.k}")]
    return Story(steps, buys, _trip_costs(contrast), contrast.hardest_hit, changed)
