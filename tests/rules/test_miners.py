import csv
import io
import json
import re

import pytest

from coalesce.errors import InputError, LimitError
from tests.rules.samples import (
    AMIE,
    AMIE_HEADER,
    AMIE_ROWS,
    ANYBURL,
    NEURALLP,
    PROBFOIL,
    RELATION_IDS,
    SAMPLES,
    TLOGIC,
    WALK,
    load,
    rules_of,
    shown,
    with_id_map,
)

MEASURES = "\t0.125\t0.25\t0.5\t12\t48\t24\t-1\n"


def spreadsheet(text, **dialect):
    rows = [line.split("\t") for line in text.splitlines()]
    saved = io.StringIO()
    csv.writer(saved, **dialect).writerows(row + [""] * (max(map(len, rows)) - len(row)) for row in rows)
    return saved.getvalue()


def decimal_commas(text):
    return re.sub(r"(?<=[0-9])\.(?=[0-9])", ",", text)


@pytest.mark.parametrize("format", SAMPLES)
@pytest.mark.parametrize(
    "save",
    [
        str,
        lambda text: "\ufeff" + text.replace("\n", " \r\n\r\n"),
        lambda text: text.replace("\n", "\r").rstrip(),
        lambda text: text.replace("\t", "    "),
        lambda text: re.sub(r"[ \t]+", " ", text),
    ],
    ids=["clean", "windows", "old mac", "tabs as spaces", "single spaces"],
)
def test_samples(format, save, tmp_path):
    text, expected = SAMPLES[format]
    assert rules_of(save(text), with_id_map(tmp_path)) == expected


@pytest.mark.parametrize("format", ["amie", "anyburl", "neurallp"])
@pytest.mark.parametrize(
    "save",
    [
        spreadsheet,
        decimal_commas,
        lambda text: spreadsheet(text, quoting=csv.QUOTE_ALL, delimiter="\t"),
        lambda text: "sep=;\n" + spreadsheet(decimal_commas(text), delimiter=";"),
        lambda text: spreadsheet(decimal_commas(text)),
        lambda text: spreadsheet(text.replace("\t0.5\t", "\t50.0%\t").replace("1200", "1,200")),
    ],
    ids=["csv", "decimal commas", "quoted", "semicolons", "csv with decimal commas", "formatted"],
)
def test_tables_saved_by_a_spreadsheet(format, save):
    text, expected = SAMPLES[format]
    assert rules_of(save(text)) == expected
    assert [rule.notes for rule in load(save(text))[0].rules] == [rule.notes for rule in load(text)[0].rules]


@pytest.mark.parametrize(
    ("confidence", "value"), [(None, 0.5), ("pca", 0.5), ("std", 0.25), ("standard", 0.25), ("head-coverage", 0.125)]
)
def test_amie_confidence(confidence, value):
    rule = load(AMIE, confidence=confidence)[0].rules[0]
    assert (rule.heads[0].probability.value, rule.place.line) == (value, 4)
    assert (rule.notes["support"], rule.notes["body_support"], rule.notes["pca_body_support"]) == (1200, 4800, 2400)


def test_amie_confidence_that_was_not_computed():
    lazy = "?a  r  ?b   => ?a  s  ?b\t0.1\t-3.000000\t0.5\t3\t-1\t6\t-1\n"
    assert "body_support" not in load(lazy)[0].rules[0].notes
    with pytest.raises(InputError, match=r"rules\.txt:1.*did not compute the standard.*--confidence pca"):
        load(lazy, confidence="std")
    with pytest.raises(InputError, match="--confidence is pca"):
        load(lazy, confidence="best")


def test_amie_columns_follow_the_header():
    expected = SAMPLES["amie"][1]
    assert rules_of(AMIE_ROWS) == rules_of(f"Using 1 threads{AMIE_HEADER}{AMIE_ROWS}") == expected
    rows = [line.split("\t") for line in (AMIE_HEADER + AMIE_ROWS).splitlines()]
    for order in ([0, 3, 2, 1], [4, 3, 0], [7, 0, 3]):
        assert rules_of("\n".join("\t".join(row[column] for column in order) for row in rows)) == expected


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("<r>(?a,?h) s(?h,?b)  => <t>(?a,?b)", "t(A, B) :- r(A, H), s(H, B)."),
        ("r(?a,<B,_(c)>) s(D_(e),_f,?a)  => t(?a,007)", "t(A, '007') :- r(A, 'B,_(c)'), s('D_(e),_f', A)."),
        ("r(?a,Bulls (team) B)  => t(?a,2.5)", "t(A, 2.5) :- r(A, 'Bulls (team) B')."),
        ("?a  plays for  Chicago Bulls   => ?a  t  x", "t(A, x) :- 'plays for'(A, 'Chicago Bulls')."),
        ('?a  r  "1990"^^xsd:gYear   => ?a  t  "Lyon"@fr', "t(A, 'Lyon') :- r(A, 1990)."),
        ("?a  r  ?A   => ?A  t  ?a", "t(A_, A) :- r(A, A_)."),
    ],
)
def test_amie_styles(rule, expected):
    assert rules_of(rule + MEASURES) == [f"0.5 :: {expected}"]


