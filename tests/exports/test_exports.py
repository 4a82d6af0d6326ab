import csv
import io
import re

import openpyxl
import pandas as pd
import pytest

from pne.analysis.comparison import compare
from pne.exports.report.document import html_report
from pne.exports.tables import centers_table, labelled_table
from pne.exports.writing import csv_bytes, table_bytes
from tests.runs import HOSTILE, generated, hostile_csv, uploaded

NEEDS = "x,w,l\n0.5,1,1\n1,2,2\n7,0.5,1\n9,3,2\n"


def test_the_table_keeps_every_row_in_place_and_centres_are_in_original_units():
    text = "id;x;cluster\n007;1,5;a\n008;;b\n009;2,5;c\n010;100;d\n"
    table, _, run = uploaded(text, drop_missing=True, standardize=True)
    comparison = compare(run)
    near, far = run.solution.labels[[0, 2]]
    assert csv_bytes(labelled_table(table, comparison)).decode().splitlines() == [
        "id,x,cluster,cluster (2),nearest_center,displaced",
        f"007,1.5,a,{near},{near},False",
        "008,,b,,,",
        f"009,2.5,c,{near},{near},False",
        f"010,100.0,d,{far},{far},False",
    ]
    assert sorted(centers_table(comparison)["x"]) == pytest.approx([2, 100])


def test_backup_centres_get_columns_of_their_own():
    table, _, run = uploaded(NEEDS, problem="fault-tolerant", l_column="l")
    assert labelled_table(table, compare(run))["backup_1"].isna().tolist() == [True, False] * 2


def test_users_text_stays_text():
    table, prepared, run = uploaded(hostile_csv(), problem="diversity")
    comparison = compare(run)
    for frame in (labelled_table(table, comparison), centers_table(comparison)):
        cells = [cell for row in csv.reader(io.StringIO(csv_bytes(frame).decode())) for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "+", "@", "'-"))]
        assert any(cell.startswith("'=") for cell in cells)
        sheet = openpyxl.load_workbook(io.BytesIO(table_bytes(frame, ".xlsx"))).active
        assert "f" not in {cell.data_type for row in sheet for cell in row}
    report = html_report(prepared, run, comparison)
    assert HOSTILE not in report
    assert "&lt;img src=x" in report


def test_a_carriage_return_in_a_cell_starts_no_row():
    written = csv_bytes(pd.DataFrame({"note": ["a\r=1+1"], "x": [2]})).decode()
    assert list(csv.reader(io.StringIO(written, newline=""))) == [["note", "x"], ["a\r=1+1", "2"]]


def test_a_report_has_every_view_and_says_when_umap_is_missing():
    _, prepared, run = generated("gather", d=5)
    whole = html_report(
        prepared, run, compare(run), embed=lambda points, dimensions: (points[:, :dimensions], 0.9)
    )
    names = [f"{kind}, {size}-D" for size in (2, 3) for kind in ("UMAP", "Flat", "PCA")]
    assert re.findall("<option>([^<]*-D)</option>", whole) == names
    assert "No UMAP" not in whole
    assert "No UMAP" in html_report(prepared, run, compare(run))
