"""What a story is made of, and its form for the browser."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pne.arrays import Bools, Floats, Ints
from pne.figures.stories import svg
from pne.figures.stories.grounds import HEIGHT, WIDTH
from pne.figures.style import cluster_color

# Dots that a step is not about: faint enough to recede, and still of a colour that can be told.
PALE = 0.3
# How much wider a dot is when a step is about it.
_BOLD = 1.3


@dataclass(frozen=True, eq=False)
class Crowd:
    """One dot for each row of the data. A size or an opacity is one number, or one for each row.

    Attributes:
        length: Above 0, each dot is drawn out downwards into a stroke.
    """

    spots: Floats
    colors: np.ndarray
    size: Floats | float
    opacity: Floats | float = 0.85
    length: float = 0.0

    def stressing(self, rows: Bools, growth: float = _BOLD) -> "Crowd":
        """Return the same dots with these rows bold, and the others pale."""
        size = np.where(rows, growth, 1.0) * self.size
        return Crowd(self.spots, self.colors, size, np.where(rows, 1.0, PALE), self.length)

    def paled(self) -> "Crowd":
        """Return the same dots as a background."""
        return Crowd(self.spots, self.colors, self.size, PALE, self.length)

    @property
    def styles(self) -> pd.DataFrame:
        """Each row's colour, size and opacity."""
        return pd.DataFrame({"color": self.colors, "size": self.size, "opacity": self.opacity})


def colors_of(labels: Ints) -> np.ndarray:
    """Return each label's colour."""
    palette = np.array([cluster_color(cluster) for cluster in range(labels.max() + 1)])
    colors: np.ndarray = palette[labels]
    return colors


class Scene(NamedTuple):
    """A picture from the bottom up, and a note on how to read it."""

    under: list[str]
    crowd: Crowd
    over: list[str]
    note: str


class Step(NamedTuple):
    """One picture with its words.

    Attributes:
        name: What its button says.
        tally: A small chart beside the picture. A step with none shows what is bought and paid.
    """

    name: str
    headline: str
    sentence: str
    scene: Scene
    tally: str = ""


class Change(NamedTuple):
    """One measure without the rule and with it, as it is written."""

    label: str
    before: str
    after: str
    unit: str = ""

    @property
    def figures(self) -> str:
        """Both numbers and their unit."""
        return f"{self.before} → {self.after} {self.unit}".strip()


class Story(NamedTuple):
    """Steps from before to after.

    Attributes:
        case: A row that the story follows.
        cover: The scene that stands for it in the gallery.
    """

    steps: list[Step]
    buys: list[Change]
    costs: list[Change]
    case: int
    cover: Scene


def rounded(value: float) -> str:
    """Write about three digits, which is as many as a listener takes in."""
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"


def drawn(scenes: list[Scene]) -> list[list[str]]:
    """Return each scene's marks.

    Rows that look alike in every scene share one path, under one key. So a few dozen elements hold
    thousands of dots, and each dot moves to its own place in the next scene.
    """
    styles = [scene.crowd.styles for scene in scenes]
    every_style = pd.concat(styles, axis=1, ignore_index=True)
    part_of = every_style.groupby(list(every_style.columns)).ngroup().to_numpy()
    parts = [np.flatnonzero(part_of == part) for part in range(part_of.max() + 1)]
    pictures = []
    for scene, style in zip(scenes, styles, strict=True):
        crowd = scene.crowd
        part_styles = style.iloc[[rows[0] for rows in parts]].reset_index(drop=True)
        palest_first = part_styles.sort_values("opacity", kind="stable")
        paths = [
            svg.dots(
                crowd.spots[parts[part]],
                color,
                size,
                opacity,
                length=crowd.length,
                key=f"dots-{part}",
            )
            for part, color, size, opacity in palest_first.itertuples()
        ]
        pictures.append([*scene.under, *paths, *scene.over])
    return pictures


def scene_picture(scene: Scene, label: str) -> str:
    """Return a scene as a picture that stands alone."""
    return svg.picture(drawn([scene])[0], WIDTH, HEIGHT, label)


def script(story: Story) -> dict[str, Any]:
    """Return the story as plain values, for `pne/ui/demo/stage.js`."""
    pictures = drawn([step.scene for step in story.steps])
    steps = [
        {
            "name": step.name,
            "headline": step.headline,
            "sentence": step.sentence,
            "picture": svg.picture(marks, WIDTH, HEIGHT, step.headline),
            "note": step.scene.note,
            "tally": step.tally,
        }
        for step, marks in zip(story.steps, pictures, strict=True)
    ]
    ledger = [
        {"title": title, "changes": [[change.label, change.figures] for change in changes]}
        for title, changes in (("It buys", story.buys), ("It costs", story.costs))
    ]
    return {"steps": steps, "ledger": ledger}
