"""`generate(program=True)`: the options, and the two files."""

import os
from dataclasses import dataclass

import pandas as pd

from coalesce.errors import InputError
from coalesce.facts import FactTable
from plp.arguments import check_choice, check_count, check_number
from plp.generation.programs.data import draw_facts
from plp.generation.programs.mix import IN_METEOR, WITHOUT_OPERATORS, Mix, weights_of
from plp.generation.programs.rules import draw_rules
from translators.language.parser import parse_program
from translators.output import FORMATS, PathName, check_output, stem_of, table_format, write_table, write_text
from translators.rules.meteor_writer import write_meteor


@dataclass(frozen=True)
class Benchmark:
    rules: str  # the program's text
    facts: pd.DataFrame  # the six columns
    kinds: pd.DataFrame  # a row for each rule: `rule`, `kind`, and whether it `closes_cycle`


def generate_program(
    *,
    seed: int = 0,
    size: int = 10,
    facts: int | None = None,
    mix: Mix = "plain=1,operators=2",
    recursion: float = 0.2,
    infinite: bool = False,
    uncertain: float = 0.0,
    output: PathName | None = None,
    format: str | None = None,
) -> Benchmark:
    check_count("seed", seed, 0)
    check_count("size", size, 1)
    check_count("facts", facts, 1)
    check_number("recursion", recursion, 0, 1)
    check_number("uncertain", uncertain, 0, 1)
    check_choice("format", format, (*FORMATS, "meteor"))
    if infinite and not recursion:
        raise InputError("--infinite applies only with a --recursion above 0")
    weights = weights_of(mix)
    if format == "meteor":
        _check_meteor(weights, uncertain)
    if output is not None:
        _check_outputs(output, format)

    rules = draw_rules(weights, int(size), recursion, int(seed), infinite=infinite)
    table = draw_facts(rules, facts, uncertain, int(seed))
    text = "".join(f"{rule.text}\n" for rule in rules)
    if format != "meteor" and all(rule.kind in WITHOUT_OPERATORS for rule in rules):
        # Only a metric program lists its relations without being asked.
        text += "".join(dict.fromkeys(f"query({rule.text.partition(' :-')[0]}).\n" for rule in rules))
    text = _write(text, table, output, format)
    kinds = pd.DataFrame([(r.text, r.kind, r.is_recursive) for r in rules], columns=["rule", "kind", "closes_cycle"])
    return Benchmark(text, table.to_arrow().to_pandas().astype({"begin": "Int64", "end": "Int64"}), kinds)


def rules_path(output: PathName, format: str | None) -> str | None:
    """`bench.rules.pl` beside `bench.csv`. None where the rules and the facts go into one text."""
    stem = stem_of(output)
    if stem is None or os.fspath(output).lower().removesuffix(".gz").endswith(".pl"):
        return None
    return f"{stem}.rules.{'txt' if format == 'meteor' else 'pl'}"


def _check_meteor(weights: dict[str, float], uncertain: float) -> None:
    if uncertain:
        raise InputError("MeTeoR's syntax cannot express a probability: leave out --uncertain")
    if lacking := [kind for kind in weights if kind not in IN_METEOR]:
        raise InputError(f"MeTeoR's syntax cannot express {', '.join(lacking)}: choose another --mix")


def _check_outputs(output: PathName, format: str | None) -> None:
    check_output(output)
    beside = rules_path(output, format)
    if beside is None:
        if format not in (None, "meteor"):
            raise InputError(f"--format {format} is for a table: give -o a file, so that the rules can go beside it")
        return
    if format != "meteor":
        table_format(output, format)
    elif os.fspath(output).lower().endswith((".parquet", ".xlsx")):
        raise InputError("--format meteor is text: name a file such as facts.txt")
    check_output(beside)


def _write(rules: str, facts: FactTable, output: PathName | None, format: str | None) -> str:
    """Returns the rules in the syntax that was asked for."""
    lines = None
    if format == "meteor":
        rules, lines = write_meteor(parse_program(rules), [] if output is None else [facts])
    if output is None:
        return rules
    if (beside := rules_path(output, format)) is None:
        write_text(f"{rules}\n{_as_clauses(facts) if lines is None else lines}", output)
        return rules
    if lines is None:
        write_table(facts.to_arrow(), output, format)
    else:
        write_text(lines, output)
    write_text(rules, beside)
    return rules


def _as_clauses(facts: FactTable) -> str:
    """Generated names need no quotes."""
    rows = zip(*facts.to_arrow().to_pydict().values(), strict=True)
    return "".join(f"{f'{p} :: ' * (p < 1)}{r}({s}, {o})@[{b}, {e}].\n" for s, r, o, b, e, p in rows)
