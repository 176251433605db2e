"""The ways in which the facts break the constraints and the evidence, and what each removed fact clashes with."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coalesce.arrays import Bools, Ints, distinct, group_numbers, pair, run_starts, sort_order, unpair
from coalesce.errors import Place
from plp.debugging.odds import log_odds
from plp.debugging.tracing import Index, World
from plp.engine import Engine, Ground
from plp.grounding.lineage import VARIABLE, Lineage
from plp.grounding.store import FIRST_FACT
from plp.inference.formula import cone
from plp.inference.layers import layers_of
from rewriting.core import VIOLATION, Clause
from rewriting.model import Goal, Rule
from rewriting.printing import rule_text, show_body

_CASES_AT_ONCE = 200_000
_SEED = 0x9E3779B97F4A7C15


@dataclass(frozen=True)
class Constraint:
    """A constraint, or a piece of evidence."""

    name: str  # short: where it stands, or the evidence itself
    text: str
    is_evidence: bool = False

    @staticmethod
    def of_rule(rule: Rule) -> "Constraint":
        return Constraint(str(rule.place or Place("<rules>")), rule_text(rule))

    @staticmethod
    def of_evidence(goal: Goal) -> "Constraint":
        text = goal.text if goal.text and not goal.text.startswith("evidence(") else show_body(goal.body)
        return Constraint(f"evidence {' '.join(text.split())}", text, True)


class Breaches:
    """The literals that must not hold: the ground constraints' bodies, and then the evidence, negated."""

    def __init__(self, engine: Engine, ground: Ground) -> None:
        lineage = engine.store.lineage
        rules = {id(c.origin): c.origin for c in engine.lowered.core.clauses if c.head.predicate == VIOLATION}
        self.constraints = [Constraint.of_rule(rule) for rule in rules.values() if rule]
        self.constraints += [Constraint.of_evidence(query.goal) for query in ground.evidence]
        self.formula, self.literals = cone(lineage, np.concatenate([ground.violations, ground.observed ^ 1]))
        self.layers = layers_of(self.formula)
        of_violations = _constraint_of(lineage, ground.violations >> 1, list(rules))
        self.constraint: Ints = np.concatenate([of_violations, len(rules) + np.arange(len(ground.observed))])
        source = self.formula.source
        self.is_fact: Bools = (source >= FIRST_FACT) & (source < FIRST_FACT + engine.store.fact_count)
        self.is_soft_choice = (_constraint_of(lineage, source, list(rules)) >= 0) & (self.formula.kind == VARIABLE)
        self._is_likely = log_odds(lineage)[source] >= 0

    def world(self, values: Bools) -> World:
        return World(self.formula, self.layers, values)

    def as_given(self) -> World:
        """The world in which every fact and soft constraint holds that can, and each rule does what is likeliest."""
        is_possible = self.formula.chance[::2] > 0
        return self.world(np.where(self.is_fact | self.is_soft_choice, is_possible, self._is_likely))

    def facts_among(self, roots: Ints, literals: Ints) -> tuple[Ints, Ints]:
        """Of the result of `World.grounds`, the true facts, by their numbers."""
        wanted = self.is_fact[literals >> 1] & (literals & 1 == 0)
        return roots[wanted], self.formula.source[literals[wanted] >> 1] - FIRST_FACT

    def holding_in(self, world: World) -> tuple[Ints, Ints]:
        """The breaches that hold, and the sorted pairs of one of them and a fact that it rests on."""
        holding = np.flatnonzero(world.truth[self.literals])
        root, fact = self.facts_among(*world.grounds(self.literals[holding]))
        return holding, pair(holding[root], fact)

    def signatures(self, pairs: Ints) -> Ints:
        """For each breach, a hash of its constraint and its facts. Two that differ collide once in 2**64 times."""
        breach, fact = unpair(pairs)
        sums = _scrambled(-1 - self.constraint)
        np.add.at(sums, breach, _scrambled(fact))
        return sums


def _constraint_of(lineage: Lineage, nodes: Ints, rules: Sequence[int]) -> Ints:
    """For each node, the position among these ids of the constraint that made it, or -1."""
    starts, origins = lineage.blocks()
    position = {rule: index for index, rule in enumerate(rules)}
    of_block = [
        position.get(id(origin.origin), -1) if isinstance(origin, Clause) and origin.head.predicate == VIOLATION else -1
        for origin in origins
    ]
    found: Ints = np.array(of_block)[np.searchsorted(starts, nodes, side="right") - 1]
    return found


def _scrambled(values: Ints) -> Ints:
    mixed = (values.astype(np.int64).view(np.uint64) + np.uint64(1)) * np.uint64(_SEED)
    for shift in (30, 27):
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(0xBF58476D1CE4E5B9)
    hashes: Ints = (mixed ^ (mixed >> np.uint64(31))).view(np.int64)
    return hashes


