"""The rules that are worth fitting, for each side of each relation."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from coalesce.arrays import Ints, distinct, group_numbers
from plp.forecasting.history import LINKED, Edges
from plp.forecasting.measures import Bodies

# In a template's path: the head's relation, its inverse, and each of some other relations in turn.
OWN, INVERSE, OTHER = -2, -3, -4
GROUPS = ("pair", "link", "near", "peers", "role", "activity")
_MOST_PAIR_RELATIONS = 60
_MOST_ROLE_RELATIONS = 3
_LEAST_OVERLAP = 3


class Template(NamedTuple):
    group: str
    path: tuple[int, ...]
    from_anyone: bool = False
    guides: bool = False  # its candidates are the ones to train against


TEMPLATES = (
    Template("pair", (OWN,), guides=True),
    Template("pair", (INVERSE,)),
    Template("pair", (OTHER,)),
    Template("link", (LINKED,), guides=True),
    Template("near", (LINKED, LINKED), guides=True),
    Template("peers", (LINKED, OWN), guides=True),
    Template("peers", (LINKED, INVERSE)),
    Template("peers", (OWN, LINKED)),
    Template("peers", (INVERSE, OWN)),
    Template("peers", (LINKED, LINKED, OWN), guides=True),
    Template("peers", (OWN, INVERSE, OWN)),
    Template("role", (OWN,), from_anyone=True, guides=True),
    Template("role", (INVERSE,), from_anyone=True),
    Template("role", (OTHER,), from_anyone=True),
    Template("activity", (LINKED,), from_anyone=True, guides=True),
)


class Proposals(NamedTuple):
    head: Ints
    template: Ints
    group: Ints
    bodies: Bodies


def propose(edges: Edges, relation_codes: int) -> Proposals:
    same_pairs = _overlaps(group_numbers(edges.source, edges.target), edges.relation, relation_codes)
    same_targets = _overlaps(edges.target, edges.relation, relation_codes)
    rows = []
    for head in distinct(edges.relation).tolist():
        for number, template in enumerate(TEMPLATES):
            others = [OTHER]
            if OTHER in template.path and template.from_anyone:
                others = _most_alike(same_targets, head, _MOST_ROLE_RELATIONS, by_cosine=True)
            elif OTHER in template.path:
                others = _most_alike(same_pairs, head, _MOST_PAIR_RELATIONS, by_cosine=False)
            for other in others:
                meaning = {OWN: head, INVERSE: head ^ 1, OTHER: other, LINKED: LINKED}
                path = [meaning[step] for step in template.path]
                rows.append((head, number, GROUPS.index(template.group), template.from_anyone, path))
    *columns, paths = zip(*rows, strict=True)
    heads, templates, groups, from_anyone = map(np.array, columns)
    return Proposals(heads, templates, groups, Bodies.of(heads, paths, from_anyone, relation_codes))


def _overlaps(keys: Ints, relations: Ints, relation_codes: int) -> Any:
    """How many distinct keys each two relations share."""
    uses = sparse.csr_array((np.ones(len(keys)), (keys, relations)), shape=(keys.max() + 1, relation_codes)).sign()
    return (uses.T @ uses).tocsr()


def _most_alike(overlaps: Any, head: int, most: int, *, by_cosine: bool) -> list[int]:
    row = slice(*overlaps.indptr[head : head + 2])
    others, shared = overlaps.indices[row], overlaps.data[row]
    likeness = shared / np.sqrt(overlaps.diagonal()[others]) if by_cosine else shared
    order = np.lexsort((others, -likeness))
    usable = (shared >= _LEAST_OVERLAP) & (others != head) & (others != head ^ 1)
    return list(others[order[usable[order]]][:most].tolist())
