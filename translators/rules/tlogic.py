"""TLogic's rules: JSON of relation ids, with the id map in the same folder."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from coalesce.errors import InputError, LimitError, Place, counted
from rewriting.model import Atom, Body, Compare, Const, Interval, Op, Program, Rule, Var
from translators.language.source import Source
from translators.rules.atoms import plain_name
from translators.rules.collecting import Collector, RuleFile, UnusableRuleError, horn_rule

_MAP_NAMES = ("relation2id.json", "relation2id.txt")
_MAP_LINE = re.compile(r"(.*\S)\s+([0-9]{1,9})\s*")
_RULE_KEY = re.compile(r'"(?:head_rel|body_rels|var_constraints)"\s*:')
_LONGEST_WALK = 100


def recognise(lines: Sequence[str]) -> bool:
    text = "\n".join(lines).lstrip()
    return text.startswith(("{", "[")) and _RULE_KEY.search(text) is not None


def read(file: RuleFile) -> Program:
    source = file.source
    entries, collector = _entries(source), Collector(file, "TLogic")
    relations = _relations(file) if entries else []
    # JSON keeps no positions, but each rule has this key once.
    starts = [key.start() for key in re.finditer('"head_rel"', source.text)]
    for index, entry in enumerate(entries):
        place = source.place(starts[index]) if len(starts) == len(entries) else Place(source.name, 1)
        with collector.reading(place):
            collector.add(_rule(entry, relations, place))
    return collector.program(may_be_empty=True)


def _json(source: Source) -> Any:
    try:
        return json.loads(source.text, parse_float=_number)
    except json.JSONDecodeError as error:
        raise source.error(f"this is not valid JSON: {error.msg.lower().removesuffix(' at')}", error.pos) from None
    except (RecursionError, ValueError):
        raise LimitError("this JSON is nested too deeply, or holds too long a number", Place(source.name)) from None


def _number(numeral: str) -> int | float:
    """A trip through a data frame turns the id 38 into 38.0."""
    return int(value) if (value := float(numeral)).is_integer() else value


def _entries(source: Source) -> list[Any]:
    content = _json(source)
    groups = list(content.values()) if isinstance(content, dict) else [content]
    if not all(isinstance(group, list) for group in groups):
        raise InputError(
            "TLogic's JSON maps each relation id to a list of rules, and this does not", Place(source.name)
        )
    return [entry for group in groups for entry in group]


def _relations(file: RuleFile) -> list[str]:
    """The names by id. Their number is also what TLogic adds to an id for the inverse, so none may be missing."""
    paths = [file.folder / name for name in _MAP_NAMES] if file.folder else []
    if not (path := next((path for path in paths if path.is_file()), None)):
        message = f"TLogic's rules name relations by id: put the data set's {' or '.join(_MAP_NAMES)} beside this file"
        raise InputError(message, Place(file.source.name))
    try:
        data = path.read_bytes()
        source = Source(data.decode(json.detect_encoding(data)), str(path))
    except (OSError, UnicodeError) as error:
        raise InputError(f"cannot read this id map: {error}", Place(str(path))) from None
    if path.suffix == ".json":
        ids = _json(source)
    else:
        ids = {line[1]: int(line[2]) for line in map(_MAP_LINE.fullmatch, source.lines) if line}
    if not (isinstance(ids, dict) and _are_integers([*ids.values()]) and sorted(ids.values()) == [*range(len(ids))]):
        raise InputError(
            "this id map must give each relation's name one of the ids 0, 1, 2 and so on", Place(str(path))
        )
    return [plain_name(name) for name in sorted(ids, key=ids.__getitem__)]


def _are_integers(values: Any, below: int | None = None) -> bool:
    return isinstance(values, list) and all(type(n) is int and n >= 0 and (below is None or n < below) for n in values)


def _rule(entry: Any, relations: list[str], place: Place) -> Rule:
    fields = entry if isinstance(entry, dict) else {}
    head_id, body_ids, confidence = fields.get("head_rel"), fields.get("body_rels"), fields.get("conf")
    if not (body_ids and _are_integers(body_ids) and _are_integers([head_id]) and type(confidence) in (int, float)):
        raise UnusableRuleError("head_rel, body_rels or conf is missing or not a number")
    if len(body_ids) > _LONGEST_WALK:
        raise LimitError(f"this walk is longer than the limit of {_LONGEST_WALK} steps", place)
    if not _are_integers([head_id, *body_ids], 2 * len(relations)):
        message = f"this rule has an id that the id map beside it, with {counted(len(relations), 'relation')}, lacks"
        raise InputError(message, place)
    if not 0 <= fields["conf"] <= 1:
        raise UnusableRuleError("the confidence is not between 0 and 1")

    def edge(relation_id: int, start: Var, end: Var, time: Interval) -> Atom:
        is_inverse, relation = divmod(relation_id, len(relations))
        return Atom(relations[relation], (end, start) if is_inverse else (start, end), time, place)

    path = _entities(fields.get("var_constraints", []), len(body_ids), place)
    times, now = [Var(f"T{step + 1}", place) for step in range(len(body_ids))], Var("T", place)
    body: list[Body] = [
        edge(relation_id, path[step], path[step + 1], Interval(times[step], Var("_", place)))
        for step, relation_id in enumerate(body_ids)
    ]
    body += [Compare("=<", earlier, later, place) for earlier, later in pairwise(times)]
    body.append(Compare("is", now, Op("+", (times[-1], Const(1))), place))
    head = edge(fields["head_rel"], path[0], path[-1], Interval(now, now))
    rule = horn_rule(float(fields["conf"]), head, body, place, _notes(fields, len(relations)))
    return replace(rule, in_ticks=True)  # the 1 is one step of whatever timeline the facts have


def _entities(groups: Any, length: int, place: Place) -> list[Var]:
    """The variable at each position of the walk. Equal positions are named after the first of them."""
    if not (isinstance(groups, list) and all(_are_integers(group, length + 1) for group in groups)):
        raise UnusableRuleError("var_constraints does not list positions of the walk")
    firsts = list(range(length + 1))
    for group in groups:
        equal = {firsts[position] for position in group}
        firsts = [min(equal) if first in equal else first for first in firsts]
    return [Var(f"X{first}", place) for first in firsts]


def _notes(fields: dict[str, Any], relation_count: int) -> dict[str, int | str]:
    counts = {"body_support": fields.get("body_supp"), "support": fields.get("rule_supp")}
    asks = "subject" if fields["head_rel"] >= relation_count else "object"
    return {"kind": "walk", "asks": asks, **{name: count for name, count in counts.items() if type(count) is int}}
