"""Probabilistic soft logic: the truth values with the least hinge loss over the ground rules, found by HiGHS.

The model is the relaxation of the integer program for the most probable world. One minus a rule's choice is then
that ground rule's distance to satisfaction under Łukasiewicz's logic. Weights are the probabilities themselves.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from coalesce.arrays import Bools, Floats, Ints, run_starts
from coalesce.errors import InputError, LimitError
from plp.debugging.inequalities import require
from plp.debugging.integer_program import IntegerProgram
from plp.debugging.linear import Model, Outcome
from plp.debugging.repair import repair
from plp.debugging.search import Solution
from plp.grounding.lineage import VARIABLE, Lineage
from plp.inference.conditions import Conditions, ImpossibleError
from plp.inference.formula import Formula, cone
from plp.inference.layers import layers_of
from plp.inference.pool import Runner, call_each
from plp.inference.worlds import fold_constants, truth_in
from plp.progress import progress
from rewriting.core import Choice, Clause

# Parts are solved many at a time. HiGHS's quadratic solver slows down much sooner than its linear one.
_LINEAR_SIZE, _SQUARED_SIZE, _SIZE_OF_A_JOB = 30_000, 500, 30_000  # nodes and edges
_DIGITS = 6
_EVEN = 1e-6  # a pull towards true for a fact whose two weights cancel
_LEAST_SECONDS, _GRACE_SECONDS = 1, 5


@dataclass(frozen=True)
class _Relaxation:
    formula: Formula
    roots: Ints
    for_true: Floats  # for each node, the weight of its distance from 1
    for_false: Floats
    squared: bool
    seconds: float

    def __call__(self) -> Outcome:
        model, size = Model(), self.formula.size
        if self.squared:
            model.add_columns(size, cost=-2 * self.for_true, square=self.for_true + self.for_false)
        else:
            is_even = (self.for_true == self.for_false) & (self.for_true > 0)
            model.add_columns(size, cost=self.for_false - self.for_true - _EVEN * is_even)
        require(model, self.formula, self.roots)
        return model.solve(self.seconds)


def solve_with_psl(
    lineage: Lineage, conditions: Conditions, runner: Runner, budget: float, *, squared: bool
) -> tuple[Solution, float]:
    """The rounded world, whose scores are the truth values, and their loss. May raise ImpossibleError."""
    _refuse_alternatives(lineage, conditions)
    is_choice = _is_choice(lineage)
    for_true = np.where(lineage.kind[: lineage.size] == VARIABLE, lineage.probability[: lineage.size], 0)
    for_false = np.where(is_choice | (lineage.kind[: lineage.size] != VARIABLE), 0, 1 - for_true)
    truths = np.where(is_choice, for_true > 0, for_true if squared else for_true >= 0.5).astype(float)
    truths[conditions.forced >> 1] = conditions.forced & 1 == 0
    seconds = max(budget, _LEAST_SECONDS)
    problems = [
        _Relaxation(formula, roots, for_true[formula.source], for_false[formula.source], squared, seconds)
        for formula, roots in _batches(lineage, conditions, _SQUARED_SIZE if squared else _LINEAR_SIZE)
    ]
    for problem, values in zip(problems, _solve(problems, runner, seconds), strict=True):
        variables = problem.formula.variables[1:]
        truths[problem.formula.source[variables]] = values[variables].clip(0, 1).round(_DIGITS) + 0.0
    power = 2 if squared else 1
    loss = float((for_true * (1 - truths) ** power + for_false * truths**power).sum())
    world = truths >= 0.5
    if problems:
        # A soft rule gives way before any fact does, and among equal truth values the less probable fact.
        costs = np.where(is_choice, 0, np.abs(truths - 0.5) + (1 + for_true) * 10.0 ** -(_DIGITS + 1))
        _make_consistent(world, costs, *_conjuncts(lineage, conditions), runner, seconds)
    return Solution(world, truths, len(conditions.sizes)), loss


def _refuse_alternatives(lineage: Lineage, conditions: Conditions) -> None:
    involved = np.concatenate([conditions.variables, conditions.forced >> 1])
    for rows in lineage.alternatives:
        if np.isin(rows.variables, involved).any():
            choice = lineage.origin(int(rows.variables[0, 0]))
            place = choice.origin.place if isinstance(choice, Choice) and choice.origin else None
            raise InputError("PSL has no annotated disjunctions: leave out --backend psl", place)


def _is_choice(lineage: Lineage) -> Bools:
    starts, origins = lineage.blocks()
    of_a_rule = np.array([isinstance(origin, Clause | Choice) for origin in origins])
    for_each_node: Bools = np.repeat(of_a_rule, np.diff(starts, append=lineage.size))
    for rows in lineage.alternatives:
        for_each_node[rows.variables] = False  # no condition sees them, and they must not all be true
    return for_each_node


def _conjuncts(lineage: Lineage, conditions: Conditions) -> tuple[Formula, Ints]:
    formula, roots = cone(lineage, conditions.conjuncts)
    return fold_constants(conditions.impose(formula), roots)


def _batches(lineage: Lineage, conditions: Conditions, size: int) -> list[tuple[Formula, Ints]]:
    if not len(conditions.conjuncts):
        return []
    formula, roots = _conjuncts(lineage, conditions)
    batch = np.repeat(np.cumsum(conditions.sizes) // size, conditions.conjunct_counts)
    return [cone(formula, some) for some in np.split(roots, np.flatnonzero(run_starts(batch))[1:])]


def _solve(problems: Sequence[_Relaxation], runner: Runner, seconds: float) -> list[Floats]:
    step = _SIZE_OF_A_JOB // _SQUARED_SIZE if problems and problems[0].squared else 1
    jobs = [partial(call_each, problems[first : first + step]) for first in range(0, len(problems), step)]
    found: list[Floats] = []
    with progress("Solving", len(jobs)) as advance:
        for outcomes in runner.run(jobs, seconds + _GRACE_SECONDS, np.inf):
            if outcomes is None or not all(outcome.is_proved for outcome in outcomes):
                raise LimitError(
                    f"PSL's loss could not be minimised within {seconds:g} s for one part of the graph; give a larger"
                    f" --budget{', or --loss linear' if problems[0].squared else ''}"
                )
            for outcome in outcomes:
                if outcome.values is None:
                    raise ImpossibleError
                found.append(outcome.values)
            advance(1)
    return found


def _make_consistent(
    world: Bools, costs: Floats, formula: Formula, roots: Ints, runner: Runner, seconds: float
) -> None:
    """Truth values can satisfy a hard constraint that their rounding breaks, as two rivals at 0.5 do."""
    layers, wished, costs = layers_of(formula), world[formula.source], costs[formula.source]
    values = repair(formula, layers, roots, wished, costs)
    if not truth_in(formula, layers, values)[roots].all():
        is_free = (formula.kind == VARIABLE) & (formula.source > 0)
        job = IntegerProgram(formula, roots, np.where(wished, 1, -1) * (costs + _EVEN) * is_free, seconds)
        attempt = next(runner.run([job], seconds + _GRACE_SECONDS, np.inf))
        if attempt is None or attempt.values is None:
            raise LimitError(f"within {seconds:g} s no consistent rounding of PSL's truth values was found")
        values = attempt.values
    world[formula.source[formula.variables[1:]]] = values[formula.variables[1:]]
