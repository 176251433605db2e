"""The facts of a knowledge base, as variables of the lineage and as tables of atoms."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from coalesce.arrays import Floats, Ints, distinct, run_starts, sort_order
from coalesce.facts import FactTable
from plp.grounding.database import Database, Table
from plp.grounding.lineage import OR, Lineage
from plp.grounding.values import Symbols
from rewriting.core import Fact, table_predicates
from rewriting.model import Predicate
from rewriting.stated import StatedFacts, predicate_of

FIRST_FACT = 1  # the node of the table's first row; the facts of rule files follow its last
_HASH_MULTIPLIER = np.int64(0x2545F4914F6CDD1D)


class Store:
    def __init__(
        self,
        facts: FactTable,
        stated: Sequence[Fact],
        temporal: frozenset[Predicate],
        names: Iterable[str],
        memory: int | None = None,
    ) -> None:
        """`names` are those in the rules. Half of `memory` goes to DuckDB, and the lineage then lives in files."""
        self.facts, self.stated = facts, stated
        self.models: Mapping[Predicate, Callable[[Ints, Symbols], Floats]] = {}
        self._columns = StatedFacts.of(stated)
        listed, blocks = self._columns.listed, self._columns.blocks
        stated_names = (value for fact in listed for value in fact.values if isinstance(value, str))
        self.symbols = Symbols(facts.entities, [*names, *stated_names], [block.entities for block in blocks])
        self.database = Database(memory and memory // 2)
        self.lineage = Lineage(on_disk=memory is not None)
        chances = [facts.probability, np.array([f.probability for f in listed]), *(b.probability for b in blocks)]
        self.lineage.add_variables(np.concatenate(chances), None)
        self._relation_codes = {p: code for code, p in enumerate(table_predicates(facts.relations, temporal))}
        self._stated_rows: dict[Predicate, list[int]] = defaultdict(list)
        for row, fact in enumerate(listed):
            self._stated_rows[fact.predicate].append(row)
        self._in_blocks = set(map(predicate_of, blocks))
        self._tables: dict[Predicate, Table] = {}

    @property
    def fact_count(self) -> int:
        return len(self.facts) + len(self.stated)

    def has_facts(self, predicate: Predicate) -> bool:
        return predicate in self._relation_codes or predicate in self._stated_rows or predicate in self._in_blocks

    def table(self, predicate: Predicate) -> Table:
        if predicate not in self._tables:
            table = Table(self.database, predicate.arity)
            arguments, rows = self.rows(predicate)
            arguments, literals = self._merge_duplicates(predicate, arguments, 2 * (rows + FIRST_FACT))
            table.append(arguments, literals, self.lineage.is_sure(literals))
            table.sql()
            self._tables[predicate] = table
        return self._tables[predicate]

    def rows(self, predicate: Predicate) -> tuple[list[Ints], Ints]:
        """The encoded arguments of its facts, and their numbers: rows of the table, then the stated facts."""
        facts, codes = self.facts, self.symbols.entity_codes
        parts = []
        if predicate in self._relation_codes:
            rows = np.flatnonzero(facts.relation == self._relation_codes[predicate])
            # In order of subject, DuckDB can skip most of a table when it looks one up.
            subjects = codes[facts.subject[rows]]
            order = sort_order(subjects)
            rows = rows[order]
            times = [facts.begin[rows], facts.end[rows]] if predicate.arity == 4 else []
            parts.append([subjects[order], codes[facts.object[rows]], *times, rows])
        for block, start in zip(self._columns.blocks, self._columns.starts, strict=False):
            if predicate_of(block) == predicate:
                names = self.symbols.codes_of(block.entities)
                rows = np.arange(len(block)) + start + len(facts)
                parts.append([*(names[column] for column in block.arguments), block.begin, block.end, rows])
        if predicate in self._stated_rows or not parts:
            listed = self._stated_rows.get(predicate, [])
            columns = [[self.stated[row].values[index] for row in listed] for index in range(predicate.arity)]
            parts.append([*map(self.symbols.encode_all, columns), np.array(listed, np.int64) + len(facts)])
        *arguments, numbers = parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))
        return arguments, numbers

    def _merge_duplicates(self, predicate: Predicate, arguments: list[Ints], literals: Ints) -> tuple[list[Ints], Ints]:
        """Equal facts are independent causes of one atom."""
        hashes = np.zeros(len(literals), np.int64)
        for column in arguments:
            hashes = ((hashes ^ (hashes >> 29)) + column) * _HASH_MULTIPLIER
        ordered = np.sort(hashes)
        repeated = distinct(ordered[~run_starts(ordered)])
        if not len(repeated):
            return arguments, literals
        suspects = np.flatnonzero(repeated[np.searchsorted(repeated, hashes) % len(repeated)] == hashes)
        keys = [hashes, *arguments]
        suspects = suspects[sort_order(*(column[suspects] for column in keys))]
        first = run_starts(*(column[suspects] for column in keys))
        counts = np.diff(np.flatnonzero(first), append=len(first))
        literals[suspects[first]] = self.lineage.add_gates(OR, counts, literals[suspects], predicate)
        keep = np.ones(len(literals), np.bool_)
        keep[suspects[~first]] = False
        return [column[keep] for column in arguments], literals[keep]
