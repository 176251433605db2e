"""Facts that prove a rule's body: its needs, followed back to the inputs.

A witness has entities of its own, and more facts never undo it, unless they are of the one negated relation.
"""

import itertools
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plp.generation.programs.model import BLOCKED, Need


class Fact(NamedTuple):
    relation: str
    subject: int
    object: int
    begin: int
    end: int


def witness(needs: Sequence[Need], rng: random.Random) -> list[Fact]:
    """Entities are numbered from 0, and the body holds at time 0."""
    needed = list(dict.fromkeys(_follow(needs, (0, 1), 0, rng.randint(0, 2), itertools.count(2))))
    absent = [fact for fact in needed if fact.relation == BLOCKED.name]
    present = [piece for fact in needed if fact.relation != BLOCKED.name for piece in _pieces(fact, rng)]
    # A negated atom begins to hold just after the last point at which it must not.
    last = {(fact.subject, fact.object): fact.end for fact in sorted(absent, key=lambda fact: fact.end)}
    return present + [Fact(BLOCKED.name, *pair, end + 1, end + 1) for pair, end in last.items()]


def _follow(needs: Sequence[Need], head: tuple[int, int], begin: int, end: int, new: Iterator[int]) -> Iterator[Fact]:
    values = defaultdict(lambda: next(new), zip("XY", head, strict=True))
    for need in needs:
        pair, period = (values[need.args[0]], values[need.args[1]]), (begin + need.begin, end + need.end)
        if need.relation.needs:
            yield from _follow(need.relation.needs, pair, *period, new)
        else:
            yield Fact(need.relation.name, *pair, *period)


def _pieces(fact: Fact, rng: random.Random) -> list[Fact]:
    """Sometimes two that touch, so that a reasoner has to coalesce them."""
    if fact.end - fact.begin < 2 or rng.random() < 0.6:
        return [fact]
    middle = rng.randint(fact.begin + 1, fact.end - 1)
    return [fact._replace(end=middle), fact._replace(begin=middle)]
