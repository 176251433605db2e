"""Wikidata's statements, and its entity JSON. The Turtle of the same entity gives the same facts."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from coalesce.errors import InputError, Place, counted, notify
from coalesce.timeline import Timeline
from translators.facts.building import Sheet, sheet_of
from translators.facts.qualifiers import Qualifiers, Row

QUALIFIERS = {"P580": "begin", "P582": "end", "P585": "time"}
DAY, _MONTH, _YEAR, _DECADE, _MILLENNIUM = 11, 10, 9, 8, 6
_TIMESTAMP = re.compile(r"([+-]?\d{1,16})-(\d\d)-(\d\d)T.*", re.ASCII)
_JULIAN = "Q1985786"


@dataclass(frozen=True)
class Statement:
    subject: str
    property: str
    value: str | None  # None for "no value" and "unknown value"
    deprecated: bool
    qualifiers: Qualifiers = field(default_factory=Qualifiers)


def statement_sheet(statements: Iterable[Statement], name: str) -> Sheet:
    rows: list[Row] = []
    skipped: Counter[str] = Counter()
    for statement in statements:
        if statement.deprecated or statement.value is None:
            skipped["of deprecated rank" if statement.deprecated else "with no value or an unknown one"] += 1
            continue
        said = statement.qualifiers
        # Beside a start or an end, a point in time says when that was the case, and adds nothing.
        said = Qualifiers(said.begin, said.end) if any(said.begin + said.end) else said
        rows += said.rows((statement.subject, statement.property, statement.value))
    if skipped:
        notify(
            "left out " + " and ".join(f"{counted(n, 'statement')} {why}" for why, n in skipped.items()), Place(name)
        )
    return sheet_of(name, rows, [0] * len(rows), {})


def time_text(timestamp: str, precision: int) -> str:
    """As much of a timestamp as its precision vouches for. A century is a range of years."""
    if not (match := _TIMESTAMP.fullmatch(timestamp)):
        return timestamp
    year, month, day = int(match[1]), match[2], match[3]
    if precision >= _MONTH and month != "00":
        return f"{'-' if year < 0 else ''}{abs(year):04d}-{month}" + (
            f"-{day}" if precision >= DAY and day != "00" else ""
        )
    if not _MILLENNIUM <= precision < _YEAR:
        return str(year)
    length = 10 ** (_YEAR - precision)
    # The 1980s begin with 1980, but the 20th century with 1901.
    first = abs(year) // length * length if precision == _DECADE else (abs(year) - 1) // length * length + 1
    last = first + length - 1
    return f"{first}..{last}" if year >= 0 else f"{1 - last}..{1 - first}"


def is_entity(record: object) -> bool:
    return isinstance(record, dict) and (
        isinstance(record.get("entities"), dict) or isinstance(record.get("claims", record.get("labels")), dict)
    )


def read_entities(records: Iterable[Any], name: str) -> Sheet:
    """Answers of wbgetentities and Special:EntityData, single entities, and the lines of a dump."""
    try:
        entities = [
            e for record in records for e in (record["entities"].values() if "entities" in record else [record])
        ]
        return statement_sheet([statement for entity in entities for statement in _statements(entity)], name)
    except (KeyError, TypeError, AttributeError, ValueError, OverflowError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(f"this is not Wikidata's entity JSON: {cause}", Place(name)) from None


def _statements(entity: dict[str, Any]) -> Iterator[Statement]:
    for property_, claims in (entity.get("claims") or entity.get("statements") or {}).items():
        for claim in claims:
            statement = Statement(
                str(entity["id"]), property_, _value(claim["mainsnak"]), claim.get("rank") == "deprecated"
            )
            for qualifier, role in QUALIFIERS.items():
                for snak in (claim.get("qualifiers") or {}).get(qualifier, ()):
                    if (time := _value(snak)) or (role == "end" and snak["snaktype"] == "novalue"):
                        statement.qualifiers.add(role, time or "now")
            yield statement


def _value(snak: dict[str, Any]) -> str | None:
    if snak["snaktype"] != "value":
        return None
    value = snak["datavalue"]["value"]
    match snak["datavalue"]["type"]:
        case "wikibase-entityid":
            letter = "P" if value.get("entity-type") == "property" else "Q"
            return str(value.get("id") or f"{letter}{int(value['numeric-id'])}")
        case "time":
            return _json_time(value["time"], int(value["precision"]), value.get("calendarmodel", "").endswith(_JULIAN))
        case "quantity":
            return str(value["amount"]).removeprefix("+")
        case "monolingualtext":
            return str(value["text"])
        case "globecoordinate":
            return f"Point({value['longitude']} {value['latitude']})"
    return str(value)


def _json_time(timestamp: str, precision: int, julian: bool) -> str:
    """Unlike the Turtle, the JSON has no year 0 and keeps Julian dates as they are."""
    if not (match := _TIMESTAMP.fullmatch(timestamp)):
        return timestamp
    year, month, day = map(int, match.groups())
    year += year < 0 and precision >= _YEAR
    if julian and precision >= DAY and 1 <= month <= 12 and 1 <= day <= 31 and abs(year) < 10**6:
        march_year, months = divmod(12 * year + month - 3, 12)
        days = 365 * march_year + march_year // 4 + (153 * months + 2) // 5 + day - 719_471
        return str(Timeline("day").format(days))
    return time_text(f"{year}-{match[2]}-{match[3]}T", precision)
