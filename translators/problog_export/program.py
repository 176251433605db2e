"""The whole exported file.

What needs machinery of ProbLog's, such as negation over time, stands in a block under its source, so that plp can
read the file back: see `translators.language.blocks`.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from coalesce.facts import FactTable
from rewriting.core import (
    ADD_MONTHS,
    VIOLATION,
    Absent,
    Call,
    Choice,
    Clause,
    Core,
    Fact,
    calls,
    internal,
    is_internal,
    table_predicates,
)
from rewriting.lowering import Lowered, asks_for_binding
from rewriting.model import TRUE, And, Atom, Const, Duration, Goal, Head, Predicate, Rule, Var
from rewriting.printing import show_body, show_relation, show_rule, show_term
from rewriting.queries import Query
from rewriting.signatures import with_times
from rewriting.time_types import could_be_time
from rewriting.walk import leaves, map_variables, subterms, terms, variables
from translators.language.blocks import checksum
from translators.problog_export import support
from translators.problog_export.clauses import ClauseWriter
from translators.problog_export.cycles import Cycles
from translators.problog_export.facts import stated_line, table_lines
from translators.problog_export.names import RelationNames

_DECLARED_IN_A_LINE = 5
_TICKS = {"month": "Times count months from January of year 0", "day": "Times count days from 1970-01-01"}


@dataclass(frozen=True)
class Export:
    lowered: Lowered
    core: Core  # the program, its queries and its evidence, as the grounder would run them
    facts: FactTable
    stated: Sequence[Fact]
    queries: Sequence[Query] = ()
    evidence: Sequence[Query] = ()
    per_binding: bool = False
    depth: int | None = None  # where a depth limit has unrolled `core`


class ProgramWriter:
    def __init__(self, export: Export) -> None:
        self._cycles, core = Cycles(export.core), export.core
        self._export = replace(export, core=self._cycles.kept_apart())
        self._used = {call.predicate for clause in core.clauses for call, _ in calls(clause.body)}
        self._used |= {periods.source for periods in core.periods}
        self._used |= {source for operator in core.operators for source in operator.sources}
        self._defined = {clause.head.predicate for clause in core.clauses} | {fact.predicate for fact in export.stated}
        self._defined |= {choice.predicate for choice in core.choices} | {periods.predicate for periods in core.periods}
        self._defined |= {operator.predicate for operator in core.operators}
        self._defined |= set(table_predicates(export.facts.relations, core.temporal))
        self.names = RelationNames(p.name for p in self._used | self._defined if not is_internal(p))
        self._writer = ClauseWriter(self.names, core.inputs(), has_open_ends=bool(core.temporal))
        self._soft_choices: dict[int, Predicate] = {}

    def parts(self, *, plain_queries: bool = True) -> Iterator[str]:
        """The text, to be joined by line breaks. Without `plain_queries`, each query is of its `answer`."""
        export = self._export
        asked = {p: query for query in (*export.queries, *export.evidence) for p in _defined_by(query)}
        # A rule that a depth limit has cut away still has its source line.
        origins = {id(clause.origin): clause.origin for clause in export.lowered.core.clauses if clause.origin}
        rules: dict[int, list[Clause | Choice]] = defaultdict(list)
        goals: dict[int, list[Clause | Choice]] = defaultdict(list)
        every: list[Clause | Choice] = [*export.core.clauses, *export.core.choices]
        for part in every:
            query = asked.get(part.head.predicate if isinstance(part, Clause) else part.predicate)
            (goals[id(query)] if query else rules[id(part.origin)]).append(part)
        sections = [self._rule(origin, rules.pop(key, [])) for key, origin in origins.items()]
        unowned = self._lines([part for parts in rules.values() for part in parts])
        sections += [self._evidence(query, goals[id(query)]) for query in export.evidence]
        sections += [self._query(query, goals[id(query)], plain_queries) for query in export.queries]
        yield from self._header()
        first = list(self._cycles.lines(self.names))
        for lines in (first and _block("%! support", first), *sections, self._support(unowned)):
            yield from ("", *lines) if lines else ()
        if len(export.facts) or export.stated:
            yield ""
        for fact in export.stated:
            line = stated_line(fact, self.names)
            yield from _with_source(fact, line) if self._may_hold_years(fact) else [line]
        yield from table_lines(export.facts, export.core.temporal, self.names)
        yield ""

    def _may_hold_years(self, fact: Fact) -> bool:
        """A later goal may take its last two numbers for times. Read back as they stand, they would be ticks."""
        lowered, ends = self._export.lowered, fact.values[-2:]
        if not lowered.timeline.has_dates or fact.predicate in self._export.core.temporal or len(ends) < 2:
            return False
        typed = (lowered.positions, lowered.lengths)
        is_typed = any((fact.predicate, index) in known for known in typed for index in range(len(fact.values)))
        return not is_typed and all(could_be_time(Const(end)) for end in ends) and any(isinstance(e, int) for e in ends)

    def _header(self) -> Iterator[str]:
        timeline, temporal = self._export.lowered.timeline, self._export.lowered.signatures.temporal
        yield "% A ProbLog program, written by plp."
        if temporal:
            yield "% The last two arguments of a temporal relation are its begin and end; 1e999 is an open end."
        if timeline.has_dates:
            yield f"% {_TICKS[timeline.unit]}."
        if timeline.dense:
            yield f"% Time is dense: the time t is written {timeline.ticks_a_unit} * t, plus or minus 1 at an open end."
        yield "%! names percent-encoded"
        if timeline.unit != "year" or timeline.dense:
            dense = f" dense {timeline.scale}" if timeline.dense else ""
            yield f"%! timeline {timeline.unit}{'' if timeline.calendar else ' ticks'}{dense}"
        if horizon := self._export.lowered.horizon:
            yield f"%! horizon {timeline.format(horizon[0])} {timeline.format(horizon[1])}"
        if self._export.depth is not None:
            yield f"%! depth {self._export.depth}"
        declared = [_ascii(f"{show_relation(name, 0)}/{arity}") for name, arity in sorted(temporal)]
        for first in range(0, len(declared), _DECLARED_IN_A_LINE):
            yield f"%! temporal {', '.join(declared[first : first + _DECLARED_IN_A_LINE])}"

    def _lines(self, parts: Sequence[Clause | Choice]) -> list[str]:
        lines = []
        for part in parts:
            if isinstance(part, Choice):
                lines.append(self._writer.choice(part))
            elif part.breakers is None or not isinstance(part.probability, Const):
                lines.append(self._writer.clause(part))
            else:
                if id(part.origin) not in self._soft_choices:
                    choice = self._soft_choices[id(part.origin)] = internal(f"enforced{len(self._soft_choices) + 1}", 1)
                    lines.append(f"{part.probability.value!r}::{self.names[choice]}(_).")
                lines.append(self._writer.clause(part, self._soft_choices[id(part.origin)]))
        return lines

    def _rule(self, origin: Rule, parts: Sequence[Clause | Choice]) -> list[str]:
        lines = self._lines(parts)
        source = _ascii(show_rule(_ascii_variables(origin), with_notes=True))
        if self._export.depth is None and not _has_duration(origin) and all(map(self._reads_back, parts)):
            return [f"% {source}", *lines] if lines != [source.replace(" :: ", "::")] else lines
        if self._export.per_binding or asks_for_binding(origin):
            origin = replace(origin, notes={**origin.notes, "choice": "binding"})
        return _block(_source(origin.in_ticks, show_rule(_ascii_variables(origin), with_notes=True)), lines)

    def _reads_back(self, part: Clause | Choice) -> bool:
        """Whether plp would take this clause, as ProbLog has it, to mean the same."""
        if self._export.lowered.timeline.dense:
            return False
        if isinstance(part, Choice) or is_internal(part.head.predicate) or ADD_MONTHS in repr(part.body):
            return False
        after_negation = self._export.lowered.signatures.after_negation
        avoided = after_negation | set(map(with_times, after_negation))
        return not any(is_internal(call.predicate) or call.predicate in avoided for call, _ in calls(part.body))

    def _evidence(self, query: Query, parts: Sequence[Clause | Choice]) -> list[str]:
        match parts:
            case [Clause(body=[Call() as atom] | [Absent([Call() as atom])]) as clause] if self._is_plain_ground(atom):
                return [f"evidence({self._writer.call(atom)}, {'true' if clause.body == (atom,) else 'false'})."]
        lines = [*self._lines(parts), f"evidence({self.names[query.answer]}, true)."]
        return _block(_source(query.goal.in_ticks, f"evidence({_goal_text(query.goal)})."), lines)

    def _is_plain_ground(self, atom: Call) -> bool:
        is_ground = all(isinstance(arg, Const) for arg in atom.args)
        return is_ground and not is_internal(atom.predicate) and atom.predicate not in self._export.core.temporal

    def _query(self, query: Query, parts: Sequence[Clause | Choice], plain: bool) -> list[str]:
        goal, clause = query.goal, parts[0]
        is_one_atom = len(parts) == 1 and isinstance(clause, Clause) and len(clause.body) == 1
        if plain and is_one_atom and isinstance(clause, Clause) and clause.head.predicate == query.answer:
            atom = clause.body[0]
            projects = isinstance(atom, Call) and any(
                isinstance(a, Var) and a not in clause.head.args for a in atom.args
            )
            if isinstance(atom, Call) and not projects and not is_internal(atom.predicate):
                return [self._writer.query(atom)]
        names = [
            Var(f"{c.name}#{end}" if len(c.positions) > 1 else c.name)
            for c in query.columns
            for end in ("begin", "end")[: len(c.positions)]
        ]
        args = (*names, Var("Begin#q"), Var("End#q")) if query.is_timeline else tuple(names)
        lines = [*self._lines(parts), self._writer.query(Call(query.answer, args))]
        when = f", {goal.when.mode}({show_term(goal.when.begin)}, {show_term(goal.when.end)})" if goal.when else ""
        if query.is_self_join:
            return [_ascii(f"% The self-join rewriting of {_goal_text(goal)}{when}."), *lines]
        return _block(_source(goal.in_ticks, f"query({_goal_text(goal)}{when})."), lines)

    def _support(self, unowned: Sequence[str]) -> list[str]:
        core, names = self._export.core, self.names
        lines = [f"evidence({names[VIOLATION]}, false)."] if VIOLATION in self._defined else []
        lines += unowned
        between = [periods for periods in core.periods if self._cycles.lies_between(periods.predicate)]
        for periods in core.periods:
            lines += (support.gaps_of_each_world if periods in between else support.periods_clauses)(periods, names)
        lines += support.least(names) if len(core.periods) > len(between) else []
        lines += support.KNOWN if "known" in self._writer.used_builtins else []
        needs_months = ADD_MONTHS in self._writer.used_builtins
        if core.operators:
            from translators.problog_export.operators import OperatorWriter

            operators = OperatorWriter(core, names)
            lines += operators.lines()
            needs_months |= operators.needs_months
        lines += support.add_months(names) if needs_months else []
        for predicate in sorted(self._used - self._defined):
            # ProbLog refuses to call a relation that has no clause at all.
            blanks = f"({', '.join('_' * predicate.arity)})" if predicate.arity else ""
            lines.append(f"{names[predicate]}{blanks} :- fail.")
        return _block("%! support", lines) if lines else []


def _defined_by(query: Query) -> set[Predicate]:
    return {clause.head.predicate for clause in query.core.clauses}


def _has_duration(rule: Rule) -> bool:
    """In ticks, `16y` would be 16 of whatever the facts count when the file is read back."""
    slots = [term for leaf in (*(head.atom for head in rule.heads), *leaves(rule.body)) for term in terms(leaf)]
    return any(isinstance(part, Duration) for term in slots for part in subterms(term))


def _with_source(fact: Fact, line: str) -> list[str]:
    head = Head(Atom(fact.predicate.name, tuple(map(Const, fact.values))), Const(fact.probability))
    return _block(_source(False, show_rule(Rule((head,), TRUE))), [line])


def _source(in_ticks: bool, clause: str) -> str:
    return _ascii(f"%! source{'-ticks' if in_ticks else ''} {clause}")


def _block(first: str, lines: list[str]) -> list[str]:
    return [first, *lines, f"%! end {checksum([first, *lines])}"]


def _goal_text(goal: Goal) -> str:
    body = _ascii_variables(Rule((), goal.body)).body
    if isinstance(body, Atom) and not any(variable.name.startswith("_") for variable in variables(body)):
        return show_body(body)
    # In a query of one atom, ProbLog's `_` lists every value. In any other body it is projected away.
    return f"({show_body(And((body, Atom('true'))) if isinstance(body, Atom) else body)})"


def _ascii_variables(rule: Rule) -> Rule:
    def renamed(variable: Var) -> Var:
        name = variable.name
        return variable if name.isascii() else Var(f"{'_' if name[0] == '_' else 'V'}{name.encode().hex()}")

    return map_variables(rule, renamed)


def _ascii(text: str) -> str:
    """ProbLog reads files in the locale's encoding. Only quoted names hold other characters, and take escapes."""
    return text if text.isascii() else "".join(c if c.isascii() else f"\\x{ord(c):x}\\" for c in text)
