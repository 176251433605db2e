"""Programs in MeTeoR's syntax, which means a dense timeline."""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from coalesce.arrays import Ints
from coalesce.blocks import FactBlock
from coalesce.errors import InputError, Place
from coalesce.facts import FactTable, bounds_column
from coalesce.timeline import FUTURE, PAST, Timeline
from rewriting.lowering import is_fact
from rewriting.model import And, At, Atom, Body, Compare, Const, Interval, Nested, Not, Op, Program, Rule, Term, Var
from rewriting.normalize import BUILTINS, branches, normalize
from rewriting.printing import boxes_in_head, show_term
from rewriting.walk import variables
from translators.rules.meteor import NAME

_NAME = re.compile(rf"(?![#%]|.*(?::-|::|Since|Until|UNTIL|Box|Diamond|SOMETIME|ALWAYS)){NAME}")


def write_meteor(program: Program, tables: Sequence[FactTable] = ()) -> tuple[str, str]:
    """The text of the rules, and that of the facts."""
    rules = [line for rule in program.rules if not is_fact(rule) for line in _Writer(rule).rule()]
    facts = [_Writer(rule).fact() for rule in program.rules if is_fact(rule)]
    for block in (*program.blocks, *(block for table in tables for block in _as_blocks(table))):
        facts += _block_lines(block)
    return "".join(f"{line}\n" for line in rules), "".join(f"{line}\n" for line in facts)


def _lacks(construct: str, place: Place | None) -> InputError:
    return InputError(f"MeTeoR's syntax cannot express {construct}", place)


def _decimal(value: int | float) -> str:
    return str(value) if isinstance(value, int) else np.format_float_positional(value, trim="-")


class _Writer:
    def __init__(self, rule: Rule) -> None:
        self._rule, self._place = normalize(rule), rule.place
        if len(rule.heads) > 1 or rule.heads[0].probability not in (None, Const(1), Const(1.0)):
            raise _lacks("a probability", rule.place)
        if rule.in_ticks:
            raise _lacks("the ticks of an exported file", rule.place)
        written = variables(And((self._rule.heads[0].atom, self._rule.body)))
        self._names = {variable: variable.name for variable in written if re.fullmatch(r"[A-Z]\w*", variable.name)}
        stem = "V" * (1 + max(map(len, self._names.values()), default=0))
        self._names = {variable: f"{stem}{number}" for number, variable in enumerate(written)} | self._names

    def rule(self) -> Iterator[str]:
        boxes, body = boxes_in_head(self._rule)
        head = "Bottom" if self._rule.is_constraint else self._operand(self._rule.heads[0].atom)
        head = "".join(name.capitalize() + self._interval(node.range) for name, node in boxes) + head
        for branch in branches(body):
            positive = [self._literal(part) for part in branch if not isinstance(part, Not)]
            negative = [self._literal(part.body) for part in branch if isinstance(part, Not)]
            if not positive:
                raise _lacks("a body without a positive atom", self._place)
            yield f"{head}:-{','.join(positive)}{'||' if negative else ''}{','.join(negative)}"

    def fact(self) -> str:
        atom = self._rule.heads[0].atom
        time = atom.time.point if isinstance(atom.time, At) else atom.time
        time = Interval(Const(-math.inf), Const(math.inf)) if time is None else time
        return f"{self._atom(atom)}@{self._interval(time if isinstance(time, Interval) else Interval(time, time))}"

    def _literal(self, body: Body) -> str:
        if isinstance(body, Nested) and len(body.parts) == 2 and body.handle.time is None:
            return (body.name.capitalize() + self._interval(body.range)).join(map(self._operand, body.parts))
        return self._operand(body)

    def _operand(self, body: Body) -> str:
        if isinstance(body, Compare):
            raise _lacks("a comparison", body.place or self._place)
        if not isinstance(body, Atom | Nested) or (isinstance(body, Nested) and len(body.parts) > 1):
            raise _lacks("a compound body under an operator or a negation; give it a rule of its own", self._place)
        atom = body.handle if isinstance(body, Nested) else body
        if atom.time is not None:
            raise _lacks("a time written in a rule", atom.place)
        if isinstance(body, Nested):
            if body.is_aggregate or body.name == "span":
                raise _lacks(f"`{body.name}`", body.place)
            return body.name.capitalize() + self._interval(body.range) + self._operand(body.parts[0])
        if atom.predicate in BUILTINS and atom.relation != "true":
            raise _lacks(f"`{atom.relation}`", atom.place)
        return "Top" if atom.predicate == ("true", 0) else self._atom(atom)

    def _atom(self, atom: Atom) -> str:
        if not _NAME.fullmatch(atom.relation):
            raise _lacks(f"the relation name {atom.relation!r}", atom.place)
        return atom.relation + (f"({','.join(map(self._argument, atom.args))})" if atom.args else "")

    def _argument(self, term: Term) -> str:
        if isinstance(term, Var):
            return self._names[term]
        text = str(term.value) if isinstance(term, Const) else show_term(term)
        if not _NAME.fullmatch(text) or (text[0].isupper() and not is_fact(self._rule)):
            raise _lacks(f"the constant {show_term(term)}", self._place)
        return text

    def _interval(self, interval: Interval | None) -> str:
        assert interval is not None
        begin, end = self._number(interval.begin), self._number(interval.end)
        left, right = "(" if "inf" in begin else interval.bounds[0], ")" if "inf" in end else interval.bounds[1]
        return f"{left}{begin},{end}{right}"

    def _number(self, term: Term) -> str:
        if term in (Const("-inf"), Op("-", (Const("inf"),))):
            return "-inf"
        if term in (Const("inf"), Const("now")):
            return "inf"
        if not isinstance(term, Const) or isinstance(term.value, str):
            raise _lacks(f"{show_term(term)}: its times are plain numbers", self._place)
        return _decimal(term.value)


