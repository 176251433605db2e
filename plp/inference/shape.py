"""The structure of a problem without its probabilities. It is hashable, and cheap to send to another process."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from plp.grounding.lineage import VARIABLE


@dataclass(frozen=True)
class Gates:
    """A shape unpacked. Its nodes count from 0, and none of them is a constant."""

    kinds: list[int]
    children: list[list[int]]
    roots: list[int]

    @property
    def variables(self) -> list[int]:
        return [node for node, kind in enumerate(self.kinds) if kind == VARIABLE]


@dataclass(frozen=True)
class Shape:
    packed: bytes  # 32-bit integers: `4 * children + kind` for each node, all the children, and the roots
    nodes: int
    roots: int

    @property
    def edges(self) -> int:
        return len(self.packed) // 4 - self.nodes - self.roots

    def unpack(self) -> Gates:
        numbers: list[int] = np.frombuffer(self.packed, np.int32).tolist()
        heads = numbers[: self.nodes]
        bounds = list(accumulate((head >> 2 for head in heads), initial=self.nodes))
        children = [numbers[bounds[node] : bounds[node + 1]] for node in range(self.nodes)]
        return Gates([head & 3 for head in heads], children, numbers[bounds[-1] :])
