"""A small file in each rule format, and the rules that it holds."""

import json
import warnings

from rewriting.printing import show_rule
from translators.options import ReadOptions
from translators.rules.reading import read_rules, recognise

AMIE_HEADER = (
    "Rule\tHead Coverage\tStd Confidence\tPCA Confidence\tPositive Examples\tBody size\tPCA Body size"
    "\tFunctional variable\n"
)
AMIE_ROWS = (
    "?a  <playsFor>  ?f  ?f  <locatedIn>  ?b   => ?a  <livesIn>  ?b\t0.125\t0.25\t0.5\t1200\t4800\t2400\t?a\n"
    "?a  <bornIn>  <Køge,_(town)>   => ?a  <bornOn>  1991\t0.01\t0.375\t0.75\t3\t8\t4\t-1\n"
)
AMIE = f"Loading files... \nStarting the mining phase... Using 1 threads\n{AMIE_HEADER}{AMIE_ROWS}2 rules mined.\n"
ANYBURL = (
    "2400\t1200\t0.5\t<livesIn>(X,Y) <= <playsFor>(X,A), <locatedIn>(A,Y)\n"
    "4\t3\t0.75\tbornIn(X,Køge,_(town)) <= diedIn(Lyon,_Rhône,X)\n"
)
NEURALLP = (
    "0.308 (1.000)\taunt(C, A) <-- mother(B, A), inv_nephew(C, B)\n0.250 (1.000)\tinv_wife(B, A) <-- husband(B, A)\n"
)
PROBFOIL = """================ SETTINGS ================
               files:\t['birds.pl']
================= FINAL THEORY =================
0.75::flies(A) :- bird(A), \\+penguin(A)
flies(A) :- bat(A)
==================== SCORES ====================
            Accuracy:\t 0.9
"""
SAFELEARNER = PROBFOIL.replace("               files", "maxAmieRules:\tNone\n files")
PSL = """// Where people live
0.5: PlaysFor(X, Y) & LocatedIn(Y, Z) -> LivesIn(X, Z) ^2
LIVESIN(X, 'Køge') && (X != Y) && Knows(X, Y) >> !Hates(X, Y) .
"""
MLN = """// Declarations
*PlaysFor(person, club)
LivesIn(person, city!)
city = {Chicago, "New York"}

0 PlaysFor(x, y) ^ LocatedIn(y, z) => LivesIn(x, z)
!Mayor(x, Chicago) v LivesIn(x, "New York").
"""
PROBLOG = r"""%! temporal retired/1
/* A graph */
0.99 :: playsfor('Michael Jordan', bulls)@[1984, 1993].
0.5 :: livesin(X, Z) :- playsfor(X, Y),
                        locatedin(Y, Z).  % support=3
false :- born(X, _)@[B, _], playsfor(X, _)@I, precedes(I, [B, B + 16y]).
0.3 :: a('Køge') ; 0.7 :: b :- \+ c at 1984-10, (d ; 1 < 2).
query(livesin(X, Y)).
evidence(b, false).
"""
RELATION_IDS = {"Consult": 0, "Make_a_visit": 1, "Praise,_endorse": 2}
WALK = {"head_rel": 0, "body_rels": [1, 5, 0], "var_constraints": [], "conf": 0.5, "rule_supp": 2, "body_supp": 4}
TLOGIC = json.dumps({"0": [WALK]})

_BIRDS = ["0.75 :: flies(A) :- bird(A), \\+ penguin(A).", "flies(A) :- bat(A)."]
SAMPLES = {
    "amie": (
        AMIE,
        [
            "0.5 :: livesIn(A, B) :- playsFor(A, F), locatedIn(F, B).",
            "0.75 :: bornOn(A, 1991) :- bornIn(A, 'Køge,_(town)').",
        ],
    ),
    "anyburl": (
        ANYBURL,
        [
            "0.5 :: livesIn(X, Y) :- playsFor(X, A), locatedIn(A, Y).",
            "0.75 :: bornIn(X, 'Køge,_(town)') :- diedIn('Lyon,_Rhône', X).",
        ],
    ),
    "neurallp": (
        NEURALLP,
        ["0.308 :: aunt(C, A) :- mother(B, A), nephew(B, C).", "0.25 :: wife(A, B) :- husband(B, A)."],
    ),
    "probfoil": (PROBFOIL, _BIRDS),
    "safelearner": (SAFELEARNER, _BIRDS),
    "psl": (
        PSL,
        [
            "0.5 :: LivesIn(X, Z) :- PlaysFor(X, Y), LocatedIn(Y, Z).",
            "false :- LivesIn(X, 'Køge'), X \\= Y, Knows(X, Y), Hates(X, Y).",
        ],
    ),
    "mln": (
        MLN,
        ["0.5 :: LivesIn(X, Z) :- PlaysFor(X, Y), LocatedIn(Y, Z).", "LivesIn(X, 'New York') :- Mayor(X, 'Chicago')."],
    ),
    "meteor": (
        "Boxplus[0,1]a1:Hot(X):-Warm(X,town)Since(0,2.5]Diamondminus[1,inf)Sunny(X)\nBottom:-a1:Hot(X),Cold(X)\n",
        [
            "boxplus[0, 1] 'a1:Hot'(X) :- Warm(X, town) since(0, 2.5] diamondminus[1, inf) Sunny(X).",
            "false :- 'a1:Hot'(X), Cold(X).",
        ],
    ),
    "tlogic": (
        TLOGIC,
        [
            "0.5 :: Consult(X0, X3)@[T, T] :- Make_a_visit(X0, X1)@[T1, _], 'Praise,_endorse'(X2, X1)@[T2, _], "
            "Consult(X2, X3)@[T3, _], T1 =< T2, T2 =< T3, T is T3 + 1."
        ],
    ),
    "problog": (
        PROBLOG,
        [
            "0.99 :: playsfor('Michael Jordan', bulls)@[1984, 1993].",
            "0.5 :: livesin(X, Z) :- playsfor(X, Y), locatedin(Y, Z).",
            "false :- born(X, _)@[B, _], playsfor(X, _)@I, precedes(I, [B, B + 16y]).",
            "0.3 :: a('Køge') ; 0.7 :: b :- \\+ c at 1984-10, (d ; 1 < 2).",
        ],
    ),
}


def with_id_map(folder):
    (folder / "relation2id.json").write_text(json.dumps(RELATION_IDS))
    return folder


def load(text, folder=None, format=None, **options):
    """The program, and the notices that reading it gave."""
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        program = read_rules(text, "rules.txt", format or recognise(text), ReadOptions(**options), folder)
    return program, [str(notice.message) for notice in notices]


def shown(program):
    return [show_rule(rule) for rule in program.rules]


def rules_of(text, folder=None, **options):
    """The rules of a file that must load without a notice."""
    program, notices = load(text, folder, **options)
    assert notices == []
    return shown(program)
