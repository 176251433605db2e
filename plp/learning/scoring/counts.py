"""The measures of one given rule, by SQL."""

import pyarrow as pa
import pyarrow.compute as pc

from coalesce.facts import FactTable
from plp.learning.database import Database, shared_time
from plp.learning.horn.measures import Measures
from plp.learning.scoring.plain import Edge, Node, PlainRule
from rewriting.spelling import Spelling

_MISSING = -1


def measure(db: Database, predictions: str, heads: str) -> Measures:
    """Both are queries for rows (x, y, b, e). Predictions have a column `unit` too, to count more than pairs."""
    (counts,) = db.execute(f"""
        WITH prediction AS MATERIALIZED ({predictions}), head AS MATERIALIZED ({heads}),
        side AS (SELECT count(DISTINCT x) >= count(DISTINCT y) AS by_subject FROM head),
        known AS (SELECT DISTINCT if(by_subject, x, y) AS entity, b, e FROM head, side)
        SELECT
            (SELECT count(*) FROM (SELECT DISTINCT x, y, unit FROM prediction)),
            (SELECT count(*) FROM (SELECT DISTINCT x, y, unit FROM prediction p
                SEMI JOIN head h ON h.x = p.x AND h.y = p.y AND h.b <= p.e AND h.e >= p.b)),
            (SELECT count(*) FROM (SELECT DISTINCT x, y, unit
                FROM (SELECT *, if(by_subject, x, y) AS entity FROM prediction, side) p
                SEMI JOIN known k ON k.entity = p.entity AND k.b <= p.e AND k.e >= p.b)),
            (SELECT count(*) FROM (SELECT DISTINCT x, y FROM head))
    """).fetchall()
    return Measures(*counts)


class PlainCounter:
    """Counts on the table `fact` of the database, which holds these facts."""

    def __init__(self, db: Database, facts: FactTable, rules: list[PlainRule]) -> None:
        self._db = db
        self._spelling = Spelling(facts.relations)
        self._relations = {name: code for code, name in enumerate(facts.relations)}
        edges = [edge for rule in rules for edge in (*rule.body, rule.head) if edge]
        names = sorted({node for edge in edges for node in edge[::2] if isinstance(node, str)})
        codes = pc.index_in(pa.array(names, pa.large_string()), facts.entities.cast(pa.large_string()))
        self._entities = dict(zip(names, codes.fill_null(_MISSING).to_pylist(), strict=True))

    def measure(self, rule: PlainRule) -> Measures:
        assert rule.head is not None
        columns: dict[Node, str] = {}
        aliases = [f"a{index}" for index in range(len(rule.body))]
        conditions = [
            test for alias, edge in zip(aliases, rule.body, strict=True) for test in self._match(alias, edge, columns)
        ]
        conditions += [f"{columns[left]} <> {columns[right]}" for left, right in rule.differing]
        begin, end = shared_time(aliases)
        x, y = (self._entities[node] if isinstance(node, str) else columns[node] for node in rule.head[::2])
        predictions = f"""
            SELECT DISTINCT {x} AS x, {y} AS y, 0 AS unit, {begin} AS b, {end} AS e
            FROM {", ".join(f"fact {alias}" for alias in aliases)}
            WHERE {" AND ".join(conditions)} AND {begin} <= {end}"""
        heads = f"SELECT s AS x, o AS y, b, e FROM fact WHERE r = {self._relation(rule.head)}"
        return measure(self._db, predictions, heads)

    def _relation(self, edge: Edge) -> int:
        return self._relations.get(self._spelling.match(edge[1]) or edge[1], _MISSING)

    def _match(self, alias: str, edge: Edge, columns: dict[Node, str]) -> list[str]:
        conditions = [f"{alias}.r = {self._relation(edge)}"]
        for node, column in zip(edge[::2], (f"{alias}.s", f"{alias}.o"), strict=True):
            value = self._entities[node] if isinstance(node, str) else columns.setdefault(node, column)
            if value != column:
                conditions.append(f"{column} = {value}")
        return conditions
