"""The probability of each of many literals of the lineage, given the conditions: the cheapest exact way first."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from coalesce.arrays import Bools, Floats, Ints
from coalesce.errors import LimitError, counted, notify
from plp.grounding.lineage import FALSE, TRUE, Lineage
from plp.inference.approximate import approximate
from plp.inference.conditions import Conditions, ImpossibleError
from plp.inference.estimates import Estimates
from plp.inference.families import family_chances
from plp.inference.formula import Formula, cone
from plp.inference.independent import independent_chances
from plp.inference.layers import layers_of
from plp.inference.pool import Runner, call_each, cores, open_runner, run_within
from plp.inference.problems import TooLargeError
from plp.inference.settings import Settings
from plp.inference.survey import survey, touches_conditions
from plp.inference.tasks import NO_ROW, Task, conditioned_tasks, plain_tasks, satisfiability_tasks
from plp.inference.trees import tree_tasks
from plp.inference.worlds import fold_constants
from plp.progress import progress

_TREES_AT_ONCE = 250_000
_ROOTS_AT_ONCE = 10_000
_SMALL_CONE = 600  # edges; all work on cones up to this size is linear in the answers, and outside the budget
_EDGES_AT_ONCE = 3_000_000
_MOST_WAITING_BYTES = 1 << 29
_SMALL_TASKS_IN_A_JOB = 64


def exact_marginals(lineage: Lineage, roots: Ints, conditions: Conditions, settings: Settings) -> Floats:
    """NaN where the budget did not suffice. Raises ImpossibleError if no world satisfies the conditions."""
    with open_runner(settings.scheduler, settings.memory) as runner:
        run = _Run(lineage, roots, conditions, runner)
        run.count_easy()
        run.count_hard(time.monotonic() + settings.budget)
    if run.unverified:
        notify("within the budget it could not be shown that some world satisfies all the constraints and evidence")
    probability: Floats = np.minimum(run.probability, 1)
    return probability


def marginals(lineage: Lineage, roots: Ints, conditions: Conditions, settings: Settings) -> Estimates:
    """As `exact_marginals`, with the rest approximated and labelled."""
    estimates = Estimates.exact(exact_marginals(lineage, roots, conditions, settings))
    if len(rest := np.flatnonzero(np.isnan(estimates.probability))):
        problem = f"{counted(len(rest), 'answer')} could not be counted exactly within {settings.budget:g} s"
        if settings.exact:
            raise LimitError(f"{problem}; give a larger --budget or a smaller --depth, or leave out --exact")
        notify(f"{problem}: see the columns lower, upper and method, or give a larger --budget")
        estimates.put(rest, approximate(lineage, roots[rest], conditions, settings.seed))
    return estimates


@dataclass(frozen=True)
class _Open:
    """Roots that products could not settle, in a formula without constants."""

    formula: Formula
    roots: Ints
    rows: Ints
    work: Floats
    cycles: Ints
    touched: Bools


class _Run:
    def __init__(self, lineage: Lineage, roots: Ints, conditions: Conditions, runner: Runner) -> None:
        self._lineage, self._roots, self._conditions, self._runner = lineage, roots, conditions, runner
        self.probability = np.full(len(roots), np.nan)
        self.unverified = False
        self._waiting: list[Task] = []

    def count_easy(self) -> None:
        if len(self._conditions.doubtful):
            self._waiting += self._count_small(satisfiability_tasks(self._lineage, self._conditions))
        self._in_chunks("Counting", np.arange(len(self._roots)), _TREES_AT_ONCE, self._count_trees)
        self._in_chunks(
            "Counting the rest", np.flatnonzero(np.isnan(self.probability)), _ROOTS_AT_ONCE, self._count_chunk
        )

    def _in_chunks(self, stage: str, rows: Ints, size: int, count: Callable[[Ints], list[Task]]) -> None:
        """On every core: NumPy lets other threads run while it works."""
        chunks = [rows[first : first + size] for first in range(0, len(rows), size)]
        threads = ThreadPoolExecutor(cores())
        try:
            with progress(stage, len(rows)) as advance:
                results = threads.map(count, chunks) if len(chunks) > 1 else map(count, chunks)
                for chunk, tasks in zip(chunks, results, strict=True):
                    self._waiting += tasks
                    advance(len(chunk))
        finally:
            threads.shutdown(cancel_futures=True)

    def _count_trees(self, rows: Ints) -> list[Task]:
        return self._count_small(tree_tasks(self._lineage, self._roots[rows], rows, self._conditions))

    def count_hard(self, deadline: float) -> None:
        self._count_families()
        queued = np.zeros(len(self._roots) + 1, np.bool_)
        for task in self._waiting:
            queued[task.rows] = True
        rows = np.flatnonzero(np.isnan(self.probability) & ~queued[:-1])
        if len(rows) and time.monotonic() < deadline:
            self._prepare_large(self._open(*self._cone(rows), rows), (time.monotonic() + deadline) / 2, deadline)
        tasks = sorted(self._waiting, key=lambda task: task.counting.shape.edges)
        with progress("Compiling", len(tasks)) as advance:
            results = run_within(self._runner, [task.counting for task in tasks], deadline, lambda index: advance(1))
        for task, result in zip(tasks, results, strict=True):
            if result is not None:
                self._record(task, result)
            self.unverified |= result is None and bool((task.rows == NO_ROW).all())

    def _cone(self, rows: Ints) -> tuple[Formula, Ints]:
        formula, roots = cone(self._lineage, self._roots[rows])
        return self._conditions.impose(formula), roots

    def _count_chunk(self, rows: Ints) -> list[Task]:
        formula, roots = self._cone(rows)
        layers = layers_of(formula)
        chance, exact = independent_chances(formula, layers)
        done = (exact & ~touches_conditions(formula, layers, self._conditions))[roots >> 1]
        self.probability[rows[done]] = chance[roots[done]]
        if done.all():
            return []
        found = self._open(*cone(formula, roots[~done]), rows[~done])
        small = np.flatnonzero(found.work <= _SMALL_CONE)
        return [task for batch in self._batches(found, small) for task in self._count_small(batch)]

    def _open(self, formula: Formula, roots: Ints, rows: Ints) -> _Open:
        formula, roots = fold_constants(formula, roots)
        constant = roots <= FALSE
        self.probability[rows[constant]] = roots[constant] == TRUE
        roots, rows, layers = roots[~constant], rows[~constant], layers_of(formula)
        seen, touched = survey(formula, layers), touches_conditions(formula, layers, self._conditions)
        return _Open(formula, roots, rows, seen.work[roots >> 1], seen.cycle[roots >> 1], touched[roots >> 1])

    def _batches(self, found: _Open, chosen: Ints) -> Iterator[Iterable[Task]]:
        """Tasks for the chosen roots, so many at a time that their private copies fit in memory."""
        for touched in (False, True):
            alike = chosen[found.touched[chosen] == touched]
            size = max(1, int(np.searchsorted(np.cumsum(found.work[alike]), _EDGES_AT_ONCE)))
            while len(alike):
                batch = alike[:size]
                try:
                    yield self._tasks(found, batch, touched)
                except TooLargeError:
                    yield ()
                    if size == 1:
                        break  # the roots come smallest first, and this one is beyond any compiler
                    size = max(1, size // 4)
                else:
                    alike, size = alike[size:], size + size // 2 + 1

    def _tasks(self, found: _Open, batch: Ints, touched: bool) -> Iterable[Task]:
        roots, rows = found.roots[batch], found.rows[batch]
        if touched:
            return conditioned_tasks(self._lineage, self._conditions, found.formula, roots, rows, 2 * _EDGES_AT_ONCE)
        return plain_tasks(found.formula, roots, rows, found.cycles[batch], 2 * _EDGES_AT_ONCE)

    def _prepare_large(self, found: _Open, halfway: float, deadline: float) -> None:
        """Once there is something to compile, the second half of the budget is kept for it."""
        for batch in self._batches(found, np.lexsort([found.cycles, found.work])):
            self._waiting += self._count_small(batch)
            waiting_bytes = sum(
                task.counting.chances.nbytes + len(task.counting.shape.packed) for task in self._waiting
            )
            if time.monotonic() > (halfway if self._waiting else deadline) or waiting_bytes > _MOST_WAITING_BYTES:
                return

    def _count_small(self, tasks: Iterable[Task]) -> list[Task]:
        """Count the tasks that are sure to be quick, and return the others."""
        tasks = list(tasks)
        small = [task for task in tasks if task.counting.is_small]
        groups = [small[first : first + _SMALL_TASKS_IN_A_JOB] for first in range(0, len(small), _SMALL_TASKS_IN_A_JOB)]
        jobs: list[Callable[[], list[Floats]]] = [partial(call_each, [task.counting for task in g]) for g in groups]
        remote = self._runner.run(jobs, np.inf, np.inf) if self._runner.is_remote else [None] * len(jobs)
        for group, job, results in zip(groups, jobs, remote, strict=True):
            for task, result in zip(group, results or job(), strict=True):
                self._record(task, result)
        return [task for task in tasks if not task.counting.is_small]

    def _record(self, task: Task, result: Floats) -> None:
        if np.isnan(result).any():
            raise ImpossibleError
        wanted = task.rows != NO_ROW
        self.probability[task.rows[wanted]] = result[wanted]

    def _count_families(self) -> None:
        rows = np.flatnonzero(np.isnan(self.probability)) if self._lineage.families else self._roots[:0]
        rows = rows[np.argsort(self._roots[rows] >> 1)]
        nodes = self._roots[rows] >> 1
        for family in self._lineage.families if len(rows) else ():
            places = np.searchsorted(nodes, family.members >> 1) % len(nodes)
            wanted = nodes[places] == family.members >> 1
            if wanted.any() and (chances := family_chances(self._lineage, family, self._conditions)) is not None:
                found = rows[places[wanted]]
                self.probability[found] = chances[wanted, (self._roots[found] ^ family.members[wanted]) & 1]
