"""ProbLog at its fastest on the careers workload: one person a query, few other facts, and parsing not counted."""

import time
from pathlib import Path

import pandas as pd
from problog import get_evaluatable
from problog.engine import DefaultEngine
from problog.logic import Term
from problog.program import PrologString

import plp

PEOPLE = 400
TOLERANCE = 1e-9


def problog_rate(folder: Path, relation: str, ours: pd.DataFrame) -> float:
    """Its answers a second for some of the people. Stops if they are not `ours`, the answers to r(X, Z, B, E)."""
    facts = pd.read_parquet(folder / "facts.parquet")
    people = [f"p{number}" for number in range(PEOPLE)]
    marriages = facts[(facts["relation"] == "spouse") & (facts["subject"].isin(people) | facts["object"].isin(people))]
    theirs = facts[facts["subject"].isin({*people, *marriages["subject"], *marriages["object"]})]
    of_clubs = facts[facts["relation"].isin(["locatedin", "inleague"]) & facts["subject"].isin(theirs["object"])]
    text = plp.KnowledgeBase(pd.concat([theirs, of_clubs]), folder / "rules.pl").export()
    engine = DefaultEngine()
    database = engine.prepare(PrologString(text))

    started = time.perf_counter()
    answers = {}
    for person in people:
        ground = engine.ground_all(database, queries=[Term(relation, Term(person), None, None, None)])
        answers |= get_evaluatable("sdd").create_from(ground).evaluate()
    seconds = time.perf_counter() - started

    expected = {tuple(map(str, atom.args)): p for atom, p in answers.items() if p > 0}
    rows = ours[ours["X"].isin(people)][["X", "Z", "B", "E", "probability"]].itertuples(index=False)
    found = {tuple(map(str, row[:4])): row[4] for row in rows}
    if found.keys() != expected.keys() or any(abs(found[key] - p) > TOLERANCE for key, p in expected.items()):
        raise SystemExit(f"plp and ProbLog disagree on {relation} in {folder}")
    return len(expected) / seconds
