"""Workspaces of format 2 open whole, with their rules. Never regenerate them or `expected.json`."""

import json
from pathlib import Path

import numpy as np
import pytest

import pne
from tests.released import doors

FOLDER = Path(__file__).with_name("format-2")
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
ROWS = np.arange(24)
RULES = {
    "several": [
        pne.Sizes(7, 9),
        pne.Load(1 + ROWS % 4, 18, 21.5),
        pne.Shares(ROWS % 2, 0.4, 0.6),
        pne.Together([[1, 6]]),
        pne.Apart([[2, 3, 4]]),
        pne.Pinned({9: 2}),
    ],
    "listed": [pne.Together([[0, 5]]), pne.Apart([[1, 2], [2, 3]]), pne.Pinned({7: 1})],
    "fixed-centres": [pne.Sizes(0, [4, 8, 12])],
    "no-rule": [],
}


@pytest.mark.parametrize("name", EXPECTED)
def test_a_format_2_workspace_has_its_result_and_its_rules(name):
    held, saved = doors.workspace(FOLDER / f"{name}.pne"), EXPECTED[name]
    assert held.coordinates == saved["coordinates"]
    assert held.solution.cost == pytest.approx(saved["cost"])
    assert held.solution.labels.tolist() == saved["labels"]
    assert np.array_equal(held.solution.centers, saved["centers"])
    for labels in np.random.default_rng(0).integers(3, size=(20, 24)):
        read = [len(rule.audit(labels, 3)) for rule in held.constraints]
        assert read == [len(rule.audit(labels, 3)) for rule in RULES[name]]


@pytest.mark.parametrize("name", EXPECTED)
def test_a_format_2_workspace_shows_on_every_page(name, monkeypatch):
    monkeypatch.setenv("PNE_FILE", str(FOLDER / f"{name}.pne"))
    for page in ("data", "peel", "compare", "explain"):
        app = doors.visit(page)
        assert not app.error
        assert doors.charts(app)


@pytest.mark.parametrize(
    ("name", "cost", "width"), [("plane", 5451446.124855971, 2), ("sphere", 454876854.25112975, 3)]
)
def test_a_format_2_map_is_fitted_as_when_it_was_saved(name, cost, width):
    held = doors.workspace(FOLDER / f"map-{name}.pne")
    solution = held.solution
    assert held.points.shape == (24, width)
    assert ((held.points - solution.centers[solution.labels]) ** 2).sum() == pytest.approx(cost)
