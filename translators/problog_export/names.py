"""One reversible, ASCII spelling for each name. ProbLog never unescapes, so names are percent-encoded."""

import math
import re
from collections import Counter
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
# The passes number what they add for a goal, counting on from earlier goals. A file does not depend on those.
_NUMBERED = re.compile(r"(?:(?<=answer)|(?<=holds)|(?<=within)|(?<=lapse)|(?<=sometime)|(?<=observed))[0-9]+$")
_KEPT = " !#$&()*+,-./:;<=>?@[]^_`{|}~"
# What ProbLog treats specially without listing it among its built-ins.
_ALSO_RESERVED = re.compile(
    r"query/[12]|evidence/[123]|forall/2|load_external/1|not/1|_directive/0|(?:consult|use_module|body_\d+)/\d+"
)
# ProbLog unifies the text '1991' with the number 1991.
_PRINTED_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:e[-+][0-9]+)?")


def spell(value: Value) -> str:
    if isinstance(value, str):
        if _PRINTED_NUMBER.fullmatch(value):
            return _disguised(value)
        return value if _BARE.fullmatch(value) and value not in OPERATOR_WORDS else f"'{quote(value, _KEPT)}'"
    if math.isinf(value):
        # ProbLog's atom `inf` does not match the infinity that `max` computes, but this number does.
        return "1e999" if value > 0 else "-1e999"
    return repr(value)


def unspell(text: str) -> str:
    return unquote(text[1:-1]) if text.startswith("'") else text


def _disguised(name: str) -> str:
    """With its first character, which is ASCII, encoded too."""
    return f"'%{ord(name[0]):02X}{quote(name[1:], _KEPT)}'"


def is_reserved(signature: str) -> bool:
    return signature in _builtins() or _ALSO_RESERVED.fullmatch(signature) is not None


@cache
def _builtins() -> frozenset[str]:
    with problog_environment():
        from problog.engine import DefaultEngine

        return frozenset(DefaultEngine().get_builtins())


class RelationNames:
    """The users' relations keep their names wherever ProbLog allows. Ours get names that none of theirs has."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = {name.casefold() for name in taken}
        self._names: dict[Predicate, str] = {}
        self._repeats = Counter[str]()

    def __getitem__(self, predicate: Predicate) -> str:
        if predicate not in self._names:
            self._names[predicate] = self._own(predicate) if is_internal(predicate) else _users(predicate)
        return self._names[predicate]

    def _own(self, predicate: Predicate) -> str:
        name = re.sub(r"[^A-Za-z0-9_]", "_", plain_name(predicate))
        stem = _NUMBERED.sub("", name if _BARE.fullmatch(name) else f"r_{name}")
        name = stem
        while name.casefold() in self._taken or is_reserved(f"{name}/{predicate.arity}"):
            self._repeats[stem] += 1
            name = f"{stem}_{self._repeats[stem] + 1}"
        self._taken.add(name.casefold())
        return name


def _users(predicate: Predicate) -> str:
    name = predicate.name
    # ProbLog keeps its operators under their quoted names, so a relation must not begin like one.
    if name and (is_reserved(str(predicate)) or (name[0] in _KEPT and name[0] != "_")):
        return _disguised(name)
    return spell(name)