@dataclass(frozen=True)
class Clashes:
    """Sorted rows: to put `fact` back would break `constraint`, with the kept fact `other` or alone."""

    fact: Ints
    constraint: Ints
    other: Ints  # -1 where there is none


@dataclass(frozen=True)
class Conflicts:
    """Each is a constraint with a set of facts that break it. They are in order of their first fact."""

    constraint: Ints
    is_tolerated: Bools  # a soft constraint gave way, and it still holds
    signature: Ints
    is_as_given: Bools  # it does not arise from a removal
    # Sorted rows of a conflict and one of its facts.
    member_of: Ints
    member: Ints


def find_conflicts(breaches: Breaches, values: Bools, removed: Ints) -> tuple[Conflicts, Clashes]:
    """`values` is the chosen world, for each node of the lineage, and `removed` the facts that it lacks."""
    formula = breaches.formula
    chosen = values[formula.source]
    given, given_pairs = breaches.holding_in(breaches.as_given())
    tolerated, tolerated_pairs = breaches.holding_in(breaches.world(chosen | breaches.is_soft_choice))
    clashes, blamed, blamed_pairs = _clashes(breaches, breaches.world(chosen), removed)
    is_given, is_tolerated = np.zeros((2, len(breaches.literals)), np.bool_)
    is_given[given] = is_tolerated[tolerated] = True
    later = np.concatenate([tolerated_pairs, blamed_pairs])
    pairs = distinct(np.concatenate([given_pairs, later[~is_given[unpair(later)[0]]]]))
    found = distinct(np.concatenate([given, tolerated, blamed]))
    return _merged(breaches, found, pairs, is_given, is_tolerated), clashes


def _merged(breaches: Breaches, found: Ints, pairs: Ints, is_given: Bools, is_tolerated: Bools) -> Conflicts:
    """The same facts may break a constraint in several ways, as in several periods. That is one conflict."""
    breach, fact = unpair(pairs)
    first_fact, last_fact = np.full((2, len(is_given)), -1)
    first_fact[breach[::-1]], last_fact[breach] = fact[::-1], fact
    signature = breaches.signatures(pairs)
    number = group_numbers(*(key[found] for key in (first_fact, breaches.constraint, last_fact, signature)))
    one = np.zeros(number.max(initial=-1) + 1, np.int64)
    one[number] = found
    number_of = np.zeros(len(is_given), np.int64)
    number_of[found] = number
    tolerated, given = (np.bincount(number, flags[found], len(one)) > 0 for flags in (is_tolerated, is_given))
    members = unpair(distinct(pair(number_of[breach], fact)))
    return Conflicts(breaches.constraint[one], tolerated, signature[one], given, *members)


def _clashes(breaches: Breaches, world: World, removed: Ints) -> tuple[Clashes, Ints, Ints]:
    """Also the breaches that putting a fact back would cause, and their pairs with their facts."""
    source = breaches.formula.source
    nodes = np.searchsorted(source, removed + FIRST_FACT) % len(source)
    nodes = nodes[source[nodes] == removed + FIRST_FACT]
    rows, blamed, pairs = [np.zeros((3, 0), np.int64)], [nodes[:0]], [nodes[:0]]
    for first in range(0, len(nodes), _CASES_AT_ONCE):
        batch = nodes[first : first + _CASES_AT_ONCE]
        flips = world.flip_each(batch)
        case, breach = flips.making_true(breaches.literals, world.truth)
        root, other = breaches.facts_among(*world.grounds(breaches.literals[breach], flips, case))
        blamed.append(breach)
        pairs.append(pair(breach[root], other))
        fact, constraint = source[batch[case]] - FIRST_FACT, breaches.constraint[breach]
        root, other = root[other != fact[root]], other[other != fact[root]]
        rows += [np.array([fact[root], constraint[root], other]), np.array([fact, constraint, np.full(len(fact), -1)])]
    return _as_clashes(np.hstack(rows)), np.concatenate(blamed), np.concatenate(pairs)


def with_rivals(clashes: Clashes, conflicts: Conflicts, facts: Ints) -> Clashes:
    """In a world that is not the best, a fact may have fallen together with all its rivals. Then they are listed."""
    lonely = np.flatnonzero(np.isin(conflicts.member, facts[~np.isin(facts, clashes.fact)]))
    if not len(lonely):
        return clashes
    own, rival = Index(conflicts.member_of).join(conflicts.member_of[lonely])
    fact, other = conflicts.member[lonely[own]], conflicts.member[rival]
    rows = [fact, conflicts.constraint[conflicts.member_of[rival]], np.where(other == fact, -1, other)]
    return _as_clashes(np.hstack([[clashes.fact, clashes.constraint, clashes.other], rows]))


def _as_clashes(table: Ints) -> Clashes:
    table = table[:, sort_order(*table)]
    table = table[:, run_starts(*table)]
    is_last = np.roll(run_starts(table[0], table[1]), -1)
    return Clashes(*table[:, (table[2] >= 0) | is_last])
