"""Facts whose begins and ends are stated one by one, as in YAGO and Wikidata."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from coalesce.timeline import FUTURE, Moment, Timeline
from translators.facts.building import Sheet, sheet_of
from translators.facts.dates import cleaned, parse_time
from translators.facts.layout import is_header
from translators.facts.splitting import Lines, Splitter, is_comment
from translators.options import ReadOptions

Triple = tuple[str, str, str]
Row = tuple[str, str, str, str, str, str]

_SINCE_OR_UNTIL = re.compile(
    rb'([\t,;]) *"?<?occurs(?:Since|Until)>?"? *\1 *"*[\d#-]++"*(?:\^\^\S+)?[ \t,;]*(?![^\r\n])'
)
_OWN_HEADER = re.compile(rb"\W*subject\W+relation\W+object\W+begin\W")
_DAYS = Timeline("day")


@dataclass
class Qualifiers:
    """What is said about one triple, as written."""

    begin: list[str] = field(default_factory=list)
    end: list[str] = field(default_factory=list)
    time: list[str] = field(default_factory=list)
    probability: list[str] = field(default_factory=list)

    def add(self, role: str, value: str) -> None:
        getattr(self, role).append(value)

    def rows(self, triple: Triple) -> list[Row]:
        periods = [*_paired(self.begin, self.end), *((point, point) for point in dict.fromkeys(self.time))]
        return [
            (*triple, begin, end, probability)
            for begin, end in periods or [("", "")]
            for probability in dict.fromkeys(self.probability or [""])
        ]


def _days(time: str) -> tuple[int, int]:
    try:
        moment = parse_time(cleaned(time))
    except ValueError:
        return FUTURE, FUTURE
    return _DAYS.span(moment) if isinstance(moment, Moment) and abs(moment.first) < 10**10 else (FUTURE, FUTURE)


def _paired(begins: list[str], ends: list[str]) -> Iterator[tuple[str, str]]:
    """Several spells pair off in order of time. An endpoint without a partner leaves the other one unknown."""
    begins, ends = list(dict.fromkeys(begins)), list(dict.fromkeys(ends))
    if len(begins) == len(ends) == 1:
        yield begins[0], ends[0]
        return
    begins.sort(key=_days, reverse=True)
    ends.sort(key=_days, reverse=True)
    while begins and ends:
        first, last = _days(ends[-1])
        if last < _days(begins[-1])[0]:
            yield "", ends.pop()
        elif len(begins) > len(ends) and _days(begins[-2])[1] < first:
            yield begins.pop(), ""
        else:
            yield begins.pop(), ends.pop()
    yield from ((begin, "") for begin in reversed(begins))
    yield from (("", end) for end in reversed(ends))


def is_yago15k(head: bytes) -> bool:
    return not _OWN_HEADER.match(head) and _SINCE_OR_UNTIL.search(head) is not None


def read_yago15k(data: bytes, name: str, options: ReadOptions) -> Sheet:
    """Rows of a triple, alone or followed by occursSince or occursUntil and a date."""
    found, lines = _SINCE_OR_UNTIL.search(data), Lines.of(data, name)
    statements: dict[Triple, Qualifiers] = defaultdict(Qualifiers)
    first_line: dict[Triple, int] = {}
    damaged: list[tuple[int, Row]] = []
    for at, cells in Splitter(lines, found[1].decode() if found else "\t").records():
        if is_comment(lines[at], cells) or (not statements and len(cells) >= 3 and is_header(cells, options)):
            continue
        subject, relation, object_, word, time, *surplus = cells + [""] * 5
        role = {"occursSince": "begin", "occursUntil": "end"}.get(word.strip("<>"))
        if any(surplus) or (not role and (word or time)):
            damaged.append((at + 1, (subject, relation, object_, word, time, "")))
            continue
        triple = (subject, relation, object_)
        first_line.setdefault(triple, at + 1)
        qualifiers = statements[triple]
        if role:
            qualifiers.add(role, time)
    rows = [(first_line[triple], row) for triple, said in statements.items() for row in said.rows(triple)]
    cause = "it is not a triple followed by occursSince or occursUntil and a date"
    faults = dict.fromkeys(range(len(rows), len(rows) + len(damaged)), cause)
    return sheet_of(name, [row for _, row in rows + damaged], [line for line, _ in rows + damaged], faults)