def test_unusable_rules_are_counted_in_one_notice():
    text = f"{AMIE_ROWS}?a  r  ?b   => ?a  s  ?c{MEASURES}?a  r  ?b   => ?a  s  ?b\t0.1\t0.2\t7\n?a  r  ?b  ?b"
    program, (notice,) = load(text)
    assert len(program.rules) == 2 and "left out 3 of 5 rules" in notice
    assert re.search(r"does not bind .*\(line 3\).*between 0 and 1 \(line 4\).*does not read .*\(line 5\)", notice)
    with pytest.raises(InputError, match=r"rules\.txt:3:.*does not bind"):
        load(text, strict=True)


def test_a_file_without_usable_rules():
    with pytest.raises(InputError, match="none of its AnyBURL rules"):
        load("9\t3\t0.3\tr(X,c) <= \n")
    with pytest.raises(InputError, match="found no AMIE rules"):
        load("a,b,c\n", format="amie")
    assert load(AMIE_HEADER + "0 rules mined.")[1] == ["rules.txt: this AMIE output holds no rules"]


@pytest.mark.parametrize("format", ["anyburl", "neurallp"])
def test_moved_and_added_columns(format):
    text, expected = SAMPLES[format]
    rows = [line.split("\t") for line in text.splitlines()]
    for changed in ([row[::-1] for row in rows], [["17", *row, "checked"] for row in rows]):
        assert rules_of("\n".join(map("\t".join, changed))) == expected


def test_a_damaged_variable_does_not_become_a_constant():
    program, (notice,) = load(AMIE.replace("?b\t0.125", "?b\0\t0.125"))
    assert len(program.rules) == 1 and "1 of 2 rules" in notice


def test_commented_rules_stay_out():
    assert rules_of("# " + ANYBURL) == SAMPLES["anyburl"][1][1:]


def test_too_long_a_line():
    with pytest.raises(LimitError, match="limit of 20,000"):
        load(ANYBURL + "1\t1\t1.0\tr(X,Y) <= " + "s(X,Y), " * 5000)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("r(X,me_myself_i) <= s(X,A)", "r(X, X) :- s(X, A)."),
        (
            "/film/genre(X,/m/02l7c8) <= aid_(any,_kind)(Q5,X)",
            "'/film/genre'(X, '/m/02l7c8') :- 'aid_(any,_kind)'('Q5', X).",
        ),
        ("r(X,a_(b) <= s(X,c)_d), t(X,1991)", "r(X, 'a_(b') :- s(X, 'c)_d'), t(X, 1991)."),
        ("r(X,Y) <= s(X,A),t(A,Y)", "r(X, Y) :- s(X, A), t(A, Y)."),
    ],
)
def test_anyburl_names(rule, expected):
    assert rules_of(f"4\t2\t0.5\t{rule}") == [f"0.5 :: {expected}"]


def test_neurallp_empty_path():
    program, (notice,) = load(NEURALLP + "0.1 (0.2)\taunt(B, A) <-- equal(B, A)")
    assert len(program.rules) == 2 and "empty path" in notice


def test_probfoil_takes_the_last_run_of_each_target():
    program, (notice,) = load(PROBFOIL + PROBFOIL.replace("flies", "sings") + PROBFOIL.replace("0.75", "0.25"))
    assert [rule[:13] for rule in shown(program)] == [
        "0.75 :: sings",
        "sings(A) :- b",
        "0.25 :: flies",
        "flies(A) :- b",
    ]
    assert "3 runs" in notice and "2 rules" in notice


def test_probfoil_log_without_the_rule_that_it_rejected():
    program, (notice,) = load(
        "[INFO] Number of examples (M): 10\n[DEBUG] Best rule so far: p(A) :- z(A) [0.8]\n"
        "[INFO] RULE LEARNED: 0.9::p(A) :- q(A), \\+r(A) 0.8\n[INFO] RULE LEARNED: p(A) :- s(A) 0.9\n"
        "[INFO] RULE LEARNED: p(A) :- t(A) 0.9\n"
    )
    assert shown(program) == ["0.9 :: p(A) :- q(A), \\+ r(A).", "p(A) :- s(A)."]
    assert notice.startswith("rules.txt:5: left out 1 rule")


def test_tlogic_inverse_head_and_equal_entities(tmp_path):
    (tmp_path / "relation2id.txt").write_text("".join(f"{name}\t{id}\n" for name, id in RELATION_IDS.items()))
    walks = [{**WALK, "head_rel": 4, "body_rels": [0, 3, 1], "var_constraints": [[0, 2], [1, 3]]}, WALK]
    program, _ = load(json.dumps({"4": walks}, indent=1), tmp_path)
    assert shown(program)[0] == (
        "0.5 :: Make_a_visit(X1, X0)@[T, T] :- Consult(X0, X1)@[T1, _], Consult(X0, X1)@[T2, _], "
        "Make_a_visit(X0, X1)@[T3, _], T1 =< T2, T2 =< T3, T is T3 + 1."
    )
    assert program.rules[0].notes == {"kind": "walk", "asks": "subject", "body_support": 4, "support": 2}
    assert program.rules[0].in_ticks
    assert (program.rules[0].place.line, program.rules[1].notes["asks"]) == (4, "object")


@pytest.mark.parametrize(
    ("id_map", "cause"),
    [
        (None, "beside this file"),
        ('{"a": 0}', "with 1 relation, lacks"),
        ('{"a": 0, "b": 2}', "0, 1, 2"),
        ("{", "JSON"),
    ],
)
def test_tlogic_needs_its_id_map(id_map, cause, tmp_path):
    if id_map:
        (tmp_path / "relation2id.json").write_text(id_map)
    with pytest.raises(InputError, match=cause):
        load(TLOGIC, tmp_path)
