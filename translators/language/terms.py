"""The terms of a tree as arguments, as arithmetic and as times."""

import re

from coalesce.errors import notify
from coalesce.timeline import UNITS
from rewriting.model import FUNCTIONS, At, Const, DateText, Duration, Interval, Op, Predicate, Term, Var
from rewriting.probability import TOO_SMALL
from translators.language import metric, spelling
from translators.language.grammar import Node
from translators.language.source import Source, Stretch

_UNITS = {unit[0]: unit for unit in UNITS}
_OPERATORS = frozenset({"SIGN", "TIMES", "POWER"})
_PROBLOG_CONSTANTS = frozenset({"epsilon", "nan"})
_NEGATIVE_DATE = re.compile(r"-[0-9]+-[0-9]{1,2}(?:-[0-9]{1,2})?(?![0-9])")
_DASHED_NUMBERS = re.compile(r"[0-9]+(?:[-/][0-9]+)+")


class TermReader:
    def __init__(self, source: Source, stretch: Stretch) -> None:
        self.source = source
        self.stretch = stretch

    def name(self, node: Node) -> str:
        if node.text[0] not in "'\"":
            return node.text
        try:
            return spelling.name_of(node.text, percent_encoded=self.stretch.percent_encoded)
        except ValueError as error:
            raise self.source.error(str(error), node.offset) from None

    def argument(self, node: Node) -> Term:
        """A term without structure."""
        if node.type == "NUMBER" and re.fullmatch("0[0-9]+", node.text):
            message = (
                f"{node.text} is the number {int(node.text)} here; a table's {node.text} is the text '{node.text}'"
            )
            notify(message, self.source.place(node.offset))
        if (term := self._simple(node)) is not None:
            return term
        if node.text == "-" and [child[:2] for child in node.children] == [("NAME", "inf")]:
            return Const("-inf")
        if node.type in _OPERATORS:
            message = (
                f"`{node.text}` makes a compound term here, and plp does not support those: "
                "compute a value first with `is`, or put a name in quotes"
            )
            raise self.source.outside(message, node.offset)
        raise self._structure(node)

    def arithmetic(self, node: Node) -> Term:
        if node.type == "NAME" and node.text in _PROBLOG_CONSTANTS:
            raise self.source.outside(f"plp does not support the arithmetic constant `{node.text}`", node.offset)
        if (term := self._simple(node)) is not None:
            return term
        if node.type != "FUNCTOR" and node.type not in _OPERATORS:
            raise self._structure(node)
        function = Predicate(self.name(node), len(node.children))
        if function == ("+", 1):
            return self.arithmetic(node.children[0])
        if function not in FUNCTIONS:
            raise self.source.outside(f"plp does not support the arithmetic function {function}", node.offset)
        if node.type == "TIMES" and any(child.text == "^" and not child.bracketed for child in node.children):
            message = f"`^` binds tighter than `{node.text}` here, but not in ProbLog: add brackets, or write `**`"
            notify(message, self.source.place(node.offset))
        return Op(function.name, tuple(map(self.arithmetic, node.children)))

    def probability(self, node: Node) -> Term:
        if node.type == "FUNCTOR" and node.text == "t":
            raise self.source.outside("plp does not support probabilities to be learned, `t(...)`", node.offset)
        if node.type == "NUMBER" and not spelling.number_of(node.text) and re.match("[^eE]*[1-9]", node.text):
            message = f"the probability {node.text} is {TOO_SMALL}; two facts together can be less probable"
            raise self.source.error(message, node.offset)
        return self.arithmetic(node)

    def time(self, node: Node) -> Interval | Var | At:
        """The time of `atom@time` or `atom at time`."""
        time = node.children[1]
        if time.type == "HALF_OPEN":
            if node.text == "at":
                raise self.source.error("a window is closed at both ends, as in `at [1984, 1993]`", time.start)
            return metric.half_open(time.text)
        if node.text == "at":
            return At(self.interval(time) if time.type == "OPEN_LIST" else self.point(time))
        if time.type == "OPEN_LIST":
            return self.interval(time)
        point = self.point(time)
        return point if isinstance(point, Var) else Interval(point, point)

    def interval(self, node: Node) -> Interval:
        if len(node.children) != 2:
            raise self.source.error("an interval has a begin and an end, as in [1984, 1993]", node.start)
        return Interval(*map(self.point, node.children))

    def point(self, node: Node) -> Term:
        """Refuses the dates and periods that would otherwise pass for a subtraction or a division."""
        text = self.source.text
        if not node.children:
            return self.arithmetic(node)
        if date := _NEGATIVE_DATE.match(text, node.start):
            raise self.source.error(f"put a date with a negative year in quotes: '{date[0]}'", node.start)
        date = _DASHED_NUMBERS.match(text, node.start)
        if date and not re.fullmatch(spelling.DATE, date[0]):
            message = f"{date[0]} is not a time: write a date as 1984-10-26, and a period as @[1984, 1993]"
            raise self.source.error(message, node.start)
        return self.arithmetic(node)

    def _simple(self, node: Node) -> Term | None:
        match node.type:
            case "VARIABLE":
                return Var(node.text, self.source.place(node.offset))
            case "NAME" | "QUOTED":
                return Const(self.name(node))
            case "NUMBER":
                return Const(spelling.number_of(node.text))
            case "DATE":
                return DateText(node.text)
            case "DURATION":
                return Duration(int(node.text[:-1]), _UNITS[node.text[-1]])
            case "SIGN" if node.text == "-" and [child.type for child in node.children] == ["NUMBER"]:
                return Const(-spelling.number_of(node.children[0].text))
            case "SIGN" if node.text == "-" and [child.type for child in node.children] == ["DURATION"]:
                return Duration(-int(node.children[0].text[:-1]), _UNITS[node.children[0].text[-1]])
        return None

    def _structure(self, node: Node) -> Exception:
        if node.type == "OPEN_LIST":
            return self.source.outside("plp does not support lists", node.start)
        if node.type == "AT":
            return self.source.error(f"`{node.text}` belongs after a whole atom, as in r(X, Y)@[B, E]", node.offset)
        example = f"{node.text}(...)" if node.type == "FUNCTOR" else f"this use of `{node.text}`"
        return self.source.outside(f"plp does not support compound terms, such as {example}", node.offset)
