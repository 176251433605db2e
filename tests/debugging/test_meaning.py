"""The finer points of the most probable world, each on a case small enough to work out on paper."""

import math

import pytest

import plp
from tests.debugging.helpers import ONE_CLUB, debug, knowledge_base, names

PATHS = "path(X, Y) :- edge(X, Y). path(X, Z) :- path(X, Y), edge(Y, Z)."


@pytest.mark.parametrize(
    ("rules", "removed"),
    [
        ("0.5 :: a. 0.500001 :: b. false :- a, b.", ["a"]),
        ("0.500001 :: a. 0.5 :: b. false :- a, b.", ["b"]),
        ("0.5 :: a. 0.5 :: b. 0.5 :: c. 0.500001 :: d. false :- a, d ; b, d ; c, d.", ["a", "b", "c"]),
        ("0.999999 :: a. 0.9999991 :: b. false :- a, b.", ["a"]),
        ("0.5 :: a. 0.499999 :: b. 0.9 :: c. false :- a, b, c.", ["b"]),
        ("0.8 :: a. 0.8 :: b. 0.5 :: c. false :- a, b. false :- a, c.", ["a"]),
        ("0.5 :: a. 0.5 :: b. 0.5 :: c. false :- a, b. false :- a, c.", ["a"]),
        ("0.9 :: a. 0.5 :: b. 0.5 :: false :- a, b.", []),
        ("0.9 :: a. 0.5 :: b. 0.5 :: p :- b. false :- a, p.", []),
        ("0.9 :: a. 0.6 :: b. 0.7 :: p :- b. false :- a, p.", ["b"]),
        ("0.9 :: a. 0.8 :: b. 0.7 :: p :- b. false :- a, p.", []),
        ("0.9 :: a. 0.2 :: b. 0.2 :: c. b :- a.", ["c"]),
        ("0.9 :: a. 0.2 :: a. 0.4 :: b. 0.4 :: b.", ["b", "b"]),
        ("0.7 :: a. 0.7 :: a. 0.8 :: b. false :- a, b.", ["b"]),
        ("0.9 :: a. 0.3 :: b. false :- a, \\+ b.", []),
        ("0 :: a. 0.9 :: b. false :- \\+ a, b.", ["a", "b"]),
    ],
)
def test_what_is_removed(solver, rules, removed):
    assert names(debug(rules).removed) == removed


@pytest.mark.parametrize("people", [1, 40])
def test_a_tie_goes_to_the_earlier_row(no_workers, people):
    rows = [(f"p{person}", "playsfor", club, 2000, 2001, 0.9) for person in range(people) for club in "zam"]
    assert list(debug(ONE_CLUB, rows).kept["object"]) == ["z"] * people


def test_evidence_of_probability_1e_minus_400(solver):
    """Either of two chains explains it."""
    chains = {name: ", ".join(f"{name}({step})" for step in range(4)) for name in "ab"}
    facts = " ".join(
        f"{3 if (name, step) == ('b', 0) else 1}e-100 :: {name}({step})." for name in "ab" for step in range(4)
    )
    found = debug(f"{facts} seen :- {chains['a']} ; {chains['b']}.", evidence="seen")
    assert names(found.kept) == ["b"] * 4
    assert found.log_probability == pytest.approx(math.log(3) - 400 * math.log(10))
    assert list(found.removed["posterior"]) == pytest.approx([0.25] * 4)


def test_many_tiny_posteriors_keep_their_digits(no_workers):
    facts = " ".join(
        f"s({n}). 1e-200 :: a({n}). 1e-200 :: b({n}). 1e-250 :: c({n}). 1e-250 :: d({n})." for n in range(15)
    )
    found = debug(f"{facts} ok(X) :- a(X), b(X) ; c(X), d(X). false :- s(X), \\+ ok(X).")
    assert list(found.removed["posterior"]) == pytest.approx([1e-100] * 30, rel=1e-9, abs=0)


def test_a_cycle_does_not_prove_itself(solver):
    edges = "0.1 :: edge(s, a). 0.2 :: edge(s, b). 0.9 :: edge(a, b). 0.9 :: edge(b, a)."
    found = debug(f"{edges} {PATHS}", evidence="path(s, a)")
    assert found.removed[["subject", "object"]].values.tolist() == [["s", "a"]]
    assert found.log_probability == pytest.approx(math.log(0.9 * 0.2 * 0.9 * 0.9))


def test_a_removal_names_the_facts_behind_derived_atoms(solver):
    edges = "0.9 :: edge(a, b). 0.6 :: edge(b, c). 0.8 :: edge(c, a). 0.9 :: edge(c, d)."
    found = debug(f"{edges} {PATHS}\nfalse :- path(X, X).", derived=True)
    assert list(found.removed["conflicts_with"]) == ["<rules>:2 with edge(a, b), edge(c, a)"]
    assert {row.subject + row.object for row in found.derived.itertuples()} == {"ab", "ca", "cb", "cd"}


