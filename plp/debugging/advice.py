"""Warnings about inputs that are valid, but of which `debug` will not make what the user may expect."""

from collections.abc import Sequence

import numpy as np

from coalesce.errors import counted, notify
from plp.engine import Engine
from plp.grounding.store import FIRST_FACT
from rewriting.core import VIOLATION
from rewriting.model import Const, Rule
from rewriting.queries import Query


def warn_of_surprises(engine: Engine, evidence: Sequence[Query], *, read_as_weights: bool, by_psl: bool) -> None:
    if not evidence and all(clause.head.predicate != VIOLATION for clause in engine.lowered.core.clauses):
        notify("there is no constraint and no evidence, so only unlikely and malformed facts are removed")
    if not by_psl and (weak := _weak_rules(engine)):
        which = (
            "this rule or soft constraint has" if len(weak) == 1 else f"{len(weak):,} rules or soft constraints have"
        )
        notify(
            f"{which} a probability of 0.5 or less{'' if len(weak) == 1 else ', this one first'}: such a rule can"
            " force nothing, since the most probable world loses nothing by leaving it out",
            weak[0].place,
        )
    scores = engine.store.lineage.probability[FIRST_FACT : FIRST_FACT + engine.store.fact_count]
    if not read_as_weights and 2 * (low := int(np.count_nonzero(scores < 0.5))) > len(scores):
        notify(
            f"the score of {low:,} of {counted(len(scores), 'fact')} is under 0.5, which removes a fact as unlikely"
            " even without a conflict; if the scores are weights and not probabilities, give --log-odds"
        )


def _weak_rules(engine: Engine) -> list[Rule]:
    core = engine.lowered.core
    chances = [(clause.origin, clause.probability) for clause in core.clauses]
    # Of several heads, one at 0.5 or less may still be the likeliest outcome.
    chances += [(choice.origin, choice.probabilities[0]) for choice in core.choices if len(choice.probabilities) == 1]
    weak = {id(rule): rule for rule, p in chances if rule and isinstance(p, Const) and float(p.value) <= 0.5}
    return sorted(weak.values(), key=lambda rule: (rule.place.file, rule.place.line) if rule.place else ("", 0))
