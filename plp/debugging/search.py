"""The most probable world, part by part: circuits for the usual small parts, and HiGHS for the rest."""

import itertools
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from coalesce.arrays import Bools, Floats, run_starts
from coalesce.errors import LimitError
from plp.debugging.integer_program import Attempt, IntegerProgram, gains_of
from plp.debugging.max_product import MOST_EXCLUSIVE_VARIABLES, MaxProduct, Solved
from plp.debugging.odds import log_odds
from plp.debugging.parts import Parts
from plp.debugging.repair import repair
from plp.grounding.lineage import Lineage
from plp.inference.conditions import Conditions
from plp.inference.formula import cone
from plp.inference.layers import layers_of
from plp.inference.pool import Runner, call_each, run_within
from plp.inference.problems import Instances
from plp.inference.worlds import truth_in
from plp.progress import progress

# Routine work is bounded by a part's size, and is outside the budget. Only a small part gets a diagram in it.
_MOST_ROUTINE_EDGES, _ROUTINE_DIAGRAM = 5_000_000, 100_000
_SMALL_VARIABLES, _SMALL_EDGES = 64, 8_000
# However it is wired, such a part compiles in a fraction of a second, and so needs no process of its own.
_TINY_VARIABLES, _TINY_EDGES = 16, 400
_LARGEST_DIAGRAM, _MOST_COMPILED_EDGES = 3_000_000, 500_000
_WORTH_WORKERS = 20_000  # edges, over all the shapes
_EDGES_IN_A_JOB, _PROBLEMS_IN_A_TASK = 8_000, 50_000
_JOB_SECONDS, _GRACE_SECONDS = 60, 3
_SOLVER_SHARE = 0.8  # of the budget; the rest, and what HiGHS leaves, is for circuits


@dataclass(frozen=True)
class Solution:
    values: Bools  # for each node of the lineage; only those of the variables mean anything
    scores: Floats  # for each node: a false fact's posterior, or NaN where that was too costly
    parts: int
    by_solver: int = 0  # the parts that were too large for a circuit
    unproved: int = 0
    gap: float = 0.0  # the most by which another world's log probability can be higher


def most_probable_world(
    lineage: Lineage, conditions: Conditions, fact_nodes: slice, runner: Runner, budget: float
) -> tuple[Solution, float]:
    """Also returns what is left of the budget. Raises ImpossibleError if no world satisfies the conditions."""
    odds, posteriors = log_odds(lineage), lineage.probability[: lineage.size].copy()
    values = odds >= 0
    values[conditions.forced >> 1] = posteriors[conditions.forced >> 1] = conditions.forced & 1 == 0
    if not len(conditions.conjuncts):
        return Solution(values, posteriors, 0), budget
    parts = Parts.of(lineage, conditions, odds, fact_nodes)
    search = _Search(parts, runner)
    large = search.solve_routine()
    started = time.monotonic()
    search.solve_large(large, started, budget)
    variables = parts.forest.variables[1:]
    sources = parts.forest.source[variables]
    values[sources], posteriors[sources] = search.values[variables], np.minimum(search.posteriors[variables], 1)
    gaps = [part.cost - part.bound for part in large if not part.is_optimal]
    solution = Solution(values, posteriors, len(conditions.sizes), len(large), len(gaps), sum(gaps))
    return solution, max(0.0, started + budget - time.monotonic())


@dataclass
class _Large:
    """One part, and the best that is known of it so far."""

    problem: Instances
    cost: float = np.inf
    bound: float = 0.0
    is_optimal: bool = False


