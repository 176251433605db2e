"""A graph that knows its rules' supports: the Python side of the kernels."""

from collections.abc import Sequence
from copy import deepcopy

import numpy as np

from coalesce.arrays import Ints, offsets_of
from coalesce.errors import LimitError
from plp.generation.kernels import loops
from plp.generation.kernels import state as layout
from plp.generation.kernels.state import NONE, RELATION, Links, Plans, State, Supports
from plp.generation.problem import NumberedRule, Problem

CHUNK = 5_000_000  # units of work in one call of a kernel: about a tenth of a second
MOST_EDGES = 8_000_000  # twice as many nodes fit in a key
_MOST_ATOMS = 20
_LARGEST_MOVE = 48  # edges or nodes; also enough for a body's variables


class CrowdedError(LimitError):
    """The edges match far more often than the targets ask."""


class Graph:
    def __init__(self, problem: Problem, random: np.random.Generator, *, room: int = 1) -> None:
        """`room` multiplies the space for predicted pairs."""
        self.problem = problem
        self.state = _empty_state(problem, room)
        self._tally = self.state.links.tally
        self._tally[layout.RANDOM] = random.integers(1 << 62)
        self.limit_edge_work(20 * CHUNK)

    @property
    def counts(self) -> Ints:
        """For each target, the body support and the support."""
        counts: Ints = self.state.supports.rules[: len(self.problem.targets), [layout.BODY_SUPPORT, layout.SUPPORT]]
        return counts

    @property
    def loss(self) -> float:
        return float(self.problem.losses(self.counts).sum())

    @property
    def is_exact(self) -> bool:
        return not self._tally[layout.UNMET] and self.is_allowed

    @property
    def is_allowed(self) -> bool:
        return not self._tally[layout.FORBIDDEN]

    @property
    def work(self) -> int:
        return int(self._tally[layout.WORK])

    def copy(self) -> "Graph":
        return deepcopy(self, {id(self.problem): self.problem})

    def limit_edge_work(self, work: int) -> None:
        """Refuse an edge whose matches take more work than this to list."""
        self._tally[layout.EDGE_WORK] = work

    def edges(self) -> Ints:
        table = self.state.links.edges
        edges: Ints = table[table[: self._tally[layout.EDGES], layout.LIVE], :3].astype(np.int64)
        return edges

    def unsupported_pairs(self, rule: int) -> Ints:
        """The pairs that the rule predicts and that are no edges."""
        rules, keys, shift = self.state.supports.rules, self.state.supports.table[:, layout.KEY], 2 * layout.NODE_BITS
        slots = rule, len(rules) + rules[rule, RELATION]
        predicted, present = (keys[keys >> shift == slot] & ((1 << shift) - 1) for slot in slots)
        pairs: Ints = layout.unpack(np.sort(predicted[~np.isin(predicted, present)]))
        return pairs

    def fresh_nodes(self, rows: int, columns: int) -> Ints:
        """As many of these rows as there are unused nodes for."""
        unused = np.flatnonzero((self.state.links.first[:2] == NONE).all(axis=0))
        unused = unused[unused >= self.state.links.named]
        rows = min(rows, len(unused) // columns)
        return unused[: rows * columns].reshape(rows, columns)

    def add(self, edges: Ints) -> None:
        self._set(edges.reshape(-1, 1, 3), present=True, harmless_only=False)

    def offer(self, groups: Ints) -> None:
        """Add each group of edges that does not raise the loss."""
        self._set(groups, present=True, harmless_only=True)

    def prune(self) -> None:
        """Remove each edge without which the loss is no higher."""
        self._set(self.edges().reshape(-1, 1, 3), present=False, harmless_only=True)

    def _set(self, groups: Ints, *, present: bool, harmless_only: bool) -> None:
        groups = np.ascontiguousarray(groups, np.int64)
        while len(groups):
            done, fits = loops.set_groups(self.state, self.work + CHUNK, groups, int(present), harmless_only)
            if not fits:
                raise CrowdedError("this method's graph matches the rules too often to count; use --method search")
            groups = groups[done:]


def _empty_state(problem: Problem, room: int) -> State:
    rules, relations = problem.rules, len(problem.relations)
    if problem.size > MOST_EDGES // 2:
        raise LimitError(f"the targets ask for {problem.size:,} edges, and at most {MOST_EDGES // 2:,} can be made")
    if len(rules) + relations > layout.MOST_SLOTS or max(len(rule.body) for rule in rules) > _MOST_ATOMS:
        raise LimitError(f"at most {layout.MOST_SLOTS:,} rules and relations fit, and {_MOST_ATOMS} atoms in a body")
    edges = np.zeros((2 * problem.size + 1000, layout.EDGE_COLUMNS), np.int32)
    edges[:, layout.LIVE] = edges[:, layout.PLACE] = np.arange(len(edges))
    first = np.full((3, 2 * len(edges) + len(problem.constants) + relations + _LARGEST_MOVE), NONE, np.int32)
    tally = np.zeros(len(layout.TALLIES), np.int64)
    tally[layout.CURSOR], tally[layout.UNMET] = len(problem.constants), len(problem.targets)
    return State(
        links=Links(len(problem.constants), relations, edges, first, tally),
        plans=_plans(problem),
        supports=_no_supports(problem, keys=len(edges) + 2 * room * int(problem.wanted[:, 0].sum())),
        differing=_padded([np.array(rule.differing, np.int64) for rule in rules], 2),
        log=np.zeros((room << 18, 2), np.int64),
        edits=np.zeros((2 * _LARGEST_MOVE, 4), np.int64),
        scratch=np.zeros((2, _LARGEST_MOVE), np.int64),
    )


def _no_supports(problem: Problem, keys: int) -> Supports:
    rules = np.zeros((len(problem.rules), layout.RULE_COLUMNS), np.int64)
    first_rule = np.full(len(problem.relations), NONE, np.int64)
    for index, rule in enumerate(problem.rules):
        if rule.head is None:
            rules[index, :3] = *rule.body[0, :2], NONE
        else:
            rules[index, :3] = rule.head
            rules[index, [layout.WANTED_BODY_SUPPORT, layout.WANTED_SUPPORT]] = problem.wanted[index]
            rules[index, layout.NEXT_RULE], first_rule[rule.head[RELATION]] = first_rule[rule.head[RELATION]], index
    return Supports(rules, first_rule, np.full((1 << (2 * keys).bit_length(), 2), NONE, np.int64), np.zeros(1))


def _plans(problem: Problem) -> Plans:
    rules = problem.rules
    starts = sorted(
        (atom[RELATION], number, at) for number, rule in enumerate(rules) for at, atom in enumerate(rule.body)
    )
    return Plans(
        starts=offsets_of(np.bincount([relation for relation, _, _ in starts], minlength=len(problem.relations))),
        steps=_padded([_plan(rules[number], number, at) for _, number, at in starts], layout.STEP_COLUMNS),
        constants=_padded([rule.constants for rule in rules], 1)[:, :, 0].copy(),
    )


def _plan(rule: NumberedRule, number: int, start: int) -> Ints:
    """After the first atom, always the one with most variables bound. A constant counts least: it may be a hub."""
    constants = set(np.flatnonzero(rule.constants != NONE).tolist())
    bound, left, steps, index = set(constants), list(range(len(rule.body))), [], start
    atoms = rule.body.tolist()
    while left:
        left.remove(index)
        source, target, relation = atoms[index]
        steps.append((source, target, relation, (source in bound) + 2 * (target in bound), index < start, number))
        bound |= {source, target}
        index = max(left, key=lambda i: sum(3 * (v in bound) - (v in constants) for v in atoms[i][:2]), default=0)
    return np.array(steps, np.int64)


def _padded(tables: Sequence[Ints], columns: int) -> Ints:
    """Each table ends with a row of NONE at least."""
    padded = np.full((len(tables), max(len(table) for table in tables) + 1, columns), NONE, np.int64)
    for index, table in enumerate(tables):
        padded[index, : len(table)] = table.reshape(-1, columns)
    return padded
