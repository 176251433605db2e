"""Saying why no world satisfies the constraints and the evidence."""

from collections.abc import Sequence

import numpy as np

from coalesce.errors import InputError, LimitError, NoAnswerError, counted
from plp.debugging.conflicts import Breaches, Constraint
from plp.debugging.culprits import Culprits, find_culprits
from plp.debugging.labels import Labels
from plp.debugging.variants import with_doubt
from plp.engine import Engine, Ground
from plp.grounding.store import FIRST_FACT
from plp.inference.pool import open_runner
from rewriting.core import calls
from rewriting.stated import StatedFacts

_MOST_SHOWN = 30


def contradiction(engine: Engine, ground: Ground) -> NoAnswerError:
    """It names certain facts, and pieces of evidence, of which none can be left out."""
    breaches = _all_breaches(engine, ground)
    chances = engine.store.lineage.probability[FIRST_FACT : FIRST_FACT + engine.store.fact_count]
    certain = np.flatnonzero(breaches.is_fact)
    certain = certain[chances[breaches.formula.source[certain] - FIRST_FACT] == 1]
    with open_runner(memory=engine.memory) as runner:
        culprits = find_culprits(breaches, certain, runner)
    if culprits is None:
        what = "the evidence together with the rules and constraints" if ground.evidence else "the hard constraints"
        return NoAnswerError(f"no world satisfies {what}; if the facts are not certain, give --default-probability")
    rule_files = {fact.place.file for fact in StatedFacts.of(engine.lowered.facts).listed if fact.place}
    return NoAnswerError(_describe(culprits, breaches, Labels(engine), rule_files))


def _all_breaches(engine: Engine, ground: Ground) -> Breaches:
    """The grounder skips what a certain fact rules out under a negation, and that fact may be the one to blame."""
    core = engine.program_for((), ground.evidence, None)[0]
    negates = any(negated for clause in core.clauses for _, negated in calls(clause.body))
    if negates or any(periods.gaps for periods in core.periods):
        doubting = with_doubt(engine)
        try:
            with doubting.ground((), ground.evidence) as whole:
                return Breaches(doubting, whole)
        except (InputError, LimitError):
            pass
    return Breaches(engine, ground)


def _describe(culprits: Culprits, breaches: Breaches, labels: Labels, rule_files: set[str]) -> str:
    broken = [breaches.constraints[number] for number in np.unique(breaches.constraint[culprits.breaches])]
    evidence, rules = ([c for c in broken if c.is_evidence == wanted] for wanted in (True, False))
    facts = breaches.formula.source[culprits.facts] - FIRST_FACT
    texts = labels.text(facts[:_MOST_SHOWN]).to_pylist()
    lines = [_headline(len(facts), evidence, rules)]
    lines += [f"  evidence: {piece.text}" for piece in evidence]
    lines += [f"  {labels.place(fact)}: {text}" for fact, text in zip(facts.tolist(), texts, strict=False)]
    if len(facts) > _MOST_SHOWN:
        lines.append(f"  and {counted(len(facts) - _MOST_SHOWN, 'more fact')}")
    lines += [f"  {rule.name}: {rule.text}" for rule in rules]
    if not culprits.is_minimal:
        lines.append("Time ran out before it was shown that each of these is needed.")
    if len(facts):
        lines.append("If facts without a probability are not certain, give --default-probability, such as 0.9.")
    if not rule_files.isdisjoint(labels.place(fact).file for fact in facts.tolist()):
        lines.append("That applies to tables. In a rule file, write it in front of the fact: 0.9 :: p(a, b).")
    return "\n".join(lines)


def _headline(facts: int, evidence: Sequence[Constraint], rules: Sequence[Constraint]) -> str:
    constraints = "a hard constraint" if len(rules) == 1 else "hard constraints"
    if evidence:
        others = [counted(facts, "certain fact")] * bool(facts) + [constraints] * bool(rules)
        cause = (
            f"it contradicts {' and '.join(others)}" if others else "in no world do the facts and rules make it hold"
        )
        return f"the evidence is impossible: {cause}"
    if facts:
        return f"{counted(facts, 'certain fact')} {'breaks' if facts == 1 else 'break'} {constraints}"
    return f"every world breaks {constraints}, whichever facts hold"
