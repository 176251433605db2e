"""The facts of rule files: some read one by one, and some in columns."""

from __future__ import annotations

import bisect
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from coalesce.errors import Place
from coalesce.names import value_of
from rewriting.core import Fact, tick
from rewriting.model import Predicate

if TYPE_CHECKING:
    from coalesce.blocks import FactBlock


def predicate_of(block: FactBlock) -> Predicate:
    return Predicate(block.relation, len(block.arguments) + 2)


class StatedFacts(Sequence[Fact]):
    """The listed facts, and then the rows of each block, which become objects only when they are asked for."""

    def __init__(self, listed: Sequence[Fact], blocks: Sequence[FactBlock] = ()) -> None:
        self.listed, self.blocks = listed, blocks
        self.starts = list(accumulate(map(len, blocks), initial=len(listed)))

    @staticmethod
    def of(facts: Sequence[Fact]) -> StatedFacts:
        return facts if isinstance(facts, StatedFacts) else StatedFacts(facts)

    def __len__(self) -> int:
        return self.starts[-1]

    def __iter__(self) -> Iterator[Fact]:
        yield from self.listed
        yield from (self[row] for row in range(len(self.listed), len(self)))

    def __getitem__(self, index: Any) -> Any:
        rows = range(len(self))[index]
        if isinstance(rows, range):
            return [self[row] for row in rows]
        if rows < len(self.listed):
            return self.listed[rows]
        number = bisect.bisect_right(self.starts, rows) - 1
        block, row = self.blocks[number], rows - self.starts[number]
        values = [value_of(block.entities[int(column[row])].as_py()) for column in block.arguments]
        times = (tick(int(column[row])).value for column in (block.begin, block.end))
        place = Place(block.file, int(block.line[row]))
        return Fact(predicate_of(block), (*values, *times), float(block.probability[row]), place)
