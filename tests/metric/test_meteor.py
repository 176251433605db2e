import contextlib
import io
import math
import random
from pathlib import Path

import pytest

import plp
from tests.metric.asking import ask, knowledge, shown
from tests.metric.programs import PREFIXES, Programs
from translators.rules.meteor_writer import write_meteor

DATA = Path(__file__).parents[3] / "shared" / "data" / "mtl"


def sound_fragment(rng):
    """One operator a literal, no negation, and no closed 0 on since or until. It takes one of those a rule."""
    programs = Programs(rng, dense=True, uncertain=0, bounded=True)

    def literal(may_be_binary):
        first, second = (f"{rng.choice('ppqqgh')}(X)" for _ in range(2))
        within = programs.range()
        if may_be_binary and rng.random() < 0.4 and (within.low or within.bounds[0] == "("):
            return f"{first} {rng.choice(['since', 'until'])}{within} {second}"
        return rng.choice([first, "e(X, Y)", *(f"{prefix}{within} {first}" for prefix in PREFIXES)])

    facts = [f"{name}({','.join(args)})@{within}." for _, (_, name, args), within in programs.facts(8)]
    boxes = ["", "", "", f"{rng.choice(PREFIXES[:2])}{programs.range()} "]
    rules = [
        f"{rng.choice(boxes)}{head}(X) :- {', '.join(literal(n == 0) for n in range(rng.randint(1, 2)))}."
        for head in "gghh"
    ]
    return "\n".join(["%! timeline dense", *facts, *rules])


def by_meteor(rules, facts):
    """Its rows for g and h, or None if it reaches no fixpoint."""
    materialize = pytest.importorskip("meteor_reasoner.materialization.materialize")
    from meteor_reasoner.utils.loader import load_dataset, load_program

    data = load_dataset(facts.split())
    materialize.coalescing_d(data)
    with contextlib.redirect_stdout(io.StringIO()):
        if not materialize.materialize(data, load_program(rules.split()), mode="naive", K=30):
            return None
    return sorted(
        f"{name}({entity[0].name}) "
        f"{'[('[i.left_open]}{float(i.left_value):g}, {float(i.right_value):g}{'])'[i.right_open]}"
        for name in "gh"
        for entity, intervals in data[name].items()
        for i in intervals
    )


def check_against_meteor(seed):
    """Returns how many rows were compared."""
    text = sound_fragment(random.Random(seed))
    rules, facts = write_meteor(plp.parse_rules(text))
    if (expected := by_meteor(rules, facts)) is None:
        return 0
    assert sorted(ask(rules + facts)) == expected, text
    return len(expected)


def test_certain_facts_agree_with_meteor():
    assert sum(map(check_against_meteor, range(8))) >= 10


def test_every_spelling_is_read():
    text = """
        # a comment
        0.5::a1:P(id0,1.5)@(0,2]
        a1:P(id0,1.5)@[ 4.25 , +inf )
        Q@3\r
        Q@[-1]
        Late(X):-SOMETIME[-2,-1)a1:P(X,1.5)
        Early(X):-ALWAYS[0,1]a1:P(X,Y)||Q
        Glued:-QSince[0,1]Q,<->[0,0]Q
    """
    assert ask(text) == [
        *("Early(id0) (0, 1] 0.5", "Early(id0) [4.25, inf)", "'Glued' [-1, -1]", "'Glued' [3, 3]"),
        *("Late(id0) (1, 4] 0.5", "Late(id0) (5.25, inf)"),
    ]
    assert ask(text, "a1:P(X, Y)", at=1) == ["id0 1.5 0.5"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("A(a)@[3,1]", "this interval is empty"),
        ("A(a)@(1,1]", "this interval is empty"),
        ("A(a)@[1,2", "expected a fact"),
        ("A(a)", "expected a fact"),
        ("A(a,)@1", "an argument is empty"),
        ("1.5::A(a)@1", "outside"),
        ("B(X):-Boxminus[-1,2]A(X)", "one side of the present"),
        ("B(X):-A(X)A(X)", "expected a comma"),
        ("Diamondplus[0,1]B(X):-A(X)", "not diamondplus"),
    ],
)
def test_a_wrong_line_is_named(line, cause):
    with pytest.raises(plp.InputError, match=f"<rules>:3:.*{cause}"):
        plp.parse_rules(f"A(a)@[0,1]\nA(b)@2\n{line}\n")


def test_the_export_writes_rules_and_facts_that_read_back(tmp_path):
    (tmp_path / "facts.csv").write_text("subject,relation,object,begin,end,bounds\na,e,b,0.5,4,(]\na,e,c,6,,[)\n")
    with pytest.raises(plp.InputError, match="a comparison"):
        knowledge("h(X) :- p(X), X \\= a.").export(to="meteor")
    kb = plp.KnowledgeBase(
        tmp_path / "facts.csv", plp.parse_rules("p(b)@3. boxplus[0, 1] h(X) :- e(X, Y) until(0, 2] p(Y), \\+ p(Y).")
    )
    assert shown(knowledge(kb.export(to="meteor")).query()) == shown(kb.query()) == ["h(a) [1, 4)"]


def test_debug_finds_a_wrong_fact_of_any_arity():
    kb = knowledge("0.9::Alive(a)@[0,5]\n0.6::Dead(a)@(2,3)\nBottom:-Alive(X),Diamondminus[0,inf)Dead(X)\n")
    assert kb.debug().removed[["relation", "begin", "end", "bounds"]].values.tolist() == [["Dead", 2, 3, "()"]]


@pytest.mark.skipif(not DATA.exists(), reason="MeTeoR's example files are not here")
def test_an_infinite_model_gets_a_finite_answer():
    facts = (DATA / "itemporal-facts.txt").read_text().split()
    last = {}
    for atom, _, interval in (fact.partition("@") for fact in facts if fact.startswith("g1672")):
        last[atom] = max(last.get(atom, -math.inf), int(interval[1:-1].split(",")[1]))
    table = plp.KnowledgeBase(DATA / "itemporal-facts.txt", DATA / "itemporal-rules.txt").query()
    rows = table[table["atom"].str.startswith("g1672")]
    lasting = rows[rows["begin"].isna()]
    assert len(lasting) > 0.9 * len(last)
    assert dict(zip(rows["atom"], rows["end"], strict=True)) == last
