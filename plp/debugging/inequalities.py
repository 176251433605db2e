"""A formula as linear inequalities. The model's first columns are the formula's nodes."""

import numpy as np

from coalesce.arrays import Bools, Ints, distinct
from plp.debugging.linear import Model
from plp.grounding.lineage import AND, OR
from plp.inference.formula import Formula, children_of
from plp.inference.layers import layers_of

_MOST_IN_CLIQUES = 20_000  # literals; their sets take memory that grows with the square of it


def signed_children(formula: Formula, literals: Ints) -> Ints:
    """The children of these literals' gates, negated under a negated gate."""
    return children_of(formula, literals >> 1) ^ np.repeat(literals & 1, formula.count[literals >> 1])


def _is_disjunction(formula: Formula, literals: Ints) -> Bools:
    found: Bools = formula.kind[literals >> 1] == np.where(literals & 1, AND, OR)
    return found


def _literals_below(formula: Formula, literals: Ints) -> Ints:
    """These literals, and all whose truth can help to make one of them true."""
    seen = np.zeros(2 * formula.size, np.bool_)
    while len(literals := distinct(literals[~seen[literals]])):
        seen[literals] = True
        literals = signed_children(formula, literals)
    return np.flatnonzero(seen)


def require(model: Model, formula: Formula, roots: Ints, *, with_cliques: bool = False) -> Ints:
    """Returns the literals that may count as true only if they are. Most roots are clauses, which take one row.

    Cliques change no whole solution, but rule out fractional ones.
    """
    is_clause = _is_disjunction(formula, roots)
    clauses, others = roots[is_clause], roots[~is_clause]
    options = signed_children(formula, clauses)
    is_pair = (formula.count[clauses >> 1] == 2) & with_cliques
    is_pair[is_pair] = np.diff(signed_children(formula, clauses[is_pair]) >> 1)[::2] != 0
    pairs = signed_children(formula, clauses[is_pair]).reshape(-1, 2) ^ 1
    if len(distinct(pairs.ravel())) < min(len(pairs), _MOST_IN_CLIQUES):
        _add_cliques(model, pairs)
        clauses = clauses[~is_pair]
    rows = np.repeat(model.add_rows(len(clauses), -1), formula.count[clauses >> 1])
    model.add_literals(rows, signed_children(formula, clauses), -1)
    model.add_literals(model.add_rows(len(others), -1), others, -1)
    needed = _literals_below(formula, np.concatenate([options, others]))
    _define_gates(model, formula, needed)
    return needed


def _add_cliques(model: Model, pairs: Ints) -> None:
    """Of each pair at most one literal holds. A row for each of a few cliques that cover the pairs says the same."""
    literals, numbers = np.unique(pairs, return_inverse=True)
    rivals = [0] * len(literals)  # sets, with a bit for each literal
    for first, second in numbers.reshape(-1, 2).tolist():
        rivals[first] |= 1 << second
        rivals[second] |= 1 << first
    cliques, uncovered = [], rivals.copy()
    for seed in sorted(range(len(rivals)), key=lambda number: rivals[number].bit_count()):
        while uncovered[seed]:
            clique, candidates = [seed], rivals[seed]
            while candidates:
                clique.append((candidates & uncovered[seed] or candidates).bit_length() - 1)
                candidates &= rivals[clique[-1]]
            members = sum(1 << member for member in clique)
            for member in clique:
                uncovered[member] &= ~members
            cliques.append(clique)
    rows = np.repeat(model.add_rows(len(cliques), 1), [len(clique) for clique in cliques])
    model.add_literals(rows, literals[np.concatenate(cliques)], 1)


def _define_gates(model: Model, formula: Formula, needed: Ints) -> None:
    """Each literal implies what its gate says. For a negated one on a cycle, that is enough."""
    ors, ands = needed[_is_disjunction(formula, needed)], needed[_is_disjunction(formula, needed ^ 1)]
    rows = model.add_rows(len(ors), 0)
    model.add_literals(rows, ors, 1)
    model.add_literals(np.repeat(rows, formula.count[ors >> 1]), signed_children(formula, ors), -1)
    parts = signed_children(formula, ands)
    rows = model.add_rows(len(parts), 0)
    model.add_literals(rows, np.repeat(ands, formula.count[ands >> 1]), 1)
    model.add_literals(rows, parts, -1)


def forbid_circular_proofs(model: Model, formula: Formula, needed: Ints) -> None:
    """A true gate on a cycle ranks above the children on that cycle that it rests on."""
    for layer in layers_of(formula):
        if layer.cycle is None or not (is_needed := np.isin(2 * layer.nodes, needed)).any():
            continue
        nodes = layer.nodes[is_needed]
        cycle, rank = np.full(formula.size, -1), np.zeros(formula.size, np.int64)
        cycle[nodes] = layer.cycle[is_needed]
        size = np.bincount(cycle[nodes])
        rank[nodes] = model.add_columns(len(nodes), upper=size[cycle[nodes]] - 1)
        gates, children = np.repeat(nodes, formula.count[nodes]), children_of(formula, nodes)
        inner = cycle[children >> 1] == cycle[gates]
        rests_on = _supports(model, formula, gates, children, inner)
        gates, children = gates[inner], children[inner] >> 1
        rows = model.add_rows(len(gates), size[cycle[gates]] - 1)
        model.add(rows, rank[children], 1)
        model.add(rows, rank[gates], -1)
        model.add(rows, rests_on, size[cycle[gates]])


def _supports(model: Model, formula: Formula, gates: Ints, children: Ints, inner: Bools) -> Ints:
    """For each inner edge, a column that is 1 if the gate rests on the child. An AND always does; an OR chooses."""
    in_or = formula.kind[gates] == OR
    chosen = in_or & inner
    rests_on, options = gates.astype(np.int64), children.astype(np.int64)
    rests_on[chosen] = model.add_columns(int(chosen.sum()), whole=True)
    options[chosen] = 2 * rests_on[chosen]
    rows = model.add_rows(int(chosen.sum()), 0)
    model.add(rows, rests_on[chosen], 1)
    model.add_literals(rows, children[chosen], -1)
    ors = distinct(gates[in_or])
    rows = model.add_rows(len(ors), 0)
    model.add(rows, ors, 1)
    model.add_literals(rows[np.searchsorted(ors, gates[in_or])], options[in_or], -1)
    return rests_on[inner]
