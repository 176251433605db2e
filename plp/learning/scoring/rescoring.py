"""`--score`: each rule goes to the counter for its sort, and keeps its place in the file."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from coalesce.errors import InputError, counted, notify
from coalesce.facts import FactTable
from plp.forecasting.anchors import is_event_rule
from plp.learning.database import countable, database
from plp.learning.horn.measures import Measures, rounded
from plp.learning.scoring.constraints import count_constraints
from plp.learning.scoring.counts import measure_plain
from plp.learning.scoring.events import count_events
from plp.learning.scoring.grounded import measure_rules
from plp.learning.scoring.plain import as_plain
from plp.models import Model
from plp.progress import progress
from rewriting.model import TRUE, Const, Program, Rule
from rewriting.signatures import with_at_signs
from rewriting.spelling import Spelling

Estimate = tuple[float, Mapping[str, int | float | str]]  # a confidence, and the notes behind it
_STALE_NOTES = frozenset({*Measures(0, 0, 0, 0).notes(), "trusted_body_support", "trusted_support"})
_NOT_SCORED = {
    "fitted": "with parameters fitted together (learn them again with --kind recency)",
    "other": "with several heads or a computed probability",
    "headless": "whose head's relation has no facts",
    "unmatched": "whose body never holds in these facts",
}


def rescore(
    train: FactTable,
    program: Program,
    *,
    seed: int = 0,
    models: Mapping[str, Model] | None = None,
    ignore_time: bool = False,
    confidence: str = "std",
) -> Program:
    if program.foreign:
        raise program.foreign[0].cause
    if any(rule.in_ticks and rule.notes.get("kind") == "walk" for rule in program.rules):
        from plp.forecasting.writing import with_unit

        program = replace(
            program, rules=tuple(with_unit(r, train.timeline) if r.in_ticks else r for r in program.rules)
        )
    goals = (*program.queries, *program.evidence)
    if any(rule.in_ticks for rule in program.rules) or any(goal.when or goal.in_ticks for goal in goals):
        raise InputError("only an export can write the times in this file: score the rules that it was made from")
    facts = countable(train, ignore_time=ignore_time)
    tabled = Spelling(facts.relations)
    counted_as = [with_at_signs(rule, tabled.match) for rule in program.rules]
    sorts = _sort_rules(counted_as, tabled, by_anchor=confidence == "std" and not ignore_time)
    if len(sorts["context"]) == len(program.rules):
        raise InputError(
            "nothing to score: give rules with a probability, rules for the facts' relations, or constraints"
        )
    context = [_certain(program.rules[index]) for index in sorts["context"]]
    definitions = Program(tuple(context), temporal=program.temporal, timeline=program.timeline)
    scorer = _Scorer(facts, definitions, confidence, seed, models or {})
    rules, headless = list(program.rules), set(sorts["headless"])
    counters = {
        "plain": scorer.plain,
        "grounded": scorer.grounded,
        "constraint": scorer.constraints,
        "walk": scorer.walks,
        "event": scorer.events,
    }
    for sort, count in counters.items():
        if chosen := sorts[sort]:
            with progress("Scoring", len(chosen)) as advance:
                for index, estimate in zip(chosen, count([counted_as[index] for index in chosen]), strict=True):
                    rules[index] = _with_estimate(rules[index], estimate, keep=index in headless)
                    if not estimate[1]["body_support"]:
                        sorts["unmatched"].append(index)
                    advance(1)
    for sort, why in _NOT_SCORED.items():
        if left := sorts[sort]:
            notify(f"kept the old confidence of {counted(len(left), 'rule')} {why}", rules[min(left)].place)
    return replace(program, rules=tuple(rules), sources=())


def _sort_rules(rules: Sequence[Rule], tabled: Spelling, *, by_anchor: bool) -> dict[str, list[int]]:
    """Facts, and certain rules for relations that have no facts, are the context in which the others are counted."""
    stated = {rule.heads[0].atom.relation for rule in rules if rule.body == TRUE}

    def is_context(rule: Rule) -> bool:
        name = rule.heads[0].atom.relation
        defines = rule.heads[0].probability is None and not rule.is_constraint and name not in stated
        return rule.body == TRUE or (defines and tabled.match(name) is None)

    in_context = Spelling(head.atom.relation for rule in rules if is_context(rule) for head in rule.heads)

    def sort_of(rule: Rule) -> str:
        if rule.notes.get("kind") in ("recency", "link"):
            return "fitted"
        if is_context(rule):
            return "context"
        if len(rule.heads) > 1 or not isinstance(rule.heads[0].probability, Const | None):
            return "other"
        if rule.is_constraint or rule.notes.get("kind") == "walk":
            return "constraint" if rule.is_constraint else "walk"
        if by_anchor and is_event_rule(rule):
            return "event"
        plain = as_plain(rule)
        if plain is None or any(edge and in_context.match(edge[1]) for edge in (plain.head, *plain.body)):
            return "grounded"
        return "plain"

    sorts = defaultdict(list)
    for index, rule in enumerate(rules):
        sorts[sort := sort_of(rule)].append(index)
        name = rule.heads[0].atom.relation
        if sort in ("plain", "grounded", "event") and not (tabled.match(name) or in_context.match(name)):
            sorts["headless"].append(index)
    return sorts


def _certain(rule: Rule) -> Rule:
    return replace(rule, heads=(replace(rule.heads[0], probability=None),)) if len(rule.heads) == 1 else rule


def _with_estimate(rule: Rule, estimate: Estimate, *, keep: bool) -> Rule:
    confidence, notes = estimate
    head = rule.heads[0]
    if notes["body_support"] and not keep and not (head.probability is None and confidence == 1):
        head = replace(head, probability=Const(rounded(confidence)))
    kept = {name: value for name, value in rule.notes.items() if name not in _STALE_NOTES}
    return replace(rule, heads=(head,), notes={**kept, **notes}, text="")


@dataclass(frozen=True)
class _Scorer:
    facts: FactTable
    context: Program
    confidence: str
    seed: int
    models: Mapping[str, Model]

    def plain(self, rules: list[Rule]) -> Iterator[Estimate]:
        plain = [found for rule in rules if (found := as_plain(rule))]
        return self._measured(measure_plain(self.facts, plain))

    def grounded(self, rules: list[Rule]) -> Iterator[Estimate]:
        with database(self.facts) as db:
            yield from self._measured(measure_rules(db, self.facts, rules, self.context, self.models))

    def constraints(self, rules: list[Rule]) -> Iterator[Estimate]:
        counts = count_constraints(self.facts, rules, self.context, self.models)
        for rule, (share, notes) in zip(rules, _shares(counts), strict=True):
            # No exception so far is no reason to make a soft constraint hard.
            stays_soft = share == 1 and rule.heads[0].probability not in (None, Const(1), Const(1.0))
            yield 1 - 1 / (int(notes["body_support"]) + 2) if stays_soft else share, notes

    def walks(self, rules: list[Rule]) -> Iterator[Estimate]:
        from plp.learning.scoring.walks import count_walks

        return _shares(count_walks(self.facts, rules, self.seed))

    def events(self, rules: list[Rule]) -> Iterator[Estimate]:
        return _shares(count_events(self.facts, rules, self.context, self.models))

    def _measured(self, measured: Iterable[Measures]) -> Iterator[Estimate]:
        return ((measures.confidence(self.confidence), measures.notes()) for measures in measured)


def _shares(counts: Iterable[tuple[int, int]]) -> Iterator[Estimate]:
    return ((support / max(cases, 1), {"body_support": cases, "support": support}) for cases, support in counts)
