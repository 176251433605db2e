"""The most probable world of one problem that is too large for a circuit, as an integer program."""

from dataclasses import dataclass

import numpy as np

from coalesce.arrays import Bools, Floats, Ints
from plp.debugging.inequalities import forbid_circular_proofs, require
from plp.debugging.linear import Model
from plp.grounding.lineage import VARIABLE
from plp.inference.conditions import ImpossibleError
from plp.inference.formula import Formula

# Costs are in millionths of log-odds, which lifts the smallest differences that matter above HiGHS's tolerances.
_SCALE = 1e6
# What it costs to go against a fact, and against a rule's choice, at exactly 0.5.
_EVEN_FACT, _EVEN_CHOICE = 1e-9, 1e-11


@dataclass(frozen=True)
class Attempt:
    values: Bools | None  # for each node; only those of the variables mean anything
    bound: float  # no world costs less, in log-odds of the variables that it goes against
    is_optimal: bool


@dataclass(frozen=True)
class IntegerProgram:
    """All the roots must hold. The formula is free of constants."""

    formula: Formula
    roots: Ints
    gains: Floats  # what each node adds to the log probability by being true
    seconds: float

    def __call__(self) -> Attempt:
        """Raises ImpossibleError if the roots cannot all hold."""
        formula, gains, model = self.formula, self.gains, Model()
        model.add_columns(formula.size, cost=-_SCALE * gains, whole=True)
        forbid_circular_proofs(model, formula, require(model, formula, self.roots, with_cliques=True))
        outcome = model.solve(self.seconds)
        if outcome.is_proved and outcome.values is None:
            raise ImpossibleError
        bound = max(0.0, outcome.bound / _SCALE + gains[gains > 0].sum())
        return Attempt(
            None if outcome.values is None else outcome.values[: formula.size] > 0.5, bound, outcome.is_proved
        )


def gains_of(formula: Formula, odds: Floats, is_fact: Bools) -> Floats:
    gains = np.where(odds == 0, np.where(is_fact, _EVEN_FACT, _EVEN_CHOICE), odds)
    gains[0] = gains[formula.kind != VARIABLE] = 0
    return gains
