"""The fast path: simple ground facts are read by one pattern, without tokens or trees."""

import re
from collections.abc import Iterator

from rewriting.model import TRUE, Atom, Const, DateText, Head, Interval, Rule, Term
from translators.language import spelling
from translators.language.source import Source, Stretch

_NAME = r"[a-z][A-Za-z0-9_]*+"
_QUOTED = r"'[^'\\\n]*+'"
_NUMBER = r"-?[0-9]{1,30}+(?:\.[0-9]{1,30}+)?(?:[eE][-+]?[0-9]{1,3}+)?"
_DATE = r"[0-9]{4}-[0-9]{2}(?:-[0-9]{2})?"
_VALUE = rf"(?:{_NAME}|{_QUOTED}|{_DATE}|{_NUMBER})"
_TIME = rf"(?:{_QUOTED}|{_DATE}|{_NUMBER}|now|inf)"
_NOT_RELATIONS = r"(?!(?:query|evidence|not|example_mode)\()"
# A fact with a comment after it may have notes, and takes the long way.
_FACT = re.compile(
    rf"\s*+(?P<fact>(?:(?P<probability>{_NUMBER}) *:: *)?{_NOT_RELATIONS}(?P<relation>[A-Za-z][A-Za-z0-9_]*+|{_QUOTED})"
    rf"\((?P<args>{_VALUE}(?:, ?{_VALUE}){{0,99}})\)(?:@\[(?P<begin>{_TIME}), ?(?P<end>{_TIME})\])?\.)"
    r"(?!\S|[^\S\n]*+%[^\n=]*+=)"
)
_VALUES = re.compile(rf"{_QUOTED}|[^, ]+")
_IS_DATE = re.compile(_DATE)


class _Terms(dict[str, Term]):
    """Each spelling is read once."""

    def __init__(self, percent_encoded: bool) -> None:
        self.percent_encoded = percent_encoded

    def name(self, text: str) -> str:
        return spelling.name_of(text, percent_encoded=self.percent_encoded) if text[0] == "'" else text

    def __missing__(self, text: str) -> Term:
        if text[0] == "'" or text[0].isalpha():
            self[text] = Const(self.name(text))
        else:
            self[text] = DateText(text) if _IS_DATE.fullmatch(text) else Const(spelling.number_of(text))
        return self[text]


class GroundFacts:
    def __init__(self, source: Source, stretch: Stretch, *, per_binding: bool) -> None:
        self._source, self._stretch, self._per_binding = source, stretch, per_binding
        self._terms = _Terms(stretch.percent_encoded)

    def starting_at(self, position: int) -> Iterator[tuple[Rule, int]]:
        """The run of simple facts from here, each with the position after it."""
        source, terms, stretch = self._source, self._terms, self._stretch
        while match := _FACT.match(source.text, position, stretch.end):
            text, probability, relation, args, begin, end = match.groups()
            place = source.place(match.start(1))
            try:
                values = tuple([terms[value] for value in _VALUES.findall(args)])
                time = Interval(terms[begin], terms[end]) if begin else None
                atom = Atom(terms.name(relation), values, time, source.place(match.start(3)) if probability else place)
            except ValueError:
                return  # the full parser will point at it
            head, position = Head(atom, terms[probability] if probability else None), match.end()
            yield Rule((head,), TRUE, place, text, {}, self._per_binding, stretch.in_ticks), position
