import contextlib
import io
import math
from collections import Counter
from dataclasses import replace

import pytest

import plp
from plp.generation.programs.api import generate_program
from tests.metric.asking import shown
from tests.metric.oracle import EIGHTHS
from tests.programs.oracle import Model, atoms_of, branches, dependencies, head_of
from tests.programs.reading import read_facts, read_rules

KINDS = [
    *("linear", "join", "union", "boxminus", "boxplus", "diamondminus", "diamondplus", "since", "until"),
    *("headbox", "nested", "negation", "count", "sum", "min", "max", "atleast", "exists"),
]


def model_of(made, *, dense=False):
    rules = read_rules(made.rules)
    return rules, Model(rules, read_facts(made.facts), -20, made.facts["end"].max() + 30, dense=dense)


def idle_rules(made, *, dense):
    rules, model = model_of(made, dense=dense)
    return [rule for rule in rules if not all(model.matches(body) for body in branches(rule.body))]


def least_facts(**options):
    """With no random facts, which could make up for a wrong witness."""
    with pytest.raises(plp.InputError, match="or more to make every rule fire") as caught:
        generate_program(facts=1, **options)
    return generate_program(facts=int(str(caught.value).split()[4].replace(",", "")), **options)


@pytest.fixture
def no_slack(monkeypatch):
    monkeypatch.setattr("plp.generation.programs.data._SLACK", 0)


@pytest.mark.usefixtures("no_slack")
@pytest.mark.parametrize("dense", [False, True])
def test_every_rule_fires(dense):
    for seed in range(2):
        made = least_facts(seed=seed, size=18, mix="all", recursion=0.25, infinite=False)
        assert idle_rules(made, dense=dense) == [], made.rules


@pytest.mark.parametrize("kind", KINDS)
def test_one_kind_alone_fires_and_is_accepted(kind):
    made = generate_program(size=4, mix=kind, recursion=0.5)
    assert idle_rules(made, dense=False) == []
    derived = plp.KnowledgeBase(made.facts, plp.parse_rules(made.rules)).query()["atom"]
    assert {atom.partition("(")[0] for atom in derived} == set(map(head_of, read_rules(made.rules)))


def test_the_check_sees_a_rule_that_does_not_fire():
    made = generate_program(size=3, mix="sum", recursion=0)
    made = replace(made, facts=made.facts[made.facts["relation"] != "amount"])
    assert len(idle_rules(made, dense=False)) == 3


def test_the_mix_is_met():
    made = generate_program(size=60, mix="since=3, aggregates=5, exists=2, boxplus=0,union=2", recursion=0)
    words = {"since": 15, "exists(": 10, " ; ": 10, "box": 0, "until": 0}
    words |= {f"{name}(": 5 for name in ("count", "sum", "min", "max", "atleast")}
    assert {word: made.rules.count(word) for word in words} == words
    assert made.rules.splitlines() == made.kinds["rule"].tolist()
    counts = Counter(generate_program(size=10, mix={"join": 1, "linear": 1, "until": 1}).kinds["kind"])
    assert sorted(counts.values()) == [3, 3, 4]


@pytest.mark.parametrize(("recursion", "closing"), [(0, 0), (0.01, 1), (0.3, 9), (1, 29)])
def test_recursion_is_the_share_of_rules_that_close_a_cycle(recursion, closing):
    made = generate_program(size=30, recursion=recursion)
    rules = read_rules(made.rules)
    assert made.kinds["closes_cycle"].tolist() == [False] * (30 - closing) + [True] * closing
    assert not any(head in below for head, below in dependencies(rules[: 30 - closing]).items())
    below = dependencies(rules)
    for rule in rules[30 - closing :]:
        assert any(head_of(rule) in below.get(read[1], ()) for read in atoms_of(rule.body))
        assert rule.body[:2] != ("and", rule.head)


def test_a_model_is_infinite_only_on_request():
    def reaches_the_end(**options):
        _, model = model_of(generate_program(size=3, mix="diamondminus", recursion=0.5, **options))
        return any(chances[-8:].any() for chances in model.derived().values())

    assert reaches_the_end(infinite=True)
    assert not reaches_the_end()


@pytest.mark.parametrize("count", [150, 151, 20_000])
def test_the_facts_are_as_many_and_as_uncertain_as_asked(count):
    facts = generate_program(facts=count, uncertain=0.3, mix="all").facts
    assert list(facts) == ["subject", "relation", "object", "begin", "end", "probability"]
    assert len(facts) == count
    assert (facts["probability"] < 1).sum() == round(0.3 * count)
    assert facts["probability"].between(0.5, 1).all()
    assert ((facts["begin"] >= 0) & (facts["begin"] <= facts["end"])).all()


def test_more_facts_make_every_rule_fire_more_often():
    def fewest_matches(count):
        rules, model = model_of(generate_program(size=4, mix="negation,since,sum,boxplus", facts=count))
        return min(len(model.matches(rule.body)) for rule in rules)

    assert fewest_matches(400) >= 5 * fewest_matches(None) > 0


def test_the_seed_alone_decides_and_the_rules_ignore_the_data():
    first, again, other = (generate_program(seed=seed, mix="all", uncertain=0.5) for seed in (1, 1, 2))
    assert first.rules == again.rules == generate_program(seed=1, mix="all", facts=500).rules != other.rules
    assert first.facts.equals(again.facts)


def check_meteor(folder, seed):
    """MeTeoR finds the oracle's model in the two files, and so does plp."""
    materialize = pytest.importorskip("meteor_reasoner.materialization.materialize")
    from meteor_reasoner.utils.loader import load_dataset, load_program

    options = {"seed": seed, "size": 9, "mix": "plain=1,operators=2"}
    generate_program(**options, format="meteor", output=folder / "m.txt")
    data = load_dataset((folder / "m.txt").read_text().split())
    program = load_program((folder / "m.rules.txt").read_text().split())
    materialize.coalescing_d(data)
    with contextlib.redirect_stdout(io.StringIO()):
        assert materialize.materialize(data, program, mode="naive", K=200)
    rows = [(name, tuple(t.name for t in args), i) for name in data for args in data[name] for i in data[name][args]]

    _, model = model_of(generate_program(**options), dense=True)
    expected = {(*key, t / EIGHTHS) for key, chances in model.derived().items() for t in model.points[chances > 0]}
    assert expected == {
        (name, args, half / 2)
        for name, args, i in rows
        for half in range(math.floor(2 * i.left_value) + i.left_open, math.floor(2 * i.right_value) + 1 - i.right_open)
    }
    assert sorted(shown(plp.KnowledgeBase(folder / "m.txt", folder / "m.rules.txt").query())) == sorted(
        f"{name}({','.join(args)}) {'[('[i.left_open]}{i.left_value:g}, {i.right_value:g}{'])'[i.right_open]}"
        for name, args, i in rows
        if name.startswith("p")
    )


@pytest.mark.parametrize("seed", range(3))
def test_meteor_reads_its_syntax(tmp_path, seed):
    check_meteor(tmp_path, seed)
