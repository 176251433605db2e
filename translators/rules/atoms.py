"""Atoms as miners print them: names without quotes, which may hold commas and brackets themselves."""

import re

from coalesce.errors import Place
from coalesce.names import value_of
from rewriting.model import Atom, Const, Term, Var
from translators.rules.collecting import UnusableRuleError

_LITERAL = re.compile(r'"(.*)"(?:\^\^\S+|@[A-Za-z-]+)?')
_ATOM_END = re.compile(r"\)(?:\s*[,^&∧]\s+|\s+|\s*$|,(?=[^\s(),_]+\())")
_BETWEEN_IRIS = re.compile(r"(?<=>)\s*,\s*(?=<)")
_CONTROL = re.compile(r"[\x00-\x1f]")
_MOST_PIECES = 8  # of one atom whose names hold `) `
UNREADABLE = "the line does not read as a rule"


def plain_name(written: str) -> str:
    """A name as the fact readers give it."""
    return written[1:-1] if len(written) > 2 and written[0] == "<" and written[-1] == ">" else written


class Variables(dict[str, str]):
    """The variables of one rule, under names that our language takes for variables."""

    def __missing__(self, written: str) -> str:
        name = re.sub(r"[^A-Za-z0-9_]", "", written)
        name = name[0].upper() + name[1:] if name[:1].isalpha() else f"V{name}"
        while name in self.values():
            name += "_"
        self[written] = name
        return name


class AtomReader:
    """Reads the atoms of one rule. `variable` is how the miner spells its variables."""

    def __init__(self, variable: re.Pattern[str], place: Place) -> None:
        self._variable, self._place = variable, place
        self._variables = Variables()

    def atom(self, relation: str, *args: str) -> Atom:
        if relation.startswith("?"):
            raise UnusableRuleError("a relation is a variable")
        if relation.startswith('"') or any(map(self._is_damaged, (relation, *args))):
            raise UnusableRuleError(UNREADABLE)
        return Atom(plain_name(relation), tuple(map(self._term, args)), None, self._place)

    def atoms(self, text: str) -> list[Atom]:
        """`r(X,Y), s(Y,Paris,_Texas)`, with commas or spaces between the atoms."""
        text, atoms, start, pieces = text.strip(), list[Atom](), 0, 0
        for end in _ATOM_END.finditer(text):
            pieces += 1
            if parts := self._parts(text[start : end.start() + 1]):
                atoms.append(self.atom(*parts))
                start, pieces = end.end(), 0
            elif pieces > _MOST_PIECES:
                break
        if start < len(text):
            raise UnusableRuleError(UNREADABLE)
        return atoms

    def head(self, text: str) -> Atom:
        if not (parts := self._parts(text.strip())):
            raise UnusableRuleError(UNREADABLE)
        return self.atom(*parts)

    def _is_damaged(self, written: str) -> bool:
        """A variable with something stuck to it must not pass for a constant."""
        return bool(_CONTROL.search(written) or (re.match(r"\?\w", written) and not self._variable.fullmatch(written)))

    def _term(self, written: str) -> Term:
        if self._variable.fullmatch(written):
            return Var(self._variables[written], self._place)
        literal = _LITERAL.fullmatch(written)
        return Const(value_of(literal[1] if literal else plain_name(written)))

    def _parts(self, text: str) -> tuple[str, ...] | None:
        """The relation and the two arguments. One of them is nearly always a variable, which shows the comma."""
        opening = _opening_bracket(text)
        if opening < 1 or not text.endswith(")"):
            return None
        relation, inside = text[:opening].strip(), text[opening + 1 : -1]
        first, last = (tuple(map(str.strip, pair)) for pair in (inside.split(",", 1), inside.rsplit(",", 1)))
        if self._variable.fullmatch(first[0]):
            args = first
        elif self._variable.fullmatch(last[-1]) or inside.count(",") == 1:
            args = last
        else:
            args = tuple(_BETWEEN_IRIS.split(inside))
        is_cut = any(arg.startswith("<") and arg.count("<") > arg.count(">") for arg in args)
        is_cut |= " " in inside.strip() and inside.count("(") > inside.count(")")
        return (relation, *args) if len(args) == 2 and all(args) and not is_cut else None


def _opening_bracket(text: str) -> int:
    if text.startswith("<") and ">(" in text:
        return text.index(">(") + 1
    depth = 0
    for position in range(len(text) - 1, -1, -1):
        depth += (text[position] == ")") - (text[position] == "(")
        if depth == 0:
            return position if "," in text[position:] and text.count("(") == text.count(")") else text.find("(")
    return text.find("(")