def _as_blocks(table: FactTable) -> Iterator[FactBlock]:
    for code, relation in enumerate(table.relations):
        part = table.take(np.flatnonzero(table.relation == code))
        columns = part.begin, part.end, part.probability
        yield FactBlock(
            relation, part.entities, (part.subject, part.object), *columns, part.timeline, part.files[0], part.line
        )


def _block_lines(block: FactBlock) -> list[str]:
    place = Place(block.file)
    if block.timeline.has_dates:
        raise _lacks("dates; give --granularity year", place)
    if (block.probability < 1).any():
        raise _lacks("a probability", Place(block.file, int(block.line[(block.probability < 1).argmax()])))
    cells = [block.entities.take(column).cast(pa.string()) for column in block.arguments]
    for name in (block.relation, *(name for column in cells for name in column.unique().to_pylist())):
        if not _NAME.fullmatch(name):
            raise _lacks(f"the name {name!r}", place)
    block = block if block.timeline.dense else block.on(Timeline(scale=1))
    bounds = bounds_column(block.begin, block.end).cast(pa.string())
    left, right = (pc.utf8_slice_codeunits(bounds, side, side + 1) for side in (0, 1))
    arguments = ["(", pc.binary_join_element_wise(*cells, ","), ")"] if cells else []
    begin, end = (_times(ticks, block.timeline) for ticks in (block.begin, block.end))
    lines: list[str] = pc.binary_join_element_wise(
        block.relation, *arguments, "@", left, begin, ",", end, right, ""
    ).to_pylist()
    return lines


def _times(ticks: Ints, timeline: Timeline) -> pa.Array:
    encoded = pc.dictionary_encode(pa.array(ticks))
    shown = {PAST: "-inf", FUTURE: "inf"}
    texts = [shown.get(tick) or _decimal(float(timeline.format(tick) or 0)) for tick in encoded.dictionary.to_pylist()]
    return pa.array(texts, pa.string()).take(encoded.indices)
