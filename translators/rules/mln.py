"""Markov logic as Alchemy and Tuffy write it: `1.5 A(x, y) ^ B(y, z) => C(x, z)`, or `!A(x, y) v C(x, y).`"""

import re
from collections.abc import Sequence

from coalesce.errors import InputError, Place
from rewriting.model import FALSE, Program, Rule
from translators.rules import cells, weights
from translators.rules.collecting import Collector, RuleFile, UnusableRuleError, horn_rule
from translators.rules.formulas import PRIOR, Dialect, FormulaReader, is_prior, statements, without_names

_DIALECT = Dialect(
    "Markov logic",
    r"""
_IMPLIES: "=>"
_IMPLIED: ":-"
_AND: /\^|,|AND\b/
_OR: /(v|OR)\b/
_NOT: "!"
COMPARISON: /!=|<=|>=|=(?!>)|<|>/
""",
    is_variable=lambda word: word[0].islower() or word[0] == "_",
)
_WEIGHT = re.compile(rf"\s*+@?({cells.NUMBER})(?:\s*+:)?(?=[\s!(\[])")
_DECLARATION = re.compile(r"\s*+(?:[*@]*+\s*+\w++\s*+\([\w\s,!]*+\)|\w++\s*+=\s*+\{.*|[\w\s,\"]*+\}|[\w\s,\"]*,)")
_UNSUPPORTED = {
    re.compile(r"<=>"): "the formula is an equivalence, so it is not a Horn clause",
    re.compile(r"\b(?:EXIST|FORALL|[Ee]xist|[Ff]orall)\s"): "the formula has a quantifier, so it is not a Horn clause",
    re.compile(r"[(,]\s*+\+|\*\s*+\w++\("): "the formula is a template, with `+` or `*`, for weights yet to be learned",
    re.compile(r"\[[^\]\[]*\w\s*+[-+*/%(]|\w\([^()]*\w\("): "the formula uses arithmetic or a function",
    re.compile(r"=>.*=>"): "the formula nests implications, so it is not a Horn clause",
    re.compile(r"^\s*+#"): "it is a directive, such as #include, and plp follows none",
}
_LITERAL = re.compile(r"[\s!(]*+\w++\(")
_CONNECTIVE = re.compile(r"[)\]]\s*+(?:<?=>|v\s++[!\w]++[(\s]|\^\s*+!?\w++\()")


def recognise_surely(lines: Sequence[str]) -> bool:
    """A lone hard clause looks the same in PSL, which however has no `=>` and no `v`."""
    return any(re.search(r"\)\s*+=>|\)\s++v\s", without_names(line)) for line in lines) and recognise(lines)


def recognise(lines: Sequence[str]) -> bool:
    def is_formula(line: str) -> bool:
        weight = _WEIGHT.match(line)
        if not _LITERAL.match(line, weight.end() if weight else 0) or "?" in line:
            return False
        is_lone_literal = weight and re.fullmatch(r"[\s!]*+\w*[^\W_]\([^()]*+\)", line[weight.end() :])
        return bool(_CONNECTIVE.search(line) or (is_lone_literal and ":" not in line))

    return any(is_formula(without_names(line).partition("//")[0].strip()) for line in lines)


def read(file: RuleFile) -> Program:
    collector = Collector(file, "Markov logic")
    for line, place in statements(file.source, "//"):
        if not _DECLARATION.fullmatch(line):
            with collector.reading(place):
                collector.add(_rule(line, place))
    return collector.program()


def _rule(line: str, place: Place) -> Rule:
    for sign, cause in _UNSUPPORTED.items():
        if sign.search(without_names(line)):
            raise UnusableRuleError(cause)
    written, is_hard = _WEIGHT.match(line), line.endswith(".")
    if written and is_hard:
        raise InputError("a formula has either a weight in front or a final dot, not both", place)
    head, body = FormulaReader(_DIALECT, place).horn_clause(line, written.end() if written else 0, len(line) - is_hard)
    if is_hard:
        return horn_rule(None, head, body, place, {})
    if not written:
        raise UnusableRuleError("the formula has neither a weight nor a final dot")
    weight = cells.confidence(written[1])
    if is_prior(head, body):
        raise UnusableRuleError(PRIOR)
    if head == FALSE and weight < 0:
        raise UnusableRuleError("a constraint has a negative weight")
    return horn_rule(
        weights.mln_probability(weight, is_constraint=head == FALSE), head, body, place, {"weight": weight}
    )
