import codecs
import gzip
import io
import math

import pytest

from coalesce.errors import InputError
from tests.facts.helpers import HEADER, load
from translators import text

BODY = 'José,playsFor,"Washington, D.C.",1984,1993,0.99\nNA,coaches,007,2001,,0.5\nnull,in,Zürich,-44,14,1\n'
CLEAN = HEADER + BODY
ROWS = [
    ("José", "playsFor", "Washington, D.C.", 1984, 1993, 0.99),
    ("NA", "coaches", "007", 2001, None, 0.5),
    ("null", "in", "Zürich", -44, 14, 1.0),
]


def table(separator, rows=ROWS, cell="{}"):
    return "".join(separator.join(cell.format("" if c is None else c) for c in row) + "\n" for row in rows)


SAVED_WAYS = {
    "clean": CLEAN,
    "no header": BODY,
    "tabs": table("\t"),
    "pipes": table("|"),
    "semicolons and decimal commas": table(";").replace("0.", "0,").replace("1.0", "1,0"),
    "percentages": CLEAN.replace("0.99", "99%").replace("0.5", "50 %"),
    "percent heading": HEADER.replace("probability", "Confidence (%)")
    + BODY.replace("0.99", "99").replace("0.5", "50").replace(",1\n", ",100\n"),
    "all quoted": table(",", cell='"{}"'),
    "padded": table(";", cell="  {}\u00a0"),
    "padded outside quotes": table(",", cell=' "{}" '),
    "brackets": table("\t", [(f"<{s}>", f"<{r}>", f"<{o}>", *rest) for s, r, o, *rest in ROWS]),
    "synonyms in any order": "Conf;Valid To;TAIL;start_date;Predicate;head\n"
    + table(";", [(p, e, o, b, r, s) for s, r, o, b, e, p in ROWS]),
    "probability before the times": table("\t", [(s, r, o, p, b, e) for s, r, o, b, e, p in ROWS]),
    "titles": "Players, by club\nExported:,2024-01-02\n\n" + CLEAN,
    "comments": "# players, clubs, and more\n" * 250 + BODY + "# the end\n",
    "header in a comment": "# " + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,,\n  \n\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "declared separator": "sep=;\n" + table(";"),
    "header repeated": CLEAN.replace("NA,", HEADER + "NA,"),
    "years as floats": CLEAN.replace("1984", "1984.0").replace("2001", "2001.0"),
    "no final newline": CLEAN.rstrip(),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "bom": codecs.BOM_UTF8 + CLEAN.encode(),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    **{name: CLEAN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")},
}


@pytest.mark.parametrize("way", SAVED_WAYS)
def test_every_way_of_saving_gives_the_same_facts(facts, way):
    result = facts(SAVED_WAYS[way])
    assert (result.rows, result.warnings) == (ROWS, [])


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(CLEAN.encode()))))
    assert load("-").rows == ROWS


def test_a_western_code_page_is_read_with_a_notice(facts):
    result = facts(CLEAN.encode("cp1252"))
    assert result.rows == ROWS
    assert "'José'" in result.warnings[0] and "--encoding" in result.warnings[0]
    assert facts(CLEAN.encode("cp1252"), encoding="cp1252").warnings == []


@pytest.mark.parametrize(("name", "encoding"), [("Москва", "cp1251"), ("東京都", "cp932"), ("Αθήνα", "cp1253")])
def test_other_code_pages_must_be_named(facts, name, encoding):
    content = f"a,in,b\nc,in,{name}\n".encode(encoding)
    with pytest.raises(InputError, match=r":2: .*--encoding"):
        facts(content)
    assert facts(content, encoding=encoding).rows[1][2] == name


def test_the_encoding_leaves_utf8_files_alone(facts):
    assert facts(CLEAN, encoding="cp1251").rows == ROWS


