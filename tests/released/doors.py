"""The only internals that the released tests touch: ways to see what the app is holding."""

import json
from typing import NamedTuple

import numpy as np
import pandas as pd

import pne
from pne.data.building import prepare
from pne.data.catalogue import builtin_table
from pne.data.workspace import open_workspace
from tests.ui.test_pages import opened


class Held(NamedTuple):
    """A table as text, the points made from it, and their solution."""

    cells: pd.DataFrame
    coordinates: list
    points: np.ndarray
    names: list
    objective: str
    seed: int
    solution: pne.Solution
    constraints: list


def _held(table, prepared, solution):
    problem = prepared.problem
    return Held(
        pd.DataFrame({name: table.text(name) for name in table.columns}),
        list(problem.columns),
        problem.points,
        problem.ids.tolist(),
        problem.objective,
        prepared.settings.seed,
        solution,
        problem.constraints,
    )


def workspace(path):
    table, prepared, run = open_workspace(path.read_bytes())
    return _held(table, prepared, run.solution)


def visit(page, **query):
    """Follow a link. A list stands for a repeated key."""
    return opened(page, **query)


def solved_by(app):
    """Return what a page that has solved its problem is holding."""
    state = app.session_state["tab"]
    table = builtin_table(state.settings)
    prepared = prepare(table, state.settings)
    return _held(table, prepared, state.cache["run", prepared.problem.run_key])


def charts(app):
    """Return what each chart was sent: its `label`, its `start` and its figures as `json`."""
    sent = [json.loads(component.proto.json) for component in app.get("bidi_component")]
    return [data for data in sent if "label" in data and "json" in data]


def words(app):
    """Return the text of the page and of its charts."""
    texts = [*app.title, *app.header, *app.subheader, *app.markdown, *app.caption]
    shown = [text.value for text in texts] + [metric.label for metric in app.metric]
    return " ".join(shown + [chart["json"] for chart in charts(app)]).replace("\\", "")
