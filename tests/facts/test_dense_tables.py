import pytest

import plp


def periods(folder, *rows, **options):
    lines = ["subject;relation;object;begin;end;bounds", *(f"a;r;{n};{row};[]" for n, row in enumerate(rows))]
    (folder / "facts.csv").write_text("\n".join(lines), encoding="utf-8")
    table = plp.KnowledgeBase(folder / "facts.csv", **options).query("r(a, N)")[["begin", "end"]].astype(object)
    return table.where(table.notna(), None).to_numpy().tolist()


@pytest.mark.parametrize("row", ["0.5;3.25", "0,5;3,25", "5.0E-01;3.25e0", " .5 ;+3.250", "０．５;３．２５"])
def test_decimal_times_in_any_spelling(tmp_path, row):
    assert periods(tmp_path, row, "2;4") == [[0.5, 3.25], [2, 4]]


def test_three_zero_decimals_are_decimals(tmp_path):
    assert periods(tmp_path, "2.000;4.000") == [[2, 4]]


def test_unknown_and_ongoing_ends(tmp_path):
    rows = "n/a;1.5", "2.5;?", "2.5;Present", "-inf;0"
    assert periods(tmp_path, *rows) == [[None, 1.5], [2.5, None], [2.5, None], [None, 0]]
    assert periods(tmp_path, *rows, open_ends="point") == [[1.5, 1.5], [2.5, 2.5], [2.5, None], [None, 0]]


def test_a_comma_that_may_mark_thousands_is_refused_unless_others_settle_it(tmp_path):
    with pytest.raises(plp.InputError, match=r"facts.csv:3.*write 1.250 or 1250"):
        periods(tmp_path, "0;1", "1;1,250")
    assert periods(tmp_path, "0;0,5", "1;1,250") == [[0, 0.5], [1, 1.25]]


def test_a_cell_that_is_no_number_is_named(tmp_path):
    with pytest.warns(plp.Notice, match="left out 1 of 2 rows: the end .soon. is not a decimal number"):
        assert periods(tmp_path, "0.5;1", "1;soon") == [[0.5, 1]]