@pytest.mark.parametrize(
    ("content", "rest"),
    [
        ("a,r,b", (None, None, 1)),
        ("a r b 1984 1993 0.5", (1984, 1993, 0.5)),
        ("s,r,o,1984", (1984, 1984, 1)),
        ("a,r,b,0.5", (None, None, 0.5)),
        ("a,r,b,1.0", (None, None, 1)),
        ("a,r,b,1984,0.5", (1984, 1984, 0.5)),
        ("a,r,b,1984,1", (1984, 1984, 1)),
        ("a,r,b,0,1", (0, 1, 1)),
        ("a,r,b,0.0,1.0,0.5\nc,r,d,2.0,3.0,1.0", (0, 1, 0.5)),
        ("a,r,b,24,-1", (24, 24, 1)),
        ("a,r,b,-5,-1", (-5, -1, 1)),
        ("a,r,b,1,2,0", (1, 2, 0)),
        ("head,relation,tail,date\na,r,b,1984", (1984, 1984, 1)),
        ("a;r;b,c,d;1984;1993;0,5", (1984, 1993, 0.5)),
        ("s,p,o\na,r,b", (None, None, 1)),
    ],
)
def test_narrow_tables(facts, content, rest):
    result = facts(content)
    assert (result.rows[0][3:], result.warnings) == (rest, [])


@pytest.mark.parametrize(
    "columns",
    [
        "subject=Who,relation=how,object=Club,begin=joined,end=left,probability=sure",
        {"subject": "Who", "relation": 4, "object": "club", "begin": "joined", "end": 6, "probability": "sure"},
        "_,object,subject,relation,begin,end,probability",
    ],
)
def test_columns_option(facts, columns):
    content = "id,Club,Who,how,joined,left,sure\n17,bulls,mj,plays,1984,1993,0.9\n"
    result = facts(content, columns=columns)
    assert (result.rows, result.warnings) == ([("mj", "plays", "bulls", 1984, 1993, 0.9)], [])
    assert result.facts.extras.to_pydict() == {"id": ["17"]}


@pytest.mark.parametrize("columns", ["subject=2,object=3,relation=4", "_,subject,object,relation"])
def test_columns_that_are_not_named_keep_their_meaning(facts, columns):
    assert facts("7,mj,bulls,plays,1984,1993,0.9", columns=columns).rows == [("mj", "plays", "bulls", 1984, 1993, 0.9)]


