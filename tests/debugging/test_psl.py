"""`--backend psl` against values worked out on paper, and against PSL itself."""

import itertools
import shutil
from importlib.util import find_spec

import pandas as pd
import pytest

import plp
from benchmarks.debugging import run_pslpython
from tests.debugging.helpers import COLUMNS, ONE_CLUB, careers, debug, names, overlap

pytestmark = pytest.mark.usefixtures("no_workers")


def truths(found, column="relation"):
    table = pd.concat([found.kept, found.removed])
    return dict(zip(table[column], table["truth"], strict=True))


@pytest.mark.parametrize(
    ("rules", "loss", "expected"),
    [
        ("0.9 :: a. 0.7 :: b. 0.6 :: c. false :- a, b.", "linear", {"a": 1, "b": 0, "c": 1}),
        ("0.9 :: a. 0.7 :: b. 0.6 :: c. false :- a, b.", "squared", {"a": 0.6, "b": 0.4, "c": 0.6}),
        ("0.9 :: a. 0.7 :: b. 0.3 :: false :- a, b.", "linear", {"a": 1, "b": 1}),
        ("0.9 :: a. 0.7 :: b. 0.5 :: false :- a, b.", "squared", {"a": 0.75, "b": 0.55}),
        ("0.9 :: a. 0.4 :: b. false :- a, \\+ b.", "squared", {"a": 0.65, "b": 0.65}),
        ("a. 0.9 :: b. false :- a, b.", "squared", {"a": 1, "b": 0}),
    ],
)
def test_truth_values(rules, loss, expected):
    found = debug(rules, backend="psl", loss=loss)
    assert truths(found) == pytest.approx(expected, abs=1e-5)
    assert names(found.removed) == [name for name, truth in expected.items() if truth < 0.5]
    assert "posterior" not in found.removed and found.log_probability is None
    assert "truth values, which are not probabilities" in found.summary


def test_rounding_breaks_no_hard_constraint():
    triangle = "0.8 :: a. 0.85 :: b. 0.8 :: c. false :- a, b. false :- b, c. false :- a, c."
    found = debug(triangle, backend="psl")
    assert truths(found) == {"a": 0.5, "b": 0.5, "c": 0.5}
    assert names(found.kept) == ["b"]


def test_rounding_meets_the_evidence():
    found = debug("0.2 :: a. 0.2 :: b. 0.2 :: c. p :- a ; b ; c.", evidence="p", backend="psl", loss="squared")
    assert truths(found) == pytest.approx(dict.fromkeys("abc", 1 / 3), abs=1e-5)
    assert len(found.kept) == 1


def test_an_input_column_of_the_same_name_stays():
    facts = pd.DataFrame([["a", "playsfor", "x", 1, 2, 0.9, "yes"]], columns=[*COLUMNS, "truth"])
    kept = plp.KnowledgeBase(facts, plp.parse_rules(ONE_CLUB)).debug(backend="psl").kept
    assert kept.iloc[0, 6:].to_dict() == {"input_truth": "yes", "truth": 1}


def test_refusals():
    with pytest.raises(plp.NoAnswerError, match="2 certain facts break"):
        debug("a. b. false :- a, b.", backend="psl")
    with pytest.raises(plp.NoAnswerError, match="every world breaks"):
        debug("0.6 :: a. 0.6 :: b. false :- a, b ; \\+ a, b ; a, \\+ b ; \\+ a, \\+ b.", backend="psl")
    with pytest.raises(plp.InputError, match="no annotated disjunctions"):
        debug("0.6 :: a ; 0.3 :: b. false :- a.", backend="psl")
    with pytest.raises(plp.InputError, match="goes with --backend psl"):
        debug("0.6 :: a.", loss="squared")


def psl_model(rows, spells, loss):
    """The program of the next test. Names begin with the loss, so that one run of PSL can check both."""
    power, name = " ^2" * (loss == "squared"), f"{loss}_{{}}".format
    rules = [
        f"{loss}Clash(F, G) & Holds(F) -> !Holds(G) .",
        f"0.35: {loss}Rare(F, G) & Holds(F) -> !Holds(G){power}",
        f"0.6: {loss}Implies(F, G) & Holds(F) -> Holds(G){power}",
    ]
    for *_, club, _, _, p in rows:
        rules += [f"{p}: Holds('{name(club)}') >= 1{power}", f"{1 - p:.4f}: Holds('{name(club)}') <= 0{power}"]
    pairs = {
        "Clash": [(a[2], b[2]) for a, b in itertools.combinations(spells, 2) if overlap(a, b)]
        + [("ban", row[2]) for row in spells if row[0] == "p1"],
        "Rare": [("t0", row[2]) for row in spells if row[0] == "p0"],
        "Implies": [("t1", "ban")],
    }
    observed = {f"{loss}{key}/2": {"observations": [list(map(name, p)) for p in some]} for key, some in pairs.items()}
    return rules, observed, [[name("ban")], *([name(row[2])] for row in rows)]


@pytest.mark.skipif(not (find_spec("pslpython") and shutil.which("java")), reason="needs pslpython and Java")
def test_agrees_with_pslpython():
    """Hard constraints, a soft one, and a soft rule. These scores leave one best solution."""
    spells = [(*row[:5], round(0.55 + 0.43 * (n * 0.6180339 % 1), 4)) for n, row in enumerate(careers(3, 4, (3, 4)))]
    rows = [*spells, ("p0", "coaches", "t0", 2000, 2020, 0.93), ("p1", "signed", "t1", 2000, 2020, 0.97)]
    program = f"""{ONE_CLUB}
        0.35 :: false :- playsfor(X, _), coaches(X, _).
        0.6 :: banned(X) :- signed(X, _).
        false :- banned(X), playsfor(X, _)."""
    rules, observed, targets = zip(*(psl_model(rows, spells, loss) for loss in ("linear", "squared")), strict=True)
    options = {"inference.normalize": False, "inference.relax.multiplier": 1e5, "admmreasoner.maxiterations": 20_000}
    options |= {"admmreasoner.epsilonabs": 1e-7, "admmreasoner.epsilonrel": 1e-7}
    predicates = observed[0] | observed[1] | {"Holds/1": {"targets": targets[0] + targets[1]}}
    _, expected = run_pslpython({"rules": rules[0] + rules[1], "predicates": predicates, "options": options}, 120)
    for loss in ("linear", "squared"):
        found = debug(program, rows, backend="psl", loss=loss)
        assert truths(found, "object") == pytest.approx(
            {row[2]: expected[f"{loss}_{row[2]}"] for row in rows}, abs=2e-3
        )
        assert len(found.removed) > 2
