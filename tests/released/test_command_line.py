"""Every command, flag, JSON key, output column and exit code that the docs of 10fb092 describe."""

import json
from functools import partial

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import pne
from pne.cli import main

RNG = np.random.default_rng(1)
POINTS = RNG.normal(size=(18, 2)).round(2) * [1, 8]
TABLE = pd.DataFrame(
    {
        "name": [f"p{row}" for row in range(18)],
        "x": POINTS[:, 0],
        "y": POINTS[:, 1],
        "team": list("abc") * 6,
        "pair": [f"pair {row // 2}" for row in range(18)],
        "mass": RNG.integers(1, 5, 18),
        "needs": RNG.integers(1, 3, 18),
        "chance": [0.25, 0.75] * 9,
    }
)


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("in.csv", index=False)
    return lambda line: CliRunner().invoke(main, line.split())


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--min-size 6", {"constraint": pne.Gather(6)}),
        ("--max-size 6", {"constraint": pne.Capacity(6)}),
        ("--min-size 5 --max-size 7", {"constraint": pne.Sizes(5, 7)}),
        ("--color team --diversity 2.5", {"constraint": pne.Diversity(TABLE.team, 2.5)}),
        ("--color pair --distinct 6", {"constraint": pne.DistinctColors(TABLE.pair, 6)}),
        ("--color pair --chromatic", {"constraint": pne.Chromatic(TABLE.pair)}),
        ("--fault-tolerant 2", {"constraint": pne.FaultTolerant(2)}),
        ("--fault-tolerant needs", {"constraint": pne.FaultTolerant(TABLE.needs)}),
        ("--prior team", {"constraint": pne.SemiSupervised(TABLE.team, 0.5)}),
        ("--prior team --alpha 0.9", {"constraint": pne.SemiSupervised(TABLE.team, 0.9)}),
        ("--node pair", {"constraint": pne.Uncertain(TABLE.pair)}),
        (
            "--node pair --probability chance",
            {"constraint": pne.Uncertain(TABLE.pair, TABLE.chance)},
        ),
        ("--weight mass --id name", {"weights": TABLE.mass}),
        ("--objective median --seed 5", {"objective": "median", "seed": 5}),
    ],
)
def test_flags_choose_the_problem_and_json_has_its_keys(run, flags, options):
    result = run(f"solve in.csv -k 3 --columns x,y --effort quick --json {flags}")
    expected = pne.solve(POINTS, 3, effort="quick", **options)
    printed = json.loads(result.stdout)
    assert printed["cost"] == pytest.approx(expected.cost)
    assert printed["peeling_cost"] == pytest.approx(expected.peeling_cost)
    assert printed["labels"] == expected.labels.tolist()
    assert np.allclose(printed["centers"], expected.centers)
    assert printed["sizes"] == expected.sizes.tolist()
    assert printed["columns"] == ["x", "y"]


def test_reading_flags_gaps_and_standardising(run, tmp_path):
    text = "été\n1,5|10\n2,5|\n3,5|30\n20,5|50\n"
    (tmp_path / "odd.txt").write_bytes(text.encode("cp1252"))
    reading = "--delimiter pipe --decimal , --encoding cp1252 --skip 1 --no-header"
    result = run(f"solve odd.txt -k 2 {reading} --drop-missing --standardize --json")
    printed = json.loads(result.stdout)
    first = printed["labels"][0]
    assert printed["labels"] == [first, None, first, 1 - first]
    assert printed["centers"][first] == pytest.approx([2.5, 20])
    assert printed["cost"] == pytest.approx(
        2 / np.var([1.5, 3.5, 20.5]) + 200 / np.var([10, 30, 50])
    )

    with pd.ExcelWriter("book.xlsx") as book:
        TABLE[["x"]].to_excel(book, sheet_name="first", index=False)
        TABLE[["y"]].to_excel(book, sheet_name="second", index=False)
    result = run("solve book.xlsx -k 2 --sheet second --header --json")
    assert json.loads(result.stdout)["columns"] == ["y"]


@pytest.mark.parametrize(
    ("suffix", "read"),
    [
        ("csv", pd.read_csv),
        ("xlsx", partial(pd.read_excel, engine="openpyxl")),
        ("parquet", pd.read_parquet),
    ],
)
def test_output_and_report(run, tmp_path, suffix, read):
    files = f"--output out.{suffix} --report out.html"
    assert run(f"solve in.csv -k 3 --columns x,y --fault-tolerant 2 {files}").exit_code == 0
    written = read(f"out.{suffix}")
    assert {*TABLE.columns, "cluster", "backup_1", "nearest_center", "displaced"} <= set(written)
    assert written.name.tolist() == TABLE.name.tolist()
    assert (written.cluster == written.nearest_center).all()
    assert (written.cluster != written.backup_1).all()
    assert (tmp_path / "out.html").read_text(encoding="utf-8").startswith("<!doctype html>")


def test_exit_codes_and_the_version(run):
    assert run("solve in.csv -k 3 --min-size 7").exit_code == 1
    assert run("solve absent.csv -k 3").exit_code == 1
    assert run("solve in.csv -k three").exit_code == 2
    assert pne.__version__ in run("--version").stdout


@pytest.mark.parametrize("line", ["--port 8599", "app --port 8599", "in.csv --port 8599"])
def test_the_app_command(run, line, monkeypatch):
    started = []
    monkeypatch.setenv("PNE_FILE", "")
    monkeypatch.setattr("streamlit.web.cli.main", started.append)
    assert run(line).exit_code == 0
    assert "--server.port=8599" in started[0]
