"""Names that can be nothing but names: ASCII identifiers for relations and variables, percent-encoded constants."""

import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from urllib.parse import quote

import pyarrow as pa
import pyarrow.compute as pc

from rewriting.core import Absent, Literal, Value, is_internal, literal_variables, plain_name
from rewriting.model import Compare, Const, Predicate, Term, Var
from rewriting.printing import show_relation, show_term
from rewriting.walk import substitute
from translators.weighted_export.model import Atoms, Formula, Model

NO_ARGUMENT = Const("unit")  # neither target has atoms without arguments
_LONGEST_IDENTIFIER = 40  # Tuffy makes the name of a table from it, and we that of a file
_KEYWORDS = frozenset({"v", "exist", "forall", "and", "or", "not", "fd", "priorprob"})
_PRINTED_NUMBER = re.compile(r"-?(?:inf|(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:e[-+][0-9]+)?)")
_TICKS = {"month": "Times count months from January of year 0.", "day": "Times count days from 1970-01-01."}


def spell(value: Value) -> str:
    """Every constant is text in the targets, so a name that looks like a number has its first character encoded."""
    if not isinstance(value, str):
        return repr(value) if math.isfinite(value) else "inf" if value > 0 else "-inf"
    if _PRINTED_NUMBER.fullmatch(value):
        return f"%{ord(value[0]):02X}{value[1:]}"
    return re.sub("^ | $", "%20", quote(value, " :,()+")) or "%"


def spelt_columns(
    atoms: Atoms, decode: Callable[[int], Value], text_of: Callable[[Value], str], separator: str
) -> list[pa.Array | str]:
    """The arguments, with the separator between them. Each distinct value is spelt once."""
    parts: list[pa.Array | str] = []
    for column in atoms.arguments:
        encoded = pc.dictionary_encode(pa.array(column, pa.int64()))
        texts = [text_of(decode(code)) for code in encoded.dictionary.to_pylist()]
        parts += [separator, pa.array(texts, pa.string()).take(encoded.indices)]
    return parts[1:] or [pa.repeat(text_of(NO_ARGUMENT.value), len(atoms.probability))]


def joined_lines(*parts: pa.Array | str) -> str:
    return "".join(pc.binary_join_element_wise(*parts, "\n", "").to_pylist())


def _identifier(wanted: str, taken: set[str]) -> str:
    stem = re.sub(r"[^A-Za-z0-9_]", "_", wanted)[:_LONGEST_IDENTIFIER]
    stem = stem if stem[:1].isalpha() else f"r{stem}"
    candidates = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(2)))
    name = next(name for name in candidates if name.lower() not in taken and name.lower() not in _KEYWORDS)
    taken.add(name.lower())
    return name


def variable_names(variables: Iterable[Var]) -> dict[Var, str]:
    """They begin with a capital, and differ in more than letter case."""
    taken: set[str] = set()
    names = {}
    for variable in sorted(dict.fromkeys(variables), key=lambda variable: "#" in variable.name):
        wanted = re.sub(r"#(?=[a-z]{2})", "_", variable.name).replace("#q", "").replace("#", "")
        names[variable] = _identifier(wanted if "A" <= wanted[0] <= "Z" else f"V{wanted.lstrip('_')}", taken)
    return names


class RelationNames:
    """The targets ignore letter case and allow one arity for a name. Users' relations choose first."""

    def __init__(self, model: Model) -> None:
        self._taken: set[str] = set()
        self._model, self._names = model, dict[Predicate, str]()
        users = [predicate for predicate in model.atoms if not is_internal(predicate)]
        for predicate in sorted(users, key=lambda predicate: not re.fullmatch(r"[A-Za-z]\w*", predicate.name, re.A)):
            self._names[predicate] = _identifier(predicate.name, self._taken)
        for predicate in model.plan.answers:
            self._names[predicate] = _identifier("answer", self._taken)

    def __getitem__(self, predicate: Predicate) -> str:
        if predicate not in self._names:
            self._names[predicate] = self.fresh(plain_name(predicate).rstrip("0123456789"))
        return self._names[predicate]

    def fresh(self, wanted: str) -> str:
        return _identifier(wanted, self._taken)

    def legend(self) -> Iterator[str]:
        """What a reader of the files must know about names, times and conditions."""
        model = self._model
        yield "Constants are percent-encoded UTF-8."
        if model.temporal:
            yield "The last two arguments of a temporal relation are its begin and end; -inf and inf are open ends."
        yield from [_TICKS[model.timeline.unit]] if model.timeline.has_dates else []
        for predicate, name in self._names.items():
            if not is_internal(predicate) and name != predicate.name:
                yield f"{name} is the relation {show_relation(predicate.name)}."
        for predicate, clause in model.plan.conditions.items():
            names = variable_names(v for part in (clause.head, *clause.body) for v in literal_variables(part))
            arguments = ", ".join(names[variable] for variable in literal_variables(clause.head))
            yield f"The data lists {self[predicate]}({arguments}) where {describe_tests(clause.body, names)}."


def describe_tests(tests: Sequence[Literal], names: Mapping[Var, str]) -> str:
    def shown(term: Term) -> str:
        return show_term(substitute(term, lambda variable: Var(names[variable])))

    def described(test: Literal) -> str:
        if isinstance(test, Absent):
            return f"\\+ ({describe_tests(test.body, names)})"
        if isinstance(test, Compare):
            return f"{shown(test.left)} {test.operator} {shown(test.right)}"
        return f"{getattr(test, 'name', '')}({', '.join(map(shown, test.args))})"

    return ", ".join(map(described, tests)) or "true"


def comment(text: str) -> str:
    """Printed names hold no line breaks. The rest is made ASCII, since Java reads files in the locale's encoding."""
    return "// " + "".join(c if c.isascii() else f"\\x{ord(c):x}\\" for c in text)


def sections(formulas: Iterable[Formula], text_of: Callable[[Formula], str]) -> Iterator[str]:
    """The formulas, under the rule or goal that they come from."""
    for source, group in itertools.groupby(formulas, lambda formula: formula.source):
        yield from ("", comment(source), *map(text_of, group))
