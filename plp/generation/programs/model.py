"""A generated rule is its text, and what is enough for it to fire."""

from dataclasses import dataclass, replace
from enum import Enum, auto


class Column(Enum):
    """What a relation's second argument is. The first is always an entity."""

    ENTITY = auto()  # whichever a witness asks for, so it can be joined on
    INVENTED = auto()  # a Skolem term: not ours to choose, but the same at all times
    RESULT = auto()  # of an aggregate, which may change from one point to the next


@dataclass(frozen=True, eq=False)
class Relation:
    name: str
    column: Column = Column.ENTITY
    stratum: int = 0  # rises with each value that is made, and no cycle crosses it
    cost: int = 1  # the atoms in a proof
    needs: tuple["Need", ...] = ()  # of the rule that defines it; an input has none


AMOUNT = Relation("amount")  # the numbers to aggregate
ACTIVE = Relation("active")  # keeps a recursion to a finite time
BLOCKED = Relation("blocked")  # the only relation that is ever negated


@dataclass(frozen=True)
class Need:
    """For a formula to hold throughout [b, e], this atom is to hold throughout [b + begin, e + end]."""

    relation: Relation
    args: tuple[str, str]  # X and Y are the head's; any other name is a new entity
    begin: int = 0
    end: int = 0


@dataclass(frozen=True)
class Formula:
    text: str
    needs: tuple[Need, ...]

    @staticmethod
    def atom(relation: Relation, first: str = "X", second: str = "Y") -> "Formula":
        return Formula(f"{relation.name}({first}, {second})", (Need(relation, (first, second)),))

    def __and__(self, other: "Formula") -> "Formula":
        return Formula(f"{self.text}, {other.text}", self.needs + other.needs)

    def written(self, template: str) -> "Formula":
        return replace(self, text=template.format(self.text))

    def moved(self, begin: int, end: int) -> "Formula":
        return replace(self, needs=tuple(replace(n, begin=n.begin + begin, end=n.end + end) for n in self.needs))

    def twice(self) -> "Formula":
        """Met by two values of Z."""
        names = {"Z": "Z2", "_": "_2"}
        again = (
            replace(n, args=(names.get(n.args[0], n.args[0]), names.get(n.args[1], n.args[1]))) for n in self.needs
        )
        return replace(self, needs=(*self.needs, *again))


@dataclass(frozen=True)
class Rule:
    kind: str
    text: str
    branches: tuple[tuple[Need, ...], ...]  # one, or for a union two
    is_recursive: bool
