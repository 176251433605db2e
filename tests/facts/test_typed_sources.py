"""DataFrames, Parquet, JSON and workbooks."""

import datetime
import decimal
import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

from coalesce.errors import InputError
from tests.facts.helpers import load
from translators.facts import records

NAMES = ["subject", "relation", "object", "begin", "end", "probability"]
ROWS = [("NA", "won", "1991", 1984, 1993, 0.9), ("007", "won", "2.5", 2001, None, 0.25)]


def frame():
    return pd.DataFrame([["NA", "won", 1991, 1984, 1993, 0.9], ["007", "won", 2.5, 2001, None, 0.25]], columns=NAMES)


FRAMES = {
    "floats for integers": frame,
    "objects": lambda: frame().astype(object),
    "nullable": lambda: frame().convert_dtypes(),
    "categories": lambda: frame().astype("category"),
    "single precision": lambda: frame().astype({"probability": np.float32}),
    "decimals": lambda: frame().assign(probability=[decimal.Decimal("0.90"), decimal.Decimal("0.25")]),
    "mixed cells": lambda: frame().assign(object=[1991.0, "2.5"], end=[1993, "now"], probability=["90%", 0.25]),
    "infinite end": lambda: frame().fillna(np.inf),
    "no header": lambda: frame().set_axis(range(6), axis=1),
    "named index": lambda: frame().set_index(["subject", "relation"]),
    "an empty row": lambda: frame().reindex([0, 5, 1]),
    "periods": lambda: frame().assign(begin=pd.PeriodIndex(["1984", "2001"], freq="Y")),
    "arrow": lambda: pa.Table.from_pandas(frame()),
}


@pytest.mark.parametrize("kind", FRAMES)
def test_frames(kind):
    result = load(FRAMES[kind]())
    assert (result.rows, result.warnings) == (ROWS, [])


@pytest.mark.parametrize("method", ["to_parquet", "to_feather", "to_excel"])
def test_files_from_pandas(facts, method):
    buffer = io.BytesIO()
    getattr(frame(), method)(buffer)
    assert facts(buffer.getvalue()).rows == ROWS
    with pytest.raises(InputError, match=r"whole|damaged"):
        facts(buffer.getvalue()[:-30])


def test_timestamps_keep_the_date_of_their_own_zone():
    begin = pd.to_datetime(["1969-12-31 23:30", "2001-01-01 00:30"])
    table = frame().assign(begin=begin, end=begin.tz_localize("Asia/Tokyo"))
    assert load(table).times == [("1969-12-31", "1969-12-31"), ("2001-01-01", "2001-01-01")]


def test_other_columns_follow_their_rows():
    result = load(frame().assign(subject=[None, "b"], source=[1, 2]))
    assert result.facts.extras.to_pydict() == {"source": [2]}
    assert result.facts.malformed[0].cause == "it has no subject"


@pytest.mark.parametrize("orient", ["records", "columns", "index", "split", "table", "values"])
def test_json_from_pandas(facts, orient):
    assert facts(frame().to_json(orient=orient)).rows == ROWS


@pytest.mark.parametrize(
    "content",
    [
        frame().to_json(orient="records", lines=True),
        "// facts\n" + frame().to_json(orient="records", indent=2),
        json.dumps({"name": "prizes", "facts": [dict(zip(NAMES, row, strict=True)) for row in ROWS]}),
        json.dumps(dict(zip(NAMES, zip(*ROWS, strict=True), strict=True))),
        json.dumps([NAMES, *ROWS]),
        "\n".join(map(json.dumps, ROWS)),
    ],
)
def test_json_shapes(facts, content):
    assert facts(content).rows == ROWS


@pytest.mark.parametrize("last", ['"c"', "7", '"c", "note": 1'])
def test_large_json_is_read_like_small_json(facts, monkeypatch, last):
    row = '{{"subject": "1984-10-26", "relation": "r", "time": 5, "p": 1, "object": {}}}'
    content = "[\n" + ",\n\n".join([row.format('"b"')] * 250 + [row.format(last)]) + "\n]"
    small = facts(content)
    monkeypatch.setattr(records, "_WORTH_ARROW", 0)
    large = facts(content)
    assert large.rows == small.rows and large.rows[0] == ("1984-10-26", "r", "b", 5, 5, 1)
    assert large.facts.line.tolist() == small.facts.line.tolist() == list(range(2, 503, 2))


@pytest.mark.parametrize(
    ("content", "message"),
    [('{"subject": "a"}\n{"subject": }', ":2:13: this is not valid JSON"), ("[" * 100_000, "nests too deeply")],
    ids=["syntax", "nesting"],
)
def test_bad_json(facts, content, message):
    with pytest.raises(InputError, match=message):
        facts(content)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def test_a_workbook_with_notes_a_title_a_margin_and_dates(facts):
    rows = [["Players"], [], [None, *NAMES], [None, " mj ", "won", 1991.0, datetime.datetime(1984, 10, 26), 1993, 0.9]]
    result = facts(workbook(notes=[["about", "this", "file"]], data=rows))
    assert result.rows == [("mj", "won", "1991", "1984-10-26", "1993-12-31", 0.9)]
    assert result.facts.line.tolist() == [4]
    assert "skipped 'notes'" in result.warnings[0]


def test_facts_on_several_worksheets(facts):
    assert facts(workbook(one=[NAMES, ROWS[0]], two=[NAMES, ROWS[1]])).rows == ROWS


def test_a_formula_without_a_value_is_not_taken_for_an_empty_cell(facts):
    with pytest.raises(InputError, match="formula in F2"):
        facts(workbook(data=[NAMES, ["a", "r", "b", 1, 2, "=1/2"]]))
