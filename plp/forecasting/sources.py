"""Sorting a program's rules among the sources of matches. A new shape of rule needs a Source, and a case here."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from coalesce.errors import InputError, counted, notify
from coalesce.facts import FactTable
from plp.forecasting.anchors import is_event_rule
from plp.forecasting.event_shapes import event_shape_of
from plp.forecasting.events import EventPlan, EventSource, event_plan_of
from plp.forecasting.grounding import Scoring
from plp.forecasting.history import Edges, History
from plp.forecasting.matching import Graph
from plp.forecasting.names import Names
from plp.forecasting.paths import PathSource
from plp.forecasting.plans import Plan, plan_of
from plp.forecasting.queries import Source
from plp.forecasting.recency import Fitted, RecencySource, fitted_of, forecast_relation, link_of
from plp.forecasting.shapes import OTHER_TIMES, Shape, UnsupportedShapeError, number_in_notes, shape_of
from plp.forecasting.writing import LEAST_BODY_SUPPORT, LEAST_CONFIDENCE
from rewriting.model import Program, Rule
from rewriting.signatures import with_at_signs


@dataclass
class SortedRules:
    plans: list[Plan] = field(default_factory=list)
    fitted: list[Fitted] = field(default_factory=list)
    events: list[EventPlan] = field(default_factory=list)
    link_name: str | None = None
    linking: set[int] = field(default_factory=set)
    unsupported: dict[str, list[Rule]] = field(default_factory=lambda: defaultdict(list))  # by cause

    def add(self, rule: Rule, names: Names) -> None:
        try:
            self._add_without_windows(rule, names)
        except UnsupportedShapeError:
            if rule.notes.get("kind") in ("link", "recency", "walk") or not is_event_rule(rule):
                raise
            event = event_shape_of(rule, names.timeline)
            self.events += [event_plan_of(event, names, inverse=side) for side in event.shape.sides()]

    def _add_without_windows(self, rule: Rule, names: Names) -> None:
        kind = rule.notes.get("kind")
        if kind == "link":
            if self.link_name not in (None, rule.heads[0].atom.relation):
                raise UnsupportedShapeError(f"defines links under another name than {self.link_name}")
            self.linking.add(link_of(rule, names))
            self.link_name = rule.heads[0].atom.relation
            return
        shape = shape_of(rule)
        if kind == "recency":
            self.fitted += [fitted_of(shape, names, self.link_name, inverse=side) for side in shape.sides()]
        elif kind == "walk" and _is_too_weak(shape):
            raise UnsupportedShapeError(
                f"is a walk with a confidence below {LEAST_CONFIDENCE} or a body support below {LEAST_BODY_SUPPORT}"
            )
        elif shape.ordered or not shape.dated:
            self.plans += [plan_of(shape, names, inverse=side) for side in shape.sides()]
        else:
            raise UnsupportedShapeError(OTHER_TIMES)

    @property
    def heads(self) -> set[int]:
        return {plan.head for plans in (self.plans, self.fitted, self.events) for plan in plans}

    def sources(self, tables: Sequence[FactTable], edges: Edges, names: Names, scoring: Scoring) -> list[Source]:
        """Call this once `names` has seen every name."""
        history = History.of(edges, len(names.entities), self.linking)
        sources: list[Source] = []
        if self.plans:
            sources.append(PathSource(self.plans, history, names.relation_codes, scoring))
        if self.fitted:
            sources.append(RecencySource(self.fitted, history, names.relation_codes))
        if self.events:
            sources.append(EventSource(self.events, Graph.of(tables, len(names.entities), names.relation_codes)))
        return sources


def sort_rules(program: Program, names: Names, only: int | None = None) -> SortedRules:
    """Take the rules, or `only` those for one directed relation, and tell of those that cannot be applied."""
    if program.foreign:
        cause = program.foreign[0].cause
        raise InputError(f"cannot forecast with this file: {cause.message}", cause.place)
    rules = SortedRules()
    for rule in _wanted(program.rules, names, only):
        try:
            rules.add(with_at_signs(rule), names)
        except UnsupportedShapeError as error:
            rules.unsupported[str(error)].append(rule)
    for why, left_out in rules.unsupported.items():
        which = "it" if len(left_out) == 1 else "each"
        notify(f"did not apply {counted(len(left_out), 'rule')}: {which} {why}", left_out[0].place)
    return rules


def _is_too_weak(shape: Shape) -> bool:
    body_support = number_in_notes(shape.rule, "body_support", LEAST_BODY_SUPPORT)
    return shape.confidence < LEAST_CONFIDENCE or body_support < LEAST_BODY_SUPPORT


def _wanted(rules: Sequence[Rule], names: Names, only: int | None) -> list[Rule]:
    """Links come first, since recency rules refer to them."""
    links = [rule for rule in rules if rule.notes.get("kind") == "link"]
    others = [rule for rule in rules if rule.notes.get("kind") != "link"]
    if only is not None:
        others = [rule for rule in others if names.relation(forecast_relation(rule)) in (only, only ^ 1)]
    return links + others
