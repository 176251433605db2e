"""`debug` against enumerations of worlds."""

import itertools
import math
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import plp
from tests.debugging.helpers import ONE_CLUB, careers, debug, enumerate_career, overlap
from tests.oracle.generator import Generator
from tests.oracle.syntax import INF, Years, body_text
from tests.oracle.worlds import TooManyWorldsError, Worlds

pytestmark = pytest.mark.filterwarnings("ignore::plp.Notice")


class Conflicted(Generator):
    """Facts are likely enough for constraints to have work to do, and may belong to derived relations."""

    def _probability(self, certain):
        return 1 if self._chance(certain * 0.8) else self.random.choice([0.3, 0.5, 0.500001, 0.6, 0.7, 0.9, 0.9, 0.95])

    def _program(self):
        program = super()._program()
        while not (program.constraints or program.evidence):
            program = super()._program()
        return replace(program, facts=program.facts + [self._fact("p")] * self._chance(0.4))


def atoms_in(table):
    def atom(row):
        begin, end = (default if pd.isna(time) else time for time, default in ((row.begin, -INF), (row.end, INF)))
        return row.relation, (tuple(name for name in (row.subject, row.object) if not pd.isna(name)), begin, end)

    return [atom(row) for row in table.itertuples()]


def check_program(seed):
    """Returns what kind of case it was."""
    program, worlds = Conflicted(seed, dated=seed % 3 > 0).program()
    text, evidence = program.text(Years()), [body_text([body], Years()) for body in program.evidence]
    if worlds.consistency() == 0:
        with pytest.raises(plp.NoAnswerError) as caught:
            debug(text, evidence=evidence)
        check_culprits(program, evidence, str(caught.value))
        return "impossible"
    found, context = debug(text, evidence=evidence, derived=True), f"seed {seed}\n{text}\n{evidence}"
    assert len(found.kept) + len(found.removed) == len(program.facts), context
    holding, agrees = {*atoms_in(found.kept), *atoms_in(found.derived)}, worlds.allowed
    assert not holding & set(atoms_in(found.removed)), context
    for relation, atoms in worlds.atoms.items():
        if relation not in worlds.after_negation:  # such a relation has no intervals of its own
            for key, truth in atoms.items():
                agrees = agrees & (truth == ((relation, key) in holding))
    best = (worlds.weight * worlds.allowed).max()
    assert (worlds.weight * agrees).max() == pytest.approx(best, rel=1e-10, abs=0), context
    assert found.gap == 0, context
    for (relation, key), row in zip(atoms_in(found.removed), found.removed.itertuples(), strict=True):
        if relation not in worlds.after_negation:
            assert row.posterior == pytest.approx(worlds.probability(worlds.atoms[relation][key]), abs=1e-10), context
        assert row.reason == ("unlikely" if row.probability < 0.5 else "conflict"), context
        assert row.reason == "unlikely" or row.conflicts_with, context
    return "conflict" if (found.removed["reason"] == "conflict").any() else "calm"


def check_culprits(program, evidence, message):
    """The named facts suffice, and each is needed."""
    lines = {int(line) - 1 for line in re.findall(r"^  <rules>:(\d+):", message, re.MULTILINE)}
    named = {line for line in lines if line < len(program.facts)}
    observed = program.evidence if "evidence" in message else []

    def is_possible(certain):
        facts = [(1 if line in certain else 0.5, atom) for line, (_, atom) in enumerate(program.facts)]
        return Worlds(replace(program, facts=facts, evidence=observed)).consistency() > 0

    context = f"{program.text(Years())}\n{evidence}\n{message}"
    assert all(program.facts[line][0] == 1 for line in named), context
    try:
        assert not is_possible(named), context
        assert all(is_possible(named - {line}) for line in named), context
    except TooManyWorldsError:
        return


def test_random_programs(solver):
    first = 0 if solver == "circuit" else 1000
    kinds = [check_program(seed) for seed in range(first, first + 20)]
    assert kinds.count("conflict") >= 3 and "impossible" in kinds


@pytest.mark.parametrize("strength", [1.0, 0.8])
def test_careers(solver, strength):
    """Under `circuit`, many people share each shape."""
    rows = careers(1, 150 if solver == "circuit" else 20, (1, 3)) + [
        (f"q{row[0]}", *row[1:2], f"q{row[2]}", *row[3:]) for row in careers(2, 6, (6, 9))
    ]
    found = debug(f"{strength} :: {ONE_CLUB}", rows)
    log_best, posteriors = 0.0, {}
    for _, career in itertools.groupby(rows, lambda row: row[0]):
        career = list(career)
        best, marginals = enumerate_career(career, strength)
        log_best += math.log(best)
        posteriors |= {row[2]: marginal for row, marginal in zip(career, marginals, strict=True)}
    assert found.log_probability == pytest.approx(log_best, abs=1e-9)
    kept = [row for row in rows if row[2] in set(found.kept["object"])]
    broken = sum(overlap(*pair) for pair in itertools.combinations(kept, 2))
    pairs = sum(overlap(*pair) for pair in itertools.combinations(rows, 2))
    of_facts = np.log(found.kept["probability"]).sum() + np.log(1 - found.removed["probability"]).sum()
    assert math.exp(of_facts - log_best) * (1 - strength) ** broken * strength ** (pairs - broken) == pytest.approx(1)
    assert (len(found.conflicts), (found.conflicts["outcome"] == "tolerated").sum()) == (pairs, broken)
    for row in found.removed.itertuples(index=False):
        assert row.posterior == pytest.approx(posteriors[row.object], abs=1e-12)
        rivals = [other[2] for other in kept if overlap(row, other)]
        assert re.findall(r", (q?c\d+)\)", row.conflicts_with) == rivals
        assert rivals or row.probability < 0.5