@pytest.mark.parametrize(
    ("rules", "outcome", "probability"),
    [
        # Chained as conditional choices, b would look likelier than a.
        ("0.4 :: a ; 0.35 :: b ; 0.25 :: c. 0.9 :: f. false :- c, f.", ["a"], 0.4 * 0.9),
        ("0.3 :: a ; 0.3 :: b. 0.9 :: f. false :- a, f.", [], 0.4 * 0.9),
        ("0.5 :: a ; 0.2 :: b ; 0.3 :: c. 0.9 :: f. false :- a, f.", ["c"], 0.3 * 0.9),
        ("0.5 :: a ; 0.2 :: b ; 0.3 :: c. 0.6 :: f. false :- a, f.", ["a"], 0.5 * 0.4),
        ("0.5 :: a ; 0.2 :: b ; 0.1 :: c. false :- \\+ c.", ["c"], 0.1),
    ],
)
def test_annotated_disjunctions(solver, rules, outcome, probability):
    found = debug(rules, derived=True)
    assert names(found.derived) == outcome
    assert found.log_probability == pytest.approx(math.log(probability))


@pytest.mark.parametrize("derived", [False, True])
def test_log_probability_counts_only_the_rules_that_bear_on_a_condition(no_workers, derived):
    found = debug("0.9 :: a. 0.8 :: b. 0.3 :: c. 0.7 :: p :- a. 0.6 :: q :- a. false :- p, b.", derived=derived)
    assert found.log_probability == pytest.approx(math.log(0.9 * 0.8 * 0.7 * 0.3))


@pytest.mark.filterwarnings("ignore::plp.Notice")
def test_a_posterior_is_what_a_query_answers(no_workers):
    kb = knowledge_base("0.6 :: a. 0.3 :: a. 0.4 :: b. 0.4 :: c. 0.95 :: d. b :- c. false :- a, d. false :- b, a.")
    removed = kb.debug().removed
    assert names(removed) == ["a", "a", "b", "c"]
    assert list(removed["posterior"]) == pytest.approx([kb.query(name)["probability"][0] for name in names(removed)])


def test_evidence_is_named_as_a_cause(no_workers):
    found = debug("0.9 :: a. 0.7 :: b. p :- a, b.", evidence="\\+ p")
    assert list(found.removed["conflicts_with"]) == ["evidence \\+ p with a"]


def test_depth_limits_the_derived_facts(no_workers):
    rules = f"0.9 :: edge(a, b). 0.9 :: edge(b, c). 0.9 :: edge(c, d). {PATHS}"
    assert [len(debug(rules, derived=True, depth=depth).derived) for depth in (1, 2, None)] == [3, 5, 6]


def test_warnings(no_workers):
    with pytest.warns(plp.Notice, match="<rules>:2: this rule or soft constraint has a probability of 0.5 or less"):
        knowledge_base("0.9 :: a. 0.9 :: b.\n0.5 :: false :- a, b.").debug()
    with pytest.warns(plp.Notice, match="2 of 3 facts is under 0.5.*--log-odds"):
        knowledge_base("0.1 :: a. 0.2 :: b. 0.9 :: c. false :- a, b.").debug()
    with pytest.warns(plp.Notice, match="no constraint"):
        knowledge_base("0.9 :: a.").debug()


def test_a_relation_without_intervals_keeps_a_fact_that_is_derived_throughout(no_workers):
    facts = "0.9 :: p(a)@[1, 3]. 0.9 :: p(a)@[4, 9]. 0.9 :: r(a)@[7, 7]. q(X) :- p(X), \\+ r(X)."
    found = debug(f"{facts} 0.3 :: q(a)@[2, 5]. 0.3 :: q(a)@[6, 8]. 0.3 :: q(b)@[2, 5]. 0.3 :: q(a)@[0, 1].")
    assert found.removed[["subject", "begin"]].values.tolist() == [["a", 6], ["b", 2], ["a", 0]]


def test_facts_that_repeat_for_ever(no_workers):
    kb = knowledge_base(
        "0.9 :: t(a)@[1, 1]. 0.6 :: r(a)@[21, 21]. t(X) :- diamondminus[2, 2] t(X). false :- t(X), r(X)."
    )
    with pytest.warns(plp.Notice, match="repeat for ever"):
        assert names(kb.debug(derived=True).removed) == ["r"]
    with pytest.warns(plp.Notice, match="horizon"):
        assert list(kb.debug(derived=True, horizon=(0, 25)).derived["begin"]) == list(range(3, 26, 2))
