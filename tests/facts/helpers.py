"""Reading a small source, with its warnings."""

import warnings
from dataclasses import dataclass

from coalesce.facts import FactTable, concatenate
from translators.options import ReadOptions
from translators.reading import read

HEADER = "subject,relation,object,begin,end,probability\n"


@dataclass
class Result:
    facts: FactTable
    warnings: list

    @property
    def rows(self):
        return rows_of(self.facts)

    @property
    def times(self):
        return [row[3:5] for row in self.rows]


def rows_of(facts):
    return [tuple(row.values()) for row in facts.to_arrow().to_pylist()]


def load(source, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        document = read([source], ReadOptions(**options))
    assert not document.program.rules
    return Result(concatenate(document.tables), [str(warning.message) for warning in caught])
