import math
import random

import pytest

from coalesce.errors import InputError, Notice
from rewriting.model import (
    FUNCTIONS,
    TRUE,
    And,
    At,
    Atom,
    Compare,
    Const,
    DateText,
    Duration,
    Head,
    Interval,
    Not,
    Op,
    Or,
    Rule,
    Var,
)
from rewriting.printing import show_rule
from translators.language.parser import parse_goal, parse_program

X, Y, T = Var("X"), Var("Y"), Var("T")


def rule(text):
    (only,) = parse_program(text).rules
    return only


def body(text):
    return parse_goal(text).body


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("r(X)@[1984, T]", Atom("r", (X,), Interval(Const(1984), T))),
        ("r(X)@T", Atom("r", (X,), T)),
        ("r@1990", Atom("r", (), Interval(Const(1990), Const(1990)))),
        ("r@[1984-10-26, now]", Atom("r", (), Interval(DateText("1984-10-26"), Const("now")))),
        ("r@[-44, 1984-10].", Atom("r", (), Interval(Const(-44), DateText("1984-10")))),
        ("r(X) at T + 14d", Atom("r", (X,), At(Op("+", (T, Duration(14, "day")))))),
        ("at(at, is) at (T)", Atom("at", (Const("at"), Const("is")), At(T))),
        ("since(not, mod)", Atom("since", (Const("not"), Const("mod")))),
        ("P54(X, Y)", Atom("P54", (X, Y))),
        ("'plays for'(X)", Atom("plays for", (X,))),
        ("r(X, -inf)", Atom("r", (X, Const("-inf")))),
        ("größe(Ö, 東京, दिल्ली)", Atom("größe", (Var("Ö"), Const("東京"), Const("दिल्ली")))),
        ("during(X, [1990, 1995])", Atom("during", (X, Interval(Const(1990), Const(1995))))),
        ("not a, not(b) ; \\+ (c, d)", Or((And((Not(Atom("a")), Not(Atom("b")))), Not(And((Atom("c"), Atom("d"))))))),
        ("X<-5", Compare("<", X, Const(-5))),
        ("a /* x */, % y\n b", And((Atom("a"), Atom("b")))),
    ],
)
def test_goals(text, expected):
    assert body(text) == expected


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("007", 7), ("'007'", "007"), ("2.0", 2.0), ("-2", -2), ("1e999", math.inf), ("1e-200", 1e-200), ("0x1F", 31),
        ("'it''s'", "it's"), (r"'it\'s'", "it's"), ('"a ""b"" \'\'"', "a \"b\" ''"), (r"'a\\'", "a\\"),
        (r"'\x1\\n'", "\x01\n"), (r"'Paul_\u0022'", r"Paul_\u0022"), ("'50% /* a */. b'", "50% /* a */. b"),
    ],
)  # fmt: skip
def test_constants_read_alike_on_the_fast_path_and_off_it(text, value):
    assert rule(f"r({text}).") == rule(f"r( {text} ).") == Rule((Head(Atom("r", (Const(value),))),))


@pytest.mark.parametrize(
    ("text", "bracketed"),
    [
        ("1 - 2 - 3", "(1 - 2) - 3"),
        ("1 + 2 * 3 mod 4", "1 + ((2 * 3) mod 4)"),
        ("-2 ** 2", "-(2 ** 2)"),
        ("2 ** -X", "2 ** (-X)"),
        ("2 * 1984-10", "(2 * 1984) - 10"),
        ("1984-10*2", "1984 - (10 * 2)"),
        ("X-1984-10", "(X - 1984) - 10"),
        ("1984-10.5", "1984 - 10.5"),
    ],
)
def test_precedence(text, bracketed):
    assert body(f"Y is {text}") == body(f"Y is {bracketed}")


def test_a_power_that_problog_groups_otherwise_gets_a_notice():
    with pytest.warns(Notice, match="not in ProbLog"):
        assert body("Y is 2 * 3 ^ 2") == body("Y is 2 * (3 ^ 2)")


def test_heads():
    heads = (Head(Atom("a"), Op("/", (Const(1), Const(3)))), Head(Atom("b", (X,)), X))
    assert rule("1/3::a; X::b(X) <- c(X).") == Rule(heads, Atom("c", (X,)))
    assert rule("0.9 :: false :- a.").is_constraint


