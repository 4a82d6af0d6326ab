"""Workspaces that 10fb092 saved open whole. Never regenerate them or `expected.json`."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.released import doors

FOLDER = Path(__file__).with_name("format-1")
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", EXPECTED)
def test_a_format_1_workspace_has_its_table_settings_and_result(name):
    held, saved = doors.workspace(FOLDER / f"{name}.pne"), EXPECTED[name]
    assert list(held.cells.columns) == saved["columns"]
    assert len(held.cells) == saved["rows"]
    assert held.cells.iloc[-1].tolist() == saved["last_row"]
    assert held.coordinates == saved["coordinates"]
    assert held.points[0].tolist() == pytest.approx(saved["first_point"])
    assert (held.objective, held.seed) == (saved["objective"], saved["seed"])

    solution = held.solution
    assert solution.cost == pytest.approx(saved["cost"])
    assert solution.peeling_cost == pytest.approx(saved["peeling_cost"])
    assert np.array_equal(solution.centers, saved["centers"])
    assert solution.sizes.tolist() == saved["sizes"]
    assert solution.labels[:24].tolist() == saved["first_labels"]
    assert len(solution.trace.nodes) == saved["nodes"]
    assert [step.kind for step in solution.trace.steps] == saved["steps"]
    assert len(solution.trace.watched) == saved["watched"]


@pytest.mark.parametrize("name", EXPECTED)
def test_a_format_1_workspace_shows_on_every_page(name, monkeypatch):
    monkeypatch.setenv("PNE_FILE", str(FOLDER / f"{name}.pne"))
    for page in ("data", "peel", "compare", "explain"):
        app = doors.visit(page, view="pca")
        assert not app.error
        assert doors.charts(app)
