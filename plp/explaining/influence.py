"""How the probability of an answer would change without each fact."""

from dataclasses import dataclass

import numpy as np

from coalesce.arrays import Floats, Ints, distinct
from plp.grounding.lineage import AND, FALSE, TRUE, VARIABLE, Lineage
from plp.inference.conditions import ImpossibleError, connected_parts, split_conditions
from plp.inference.estimates import Estimates
from plp.inference.formula import Formula, cone
from plp.inference.marginals import marginals
from plp.inference.settings import Settings

# Each fact costs a copy of the answer's lineage. Beyond this, the facts of the best proofs come first.
_MOST_COPIED_EDGES = 2_000_000
_MOST_FACTS_UNDER_CONDITIONS = 200


@dataclass(frozen=True)
class Influence:
    facts: Ints  # nodes of the lineage
    without: Estimates  # NaN where the evidence needs the fact
    left_out: int


def influence(
    lineage: Lineage, root: int, required: Ints, is_fact: range, first: Ints, settings: Settings
) -> Influence:
    """`required` are the conditions. The facts among `first` are sure to be examined."""
    formula, literals = _relevant(lineage, root, required)
    sources = formula.source[formula.variables]
    facts = formula.variables[(sources >= is_fact.start) & (sources < is_fact.stop)]
    facts = facts[np.argsort(~np.isin(formula.source[facts], first), kind="stable")]
    room = max(_MOST_COPIED_EDGES // (len(formula.children) + 1), 1)
    chosen = facts[: room if len(literals) == 1 else min(room, _MOST_FACTS_UNDER_CONDITIONS)]
    without = Estimates.exact(np.full(len(chosen), np.nan))
    # Copies share no variable, so one run counts them all; one at a time only if some condition then fails.
    if not _count_without(formula, literals, chosen, np.arange(len(chosen)), without, settings):
        for row in range(len(chosen)):
            _count_without(formula, literals, chosen, np.array([row]), without, settings)
    return Influence(formula.source[chosen], without, len(facts) - len(chosen))


def _relevant(lineage: Lineage, root: int, required: Ints) -> tuple[Formula, Ints]:
    """The cone of the root, and of the conditions that are connected with it, by certain facts too."""
    formula, literals = cone(lineage, np.append(np.int32(root), required[required > FALSE]))
    if len(literals) == 1:
        return formula, literals
    real = formula.children > FALSE
    count = np.bincount(formula.parents[real], minlength=formula.size)
    part = connected_parts(Formula(formula.kind, count, formula.children[real], formula.chance, formula.source))
    return cone(formula, literals[part[literals >> 1] == part[literals[0] >> 1]])


def _count_without(
    formula: Formula, literals: Ints, facts: Ints, rows: Ints, into: Estimates, settings: Settings
) -> bool:
    copies = Lineage()
    found = np.array([_copy(formula, literals, int(fact), copies) for fact in facts[rows]], np.int32).reshape(
        len(rows), len(literals)
    )
    try:
        into.put(
            rows, marginals(copies, found[:, 0], split_conditions(copies, distinct(found[:, 1:].ravel())), settings)
        )
    except ImpossibleError:
        return False
    return True


def _copy(formula: Formula, literals: Ints, missing: int, into: Lineage) -> Ints:
    """Append the formula with one variable made impossible, and return the same literals in the copy."""
    probability: Floats = formula.chance[0::2].copy()
    probability[missing] = 0
    variables, gates = formula.variables, np.flatnonzero(formula.kind != VARIABLE)
    literal_of = np.full(formula.size, TRUE, np.int32)
    literal_of[variables] = into.add_variables(probability[variables], None)
    literal_of[gates] = into.reserve(len(gates), AND, None)
    into.kind[literal_of[gates] >> 1] = formula.kind[gates]
    into.connect(
        literal_of[gates] >> 1, formula.count[gates], literal_of[formula.children >> 1] | (formula.children & 1)
    )
    copied: Ints = literal_of[literals >> 1] | (literals & 1)
    return copied
