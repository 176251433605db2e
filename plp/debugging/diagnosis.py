"""What `debug` returns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from plp.answers import as_series
from plp.debugging.findings import Findings
from plp.debugging.summary import summary
from plp.debugging.tables import conflict_table, kept_table, removed_table


@dataclass(frozen=True, repr=False, eq=False)
class Diagnosis:
    """The most probable world, and the facts that it lacks. Print it to read the summary."""

    _findings: Findings
    _derived: pa.Table | None
    log_probability: float | None  # natural; None under PSL, which has no probabilities
    gap: float  # the most by which another world's log probability can be higher: 0 unless the budget ran out

    @cached_property
    def removed(self) -> pd.DataFrame:
        """The six columns, `reason`, `conflicts_with`, and `posterior`, or under PSL `truth`."""
        return _frame(removed_table(self._findings))

    @cached_property
    def kept(self) -> pd.DataFrame:
        """The six columns, the input's others, and under PSL `truth`."""
        return _frame(kept_table(self._findings, np.flatnonzero(self._findings.is_kept)))

    @cached_property
    def conflicts(self) -> pd.DataFrame:
        """A row for each set of facts that breaks a constraint or the evidence."""
        return _frame(conflict_table(self._findings))

    @cached_property
    def derived(self) -> pd.DataFrame | None:
        """What the rules add to the kept facts in this world, if `derived` asked for it."""
        return None if self._derived is None else _frame(self._derived)

    @cached_property
    def summary(self) -> str:
        return summary(self._findings)

    def __repr__(self) -> str:
        return self.summary


def _frame(table: pa.Table) -> pd.DataFrame:
    frame = pd.DataFrame(dict(enumerate(map(as_series, table.columns))), copy=False)
    frame.columns = pd.Index(table.column_names)
    return frame