def test_a_column_can_be_declined(facts):
    assert facts("subject,relation,object,weight\na,r,b,17", columns="probability=").rows[0][5] == 1


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("who,how,club,joined\nmj,plays,bulls,1984", {}, "--columns subject=NAME,relation=NAME,object=NAME"),
        ("who,relation,club\nmj,plays,bulls", {}, "--columns subject=NAME,object=NAME"),
        ("17,mj,plays,bulls,1984", {}, "column 4 holds 'bulls'"),
        ("subject,relation,object,end,End\na,r,b,1,2", {}, "columns 4 and 5"),
        (CLEAN, {"columns": "subject=who"}, "no column 'who'; its columns are 'subject'"),
        (BODY, {"columns": "subject=9"}, "from 1 to 6"),
        (CLEAN, {"columns": "colour=3"}, "'colour' is not one of"),
        ("a,r,b,1984,1993,0,5\nc,r,d,1984,1993,1,0", {}, "halves of 0,5"),
        ("<html><body>Not found, sorry, try again</body></html>", {}, "HTML or XML"),
        ("a,b\nc,d\n", {}, "neither a table of facts nor a file of rules"),
        ("a,r,b,1,2,85\nc,r,d,1,2,90", {}, "no row can be a fact.*--log-odds"),
        (gzip.compress(CLEAN.encode())[:-9], {}, "cut short"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500), {}, "neither text nor a format"),
        (BODY + "x" * text.MAX_LINE_BYTES + ",r,b\n", {}, ":4: the line is longer than the limit"),
        ("subject,relation,object" + ",x" * 1000, {}, "limit of 1,000 columns"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals_name_the_cause(facts, content, options, message):
    with pytest.raises(InputError, match=message):
        facts(content, **options)


def test_a_gzip_bomb_is_refused(facts, monkeypatch):
    monkeypatch.setattr(text, "ALWAYS_EXPANDED_BYTES", 1000)
    with pytest.raises(InputError, match="200 times its size"):
        facts(gzip.compress(b"a" * 1_000_000))


def test_unknown_headings_do_not_silently_lose_times_or_probabilities(facts):
    result = facts("subject,relation,object,joined,sureness,note\na,r,b,1984,0.5,x\n")
    assert [warning.split("--columns ")[1] for warning in result.warnings] == ["begin=joined", "probability=sureness"]


DAMAGED = (
    "title\n\n" + HEADER + '"two\nlines",r,b,1,2,0.5\n'
    "a,r,b,1993,1984,0.5\n\n"
    "a,r,Washington, DC,1,2,0.5\n"
    ",r,b,1,2,0.5\n"
    "a,r,b,1984-13-01,,0.5\n"
    "c,r,d,3,4,1\n"
)


def test_rows_that_cannot_be_facts_are_kept_aside_with_their_lines(facts):
    result = facts(DAMAGED)
    assert result.rows == [("two\nlines", "r", "b", 1, 2, 0.5), ("c", "r", "d", 3, 4, 1)]
    assert result.facts.line.tolist() == [4, 11]
    assert "a" not in result.facts.entities.to_pylist()
    assert [row.place.line for row in result.facts.malformed] == [6, 8, 9, 10]
    assert result.facts.malformed[0].cells == ("a", "r", "b", "1993", "1984", "0.5")
    [warning] = result.warnings
    for part in ("4 of 6 rows", "ends before it begins (line 6)", "7 cells", "no subject", "no month 13"):
        assert part in warning


def test_strict(facts):
    with pytest.raises(InputError, match=":6: 4 of 6 rows"):
        facts(DAMAGED, strict=True)


def test_short_rows_are_mentioned(facts):
    result = facts(CLEAN + "a,r,b,19")
    assert result.rows[3] == ("a", "r", "b", 19, None, 1)
    assert ":5: 1 row has fewer than 6 cells" in result.warnings[0]


def test_times_may_first_appear_far_down(facts):
    assert facts("a,r,b\n" * 300 + "c,r,d,1,2,0.5\n").rows[-1] == ("c", "r", "d", 1, 2, 0.5)


def test_a_fact_that_resembles_a_header_does_not_drop_those_above_it(facts):
    assert len(facts("a,r,b,,\nuncle,type,entity,,\nuncle,relation,b,,\nc,r,d,1,2\n").rows) == 4


def test_an_empty_last_column_may_be_open_ends_or_nothing(facts):
    result = facts("a,r,b,1990,\n")
    assert result.times == [(1990, None)] and "--columns time=4" in result.warnings[0]
    assert facts("a,r,b,1990,\n", columns="time=4").times == [(1990, 1990)]


def test_stray_quotes_and_backslashes_are_plain_characters(facts):
    names = ['"Weird Al" Yankovic', '"Heroes', "back\\slash\\", '12"', "#1 Crush", "a<b>"]
    result = facts("".join(f"{name}\tr\tb\t1984\n" for name in names))
    assert [row[0] for row in result.rows] == names


def test_a_line_break_in_the_middle_cell(facts):
    assert facts('a,r,b,1,2\na,r,"x\ny",1,2\n').rows[1][2] == "x\ny"


def test_names_that_only_look_alike_are_pointed_out(facts):
    result = facts("Jos\u00e9,r,b\nJose\u0301,r,b\n")
    assert len(result.facts.entities) == 3
    assert "look alike" in result.warnings[0]


def test_probabilities(facts):
    cells = ["", "n/a", "1e-300", '"0,25"', "7%", ".5", "-0.1", "1.5", "high"]
    result = facts(HEADER + "".join(f"a,r,b,1,2,{cell}\n" for cell in cells), default_probability=0.9)
    assert result.facts.probability.tolist() == [0.9, 0.9, 1e-300, 0.25, 0.07, 0.5]
    assert [row.cells[5] for row in result.facts.malformed] == cells[6:]


def test_log_odds(facts):
    result = facts("a,r,b,0\na,r,b,2\na,r,b,-600\na,r,b,inf\na,r,b,\n", log_odds=True, default_probability=0.3)
    expected = [0.5, 1 / (1 + math.exp(-2)), math.exp(-600), 1, 0.3]
    assert result.facts.probability.tolist() == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("content", ["", "\n\n", HEADER, "[]"])
def test_a_file_without_facts_is_mentioned(facts, content):
    result = facts(content)
    assert result.rows == [] and "holds no facts" in result.warnings[0]