def test_queries_and_evidence():
    program = parse_program(
        "query(a(X) at 1990). evidence(a). evidence(a, true). evidence(a, false). evidence(\\+a). "
        "evidence(\\+a, false). evidence(report, claim)."
    )
    a = Atom("a")
    assert [goal.body for goal in program.queries] == [Atom("a", (X,), At(Const(1990)))]
    assert [goal.body for goal in program.evidence] == [a, a, Not(a), Not(a), a]
    assert [show_rule(fact) for fact in program.rules] == ["'evidence'(report, claim)."]


def test_places_and_texts():
    fact, long = parse_program("\ufeff% one\r\n 0.5::f(a).\r\nh(X) :-\r\n  b(X), X < 3.", "f.pl").rules
    assert (fact.text, fact.place.line, fact.place.column, fact.heads[0].atom.place.column) == ("0.5::f(a).", 2, 2, 7)
    assert long.text == "h(X) :-\n  b(X), X < 3."
    atom, comparison = long.body.parts
    assert (str(atom.place), atom.place.text) == ("f.pl:4", "  b(X), X < 3.")
    assert [place.column for place in (atom.place, atom.args[0].place, comparison.place)] == [3, 5, 9]


def test_notes():
    rules = parse_program("a :- b.  % n=1 p=0.5 kind=walk\nf(x). % n=2\ng(x). % if n=3\nh(x).\n% n=4").rules
    assert [dict(rule.notes) for rule in rules] == [{"n": 1, "p": 0.5, "kind": "walk"}, {"n": 2}, {}, {}]


@pytest.mark.parametrize("text", ["", " % nothing", "a :- b", "a. b", "p(f(X))", "X"])
def test_bad_goals(text):
    with pytest.raises(InputError, match="<goal>:1"):
        parse_goal(text)


_PIECES = [
    *"aZ_ '\"\\%.,()[]\n\t\r\0é東😀\u2028\ufeff\x1a@",
    "at",
    "is",
    "not",
    "mod",
    "/*",
    ":-",
    "%! end",
    "x41",
    "007",
]


def _name(rng):
    return "".join(rng.choices(_PIECES, k=rng.choice([0, 1, 1, 1, 2, 5])))


def _number(rng):
    return Const(rng.choice([0, -3, 1984, 10, 2.0, -0.5, 1e-200, 1e22, math.inf, -math.inf, 10**20]))


def _argument(rng):
    return rng.choice([X, Var("_"), Const(_name(rng)), Const(_name(rng)), _number(rng), DateText("1984-10-26")])


def _arithmetic(rng, depth=2):
    if not depth or rng.random() < 0.3:
        return rng.choice([X, T, _number(rng), Duration(3, "month")])
    name, arity = rng.choice(sorted(FUNCTIONS))
    args = tuple(_arithmetic(rng, depth - 1) for _ in range(arity))
    return Op(name, (X,) if (name, arity) == ("-", 1) and isinstance(args[0], Const | Duration) else args)


def _atom(rng):
    time = rng.choice([None, None, T, At(_arithmetic(rng)), Interval(_arithmetic(rng), _argument(rng))])
    return Atom(_name(rng), tuple(_argument(rng) for _ in range(rng.randrange(4))), time)


def _body(rng, depth=3, inside=None):
    kind = rng.choice([kind for kind in (Atom, Compare, Not, And, Or)[: 5 if depth else 2] if kind is not inside])
    if kind is Compare:
        operator, term = rng.choice([("is", _arithmetic), ("=<", _arithmetic), ("<", _arithmetic), ("\\=", _argument)])
        return Compare(operator, term(rng), term(rng))
    if kind is Not:
        return Not(_body(rng, depth - 1))
    return _atom(rng) if kind is Atom else kind(tuple(_body(rng, depth - 1, kind) for _ in range(rng.randint(2, 3))))


@pytest.mark.filterwarnings("ignore:.*binds tighter")
def test_printed_rules_parse_back():
    rng = random.Random(1)
    rules = tuple(
        Rule(
            tuple(Head(_atom(rng), rng.choice([None, _arithmetic(rng, 1)])) for _ in range(rng.choice([1, 1, 2]))),
            rng.choice([TRUE, _body(rng)]),
        )
        for _ in range(1500)
    )
    assert parse_program("\n".join(map(show_rule, rules))).rules == rules
