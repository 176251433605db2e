"""Nodes of the lineage in the user's own words."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from coalesce.errors import Place
from coalesce.timeline import DENSE_STEP
from plp.engine import Engine
from plp.grounding.grounder import Grounder
from plp.grounding.store import FIRST_FACT
from rewriting.core import Value, is_internal, tick
from rewriting.depth import original
from rewriting.model import Predicate
from rewriting.printing import show_relation, show_value
from rewriting.signatures import without_times


class Wording:
    def __init__(self, engine: Engine, grounder: Grounder) -> None:
        self._engine, self._grounder, self._lineage = engine, grounder, grounder.lineage
        self._atoms: dict[int, str] = {}

    def is_fact(self, node: int) -> bool:
        return FIRST_FACT <= node < FIRST_FACT + self._engine.store.fact_count

    def fact(self, node: int) -> tuple[str, Place | None]:
        facts, symbols, row = self._engine.facts, self._engine.store.symbols, node - FIRST_FACT
        if row >= len(facts):
            stated = self._engine.stated[row - len(facts)]
            return self._text(stated.predicate, stated.values), stated.place
        values = [symbols.decode(int(symbols.entity_codes[column[row]])) for column in (facts.subject, facts.object)]
        dated = Predicate(facts.relations[facts.relation[row]], 4)
        if dated in self._engine.lowered.core.temporal:
            values += [tick(int(column[row])).value for column in (facts.begin, facts.end)]
        return self._text(Predicate(dated.name, len(values)), values), facts.place(row)

    def atom(self, node: int) -> str | None:
        """None for a node that is no atom of one of the user's relations."""
        if self.is_fact(node):
            return self.fact(node)[0]
        self.look_up([node])
        return self._atoms.get(node)

    def look_up(self, nodes: Iterable[int]) -> None:
        """Fetch many atoms with one query for each relation."""
        wanted: dict[Predicate, list[int]] = defaultdict(list)
        for node in nodes:
            origin = self._lineage.origin(node)
            if node not in self._atoms and isinstance(origin, Predicate) and not is_internal(original(origin)):
                wanted[origin].append(node)
        decode = self._engine.store.symbols.decode
        for predicate, group in wanted.items():
            arguments, literals = self._grounder.arguments_of(predicate, 2 * np.array(group))
            for literal, *codes in zip(literals.tolist(), *(column.tolist() for column in arguments), strict=True):
                if literal >> 1 not in self._atoms or not self._is_repetition(predicate, codes):
                    self._atoms[literal >> 1] = self._text(original(predicate), [decode(code) for code in codes])
            for node in set(group) - self._atoms.keys():  # equal facts of a relation that also has rules
                self._atoms[node] = self.fact(self._lineage.children_of(node)[0] >> 1)[0]

    def _is_repetition(self, predicate: Predicate, codes: Sequence[int]) -> bool:
        """The later periods of a pattern share the gates, and so the proofs, of its first."""
        past, future = self._grounder.workspace.patterns.get(predicate, (None, None))
        is_early = past is not None and -codes[-1] >= past.start + past.period
        return is_early or (future is not None and codes[-2] >= future.start + future.period)

    def _text(self, predicate: Predicate, values: Sequence[Value]) -> str:
        lowered = self._engine.lowered
        is_dated = predicate in lowered.core.temporal
        plain = without_times(predicate) if is_dated else predicate
        arguments = [
            self._time(value) if (plain, index) in lowered.positions else show_value(value)
            for index, value in enumerate(values[: plain.arity])
        ]
        text = show_relation(plain.name, plain.arity) + (f"({', '.join(arguments)})" if arguments else "")
        if not is_dated:
            return text
        begin, end = values[-2:]
        left, right = (
            lowered.timeline.dense and not (isinstance(t, int) and t % DENSE_STEP == 0) for t in (begin, end)
        )
        return f"{text}@{'(' if left else '['}{self._time(begin)}, {self._time(end)}{')' if right else ']'}"

    def _time(self, value: Value) -> str:
        if isinstance(value, int):
            return str(self._engine.lowered.timeline.format(value))
        return "now" if value == np.inf else "-inf" if value == -np.inf else show_value(value)
