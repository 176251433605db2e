"""The files that `debug` writes beside its result."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from coalesce.errors import InputError, Place, counted, notify
from plp.arguments import flag
from plp.debugging.findings import Findings
from plp.debugging.tables import kept_table
from translators.output import PathName, check_output, table_format, write_table, write_text


@dataclass(frozen=True)
class Outputs:
    kept: PathName | None
    derived: PathName | None
    report: PathName | None
    inputs: Sequence[object]

    def check(self) -> None:
        """Refuse a wrong name before any work is done."""
        paths = {"kept": self.kept, "derived": self.derived, "report": self.report}
        for name, path in paths.items():
            if path is None:
                continue
            if not isinstance(path, str | os.PathLike):
                raise InputError(f"{flag(name)} takes the name of a file, not {path!r}")
            check_output(path, self.inputs)
            if name != "report":
                table_format(path)
        check_distinct(paths)

    def write(self, findings: Findings, derived: pa.Table | None) -> None:
        if self.kept is not None:
            write_table(_kept_facts(findings), self.kept, _fact_format(self.kept), self.inputs)
        if self.derived is not None:
            write_table(derived, self.derived, _fact_format(self.derived), self.inputs)
        if self.report is not None:
            from plp.report.page import report_page

            write_text(report_page(findings), self.report, self.inputs)


def check_distinct(paths: dict[str, PathName | None]) -> None:
    """Each option, by its keyword, must have a file of its own."""
    seen: dict[str, str] = {}
    for name, path in paths.items():
        if path is None or (os.path.exists(path) and not os.path.isfile(path)):
            continue
        if (other := seen.setdefault(os.path.realpath(path), name)) != name:
            raise InputError(f"{flag(other)} and {flag(name)} name the same file", Place(os.fspath(path)))


def _fact_format(path: PathName) -> str | None:
    """A fact table must be readable again, which the aligned view is not."""
    return "csv" if table_format(path) == "table" else None


def _kept_facts(findings: Findings) -> pa.Table:
    labels = findings.labels
    rows, stated = (np.flatnonzero(part) for part in np.split(findings.is_kept, [len(labels.facts)]))
    if len(stated):
        notify(
            f"--kept leaves out {counted(len(stated), 'kept fact')} of rule files, this one first: a fact table has"
            " room only for a subject and an object",
            labels.stated[stated[0]].place,
        )
    return kept_table(findings, rows)
