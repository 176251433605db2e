"""Walk rules are counted as their learner counts them: by sampling, with the head at any later time."""

from collections.abc import Iterator, Sequence

import numpy as np

from coalesce.errors import InputError
from coalesce.facts import FactTable
from plp.forecasting.history import directed
from plp.forecasting.shapes import UnsupportedShapeError, shape_of
from plp.forecasting.writing import dated_edges
from plp.learning.walks import _count, _without_repeats
from plp.learning.walks.sampling import BODY, HEAD, LENGTH, LONGEST, SAME, WIDTH, Graph
from rewriting.model import Rule, Var
from rewriting.spelling import Spelling


def count_walks(facts: FactTable, rules: Sequence[Rule], seed: int) -> Iterator[tuple[int, int]]:
    spelling = Spelling(facts.relations)
    codes = {facts.relations[code]: int(code) for code in np.unique(facts.relation)}
    rows = []
    for rule in rules:
        try:
            rows.append(_as_row(rule, codes, spelling))
        except UnsupportedShapeError as error:
            raise InputError(f"this rule is marked kind=walk, but {error}", rule.place) from None
    graph = Graph.of(_without_repeats(dated_edges(facts)))
    rows = [row if row and max(row[HEAD], *row[BODY:SAME]) <= graph.edges.relation.max() else None for row in rows]
    counts = iter(_count(graph, np.array([row for row in rows if row], np.int64).reshape(-1, WIDTH), seed).tolist())
    for row in rows:
        yield tuple(next(counts)) if row else (0, 0)


def _as_row(rule: Rule, codes: dict[str, int], spelling: Spelling) -> list[int] | None:
    """None if the facts lack one of its relations."""
    shape = shape_of(rule)
    backwards = [shape.sides()[0]]
    start, goal = (shape.head.subject, shape.head.object)[:: -1 if backwards[0] else 1]
    path = [start]
    for link in shape.body:
        if path[-1] not in (link.subject, link.object):
            raise UnsupportedShapeError("its body is no path")
        backwards.append(link.subject != path[-1])
        path.append(link.subject if backwards[-1] else link.object)
    is_plain = shape.ordered and not shape.different and all(isinstance(end, Var) for end in path)
    if not is_plain or path[-1] != goal or len(shape.body) > LONGEST:
        raise UnsupportedShapeError(f"is no walk of up to {LONGEST} steps in order of time")
    names = [spelling.match(link.relation) for link in (shape.head, *shape.body)]
    links = [directed(codes[name], inverse=back) for name, back in zip(names, backwards, strict=True) if name in codes]
    if len(links) < len(names):
        return None
    row = [0] * WIDTH
    row[HEAD], row[LENGTH] = links[0], len(shape.body)
    row[BODY : BODY + len(shape.body)] = links[1:]
    row[SAME : SAME + len(path)] = [path.index(end) for end in path]
    return row
