import datetime

import pytest

import plp
from coalesce.errors import InputError
from tests.facts.helpers import HEADER


def points(*cells):
    return "subject\trelation\tobject\ttime\n" + "".join(f"a\tr\tb\t{cell}\n" for cell in cells)


DAY = [
    *[
        "1984-10-26",
        "1984/10/26",
        "1984.10.26",
        "26.10.1984",
        "26/10/1984",
        "10/26/1984",
        "26-Oct-1984",
        "1984年10月26日",
    ],
    *["1984-10-26T23:59:59-08:00", "+1984-10-26T00:00:00Z", "1984-10-26+02:00", "１９８４-１０-２６"],
    *("1984-10-26 08:15:00.25 UTC", "10/26/1984 8:15 PM", "October 26th, 1984", "Fri, 26 Oct 1984", "26. Oktober 1984"),
    '"1984-10-26"^^xsd:date',
]
MONTH = ["1984-10", "1984-10-##", "1984-10-00", "10/1984", "Oct 1984", "1984 October", "1984/10"]
YEAR = ["1984", "1984.0", "1984-##-##", "1984-00-00", "1984-##-26", "+1984", "1,984", "AD 1984", "1984-XX-XX"]
SPANS = {
    **dict.fromkeys(DAY, ("1984-10-26", "1984-10-26")),
    **dict.fromkeys(MONTH, ("1984-10", "1984-10")),
    **dict.fromkeys(YEAR, (1984, 1984)),
    **dict.fromkeys(["####-##-##", "", "?", "NULL", "now", "####-10-26", "0000-00-00"], (None, None)),
    **dict.fromkeys(["19##", "19##-##-##", "1900–1999", "1900..1999"], (1900, 1999)),
    **dict.fromkeys(["-405", "-405-##-##", "−405", "406 BC"], (-405, -405)),
    "-4##": (-499, -400),
    "65-##-##": (65, 65),
    "-0043-03-15": ("-0043-03-15", "-0043-03-15"),
}


@pytest.mark.parametrize("cell", SPANS)
def test_spellings(facts, cell):
    result = facts(points(cell))
    assert (result.times, result.warnings) == ([SPANS[cell]], [])


@pytest.mark.parametrize(
    "cell", ["307-13047-09", "1963-64-65", "1900-02-29", "1984.5", "soon", "x", "########", "9" * 30, "31/31/2000"]
)
def test_corrupt_times(facts, cell):
    result = facts(points("2000", cell))
    assert result.times == [(2000, 2000)]
    assert cell in result.facts.malformed[0].cause


def test_a_coarser_value_spans_its_period(facts):
    result = facts("a,r,b,1984,1996-02\na,r,b,19##,1984\na,r,b,1984-10-26,1984\n")
    assert result.times == [("1984-01-01", "1996-02-29"), ("1900-01-01", "1984-12-31"), ("1984-10-26", "1984-12-31")]


def test_a_row_that_is_left_out_does_not_refine_the_timeline(facts):
    assert facts("a,r,b,1984,1993\na,r,b,2001-05-05,1999\n").times == [(1984, 1993)]


def test_open_ends(facts):
    content = HEADER + "a,r,b,1984,,\na,r,b,####-##-##,199#,\na,r,b,1984,now,\na,r,b,,,\n"
    assert facts(content).times == [(1984, None), (None, 1999), (1984, None), (None, None)]
    assert facts(content, open_ends="point").times == [(1984, 1984), (1990, 1999), (1984, None), (None, None)]


def test_one_date_settles_the_order_of_day_and_month_in_both_columns(facts):
    assert facts("a,r,b,01/02/2000,25/12/2000").times == [("2000-02-01", "2000-12-25")]
    assert facts("a,r,b,01/02/2000,12/25/2000").times == [("2000-01-02", "2000-12-25")]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["2000", "01/02/2000"], r":3: .*'01/02/2000'.*--time-format DD/MM/YYYY or MM/DD/YYYY"),
        (["25/12/2000", "12/25/2000"], r":3: .*month-first.*:2 is day-first.*--time-format"),
        (["26/10/84"], "no century.*--time-format"),
        (["26-Oct-84"], "no century.*--time-format"),
    ],
)
def test_ambiguous_dates_name_the_option(facts, cells, message):
    with pytest.raises(InputError, match=message):
        facts(points(*cells))


@pytest.mark.parametrize(
    ("time_format", "cell", "expected"),
    [
        ("YYYYMM", "198410", "1984-10"),
        ("%Y%m", "198400", 1984),
        ("yyyymm", "-004303", "-0043-03"),
        ("YYYYMMDD", "19841026", "1984-10-26"),
        ("%Y%m%d%H%M%S", "19841026081500", "1984-10-26"),
        ("DD/MM/YYYY", "1/2/2000", "2000-02-01"),
        ("DD/MM/YYYY", "01-02-2000", "2000-02-01"),
        ("DD/MM/YYYY", "1984-10-26", "1984-10-26"),
        ("%m/%d/%Y %H:%M", "01/02/2000 10:30", "2000-01-02"),
        ("DD-MMM-YY", "26-Oct-84", "1984-10-26"),
        ("%d%b%Y", "5OCT1984", "1984-10-05"),
        ("excel", "30981", "1984-10-26"),
        ("unix", "467596800", "1984-10-26"),
        ("unix-ms", "-86400000", "1969-12-31"),
        ("ticks", "198410", 198410),
    ],
)
def test_time_formats(facts, time_format, cell, expected):
    result = facts(points(cell, ""), time_format=time_format)
    assert (result.times, result.warnings) == ([(expected, expected), (None, None)], [])


@pytest.mark.parametrize("cell", ["198413", "19841026", "19841"])
def test_a_number_that_misses_the_format_is_not_taken_for_a_year(facts, cell):
    assert len(facts(points("198410", cell), time_format="YYYYMM").facts.malformed) == 1


def test_negative_times_that_were_cut_to_six_characters(facts):
    result = facts(points("-04270", "-00101", "-02000"), time_format="YYYYMM")
    assert [begin for begin, _ in result.times] == [-427, -10, -200]
    assert "-04270 is read as the year -427" in result.warnings[0]


@pytest.mark.parametrize(("cell", "hint"), [("198410", "YYYYMM "), ("19841026", "YYYYMMDD"), ("30981", "excel")])
def test_integers_that_look_like_dates_are_pointed_out(facts, cell, hint):
    result = facts(points(cell))
    assert result.times == [(int(cell), int(cell))]
    assert f"--time-format {hint}" in result.warnings[0]


def test_many_distinct_timestamps(facts):
    stamps = [datetime.datetime(1999, 12, 1) + datetime.timedelta(minutes=7 * n) for n in range(10_100)]
    assert [begin for begin, _ in facts(points(*stamps)).times] == [str(stamp.date()) for stamp in stamps]


def test_a_round_thousand_is_not_taken_for_a_decimal(tmp_path):
    (path := tmp_path / "facts.tsv").write_text("s\tr\to\tbegin\tend\na\tr\tb\t2,000\t2,006\na\tr\tc\t2.000\t2006\n")
    with pytest.warns(plp.Notice, match="'2.000' may be a decimal or have a thousands mark"):
        assert plp.KnowledgeBase(path).coalesce()[["begin", "end"]].to_numpy().tolist() == [[2000, 2006]]
