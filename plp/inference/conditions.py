"""Evidence and constraints, split into parts that share no choice. An answer depends only on the parts it touches."""

from dataclasses import dataclass, field, replace

import numpy as np

from coalesce.arrays import Bools, Ints, distinct, offsets_of, ranges, sort_order
from plp.grounding.lineage import AND, FALSE, OR, TRUE, VARIABLE, Lineage
from plp.inference.formula import Formula, children_of, cone
from plp.inference.layers import layers_of
from plp.inference.worlds import fold_constants, truth_in

NO_PART = -1
_MOST_PROPAGATIONS = 8


class ImpossibleError(Exception):
    """No world satisfies the conditions."""


def _nothing() -> Ints:
    return np.zeros(0, np.int64)


@dataclass(frozen=True)
class Conditions:
    """All numbers are the lineage's."""

    forced: Ints = field(default_factory=_nothing)  # literals of variables that must hold, sorted
    variables: Ints = field(default_factory=_nothing)  # the other variables that are involved, sorted
    part_of_variable: Ints = field(default_factory=_nothing)
    conjuncts: Ints = field(default_factory=_nothing)  # literals that must hold, in order of part
    conjunct_counts: Ints = field(default_factory=_nothing)  # for each part
    sizes: Ints = field(default_factory=_nothing)  # of each part, in nodes and edges
    doubtful: Ints = field(default_factory=_nothing)  # the parts that are not yet known to be satisfiable

    @property
    def involves_any(self) -> bool:
        return bool(len(self.forced) or len(self.variables))

    def involves(self, nodes: Ints) -> Bools:
        """Whether each of these variables is forced, or belongs to a part."""
        found = np.zeros(nodes.shape, np.bool_)
        for known, wanted in ((self.variables, nodes), (self.forced, 2 * nodes), (self.forced, 2 * nodes + 1)):
            if len(known):
                found |= known[np.searchsorted(known, wanted) % len(known)] == wanted
        return found

    def impose(self, formula: Formula) -> Formula:
        """The formula with the forced variables made certain."""
        nodes, positions = _common(formula, self.forced >> 1)
        if not len(nodes):
            return formula
        chance, literals = formula.chance.copy(), 2 * nodes + (self.forced[positions] & 1)
        chance[literals], chance[literals ^ 1] = 1, 0
        return replace(formula, chance=chance)

    def part_of_nodes(self, formula: Formula) -> Ints:
        parts = np.full(formula.size, NO_PART)
        nodes, positions = _common(formula, self.variables)
        parts[nodes] = self.part_of_variable[positions]
        return parts

    def conjuncts_of(self, parts: Ints) -> Ints:
        return self.conjuncts[ranges(offsets_of(self.conjunct_counts)[parts], self.conjunct_counts[parts])]


def _common(formula: Formula, wanted: Ints) -> tuple[Ints, Ints]:
    """The formula's variables that are among these sorted nodes of the lineage, and their positions there."""
    if not len(wanted):
        return wanted, wanted
    sources = formula.source[formula.variables]
    positions = np.searchsorted(wanted, sources) % len(wanted)
    found = wanted[positions] == sources
    return formula.variables[found], positions[found]


def split_conditions(lineage: Lineage | Formula, literals: Ints) -> Conditions:
    """All these literals must hold. Raises ImpossibleError where it is plain that they cannot."""
    if not len(literals):
        return Conditions()
    formula, conjuncts = cone(lineage, literals)
    forced = _nothing()
    for remaining in reversed(range(_MOST_PROPAGATIONS)):
        formula, conjuncts = fold_constants(Conditions(forced).impose(formula), conjuncts)
        if (conjuncts == FALSE).any():
            raise ImpossibleError
        conjuncts = conjuncts_of(formula, conjuncts)
        units = conjuncts[formula.kind[conjuncts >> 1] == VARIABLE]
        if (np.diff(units >> 1) == 0).any():
            raise ImpossibleError
        if not (len(units) and remaining):
            break
        forced = np.sort(np.concatenate([forced, formula.in_lineage(units)]))
    formula, conjuncts = cone(formula, conjuncts)
    if not len(conjuncts):
        return Conditions(forced)
    part = connected_parts(formula)
    order = sort_order(part[conjuncts >> 1])
    conjuncts, variables = conjuncts[order], formula.variables[1:]
    counts = np.bincount(part[conjuncts >> 1])
    sizes = np.bincount(part[1:], 1 + formula.count[1:]).astype(np.int64)
    doubtful = np.flatnonzero(~_plainly_satisfiable(formula, conjuncts, counts))
    return Conditions(
        forced, formula.source[variables], part[variables], formula.in_lineage(conjuncts), counts, sizes, doubtful
    )


def conjuncts_of(formula: Formula, literals: Ints) -> Ints:
    """The same condition as sorted literals, none of which is itself a conjunction."""
    seen = np.zeros(2 * formula.size, np.bool_)
    seen[TRUE] = True
    found = [literals[:0]]
    while len(literals := distinct(literals[~seen[literals]])):
        seen[literals] = True
        nodes, negated = literals >> 1, literals & 1
        splits = (formula.kind[nodes] == np.where(negated, OR, AND)) | (formula.count[nodes] == 1)
        found.append(literals[~splits])
        literals = children_of(formula, nodes[splits]) ^ np.repeat(negated[splits], formula.count[nodes[splits]])
    return np.sort(np.concatenate(found))


def connected_parts(formula: Formula) -> Ints:
    """The connected part of each node of a formula without constants, counted from 0. Node 0 has NO_PART."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    edges = np.ones(len(formula.children), np.bool_), (formula.parents, formula.children >> 1)
    part: Ints = connected_components(csr_array(edges, shape=(formula.size, formula.size)), directed=False)[1]
    return part - 1


def _plainly_satisfiable(formula: Formula, conjuncts: Ints, counts: Ints) -> Bools:
    """Constraints usually hold where nothing is true, and evidence where everything is."""
    layers, offsets = layers_of(formula), offsets_of(counts)[:-1]
    nothing, everything = (truth_in(formula, layers, np.full(formula.size, value)) for value in (False, True))
    satisfied: Bools = np.logical_and.reduceat(nothing[conjuncts], offsets) | np.logical_and.reduceat(
        everything[conjuncts], offsets
    )
    return satisfied
