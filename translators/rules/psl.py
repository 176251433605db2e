"""PSL's logical rules: `0.5: A(X, Y) & B(Y, Z) -> C(X, Z) ^2`, or without a weight and with a final dot."""

import re
from collections.abc import Sequence

from coalesce.errors import InputError, Place, notify
from rewriting.model import FALSE, Program
from translators.rules import cells, weights
from translators.rules.collecting import Collector, RuleFile, UnusableRuleError, horn_rule
from translators.rules.formulas import PRIOR, Dialect, FormulaReader, is_prior, statements, without_names

_DIALECT = Dialect(
    "PSL",
    r"""
_IMPLIES: "->" | ">>"
_IMPLIED: "<-" | "<<"
_AND: "&&" | "&"
_OR: "||" | "|"
_NOT: "!" | "~"
COMPARISON: /==|!=|~=|=|-(?!>)|%|\^/
""",
    is_variable=lambda word: True,
)
_WEIGHT = re.compile(rf"\s*+({cells.NUMBER})\s*+:(?![:-])")
_ENDING = re.compile(r"(?:\^\s*+[12]|(\.))?$")
_ARITHMETIC = re.compile(r"<=|>=|\)\s*+(?:=|[-+*/](?!>))|[(,]\s*+\+|^\s*+\{|\|\w++\||\*|@M(?:ax|in)|=\s*+\w++\(")
_LITERAL = re.compile(r"[\s!~(]*+\w++\(")
_CONNECTIVE = re.compile(r"\)\s*+(?:->|>>|<<|&|\|\|?\s*+[!~]|\|\|?\s*+\w++\(.*[!~])|^\s*+[!~]")


def recognise(lines: Sequence[str]) -> bool:
    def is_rule(line: str) -> bool:
        if weight := _WEIGHT.match(line):
            return bool(_LITERAL.search(line, weight.end())) and (line[-1] != "." or bool(_CONNECTIVE.search(line)))
        is_other = "=>" in line or " v " in line or ("\t" in line and line[-1] != ".")
        return bool(_LITERAL.match(line) and _CONNECTIVE.search(line)) and not is_other

    return any(is_rule(without_names(line).strip()) for line in lines)


def read(file: RuleFile) -> Program:
    lines = [(line, place, _WEIGHT.match(line)) for line, place in statements(file.source, "//|#")]
    are_probabilities = weights.psl_weights_are_probabilities(cells.confidence(w[1]) for _, _, w in lines if w)
    if not are_probabilities:
        notify(
            "some PSL weights are above 1, so all are read as log-odds, not as probabilities", Place(file.source.name)
        )
    collector, spellings = Collector(file, "PSL"), dict[str, str]()
    for line, place, written in lines:
        with collector.reading(place):
            reader = FormulaReader(_DIALECT, place, lambda name: spellings.setdefault(name.upper(), name))
            head, body = reader.horn_clause(line, *_formula_span(line, place, written))
            weight = probability = cells.confidence(written[1]) if written else None
            if weight is not None and weight < 0:
                raise UnusableRuleError("the weight is negative")
            if weight is not None and is_prior(head, body):
                raise UnusableRuleError(PRIOR)
            if weight is not None and not are_probabilities:
                probability = weights.mln_probability(weight, is_constraint=head == FALSE)
            collector.add(horn_rule(probability, head, body, place, {} if weight is None else {"weight": weight}))
    return collector.program()


def _formula_span(line: str, place: Place, weight: re.Match[str] | None) -> tuple[int, int]:
    start = weight.end() if weight else 0
    if _ARITHMETIC.search(without_names(line[start:])):
        raise UnusableRuleError("the rule is arithmetic, so it is not a Horn clause")
    ending = _ENDING.search(line, start)
    if ending is None or bool(weight) == bool(ending[1]):
        raise InputError("a PSL rule has either a weight in front, as in `0.5:`, or a final dot", place)
    return start, ending.start()
