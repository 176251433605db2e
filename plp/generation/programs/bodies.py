"""The body of each kind of rule. The head is always `p(X, Y)`."""

import random
from collections.abc import Callable, Collection
from dataclasses import dataclass

from plp.generation.programs.mix import PREFIXES
from plp.generation.programs.model import AMOUNT, BLOCKED, Column, Formula, Relation
from plp.generation.programs.operators import between, prefixed

ENTITIES = (Column.ENTITY,)
_STEADY = (Column.ENTITY, Column.INVENTED)
_ANY = tuple(Column)
NEVER_RECURSIVE = ("min", "max", "exists")

Pick = Callable[[Collection[Column]], Relation]
_atom = Formula.atom


@dataclass(frozen=True)
class Body:
    branches: tuple[Formula, ...]
    column: Column = Column.ENTITY
    makes_values: bool = False


class Bodies:
    """`pick` gives the next relation to read. With `of_entities` the head must be fit for a recursion."""

    def __init__(self, rng: random.Random, pick: Pick, *, of_entities: bool) -> None:
        self._rng, self._pick, self._of_entities = rng, pick, of_entities

    def of(self, kind: str) -> Body:
        match kind:
            case "linear" | "headbox":
                return self._under()
            case "nested":
                return self._under(*self._rng.choices(PREFIXES, k=2))
            case "join":
                return self._join()
            case "union":
                return Body((self._edge(), self._edge()))
            case "since" | "until":
                right = self._edge()
                return Body((between(kind, self._edge(), right, self._rng),))
            case "negation":
                return Body((self._edge() & _atom(BLOCKED).written("\\+ {}"),))
            case "exists":
                known = _atom(self._pick(_STEADY), "X", "_")
                return Body((known.written("{}, exists(Y)"),), Column.INVENTED, makes_values=True)
            case "count" | "sum" | "min" | "max" | "atleast":
                return self._aggregate(kind)
        return self._under(kind)

    def _either_way(self, relation: Relation) -> Formula:
        is_turned = relation.column is Column.ENTITY and self._rng.random() < 0.3
        return _atom(relation, "Y", "X") if is_turned else _atom(relation)

    def _edge(self) -> Formula:
        return self._either_way(self._pick(ENTITIES))

    def _under(self, *operators: str) -> Body:
        relation = self._pick(_STEADY if any(name.startswith("box") for name in operators) else _ANY)
        formula = self._either_way(relation)
        for name in operators:
            formula = prefixed(name, formula, self._rng)
        return Body((formula,), relation.column)

    def _join(self) -> Body:
        main = self._pick(_ANY)
        form = self._rng.choice(["path", "star", "both"] if main.column is Column.ENTITY else ["path", "star"])
        if form == "path":
            formula = _atom(self._pick(ENTITIES), "X", "Z") & _atom(main, "Z", "Y")
        else:
            formula = _atom(main) & (_atom(self._pick(_ANY), "X", "_") if form == "star" else self._edge())
        return Body((formula,), main.column)

    def _aggregate(self, kind: str) -> Body:
        can_bound = kind not in NEVER_RECURSIVE
        is_bound = kind == "atleast" or (can_bound and (self._of_entities or self._rng.random() < 0.25))
        if kind == "count" and not is_bound:
            matches = self._windowed(_atom(self._pick(_ANY), "X", "_"))
        else:
            matches = self._windowed(_atom(self._pick(ENTITIES), "X", "Z"))
        if is_bound:
            matches &= _atom(self._pick(ENTITIES), "Z", "Y")
        if kind not in ("count", "atleast"):
            matches &= _atom(AMOUNT, "Z", "V")
        matches = matches.twice().written("({})" if len(matches.needs) > 1 else "{}")
        if kind == "atleast":
            return Body((matches.written("atleast(2, {})"),))
        call = matches.written("count({})" if kind == "count" else f"{kind}(V, {{}})")
        if is_bound:
            return Body((call.written("N = {}, N >= 2"),))  # two matches reach it, as an amount is 1 or more
        return Body((call.written("Y = {}"),), Column.RESULT, makes_values=True)

    def _windowed(self, formula: Formula) -> Formula:
        return prefixed("diamondminus", formula, self._rng) if self._rng.random() < 0.3 else formula
