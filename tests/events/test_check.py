import os
import random
import warnings
from dataclasses import replace

import pytest

import plp
from plp.cli.main import run
from tests.events import matcher

FILM = "recommend(M, U)@[T, T + {}] :- nominated(M, _)@[T, T], watched(F, M) at [T, T + {}], friend(F, U) at T."


def verdicts(text, **options):
    return plp.check(plp.parse_rules(text), **options)


def implied(text, **options):
    table = verdicts(text, **options)
    assert "unknown" not in set(table["verdict"]), table["reason"].tolist()
    return [line for line, verdict in enumerate(table["verdict"]) if verdict == "implied"]


def holds(facts, rules, goal):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", plp.Notice)
        try:
            return plp.KnowledgeBase(rules=plp.parse_rules(f"{facts}\n{rules}")).query(goal)["probability"].max() > 0
        except plp.InputError as error:
            assert "unknown relation" in str(error)
            return False


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ([FILM.format("60d", "14d"), FILM.format("30d", "7d")], [2]),
        ([FILM.format("60d", "7d"), FILM.format("30d", "14d")], []),
        ([FILM.format("1m", "7d"), FILM.format("28d", "7d"), FILM.format("30d", "1d")], [2]),
        ([FILM.format("1m", "7d"), FILM.format("31d", "7d")], [1]),
        ([FILM.format("1y", "1m"), FILM.format("365d", "28d"), FILM.format("366d", "1d")], [2]),
        (
            ["h(X) :- a(X)@[T, T], b(X) at [T, T + 1m].", "h(X) :- a(X)@[T, T], b(X) at [T, T + 30d], T =:= 2023-02."],
            [],
        ),
        (
            ["h(X) :- a(X)@[T, T], b(X) at [T, T + 1m].", "h(X) :- a(X)@[T, T], b(X) at [T, T + 30d], T =:= 2023-04."],
            [2],
        ),
        (["b(X) :- a(X).", "c(X) :- b(X).", "0.5 :: c(X) :- a(X), d(X)."], [3]),
        (["h(X) :- e(X, Y), e(Y, X).", "h(X) :- e(X, X)."], [2]),
        (["h(X) :- e(X, Y), X \\= Y.", "h(X) :- e(X, _)."], [1]),
        (["h(X) :- e(X, Y), X \\= Y.", "h(X) :- e(X, X).", "h(X) :- e(X, _)."], [1, 2, 3]),
        (["h(X) :- v(X, N), N >= 18.", "h(X) :- v(X, N), 2 * N > 41."], [2]),
        (["h(X) :- v(X, N), N >= 19.", "h(X) :- v(X, N), N > 18."], [1]),
        (["h(X) :- a(X) ; b(X).", "h(X) :- a(X)."], [2]),
        (["h(X) :- a(X), b(X).", "h(X) :- a(X), \\+ b(X).", "h(X) :- a(X)."], [1, 2, 3]),
        (["false :- a(X), b(X).", "h(X) :- a(X), \\+ b(X).", "h(X) :- a(X), c(X)."], [3]),
        (["false :- p(X)@I, q(X)@J, intersects(I, J).", "false :- p(X)@I, q(X)@J, during(I, J)."], [2]),
        (["h(X) :- p(X)@[B, _], known(B).", "h(X) :- p(X)@[_, _]."], [1]),
        (
            [
                "h(X)@[T, T + 3] :- a(X)@[T, T].",
                "h(X)@[T + 4, T + 9] :- a(X)@[T, T].",
                "h(X)@[T + 2, T + 6] :- a(X)@[T, T].",
            ],
            [3],
        ),
        (["a(X)@[T + 1, T + 1] :- a(X)@[T, T].", "a(X)@[T + 3, T + 3] :- a(X)@[T, T]."], [2]),
        (
            [
                "h(X) :- a(X)@[T, T], atleast(2, b(X) at [T, T + 9]).",
                "h(X) :- a(X)@[T, T], atleast(3, b(X) at [T, T + 5]).",
            ],
            [2],
        ),
        (["h(X) :- e(X, Y), meat(Y).", "h(X) :- e(X, ham).", "meat(ham)."], [2]),
    ],
)
def test_implied_rules(rules, expected):
    assert implied("\n".join(rules)) == expected


def test_a_head_that_occurs_sometime_turns_the_windows_round():
    rules = "b(X)@[T + 1, T + 3] :- a(X)@[T, T].\nb(X)@[T + 1, T + 9] :- a(X)@[T, T]."
    assert (implied(rules), implied(rules, heads="sometime")) == ([1], [2])
    chain = (
        "b(X)@[T + 1, T + 3] :- a(X)@[T, T].\nc(X)@[T + 1, T + 3] :- b(X)@[T, T].\nc(X)@[T + 2, T + {}] :- a(X)@[T, T]."
    )
    assert [implied(chain.format(last), heads="sometime") for last in (6, 5)] == [[3], []]


