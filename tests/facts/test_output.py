import csv
import gzip
import json
import os
import stat

import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

from coalesce.errors import InputError
from translators.facts import writers
from translators.output import atomic_path, check_output, write_table, write_text


def answers(method="exact"):
    probability = [1e-300, 0.1 + 0.2, 1 - 1e-9, 1.0]
    columns = {"X": ['=1+1,"a"', 2, 2.0, "東京\x1b\n"], "begin": [1984, None, -5, 7], "probability": probability}
    return pd.DataFrame(columns | {"lower": probability, "upper": probability, "method": ["exact"] * 3 + [method]})


def test_the_table_view(capsys):
    write_table(answers())
    assert capsys.readouterr().out.splitlines() == [
        "X           begin  probability",
        '=1+1,"a"     1984       1e-300',
        "2                          0.3",
        "2.0            -5  0.999999999",
        "東京\\x1b\\n      7            1",
    ]
    write_table(answers("bounds"))
    assert capsys.readouterr().out.split()[:6] == list(answers())


def test_csv_keeps_every_digit(tmp_path):
    write_table(answers(), tmp_path / "a.csv.gz")
    with gzip.open(tmp_path / "a.csv.gz", "rt", encoding="utf-8", newline="") as file:
        names, begins, probabilities, *_ = zip(*list(csv.reader(file))[1:], strict=True)
    assert names == ('=1+1,"a"', "2", "2.0", "東京\x1b\n")
    assert begins == ("1984", "", "-5", "7")
    assert list(map(float, probabilities)) == answers().probability.tolist()


def test_json_keeps_numbers_and_names_apart(capsys, monkeypatch):
    monkeypatch.setattr(writers, "_BATCH_ROWS", 3)
    write_table(answers(), format="json")
    rows = json.loads(capsys.readouterr().out)
    assert [repr(row["X"]) for row in rows] == list(map(repr, answers().X))
    assert [row["begin"] for row in rows] == [1984, None, -5, 7]
    assert [row["probability"] for row in rows] == answers().probability.tolist()


def test_a_workbook_has_no_formulas(tmp_path):
    write_table(pa.table({"=A1": ["=1+1", "#N/A", "@x"], "p": [0.1 + 0.2, 1e-300, None]}), tmp_path / "a.xlsx")
    names, numbers = openpyxl.load_workbook(tmp_path / "a.xlsx").active.columns
    assert [(cell.value, cell.data_type) for cell in names] == [(text, "s") for text in ("=A1", "=1+1", "#N/A", "@x")]
    assert [cell.value for cell in numbers] == ["p", 0.1 + 0.2, 1e-300, None]


@pytest.mark.parametrize(("format", "expected"), [("json", "[]\n"), ("csv", "X,begin\n"), ("table", "X  begin\n")])
def test_no_rows(capsys, format, expected):
    write_table(answers().iloc[:0, :2], format=format)
    assert capsys.readouterr().out == expected


@pytest.mark.parametrize(
    ("name", "format", "message"),
    [
        ("a.pdf", None, "cannot tell the format"),
        ("a.parquet", "csv", "cannot be written"),
        ("a.csv", "xml", "--format"),
    ],
)
def test_bad_formats(tmp_path, name, format, message):
    with pytest.raises(InputError, match=message):
        write_table(answers(), tmp_path / name, format)
    assert not list(tmp_path.iterdir())


def test_an_interrupted_write_leaves_the_old_file(saved):
    path = saved("old")
    with pytest.raises(KeyboardInterrupt), atomic_path(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert (path.read_text(), list(path.parent.iterdir())) == ("old", [path])


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_input_is_never_overwritten(saved, link):
    train = saved("a,r,b", "train.txt")
    link(train, train.with_name("link.csv"))
    for inputs in ([answers(), train], [train.parent]):
        with pytest.raises(InputError, match="would overwrite the input"):
            write_text("new", train.with_name("link.csv"), inputs)
    assert train.read_text() == "a,r,b"


def test_a_result_in_a_benchmark_folder_can_be_replaced(saved):
    result = saved("old", "result.csv")
    write_text("new", result, [saved("a,r,b", "train.txt").parent])
    assert result.read_text() == "new"


def test_permissions_are_the_usual_ones_or_those_of_the_old_file(saved):
    usual = saved("")
    path = usual.with_name("new.txt")
    write_text("a", path)
    assert path.stat().st_mode == usual.stat().st_mode
    path.chmod(0o640)
    write_text("b", path)
    assert stat.S_IMODE(path.stat().st_mode) == 0o640


def test_streams_are_written_and_not_replaced(capsys):
    write_text("a", os.devnull)
    write_text("b", "/dev/stdout")
    assert stat.S_ISCHR(os.stat(os.devnull).st_mode)
    assert capsys.readouterr().out == "b"


@pytest.mark.parametrize(("name", "message"), [("absent/a.csv", "there is no folder"), (".", "this is a folder")])
def test_paths_that_cannot_be_written(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        check_output(tmp_path / name)


def test_parquet_holds_integers_beside_floats_as_numbers(tmp_path):
    write_table(pd.DataFrame({"S": pd.Series([0, 0.3], dtype=object)}), tmp_path / "sums.parquet")
    assert pd.read_parquet(tmp_path / "sums.parquet")["S"].tolist() == [0.0, 0.3]
