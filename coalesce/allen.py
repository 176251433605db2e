"""Allen's relations between closed intervals, as comparisons of their endpoints.

`[b, e]` is read as `[b, e + 1)`, so that exactly one of the thirteen holds for any pair.
"""

from typing import Literal, NamedTuple

# The begin, the end, and the point after the end, of the first and the second interval.
Endpoint = Literal["b1", "e1", "after1", "b2", "e2", "after2"]


class Comparison(NamedTuple):
    left: Endpoint
    operator: Literal["<", "=<", "=:="]
    right: Endpoint


_SWAPPED: dict[Endpoint, Endpoint] = {
    "b1": "b2",
    "e1": "e2",
    "after1": "after2",
    "b2": "b1",
    "e2": "e1",
    "after2": "after1",
}
_BASIC = {
    "before": (Comparison("after1", "<", "b2"),),
    "meets": (Comparison("after1", "=:=", "b2"),),
    "overlaps": (Comparison("b1", "<", "b2"), Comparison("b2", "=<", "e1"), Comparison("e1", "<", "e2")),
    "starts": (Comparison("b1", "=:=", "b2"), Comparison("e1", "<", "e2")),
    "during": (Comparison("b2", "<", "b1"), Comparison("e1", "<", "e2")),
    "finishes": (Comparison("b2", "<", "b1"), Comparison("e1", "=:=", "e2")),
    "equals": (Comparison("b1", "=:=", "b2"), Comparison("e1", "=:=", "e2")),
    "intersects": (Comparison("b1", "=<", "e2"), Comparison("b2", "=<", "e1")),
    "precedes": (Comparison("e1", "<", "b2"),),
}
_INVERSE_OF = {
    "after": "before",
    "metby": "meets",
    "overlappedby": "overlaps",
    "startedby": "starts",
    "contains": "during",
    "finishedby": "finishes",
    "equal": "equals",
}
_RELATIONS = _BASIC | {
    name: tuple(Comparison(_SWAPPED[left], operator, _SWAPPED[right]) for left, operator, right in _BASIC[basic])
    for name, basic in _INVERSE_OF.items()
}


def comparisons(relation: str) -> tuple[Comparison, ...] | None:
    """What must hold for the relation, spelt `met_by`, `metBy` or `metby`. None for any other name."""
    return _RELATIONS.get(relation.replace("_", "").lower())
