"""The dependency graph: rules that each define a new relation, then rules that close cycles."""

import math
import random
from collections.abc import Collection

from plp.generation.programs.bodies import NEVER_RECURSIVE, Bodies, Body
from plp.generation.programs.mix import draw_kinds
from plp.generation.programs.model import ACTIVE, Column, Formula, Need, Relation, Rule
from plp.generation.programs.operators import head_box

_MOST_COST = 12  # of a relation that a rule reads: a proof would otherwise double with every join
_RECENT = 20  # how far back a rule looks for relations to read
_ACTIVE_MARGIN = 6  # the ticks that a witness leaves a recursion to run on, either way


def draw_rules(weights: dict[str, float], size: int, recursion: float, seed: int, *, infinite: bool) -> list[Rule]:
    rng = random.Random(seed)
    kinds = draw_kinds(weights, size, rng)
    able = [number for number, kind in enumerate(kinds) if kind not in NEVER_RECURSIVE]
    closing = able[1:][len(able) - 1 - min(math.ceil(round(recursion * len(able), 9)), len(able) - 1) :]
    # The first rule gives the cycles a relation to run through.
    first = able[:1] if closing else []
    others = sorted(set(range(size)) - {*first, *closing})
    graph = _Graph(rng, inputs=1 + math.isqrt(size))
    rules = [graph.define(kinds[number], of_entities=number in first) for number in first + others]
    return rules + graph.close_cycles([kinds[number] for number in closing], infinite=infinite)


class _Graph:
    def __init__(self, rng: random.Random, inputs: int) -> None:
        self._rng = rng
        self._inputs = [Relation(f"e{number + 1}") for number in range(inputs)]
        self._derived: list[Relation] = []
        self._read: set[Relation] = set()

    def define(self, kind: str, *, of_entities: bool) -> Rule:
        picked: list[Relation] = []

        def pick(columns: Collection[Column]) -> Relation:
            picked.append(self._operand(columns, picked))
            return picked[-1]

        body = Bodies(self._rng, pick, of_entities=of_entities).of(kind)
        name = f"p{len(self._derived) + 1}"
        rule = self._rule(kind, name, body, None, is_recursive=False)
        stratum = max(relation.stratum for relation in picked) + body.makes_values
        cost = 1 + sum(need.relation.cost for need in rule.branches[0])
        self._derived.append(Relation(name, body.column, stratum, cost, rule.branches[0]))
        self._read.update(picked)
        return rule

    def _operand(self, columns: Collection[Column], taken: list[Relation]) -> Relation:
        """Relations that nothing reads yet come first, which makes the program deep and connected."""
        fit = [r for r in self._derived[-_RECENT:] if r.column in columns and r.cost <= _MOST_COST and r not in taken]
        if not fit or self._rng.random() < (0.5 if taken else 0.15):
            fit = [relation for relation in self._inputs if relation not in taken]
        return self._rng.choice([relation for relation in fit if relation not in self._read] or fit)

    def close_cycles(self, kinds: list[str], *, infinite: bool) -> list[Rule]:
        sources = [relation for relation in self._derived if relation.column is Column.ENTITY]
        guard = None if infinite else Formula.atom(ACTIVE, "X", "_").moved(-_ACTIVE_MARGIN, _ACTIVE_MARGIN)
        return [self._close_cycle(kind, self._rng.choice(sources), guard) for kind in kinds]

    def _close_cycle(self, kind: str, source: Relation, guard: Formula | None) -> Rule:
        """A rule from `source` back to itself or to a relation that it depends on."""
        head = source
        while (above := _feeding(head)) and self._rng.random() < 0.6:
            head = self._rng.choice(above)
        other = self._rng.choice(self._inputs if head is source else [head, *self._inputs])
        while True:
            rule = self._rule(kind, head.name, self._over(kind, source, other), guard, is_recursive=True)
            # A body that holds its own head would derive nothing.
            if not any(Need(head, ("X", "Y")) in needs for needs in rule.branches):
                return rule

    def _over(self, kind: str, *relations: Relation) -> Body:
        operands = iter(relations)
        return Bodies(self._rng, lambda _: next(operands), of_entities=True).of(kind)

    def _rule(self, kind: str, head: str, body: Body, guard: Formula | None, *, is_recursive: bool) -> Rule:
        box, delay = head_box(self._rng) if kind == "headbox" else ("", 0)
        text = " ; ".join(branch.text for branch in body.branches)
        if guard is not None:
            text = f"{f'({text})' if len(body.branches) > 1 else text}, {guard.text}"
        branches = (branch if guard is None else branch & guard for branch in body.branches)
        needs = tuple(branch.moved(delay, delay).needs for branch in branches)
        return Rule(kind, f"{box}{head}(X, Y) :- {text}.", needs, is_recursive)


def _feeding(relation: Relation) -> list[Relation]:
    """The derived relations that it reads, and that a cycle may pass through."""
    read = (need.relation for need in relation.needs)
    return [r for r in read if r.needs and r.column is Column.ENTITY and r.stratum == relation.stratum]