def test_an_unsatisfiable_set_names_just_the_rules_that_clash():
    table = verdicts(
        "x(A) :- y(A).\nb(X)@[T, T + 5] :- a(X)@[T, T].\nfalse :- a(X)@[T, T], b(X) at T + 2.\nfalse :- x(A), z(A)."
    )
    assert table.iloc[0][["verdict", "reason"]].tolist() == [
        "unsatisfiable",
        "these cannot all fire and hold: <rules>:2, <rules>:3",
    ]
    assert verdicts("h(X) :- a(X)@[T, T], b(X)@[W, W], W < T, T < W + 1.")["reason"][0] == "<rules>:1 can never fire"


def test_a_witness_fires_every_rule_and_breaks_no_constraint():
    rules = """
        h(X)@[T, T + 5d] :- a(X)@[T, T], size(X, N), N > 2.5, \\+ b(X) at [T - 3d, T].
        g(X) :- a(X)@[T, T], T >= 2031-05-01, h(X) at T + 9d.
        false :- h(X)@[T, _], \\+ permit(X) at T.
    """
    verdict, facts = verdicts(rules).iloc[0][["verdict", "facts"]]
    assert verdict == "satisfiable"
    assert holds(facts, rules, "h(_), g(_)")


@pytest.mark.parametrize("seed", range(int(os.environ.get("PLP_EVENT_CASES", 4))))
def test_verdicts_on_random_rules_agree_with_queries_and_brute_force(seed):
    chance = random.Random(seed)
    first = matcher.random_rule(chance, ("event", "begins", "at", "absent", "atleast"), plain=True)
    edges = [replace_window(edge, chance) for edge in first.edges]
    rules = [first, replace(first, edges=tuple(edges))]
    table = verdicts("\n".join(rule.text() for rule in rules))
    for own, other, row in zip(rules, rules[::-1], table.iloc[1:].itertuples(), strict=True):
        if row.verdict == "not implied":
            assert holds(row.facts, own.text(), row.lacks)
            assert not holds(row.facts, other.text(), row.lacks)
        else:
            assert row.verdict == "implied"
            facts = matcher.random_facts(chance, 150)
            assert predictions(own, facts) <= predictions(other, facts)


def predictions(rule, facts):
    found = (match[0] for match in matcher.matches(rule, facts) if matcher.holds_for_certain(match, rule))
    return {tuple(binding[name] for name in (*rule.head, "T")) for binding in found}


def replace_window(edge, chance):
    return replace(edge, last=edge.last + chance.choice([0, 1]), spelling=chance.randrange(4))


def test_what_cannot_be_settled_is_unknown():
    endless = verdicts("a(X)@[T + 1, T + 1] :- a(X)@[T, T].\nfalse :- a(X), b(X).", budget=0.2)
    assert endless.iloc[0][["verdict", "reason"]].tolist() == [
        "unknown",
        "no answer within 0.2 s; give a larger --budget",
    ]
    table = verdicts("h(X) :- v(X, N), N mod 2 =:= 0.\nh(X) :- v(X, 4).\nh(X) :- w(X).")
    assert table["verdict"].tolist() == ["unknown", "unknown", "unknown", "not implied"]
    assert table["reason"][2] == "<rules>:1 uses mod, which the check cannot reason about"


def test_the_command(tmp_path, capfd):
    path = tmp_path / "rules.pl"
    path.write_text("b(X) :- a(X).\nb(X) :- a(X), c(X).\n")
    assert run(["check", str(path)]) == 0
    assert capfd.readouterr().out.splitlines()[-3:] == [
        "    a(e1).",
        "    % lacks b(e1)",
        f"{path}:2: implied: by {path}:1",
    ]
    path.write_text("b(X) :- a(X).\nfalse :- b(_).\n")
    assert run(["check", str(path), "--format", "json"]) == 1
    assert '"unsatisfiable"' in capfd.readouterr().out


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a(1).", {}, "no rules to check"),
        ("h(X) :- a(Y).", {}, "unsafe variable X"),
        ("h(X) :- a(X).", {"heads": "often"}, "choose from throughout, sometime"),
        ("h(X) :- a(X).", {"budget": -1}, "--budget takes a number"),
    ],
)
def test_bad_input(text, options, message):
    with pytest.raises(plp.InputError, match=message):
        verdicts(text, **options)


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("H(X) :- b(X). h(X) :- c(X).", "as one relation"),
        ("h(X) :- b(X). evidence(h(a), false).", "left out the evidence"),
    ],
)
def test_what_the_check_reads_differently_is_told(text, notice):
    with pytest.warns(plp.Notice, match=notice):
        plp.check(plp.parse_rules(text))
