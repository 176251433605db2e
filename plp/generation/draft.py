"""Facts in the making: a frame with the integer columns of a fact table, and the names that they stand for."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Ints
from coalesce.facts import FactTable
from coalesce.timeline import Timeline
from plp.learning.scoring.plain import Edge

# `group` numbers the facts that move in time together. An `anchored` fact holds at its group's anchor.
IDENTITY = ["subject", "relation", "object", "begin", "end"]


@dataclass
class Names:
    relations: list[str]
    constants: list[str]  # the first nodes
    nodes: int
    timeline: Timeline

    def fresh(self, count: int) -> Ints:
        self.nodes += count
        return np.arange(self.nodes - count, self.nodes)

    def matches(self, frame: pd.DataFrame, edge: Edge) -> pd.DataFrame:
        """For each fact that fits the atom, its group and a column for each variable."""
        rows = frame[frame["relation"] == self.relations.index(edge[1])]
        if edge[0] == edge[2]:
            rows = rows[rows["subject"] == rows["object"]]
        ends = list(zip(edge[::2], ("subject", "object"), strict=True))
        for node, column in ends:
            if isinstance(node, str):
                rows = rows[rows[column] == self.constants.index(node)]
        bound = {f"v{node}": rows[column] for node, column in ends if isinstance(node, int)}
        return pd.DataFrame({"group": rows["group"], **bound}).reset_index(drop=True)

    def instances(self, edge: Edge, bindings: pd.DataFrame) -> pd.DataFrame:
        """The atom under each binding. A variable without a column gets new nodes."""
        nodes: dict[object, Ints | int] = {}
        for node in dict.fromkeys(edge[::2]):
            if isinstance(node, str):
                nodes[node] = self.constants.index(node)
            else:
                nodes[node] = bindings[f"v{node}"].to_numpy() if f"v{node}" in bindings else self.fresh(len(bindings))
        columns = {"subject": nodes[edge[0]], "relation": self.relations.index(edge[1]), "object": nodes[edge[2]]}
        return pd.DataFrame({**columns, "group": bindings["group"].to_numpy(), "anchored": False})

    def table(self, frame: pd.DataFrame, random: np.random.Generator | None = None) -> FactTable:
        """Nodes are numbered e1, e2 and so on: with `random`, in an order that tells nothing of their origin."""
        named = len(self.constants)
        used, codes = np.unique(
            np.concatenate([np.arange(named), frame["subject"], frame["object"]]), return_inverse=True
        )
        numbers = 1 + (random.permutation(len(used) - named) if random else np.arange(len(used) - named))
        others = pc.binary_join_element_wise(_prefix(self.constants), pa.array(numbers).cast(pa.string()), "")
        return replace(
            FactTable.empty(),
            entities=pa.concat_arrays([pa.array(self.constants, pa.string()), others]).cast(pa.large_string()),
            relations=tuple(self.relations),
            subject=codes[named : named + len(frame)],
            object=codes[named + len(frame) :],
            relation=frame["relation"].to_numpy(np.int64),
            begin=frame["begin"].to_numpy(np.int64),
            end=frame["end"].to_numpy(np.int64),
            probability=frame["probability"].to_numpy() if "probability" in frame else np.ones(len(frame)),
            timeline=self.timeline,
            file=np.zeros(len(frame), np.int32),
            line=np.zeros(len(frame), np.int32),
        )


def _prefix(constants: Iterable[str]) -> str:
    taken = {name.rstrip("0123456789") for name in constants}
    prefix = "e"
    while prefix in taken:
        prefix += "e"
    return prefix
