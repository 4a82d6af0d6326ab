"""Every address and link key that the docs of 10fb092 describe."""

import numpy as np
import pytest

import pne
from tests.released import doors

SMALL = {"data": "generated", "n": 40, "effort": "quick"}
STORIES = ["depots", "fair", "anonymous", "backup", "noisy", "trips"]


def solved(**query):
    app = doors.visit("compare", **{**SMALL, "view": "pca", **query})
    assert not app.error
    return doors.solved_by(app)


@pytest.mark.parametrize("page", ["home", "lemma", "data", "peel", "compare", "explain", "demo"])
def test_every_page_opens(page):
    app = doors.visit(page)
    assert not app.error
    assert doors.words(app)


@pytest.mark.parametrize("name", [*STORIES, "panels", "penguins", "iris", "digits"])
def test_every_example_opens_and_can_be_solved(name):
    app = doors.visit("data", data=name)
    assert not app.error
    assert "Solved" in doors.words(app) or "Solve" in [button.label for button in app.button]


@pytest.mark.parametrize(
    ("query", "constraint"),
    [
        ({"problem": "none"}, lambda cells: None),
        ({"problem": "gather", "min_size": 9}, lambda cells: pne.Gather(9)),
        ({"problem": "capacity", "max_size": 11}, lambda cells: pne.Capacity(11)),
        ({"problem": "sizes", "min_size": 8, "max_size": 12}, lambda cells: pne.Sizes(8, 12)),
        ({"problem": "diversity", "l": 2.5}, lambda cells: pne.Diversity(cells.colour, 2.5)),
        ({"problem": "distinct", "l": 9}, lambda cells: pne.DistinctColors(cells.colour, 9)),
        ({"problem": "chromatic", "group": "colour"}, lambda cells: pne.Chromatic(cells.colour)),
        ({"problem": "fault-tolerant", "l": 3}, lambda cells: pne.FaultTolerant(3)),
        (
            {"problem": "semi-supervised", "alpha": 0.8},
            lambda cells: pne.SemiSupervised([name or None for name in cells.prior], 0.8),
        ),
        (
            {"problem": "uncertain", "group": "node", "probability": "probability"},
            lambda cells: pne.Uncertain(cells.node, cells.probability.astype(float)),
        ),
    ],
    ids=lambda value: value["problem"] if isinstance(value, dict) else "",
)
def test_a_link_names_the_problem_and_the_solver_settings(query, constraint):
    held = solved(**query, k=4, objective="median", seed=6)
    options = {"objective": "median", "effort": "quick", "seed": 6}
    expected = pne.solve(held.points, 4, constraint(held.cells), **options)
    assert held.solution.cost == pytest.approx(expected.cost)
    assert held.solution.peeling_cost == pytest.approx(expected.peeling_cost)


@pytest.mark.parametrize(
    ("query", "shape", "total"),
    [
        ({}, (40, 2), 62.328717),
        (
            {"shape": "between", "n": 50, "d": 3, "blobs": 4, "overlap": 0.6, "data_seed": 2},
            (50, 3),
            -135.13053,
        ),
        ({"imbalance": 20}, (40, 2), 47.685691),
        ({"problem": "uncertain", "locations": 2, "spread": 3}, (40, 2), 62.715075),
    ],
)
def test_the_generator_makes_the_same_points(query, shape, total):
    held = solved(**query)
    assert held.points.shape == shape
    assert held.points.sum() == pytest.approx(total)


def test_the_generator_makes_the_same_colours_and_chances():
    assert solved(problem="diversity", colors=4).cells.colour.nunique() == 4
    cells = solved(problem="uncertain", locations=2, missing=0.4).cells
    assert np.allclose(cells.probability.astype(float).groupby(cells.node).sum(), [0.6] * 20)


def test_a_link_gives_columns_their_roles():
    columns = ["age", "income band (1-24)"]
    roles = {"columns": columns, "id": "party", "weight": "left to right (1-7)", "standardize": 0}
    held = solved(data="fair", problem="fault-tolerant", k=7, l_column="education (1-7)", **roles)
    assert np.array_equal(held.points, held.cells[columns].astype(float))
    assert held.names == held.cells.party.tolist()
    served = held.solution.labels >= 0
    assert served.sum(axis=1).tolist() == held.cells["education (1-7)"].astype(int).tolist()
    squares = ((held.points[:, None] - held.solution.centers[held.solution.labels]) ** 2).sum(
        axis=2
    )
    weights = held.cells[roles["weight"]].astype(float).to_numpy()
    assert held.solution.cost == pytest.approx(weights @ (squares * served).sum(axis=1))

    held = solved(data="penguins", standardize=1, drop_missing=1)
    assert len(held.points) == 342
    assert np.allclose(held.points.std(axis=0), 1)
    assert doors.visit("compare", data="penguins", drop_missing=0).error


@pytest.mark.parametrize(
    ("figure", "subject"),
    list(enumerate(["cells", "simplex", "grid", "Blurred", "Dimension", "median", "algorithm"], 1)),
)
def test_each_figure_keeps_its_number(figure, subject):
    assert subject in doors.visit("lemma", figure=figure).header[0].value


@pytest.mark.parametrize(
    ("page", "key", "value", "sign"),
    [
        ("peel", "show", "steps", "Partition: assign"),
        ("peel", "show", "tree", "candidate centre"),
        ("peel", "show", "radii", "this radius"),
        ("peel", "view", "pca", "principal axis 2"),
        ("peel", "view", "flat", "flat direction 2"),
        ("compare", "view", "flat", "flat direction 2"),
        ("compare", "dims", 3, "principal axis 3"),
        ("compare", "baseline", "nearest", "Nearest centre"),
        ("compare", "baseline", "free", "Price of the rule"),
        ("explain", "ask", "point", "It is in cluster"),
        ("explain", "ask", "bounds", "Full prices"),
        ("explain", "ask", "flows", "sankey"),
        ("explain", "ask", "sweep", "Each dot is a full solve"),
    ],
)
def test_a_link_chooses_what_a_page_shows(page, key, value, sign):
    assert sign in doors.words(doors.visit(page, **{**SMALL, "d": 5, "view": "pca", key: value}))


def test_a_link_chooses_umap_the_step_the_point_and_the_audit():
    assert "UMAP" in doors.words(doors.visit("peel", **{**SMALL, "n": 8}, d=5, view="umap"))
    assert doors.charts(doors.visit("peel", **SMALL, step=4))[0]["start"] == 4
    assert "row 8" in [text.value for text in doors.visit("explain", **SMALL, point=7).subheader]
    audit = doors.visit("explain", **SMALL, problem="chromatic", ask="labels")
    assert "Column of labels" in [box.label for box in audit.selectbox]


@pytest.mark.parametrize("story", STORIES)
def test_a_link_opens_a_story_and_presents_it(story):
    app = doors.visit("demo", story=story, present=1)
    assert doors.charts(app)
    assert "Leave presenter mode" in [button.label for button in app.button]
