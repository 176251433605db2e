"""Many facts of one relation, of any arity, in columns."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from coalesce.arrays import Floats, Ints
from coalesce.facts import FactTable
from coalesce.timeline import Timeline, moved_to


@dataclass(frozen=True, eq=False)
class FactBlock:
    relation: str
    entities: pa.Array  # distinct strings, which the blocks of a file share
    arguments: tuple[Ints, ...]  # positions in `entities`
    begin: Ints
    end: Ints
    probability: Floats
    timeline: Timeline
    file: str
    line: Ints

    def __len__(self) -> int:
        return len(self.begin)

    def on(self, timeline: Timeline) -> "FactBlock":
        """The same facts on another timeline. A discrete one loses those that hold between two of its points."""
        if timeline == self.timeline:
            return self
        begin = moved_to(timeline, self.timeline, self.begin, last=False)
        end = moved_to(timeline, self.timeline, self.end, last=True)
        rows = begin <= end
        return replace(
            self,
            arguments=tuple(column[rows] for column in self.arguments),
            begin=begin[rows],
            end=end[rows],
            probability=self.probability[rows],
            timeline=timeline,
            line=self.line[rows],
        )


def as_table(blocks: list[FactBlock]) -> FactTable:
    """Blocks of one file, each with two arguments."""
    first, sizes = blocks[0], [len(block) for block in blocks]
    return FactTable(
        entities=first.entities,
        relations=tuple(block.relation for block in blocks),
        subject=np.concatenate([block.arguments[0] for block in blocks]),
        relation=np.repeat(np.arange(len(blocks), dtype=np.int32), sizes),
        object=np.concatenate([block.arguments[1] for block in blocks]),
        begin=np.concatenate([block.begin for block in blocks]),
        end=np.concatenate([block.end for block in blocks]),
        probability=np.concatenate([block.probability for block in blocks]),
        timeline=first.timeline,
        files=(first.file,),
        file=np.zeros(sum(sizes), np.int32),
        line=np.concatenate([block.line for block in blocks]),
    )
