"""Counting all the rules of one shape at once, in chunks of bounded size.

Supports come first, from joins that start at the head's facts and so never list what a body predicts.
Only bodies with enough support are then listed, and a rule is dropped as soon as it has predicted too much.
"""

from collections.abc import Iterator

import numpy as np

from coalesce.arrays import Floats, Ints, run_starts
from coalesce.facts import FactTable
from plp.learning.database import Database, shared_time, store, store_facts
from plp.learning.horn.measures import Measures, head_relations
from plp.learning.horn.shapes import Links, Shape
from plp.progress import progress

_JOINED_ROWS = 50_000_000  # a chunk of the support joins, which stream
_LISTED_ROWS = 2_000_000  # a chunk of predictions, which are held
_PARTS = 1 << 16  # entities are hashed into this many parts, and a chunk of predictions is a range of parts


class Counter:
    def __init__(self, db: Database, facts: FactTable) -> None:
        self._db = db
        self._heads = head_relations(db)
        self._pair_starts = run_starts(facts.relation, facts.subject, facts.object)
        sources, targets = np.concatenate([facts.subject, facts.object]), np.concatenate([facts.object, facts.subject])
        # The number of walks of each length from each entity bounds the size of any join that starts there.
        walks: list[Floats] = [np.ones(len(facts.entities))]
        for _ in range(3):
            walks.append(np.bincount(sources, walks[-1][targets], len(facts.entities)).astype(float))
        self._all_walks = [float(counts.sum()) for counts in walks]
        self._facts = facts
        self._costs = {"one": np.ones(len(facts))}
        for reach, counts in (("near", walks[1]), ("far", walks[2])):
            self._costs |= {f"{reach}_x": counts[facts.subject], f"{reach}_y": counts[facts.object]}
        pairs, by_subject = zip(*self._heads.values(), strict=True)
        store(db, "relation", h=list(self._heads), pairs=pairs, by_subject=by_subject)
        db.execute("""
            CREATE TABLE link AS
                SELECT 2 * r AS r, s, o, b, e FROM fact UNION ALL SELECT 2 * r + 1, o, s, b, e FROM fact;
            CREATE TABLE known AS
                SELECT DISTINCT h, if(by_subject, s, o) AS entity, b, e FROM fact JOIN relation ON r = h;
            SET disabled_optimizers = 'join_order,build_side_probe_side'
        """)

    def rules(
        self, shape: Shape, min_support: int, min_head_coverage: float, min_standard: float, min_pca: float
    ) -> Iterator[tuple[int, Links, Measures]]:
        """The head, the body and the measures of each rule of this shape that reaches the thresholds."""
        links = ", ".join(f"r{i}" for i in range(len(shape.atoms)))
        self._count_supports(shape)
        self._db.execute(
            f"""CREATE OR REPLACE TABLE candidate AS
                SELECT h, {links}, by_subject, sum(support)::BIGINT AS support, 0::BIGINT AS predicted,
                       0::BIGINT AS judged, dense_rank() OVER (ORDER BY {links}) AS body
                FROM supported JOIN relation USING (h) GROUP BY h, {links}, by_subject, pairs
                HAVING sum(support) >= ? AND sum(support) / pairs >= ?""",
            [min_support, min_head_coverage],
        )
        self._count_predictions(shape, links, min_standard, min_pca)
        rows = self._db.execute(f"SELECT h, predicted, support, judged, {links} FROM candidate").fetchall()
        for head, predicted, support, judged, *body in rows:
            yield head, tuple(body), Measures(predicted, support, judged, self._heads[head].pairs)

    def _count_supports(self, shape: Shape) -> None:
        size = len(shape.atoms)
        self._db.execute(
            f"CREATE OR REPLACE TABLE supported (h INT, {', '.join(f'r{i} INT' for i in range(size))}, support BIGINT)"
        )
        links = ", ".join(f"a{i}.r AS r{i}" for i in range(size))
        chunks = list(self._head_chunks(shape))
        with progress(f"Supports of {' '.join(shape.atoms)}", len(chunks)) as advance:
            for order, rows in chunks:
                store_facts(self._db, "head", self._facts.take(rows))
                joins = shape.joins(order, {"X": "head.s", "Y": "head.o"}, ["head"])
                self._db.execute(f"""
                    INSERT INTO supported SELECT * EXCLUDE (s, o), count(*) FROM (
                        SELECT DISTINCT head.r AS h, {links}, head.s, head.o FROM head {joins}
                        WHERE {shape.canonical("head.r")}
                    ) GROUP BY ALL""")
                advance(1)

    def _head_chunks(self, shape: Shape) -> Iterator[tuple[tuple[int, ...], Ints]]:
        """Each fact goes to its cheapest plan, so that a join leaves a hub for last. A pair stays in one chunk."""
        columns = self._costs
        costs = np.array([np.prod([columns[name] for name in cost.split(" * ")], axis=0) for cost, _ in shape.plans])
        cheapest = costs.argmin(axis=0)
        for plan, (_, order) in enumerate(shape.plans):
            rows = np.flatnonzero(cheapest == plan)
            spent = np.cumsum(costs[plan, rows]) // _JOINED_ROWS
            chunk = np.maximum.accumulate(np.where(self._pair_starts[rows], spent, 0))
            for part in np.split(rows, np.flatnonzero(run_starts(chunk)))[1:]:
                yield order, part

    def _count_predictions(self, shape: Shape, links: str, min_standard: float, min_pca: float) -> None:
        steps = len(set("".join(shape.atoms))) - 1
        first, width = 0, max(1, int(_PARTS * _LISTED_ROWS / self._all_walks[steps]))
        with progress(f"Confidences of {' '.join(shape.atoms)}", _PARTS) as advance:
            while first < _PARTS and self._size("candidate"):
                self._list_predictions(shape, links, first, first + width)
                self._db.execute(_ADD_PREDICTIONS)
                self._db.execute(_DROP_HOPELESS, [min_standard, min_pca])
                advance(min(width, _PARTS - first))
                first += width
                width = max(1, int(width * min(8, _LISTED_ROWS / max(self._size("prediction"), 1))))

    def _list_predictions(self, shape: Shape, links: str, first: int, stop: int) -> None:
        size = len(shape.atoms)
        bound, timed = dict(zip(shape.atoms[0], ("a0.s", "a0.o"), strict=True)), ["a0"]
        joins = shape.joins(range(1, size), bound, timed, [f"bodies.r{i}" for i in range(size)])
        begin, end = shared_time(timed)
        self._db.execute(f"""
            CREATE OR REPLACE TABLE prediction AS
            SELECT DISTINCT body, a0.s AS x, {bound["Y"]} AS y, {begin} AS b, {end} AS e
            FROM (FROM link WHERE hash(s) % {_PARTS} BETWEEN {first} AND {stop - 1}) a0
            JOIN (SELECT DISTINCT body, {links} FROM candidate) bodies ON a0.r = bodies.r0 {joins}""")

    def _size(self, table: str) -> int:
        return int(self._db.execute(f"SELECT count(*) FROM {table}").fetchall()[0][0])


_DROP_HOPELESS = "DELETE FROM candidate WHERE support / greatest(predicted, 1) < ? OR support / greatest(judged, 1) < ?"
_ADD_PREDICTIONS = """
    UPDATE candidate SET predicted = predicted + n
    FROM (SELECT body, count(*) AS n FROM (SELECT DISTINCT body, x, y FROM prediction) GROUP BY body) counted
    WHERE candidate.body = counted.body;

    UPDATE candidate SET judged = judged + n
    FROM (
        SELECT h, body, count(*) AS n FROM (
            SELECT DISTINCT c.h, p.body, x, y FROM prediction p JOIN candidate c ON c.body = p.body
            SEMI JOIN known k ON k.h = c.h AND k.entity = if(c.by_subject, x, y) AND k.b <= p.e AND k.e >= p.b
        ) GROUP BY ALL
    ) counted
    WHERE candidate.h = counted.h AND candidate.body = counted.body
"""
