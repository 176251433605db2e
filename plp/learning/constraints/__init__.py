"""Soft constraints that almost always hold, from facts of which some are wrong."""

import numpy as np

from coalesce.arrays import Bools
from coalesce.facts import FactTable
from plp.learning.constraints.patterns import Pattern, Verdict
from plp.learning.constraints.proposals import Proposer
from plp.learning.database import countable
from plp.learning.horn.measures import rounded
from plp.progress import progress
from rewriting.model import FALSE, And, Const, Head, Rule
from rewriting.printing import show_body

# A length condemns a single fact, so it goes first and clears the view for constraints on pairs.
_FAMILIES = (Proposer.lengths, Proposer.uniqueness, Proposer.sequences)


def learn_constraints(
    train: FactTable, *, seed: int = 0, min_confidence: float = 0.85, min_support: int = 20
) -> list[Rule]:
    facts = countable(train)
    everything = np.ones(len(facts), np.bool_)
    unsuspected = everything.copy()
    families: list[list[Pattern]] = []
    with progress("Constraints", len(_FAMILIES)) as advance:
        for propose in _FAMILIES:
            families.append(list(propose(Proposer(facts, unsuspected, max(min_support, 1), min_confidence, seed))))
            unsuspected = unsuspected & ~_suspects(facts, families[-1], unsuspected)
            advance(1)
    suspects = [_suspects(facts, family, everything) for family in families]
    rules = []
    for index, family in enumerate(families):
        trusted = ~np.any(suspects[:index] + suspects[index + 1 :], axis=0)
        found = [_as_rule(facts, p, p.check(facts, everything), p.check(facts, trusted)) for p in family]
        rules += sorted(found, key=lambda rule: show_body(rule.body))
    return rules


def _suspects(facts: FactTable, patterns: list[Pattern], among: Bools) -> Bools:
    suspected = np.zeros(len(facts), np.bool_)
    for pattern in patterns:
        suspected[pattern.check(facts, among).suspects] = True
    return suspected


def _as_rule(facts: FactTable, pattern: Pattern, overall: Verdict, trusted: Verdict) -> Rule:
    """The probability is how often the constraint holds among true facts, for which the trusted ones stand in.

    Its rate among all facts would fall with the noise, and make it weakest where it is needed most.
    """
    # With few trusted facts or none, the overall rate is all that is known.
    probability = max(_share_that_holds(overall), _share_that_holds(trusted))
    notes: dict[str, int | float | str] = {
        "pattern": pattern.name,
        "body_support": len(overall.checked),
        "support": len(overall.checked) - len(overall.broken),
        "trusted_body_support": len(trusted.checked),
        "trusted_support": len(trusted.checked) - len(trusted.broken),
    }
    return Rule((Head(FALSE, Const(rounded(probability))),), And(tuple(pattern.body(facts))), notes=notes)


def _share_that_holds(verdict: Verdict) -> float:
    """By the rule of succession, so that no learned constraint is hard."""
    return (len(verdict.checked) - len(verdict.broken) + 1) / (len(verdict.checked) + 2)