class _Search:
    def __init__(self, parts: Parts, runner: Runner) -> None:
        self._parts, self._runner = parts, runner
        self._gains = gains_of(parts.forest, parts.odds, parts.is_fact)
        self.values = parts.odds >= 0
        self.posteriors = np.full(parts.forest.size, np.nan)

    def solve_routine(self) -> list[_Large]:
        """Returns the other parts, smallest first."""
        groups = [piece for group in self._parts.by_shape() for piece in _pieces(group, _PROBLEMS_IN_A_TASK)]
        routine = [group for group in groups if _fits(group, MOST_EXCLUSIVE_VARIABLES, _MOST_ROUTINE_EDGES)]
        left = [group for group in groups if not _fits(group, MOST_EXCLUSIVE_VARIABLES, _MOST_ROUTINE_EDGES)]
        with progress("Solving", sum(group.shape.edges for group in routine)) as advance:
            for group, solved in self._compile_routine(routine):
                if solved.values is None:
                    left.append(group)
                self._record(group, solved)
                advance(group.shape.edges)
        return [_Large(one) for group in sorted(left, key=lambda g: g.shape.edges) for one in _pieces(group, 1)]

    def solve_large(self, large: list[_Large], started: float, budget: float) -> None:
        if not large:
            return
        with progress("Solving large parts", len(large)) as advance:
            waiting, turn, deadline = large, 0.5, started + _SOLVER_SHARE * budget
            while waiting and turn < np.inf and (left := deadline - time.monotonic()) > 0:
                # Short turns first, so that no hard part starves the easy ones.
                share = self._runner.width() / len(waiting)
                seconds = left if share >= 1 else min(left, max(turn, left * share / 2))
                self._run_solver(waiting, seconds, deadline)
                advance(sum(part.is_optimal for part in waiting))
                waiting, turn = (
                    [part for part in waiting if not part.is_optimal],
                    np.inf if seconds == left else 4 * turn,
                )
        self._compile_large(large, started + budget)
        self._repair([part for part in large if not part.is_optimal], budget)

    def _job(self, group: Instances, largest: int) -> MaxProduct:
        parts, nodes = self._parts, group.variables
        chances = parts.forest.chance.reshape(-1, 2)[nodes].reshape(len(nodes), -1)
        return MaxProduct(group.shape, parts.odds[nodes], chances, parts.is_fact[nodes], largest)

    def _routine_job(self, group: Instances) -> MaxProduct:
        return replace(self._job(group, _ROUTINE_DIAGRAM), with_diagrams=_fits(group, _SMALL_VARIABLES, _SMALL_EDGES))

    def _compile_routine(self, groups: list[Instances]) -> Iterator[tuple[Instances, Solved]]:
        is_much = sum(group.shape.edges for group in groups) > _WORTH_WORKERS
        if not (is_much or self._runner.is_remote) and all(_fits(g, _TINY_VARIABLES, _TINY_EDGES) for g in groups):
            yield from ((group, self._routine_job(group)()) for group in groups)
            return
        numbers = np.cumsum([group.shape.edges + len(group.roots) // 8 for group in groups]) // _EDGES_IN_A_JOB
        bounds = [*np.flatnonzero(run_starts(numbers)).tolist(), len(groups)]
        batches = [groups[first:stop] for first, stop in itertools.pairwise(bounds)]
        jobs = [partial(call_each, [self._routine_job(group) for group in batch]) for batch in batches]
        for batch, results in zip(batches, self._runner.run(jobs, _JOB_SECONDS, np.inf), strict=True):
            yield from zip(batch, results or map(self._compile_again, batch), strict=True)

    def _compile_again(self, group: Instances) -> Solved:
        """Its batch was lost, most likely through the fault of another group."""
        job = self._routine_job(group)
        if _fits(group, _TINY_VARIABLES, _TINY_EDGES):
            return job()
        return next(self._runner.run([job], _GRACE_SECONDS, np.inf)) or Solved(None, None)

    def _record(self, group: Instances, solved: Solved) -> None:
        if solved.values is not None:
            self.values[group.variables] = solved.values
        if solved.posteriors is not None:
            self.posteriors[group.variables] = solved.posteriors

    def _run_solver(self, large: Sequence[_Large], seconds: float, deadline: float) -> None:
        alone = [self._parts.alone(part.problem) for part in large]
        jobs = [IntegerProgram(own, roots, self._gains[own.source], seconds) for own, roots in alone]
        attempts: Iterator[Attempt | None] = self._runner.run(jobs, seconds + _GRACE_SECONDS, deadline + _GRACE_SECONDS)
        for part, (own, roots), attempt in zip(large, alone, attempts, strict=True):
            if attempt is None:
                continue
            part.bound = max(part.bound, attempt.bound)
            # HiGHS works to tolerances, so its world is checked.
            if attempt.values is not None and truth_in(own, layers_of(own), attempt.values)[roots].all():
                self._offer(part, attempt.values[own.variables[1:]], is_optimal=attempt.is_optimal)

    def _offer(self, part: _Large, values: Bools, *, is_optimal: bool = False) -> None:
        nodes = part.problem.variables[0]
        odds = self._parts.odds[nodes]
        cost = float(np.abs(odds)[values != (odds >= 0)].sum())
        if is_optimal or cost < part.cost:
            self.values[nodes], part.cost = values, cost
            part.is_optimal = is_optimal or cost <= part.bound

    def _compile_large(self, large: list[_Large], deadline: float) -> None:
        """For the posteriors, and for the best world where HiGHS could not prove one."""
        lacks_a_fact = self._parts.is_fact & ~self.values
        large = [
            part
            for part in large
            if part.problem.shape.edges <= _MOST_COMPILED_EDGES
            and (not part.is_optimal or lacks_a_fact[part.problem.variables].any())
        ]
        jobs = [replace(self._job(p.problem, _LARGEST_DIAGRAM), only_posteriors=p.is_optimal) for p in large]
        with progress("Compiling large parts", len(jobs)) as advance:
            results = run_within(self._runner, jobs, deadline, lambda index: advance(1))
        for part, solved in zip(large, results, strict=True):
            if solved is not None:
                self._record(part.problem, solved)
                part.is_optimal |= solved.values is not None

    def _repair(self, unproved: list[_Large], budget: float) -> None:
        """What HiGHS has found in its time may be poor, or nothing."""
        if not unproved:
            return
        forest, odds = self._parts.forest, self._parts.odds
        places = np.concatenate([part.problem.roots[0] for part in unproved])
        formula, roots = cone(replace(forest, source=np.arange(forest.size)), self._parts.roots[places])
        layers, odds = layers_of(formula), odds[formula.source]
        repaired = repair(formula, layers, roots, odds >= 0, np.abs(odds))
        for values in (repaired, np.zeros_like(repaired), np.ones_like(repaired)):
            holds, in_forest = np.zeros(len(self._parts.roots), np.bool_), np.zeros(forest.size, np.bool_)
            holds[places], in_forest[formula.source] = truth_in(formula, layers, values)[roots], values
            for part in unproved:
                if holds[part.problem.roots].all():
                    self._offer(part, in_forest[part.problem.variables[0]])
        if any(part.cost == np.inf for part in unproved):
            raise LimitError(
                f"within {budget:g} s no world was found that satisfies the constraints and the evidence, nor was it"
                " shown that there is none; give a larger --budget"
            )


def _fits(group: Instances, variables: int, edges: int) -> bool:
    return group.variables.shape[1] <= variables and group.shape.edges <= edges


def _pieces(group: Instances, size: int) -> Iterator[Instances]:
    for first in range(0, len(group.roots), size):
        yield Instances(group.shape, group.variables[first : first + size], group.roots[first : first + size])
