"""Columns are judged by the words in their names and by their values."""

from pathlib import Path

import pandas as pd
import pytest

from pne.data.building import prepare
from pne.data.columns import default_coordinates
from pne.data.reading.files import table_from_bytes
from pne.data.settings import Settings

CASES = Path(__file__).parents[1] / "fixtures" / "cases"
KEYS = [693, 3583, 41, 4428, 3058, 745, 1546, 912]
FEW = [1, 2, 3, 1, 2, 3, 3, 1]
SERIALS = [45292, 45300, 45292, 45410, 45351, 45300, 45299, 45292]
MEASURES = [0.5, 1.25, 7.5, 3.5, 2.25, 9.5, 4.5, 6.5]


def table_with(name, values):
    frame = pd.DataFrame({"a": MEASURES, name: values})
    return table_from_bytes("file", frame.to_csv(index=False).encode())


@pytest.mark.parametrize(
    ("case", "columns", "rows"),
    [
        ("objectid_only.csv", {"x", "y"}, 40),
        ("gis_ids.csv", {"x", "y"}, 40),
        ("class_label.csv", {"a", "b"}, 30),
        ("gap_in_side_column.csv", {"lat", "lon"}, 12),
    ],
)
def test_only_measures_are_coordinates(case, columns, rows):
    prepared = prepare(table_from_bytes(case, (CASES / case).read_bytes()), Settings(k=2))
    assert set(prepared.problem.columns) == columns
    assert len(prepared.problem.points) == rows
    assert not prepared.warnings


@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [
        ("FID_1", FEW, "an id"),
        ("customerid", KEYS, "an id"),
        ("Store Number", KEYS, "an id"),
        ("InvoiceNo", KEYS, "an id"),
        ("Zip5", FEW, "an id"),
        ("wine_type", FEW, "a label"),
        ("OrderDate", SERIALS, "dates"),
        ("date of visit", [20240131 + day for day in FEW], "dates"),
        ("day", SERIALS, "dates"),
        ("extra", [1.5, 2.5, *[None] * 6], "mostly empty"),
        ("number of rooms", KEYS, None),
        ("class size", FEW, None),
        ("smoking_yes_cancer_no", KEYS, None),
        ("unpaid", KEYS, None),
        ("price index", FEW, None),
        ("days to date", KEYS, None),
        ("salary", SERIALS, None),
        ("fluid", MEASURES, None),
        ("constant", [4] * 8, None),
    ],
)
def test_name_and_values_decide_together(name, values, reason):
    assert default_coordinates(table_with(name, values), set())[1].get(name) == reason


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("deptnum", FEW, "'deptnum' may be a code"),
        ("Kunde", sorted(KEYS), "rise in every row"),
        ("CAP", [key + 20_000 for key in KEYS], "every value has 5 digits"),
        ("Tag", SERIALS, "as Excel counts them"),
        ("ozone", [-200, *KEYS[1:]], "-200 in 'ozone' (1 of the rows)"),
        ("frost", [-999, -999, -3.5, *MEASURES[3:]], "-999 in 'frost' (2 of the rows)"),
        ("depth", [9999, *MEASURES[1:]], "9999 in 'depth'"),
    ],
)
def test_doubtful_columns_and_gap_codes_are_kept_with_a_warning(name, values, words):
    prepared = prepare(table_with(name, values), Settings(k=2))
    assert name in prepared.problem.columns
    assert words in " ".join(prepared.warnings)


@pytest.mark.parametrize(
    ("name", "values", "by_default"),
    [
        ("balance", [-200, -150, 30, 400, -20, 7, 90, 12], True),
        ("price", [999, 850, 120, 400, 20, 7, 90, 12], True),
        ("income", [key + 20_000 for key in KEYS], True),
        ("easting", [key + 500_000 for key in KEYS], True),
        ("Kunde", sorted(KEYS), False),
    ],
)
def test_ordinary_and_chosen_columns_raise_no_doubt(name, values, by_default):
    settings = Settings(k=2, columns=None if by_default else ("a", name))
    prepared = prepare(table_with(name, values), settings)
    assert name in prepared.problem.columns
    assert not prepared.warnings


def test_a_table_of_large_counts_raises_no_doubt():
    frame = pd.DataFrame({name: [key + 20_000 for key in KEYS] for name in "abc"})
    table = table_from_bytes("file", frame.to_csv(index=False).encode())
    assert not prepare(table, Settings(k=2)).warnings
