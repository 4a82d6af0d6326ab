"""The bars beside a story's picture: one for each cluster, against the rule's bounds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pne.analysis.comparison import Side
from pne.arrays import Bools
from pne.data.rules.rule import Rule
from pne.figures.stories import svg
from pne.figures.style import MUTED, WARNING, cluster_color

_WIDTH = 440
_HEIGHT = 310
# The rows lie between a title and the words for the bounds.
_TOP = 34
_BOTTOM = _HEIGHT - 32
_TALLEST_ROW = 52
# Room for a cluster's disc, or for a row's words.
_DISC_ROOM = 38
_WORDS_ROOM = 92
_DISC_RADIUS = 13
# Room for one digit of a value, and between two gauges.
_DIGIT = 11
_GAP = 12


class Gauge(NamedTuple):
    """A value for each row of a tally, and the bounds on them.

    Attributes:
        end: The value of a full bar. It is the same in every step, so that bars can be compared.
        form: How a value is written.
    """

    title: str
    values: np.ndarray
    end: float
    lower: float | None = None
    upper: float | None = None
    form: str = "{:,.0f}"

    @property
    def broken(self) -> Bools:
        """The rows that are out of bounds."""
        lower = -np.inf if self.lower is None else self.lower
        upper = np.inf if self.upper is None else self.upper
        broken: Bools = (self.values < lower) | (self.values > upper)
        return broken

    @property
    def bounds_text(self) -> str:
        """The bounds in words."""
        if self.lower is None:
            return "" if self.upper is None else f"at most {self.form.format(self.upper)}"
        if self.upper is None:
            return f"at least {self.form.format(self.lower)}"
        return f"{self.form.format(self.lower)} to {self.form.format(self.upper)}"

    @property
    def range_text(self) -> str:
        """The least and the greatest value."""
        return f"{self.form.format(self.values.min())}–{self.form.format(self.values.max())}"


def rule_gauges(
    title: str, rule: Rule, sides: Sequence[Side], series: str | None = None
) -> list[Gauge]:
    """Return a rule's own numbers for each side: one series of them, or the largest of all."""
    charts = [rule.bars(side) for side in sides]
    if series is None:
        values = [np.max(list(chart.series.values()), axis=0) for chart in charts]
    else:
        values = [chart.series[series] for chart in charts]
    _, _, lower, upper, percent = charts[0]
    assert not isinstance(lower, tuple)
    assert not isinstance(upper, tuple)
    form = "{:.0%}" if percent else "{:,.0f}"
    return [Gauge(title, each, float(np.max(values)), lower, upper, form) for each in values]


def _gauge_marks(gauge: Gauge, left: float, width: float, middles: np.ndarray) -> list[str]:
    """Return a column of values with their bars. A value out of bounds is bold and marked."""
    start = left + _DIGIT * len(gauge.form.format(gauge.end)) + _GAP
    scale = (left + width - _GAP - start) / gauge.end
    thickness = 0.62 * (middles[1] - middles[0])
    marks = [svg.text(left, 14, gauge.title, bold=True)]
    for row, (value, y) in enumerate(zip(gauge.values, middles, strict=True)):
        broken = bool(gauge.broken[row])
        bar = svg.element(
            "rect",
            key=f"bar-{left:.0f}-{row}",
            x=start,
            y=y - thickness / 2,
            width=float(value * scale),
            height=thickness,
            fill=WARNING if broken else MUTED,
            fill_opacity=1.0 if broken else 0.55,
        )
        words = gauge.form.format(value)
        color = WARNING if broken else svg.INK
        marks += [bar, svg.text(start - 6, y, words, "end", bold=broken, color=color)]
    foot = middles[-1] + thickness
    bounds = [start + bound * scale for bound in (gauge.lower, gauge.upper) if bound is not None]
    marks += [svg.line([(x, _TOP), (x, foot)], 2.5) for x in bounds]
    if bounds:
        # Under its line, unless the words would then leave the column.
        x = min(float(np.mean(bounds)), left + width - 4.5 * len(gauge.bounds_text))
        marks.append(svg.text(x, foot + 15, gauge.bounds_text, "middle", size=18))
    return marks


def tally(*gauges: Gauge, rows: Sequence[str] = (), colored: bool = True) -> str:
    """Return gauges side by side. The rows are clusters, unless `rows` names them."""
    count = len(gauges[0].values)
    pitch = min(_TALLEST_ROW, (_BOTTOM - _TOP) / count)
    middles = _TOP + pitch * (np.arange(count) + 0.5)
    marks = []
    for row, y in enumerate(middles):
        if rows:
            marks.append(svg.text(0, y, rows[row]))
        else:
            color = cluster_color(row) if colored else MUTED
            spot = np.array([_DISC_RADIUS + 2, y])
            marks += svg.badge(spot, _DISC_RADIUS, color, str(row), key=f"row-{row}")
    left = _WORDS_ROOM if rows else _DISC_ROOM
    width = (_WIDTH - left) / len(gauges)
    for place, gauge in enumerate(gauges):
        marks += _gauge_marks(gauge, left + place * width, width, middles)
    said = [f"{each.title}: {', '.join(map(each.form.format, each.values))}." for each in gauges]
    return svg.picture(marks, _WIDTH, _HEIGHT, " ".join(said))
