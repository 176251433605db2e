"""One reversible, ASCII spelling for each name. ProbLog never unescapes, so names are percent-encoded."""

import math
import re
from collections.abc import Iterable
from functools import cache
from urllib.parse import quote, unquote

from rewriting.core import Value, is_internal, plain_name
from rewriting.model import Predicate
from rewriting.printing import KEYWORDS
from translators.problog_import import problog_environment

BARE = r"^[a-z][A-Za-z0-9_]*$"
_BARE = re.compile(BARE)
OPERATOR_WORDS = KEYWORDS | {"as", "div", "rdiv", "rem", "xor"}
_KEPT = " !#$&()*+,-./:;<=>?@[]^_`{|}~"
_ALSO_RESERVED = ("query/1", "query/2", "evidence/1", "evidence/2", "evidence/3", "forall/2", "load_external/1")


def spell(value: Value) -> str:
    if isinstance(value, str):
        return value if _BARE.fullmatch(value) and value not in OPERATOR_WORDS else f"'{quote(value, _KEPT)}'"
    if math.isinf(value):
        # ProbLog's atom `inf` does not match the infinity that `max` computes, but this number does.
        return "1e999" if value > 0 else "-1e999"
    return repr(value)


def unspell(text: str) -> str:
    return unquote(text[1:-1]) if text.startswith("'") else text


@cache
def _reserved() -> frozenset[str]:
    with problog_environment():
        from problog.engine import DefaultEngine

        return frozenset([*DefaultEngine().get_builtins(), *_ALSO_RESERVED])


class RelationNames:
    """The users' relations keep their names wherever ProbLog allows. Ours get names that none of theirs has."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = {name.casefold() for name in taken}
        self._names: dict[Predicate, str] = {}

    def __getitem__(self, predicate: Predicate) -> str:
        if predicate not in self._names:
            self._names[predicate] = self._own(predicate) if is_internal(predicate) else _users(predicate)
        return self._names[predicate]

    def _own(self, predicate: Predicate) -> str:
        name = re.sub(r"[^A-Za-z0-9_]", "_", plain_name(predicate))
        name = name if _BARE.fullmatch(name) else f"r_{name}"
        if (
            name.startswith(("answer", "holds", "within", "lapse", "sometime"))
            and name.rstrip("0123456789") not in self._taken
        ):
            name = name.rstrip("0123456789")
        while name.casefold() in self._taken or f"{name}/{predicate.arity}" in _reserved():
            name += "_"
        self._taken.add(name.casefold())
        return name


def _users(predicate: Predicate) -> str:
    name = predicate.name
    # ProbLog keeps its operators under their quoted names, so a relation must not begin like one.
    if name and (str(predicate) in _reserved() or (name[0] in _KEPT and name[0] != "_")):
        return f"'%{ord(name[0]):02X}{quote(name[1:], _KEPT)}'"
    return spell(name)
