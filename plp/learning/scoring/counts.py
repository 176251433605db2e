"""The measures of given rules, by SQL. Rules that differ only in their names are counted together."""

from collections import defaultdict
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from coalesce.facts import FactTable
from plp.learning.database import Database, database, shared_time, store
from plp.learning.horn.measures import Measures
from plp.learning.scoring.plain import Edge, Node, PlainRule
from plp.progress import progress
from rewriting.spelling import Spelling

_MISSING = -1
_FACTS_TIMES_RULES = 5_000_000  # bounds a batch, whose predictions are all held at once


def measure(db: Database, rules: str, predictions: str, heads: str) -> list[Measures]:
    """Takes queries for rows (rule, h), (rule, h, x, y, unit, b, e) and (h, x, y, b, e), where h is a head relation.

    Predictions of one pair count as several if their units differ.
    """

    def count(rows: str) -> str:
        return f"(SELECT rule, count(*) AS n FROM (SELECT DISTINCT rule, x, y, unit FROM {rows}) GROUP BY rule)"

    meets = "k.h = p.h AND k.b <= p.e AND k.e >= p.b"
    keyed = "(SELECT *, if(by_subject, x, y) AS entity FROM {} JOIN side USING (h))"
    rows = db.execute(f"""
        WITH prediction AS MATERIALIZED ({predictions}), head AS MATERIALIZED ({heads}),
        side AS MATERIALIZED (
            SELECT h, count(*) AS pairs, count(DISTINCT x) >= count(DISTINCT y) AS by_subject
            FROM (SELECT DISTINCT h, x, y FROM head) GROUP BY h
        ),
        known AS (SELECT DISTINCT h, entity, b, e FROM {keyed.format("head")})
        SELECT body.n, supported.n, judged.n, pairs FROM ({rules})
        LEFT JOIN {count("prediction")} body USING (rule)
        LEFT JOIN {count(f"prediction p SEMI JOIN head k ON k.x = p.x AND k.y = p.y AND {meets}")} supported
            USING (rule)
        LEFT JOIN {count(f"{keyed.format('prediction')} p SEMI JOIN known k ON k.entity = p.entity AND {meets}")} judged
            USING (rule)
        LEFT JOIN side USING (h) ORDER BY rule
    """).fetchall()
    return [Measures(*(number or 0 for number in row)) for row in rows]


def measure_plain(facts: FactTable, rules: Sequence[PlainRule]) -> list[Measures]:
    codes = _Codes(facts, rules)
    batches: dict[tuple[str, int], dict[int, list[int]]] = defaultdict(dict)
    seen: dict[str, int] = defaultdict(int)
    for number, rule in enumerate(rules):
        query, values = _predictions(rule, codes)
        batches[query, seen[query] * len(facts) // _FACTS_TIMES_RULES][number] = values
        seen[query] += 1
    measured: dict[int, Measures] = {}
    with database(facts) as db, progress("Counting", len(rules)) as advance:
        db.execute("SET disabled_optimizers = 'join_order'")
        for (query, _), batch in batches.items():
            head, *others = zip(*batch.values(), strict=True)
            store(db, "given", rule=list(batch), h=head, **{f"c{i}": column for i, column in enumerate(others, 1)})
            heads = "SELECT r AS h, s AS x, o AS y, b, e FROM fact WHERE r IN (SELECT h FROM given)"
            measured.update(zip(batch, measure(db, "SELECT rule, h FROM given", query, heads), strict=True))
            advance(len(batch))
    return [measured[number] for number in range(len(rules))]


class _Codes:
    def __init__(self, facts: FactTable, rules: Sequence[PlainRule]) -> None:
        self._spelling = Spelling(facts.relations)
        self._relations = {name: code for code, name in enumerate(facts.relations)}
        edges = [edge for rule in rules for edge in (*rule.body, rule.head) if edge]
        names = sorted({node for edge in edges for node in edge[::2] if isinstance(node, str)})
        codes = pc.index_in(pa.array(names, pa.large_string()), facts.entities.cast(pa.large_string()))
        self.entities: dict[str, int] = dict(zip(names, codes.fill_null(_MISSING).to_pylist(), strict=True))

    def relation(self, name: str) -> int:
        return self._relations.get(self._spelling.match(name) or name, _MISSING)


def _predictions(rule: PlainRule, codes: _Codes) -> tuple[str, list[int]]:
    """A query for every rule of this shape in the table `given`, and this rule's row: h, c1, c2 and so on."""
    assert rule.head is not None
    values = [codes.relation(rule.head[1])]
    columns: dict[Node, str] = {}

    def given(code: int) -> str:
        values.append(code)
        return f"given.c{len(values) - 1}"

    def value(node: Node, column: str = "") -> str:
        return given(codes.entities[node]) if isinstance(node, str) else columns.setdefault(node, column)

    joins, aliases = [], list[str]()
    for edge in _in_join_order(rule.body):
        alias = f"a{len(aliases)}"
        ends = [(column, value(node, column)) for node, column in ((edge[0], f"{alias}.s"), (edge[2], f"{alias}.o"))]
        conditions = [f"{alias}.r = {given(codes.relation(edge[1]))}", *(f"{a} = {b}" for a, b in ends if a != b)]
        if aliases:
            begin, end = shared_time(aliases)
            conditions += [f"{alias}.b <= {end}", f"{alias}.e >= {begin}"]
        joins.append(f"JOIN fact {alias} ON {' AND '.join(conditions)}")
        aliases.append(alias)
    begin, end = shared_time(aliases)
    differ = " AND ".join(f"{columns[left]} <> {columns[right]}" for left, right in rule.differing) or "true"
    pair = f"{value(rule.head[0])} AS x, {value(rule.head[2])} AS y"
    select = f"SELECT DISTINCT rule, h, {pair}, 0 AS unit, {begin} AS b, {end} AS e"
    return f"{select} FROM given {' '.join(joins)} WHERE {differ}", values


def _in_join_order(body: Sequence[Edge]) -> list[Edge]:
    """Next comes an atom that is tied to the earlier ones, and failing that one with a constant."""
    left, ordered, bound = list(body), [], set[Node]()
    while left:
        edge = max(left, key=lambda edge: sum(1 if isinstance(n, str) else 3 * (n in bound) for n in edge[::2]))
        left.remove(edge)
        ordered.append(edge)
        bound.update(edge[::2])
    return ordered
