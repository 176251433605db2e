"""Codes for the names in rules and goals."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from coalesce.facts import FactTable
from coalesce.names import value_of
from plp.forecasting.history import directed
from rewriting.model import Const, DateText
from rewriting.spelling import Spelling


class Names:
    """The names of a fact table, and after them those that only rules or goals have."""

    def __init__(self, facts: FactTable) -> None:
        self.entities: list[str] = facts.entities.to_pylist()
        self.relations, self.timeline = list(facts.relations), facts.timeline
        self._relation_codes = {name: code for code, name in enumerate(self.relations)}
        self._spelling = Spelling(self.relations)

    @property
    def relation_codes(self) -> int:
        """One more than the largest directed code."""
        return directed(len(self.relations))

    def relation(self, name: str, *, inverse: bool = False) -> int:
        """The directed code of a relation."""
        if name not in self._relation_codes:
            match = self._spelling.match(name)
            self._relation_codes[name] = len(self.relations) if match is None else self._relation_codes[match]
            if match is None:
                self.relations.append(name)
                self._spelling.learn(name)
        return directed(self._relation_codes[name], inverse=inverse)

    def entity(self, constant: Const | DateText) -> int:
        """The entity of this name, or else the only one that differs from it just by `_` for a space."""
        name = constant.text if isinstance(constant, DateText) else str(constant.value)
        if name not in self._entity_codes:
            self._entity_codes[name] = self._loose_codes.get(_loose(name), len(self.entities))
            if self._entity_codes[name] == len(self.entities):
                self.entities.append(name)
        return self._entity_codes[name]

    @cached_property
    def _entity_codes(self) -> dict[str, int]:
        return dict(zip(self.entities, range(len(self.entities)), strict=True))

    @cached_property
    def _loose_codes(self) -> dict[str, int]:
        return _unambiguous(list(map(_loose, self.entities)))


def _loose(name: str) -> str:
    """The same for `a b` and `a_b`, and for `2.5` and `2.50`."""
    return str(value_of(name)).replace(" ", "_")


def _unambiguous(keys: Sequence[str]) -> dict[str, int]:
    uses = Counter(keys)
    return {key: code for code, key in enumerate(keys) if uses[key] == 1}
