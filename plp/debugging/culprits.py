"""A minimal set of certain facts and of conditions that cannot all hold."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from coalesce.arrays import Bools, Ints
from plp.debugging.conflicts import Breaches
from plp.debugging.integer_program import IntegerProgram
from plp.grounding.lineage import FALSE, TRUE
from plp.inference.conditions import ImpossibleError, connected_parts, split_conditions
from plp.inference.formula import Formula, cone, reachable
from plp.inference.pool import Runner
from plp.inference.worlds import fold_constants

_SECONDS = 20


@dataclass(frozen=True)
class Culprits:
    facts: Ints  # nodes of the breaches' formula
    breaches: Ints
    is_minimal: bool


def find_culprits(breaches: Breaches, certain: Ints, runner: Runner) -> Culprits | None:
    """If any one of the facts were uncertain, with all certain facts outside the set, there would be a world.

    Evidence is blamed only if the constraints alone can hold. None if time ran out before anything was found.
    """
    tester = _Tester(breaches.formula, certain, runner)
    roots = breaches.literals ^ 1
    is_evidence = np.array([constraint.is_evidence for constraint in breaches.constraints])[breaches.constraint]
    for wanted in (np.flatnonzero(~is_evidence), np.arange(len(roots))):
        if tester.cannot_hold(roots[wanted], certain):
            break
    else:
        return None
    core = wanted[tester.core(roots[wanted], certain)]
    facts = certain[np.isin(certain, reachable(breaches.formula, roots[core]))]
    facts = _minimal(facts, lambda some: tester.cannot_hold(roots[core], some))
    # Fewer of them may be enough to break some other condition.
    fewer = _minimal(facts, lambda some: tester.cannot_hold(roots[wanted], some))
    if len(fewer) < len(facts):
        core = wanted[tester.core(roots[wanted], fewer)]
    return Culprits(fewer, core, not tester.gave_up)


def _minimal(items: Ints, suffices: Callable[[Ints], bool]) -> Ints:
    """The fewest of the items that suffice, as all do; early ones are preferred. It halves, as QuickXplain does."""

    def needed(given: Ints, rest: Ints, has_grown: bool) -> Ints:
        if has_grown and suffices(given):
            return rest[:0]
        if len(rest) <= 1:
            return rest
        early, late = np.array_split(rest, 2)
        of_late = needed(np.concatenate([given, early]), late, True)
        return np.concatenate([needed(np.concatenate([given, of_late]), early, len(of_late) > 0), of_late])

    return needed(items[:0], items, True)


class _Tester:
    def __init__(self, formula: Formula, certain: Ints, runner: Runner) -> None:
        chance = formula.chance.copy()
        chance[2 * certain] = chance[2 * certain + 1] = 0.5
        self._formula = replace(formula, chance=chance, source=np.arange(formula.size))
        self._runner, self._deadline = runner, time.monotonic() + _SECONDS
        self.gave_up = False

    def core(self, roots: Ints, facts: Ints) -> Ints:
        """The positions of a minimal set of these roots that cannot all hold."""
        formula, folded = fold_constants(*self._with_certain(roots, facts))
        if (folded == FALSE).any():
            return np.flatnonzero(folded == FALSE)[:1]
        places = np.flatnonzero(folded != TRUE)
        part = connected_parts(formula)[folded[places] >> 1]
        # Parts are independent, so if one half can hold the other cannot.
        while part.min() < part.max():
            early: Bools = part <= (part.min() + part.max()) // 2
            half = early if self.cannot_hold(roots[places[early]], facts) else ~early
            if self.gave_up:
                break
            places, part = places[half], part[half]
        return _minimal(places, lambda some: self.cannot_hold(roots[some], facts))

    def cannot_hold(self, roots: Ints, facts: Ints) -> bool:
        """With only these facts certain. When time has run out, nothing more can be shown."""
        self.gave_up |= time.monotonic() > self._deadline
        if self.gave_up:
            return False
        formula, roots = self._with_certain(roots, facts)
        formula = replace(formula, source=np.arange(formula.size))
        try:
            conditions = split_conditions(formula, roots)
            if len(conditions.doubtful):
                formula, roots = cone(formula, conditions.conjuncts_of(conditions.doubtful))
                self._solve(*fold_constants(conditions.impose(formula), roots))
        except ImpossibleError:
            return True
        return False

    def _solve(self, formula: Formula, roots: Ints) -> None:
        job = IntegerProgram(formula, roots, np.zeros(formula.size), _SECONDS)
        attempt = next(self._runner.run([job], _SECONDS, self._deadline))
        self.gave_up |= attempt is None or attempt.values is None

    def _with_certain(self, roots: Ints, facts: Ints) -> tuple[Formula, Ints]:
        formula, roots = cone(self._formula, roots)
        nodes = np.flatnonzero(np.isin(formula.source, facts))
        formula.chance[2 * nodes], formula.chance[2 * nodes + 1] = 1, 0
        return formula, roots
