"""From roots of the lineage to counting tasks: one for each shape, with the conditions that its roots touch."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from coalesce.arrays import Ints, distinct, group_numbers, run_starts, sort_order
from plp.grounding.lineage import AND, TRUE, Lineage
from plp.inference.conditions import NO_PART, Conditions
from plp.inference.counting import Counting
from plp.inference.formula import Formula, cone
from plp.inference.problems import by_shape, reached_pairs, unshare
from plp.inference.simplify import simplify
from plp.inference.survey import NO_CYCLE
from plp.inference.worlds import fold_constants

NO_ROW = -1
_MOST_ROOTS_TOGETHER = 64
_SMALLEST_SHARED_PART = 40  # a smaller condition is copied for each root, whose problems then share shapes


@dataclass(frozen=True)
class Task:
    counting: Counting
    rows: Ints  # which answer each of its results is, or NO_ROW


def plain_tasks(formula: Formula, roots: Ints, rows: Ints, cycles: Ints, limit: float) -> Iterator[Task]:
    """For roots that touch no condition. Those above the same cycle share a problem, and so its fixpoint."""
    owners = _owners(np.where(cycles == NO_CYCLE, -1 - np.arange(len(roots)), cycles))
    order = sort_order(owners)
    return _tasks(formula, roots[order], owners[order], rows[order], False, limit)


def conditioned_tasks(
    lineage: Lineage, conditions: Conditions, formula: Formula, roots: Ints, rows: Ints, limit: float
) -> Iterator[Task]:
    """For roots that touch some condition. Those that touch the same large parts share a problem."""
    root, nodes = reached_pairs(formula, roots, np.arange(len(roots)), limit)
    part = conditions.part_of_nodes(formula)[nodes]
    root, part = _distinct_pairs(root[part != NO_PART], part[part != NO_PART])
    first = np.flatnonzero(run_starts(root))
    # Any grouping is right, since a problem gets the parts of all its roots. This one tends to be the cheapest.
    alike = group_numbers(np.add.reduceat(part, first), part[first])
    is_small = np.add.reduceat(conditions.sizes[part], first) < _SMALLEST_SHARED_PART
    owners = _owners(np.where(is_small, -1 - np.arange(len(roots)), alike))
    owner, part = _distinct_pairs(owners[root], part)
    return _given_parts(lineage, conditions, formula.in_lineage(roots), owners, rows, owner, part, limit)


def satisfiability_tasks(lineage: Lineage, conditions: Conditions) -> Iterator[Task]:
    """Tasks without answers, whose results are NaN if one of the doubtful parts cannot hold."""
    nothing, parts = np.zeros(0, np.int64), conditions.doubtful
    return _given_parts(lineage, conditions, nothing, nothing, nothing, np.arange(len(parts)), parts, np.inf)


def _given_parts(
    lineage: Lineage,
    conditions: Conditions,
    roots: Ints,
    owners: Ints,
    rows: Ints,
    owner: Ints,
    part: Ints,
    limit: float,
) -> Iterator[Task]:
    """Each problem gets a first root more: the conjunction of the parts that are paired with its owner."""
    formula, literals = cone(lineage, np.concatenate([roots, conditions.conjuncts_of(part)]))
    formula, literals = fold_constants(conditions.impose(formula), literals)
    conjuncts, conjunct_owners = literals[len(roots) :], np.repeat(owner, conditions.conjunct_counts[part])
    counts = np.bincount(conjunct_owners[conjuncts != TRUE]).astype(np.int32)
    gates = 2 * (formula.size + np.arange(len(counts)))
    formula = replace(
        formula,
        kind=np.append(formula.kind, np.full(len(counts), AND, np.int8)),
        count=np.append(formula.count, counts),
        children=np.append(formula.children, conjuncts[conjuncts != TRUE]),
        chance=np.append(formula.chance, np.zeros(2 * len(counts))),
        source=np.append(formula.source, np.zeros(len(counts), np.int32)),
    )
    owners = np.concatenate([np.arange(len(counts)), owners])
    order = sort_order(owners)
    roots, rows = np.concatenate([gates, literals[: len(roots)]]), np.concatenate([np.full(len(counts), NO_ROW), rows])
    return _tasks(formula, roots[order], owners[order], rows[order], True, limit)


def _tasks(formula: Formula, roots: Ints, owners: Ints, rows: Ints, conditioned: bool, limit: float) -> Iterator[Task]:
    forest, roots = simplify(*unshare(formula, roots, owners, limit))
    chances = forest.chance.reshape(-1, 2)
    return (
        Task(
            Counting(group.shape, chances[group.variables].reshape(len(group.roots), -1), conditioned),
            rows[group.roots],
        )
        for group in by_shape(forest, roots, owners)
    )


def _owners(groups: Ints) -> Ints:
    """A problem number for each root, counted from 0: equal for equal groups, up to a limit on a problem's roots."""
    order = sort_order(groups)
    starts = run_starts(groups[order])
    rank = np.arange(len(order)) - np.flatnonzero(starts)[np.cumsum(starts) - 1]
    owners = np.empty(len(order), np.int64)
    owners[order] = np.cumsum(rank % _MOST_ROOTS_TOGETHER == 0) - 1
    return owners


def _distinct_pairs(first: Ints, second: Ints) -> tuple[Ints, Ints]:
    pairs = distinct(first.astype(np.int64) << 31 | second)
    return pairs >> 31, pairs & (1 << 31) - 1
