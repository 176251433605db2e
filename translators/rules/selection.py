"""`--min-confidence`, `--min-support` and `--top-rules`."""

from dataclasses import replace

from coalesce.errors import InputError, counted, notify
from rewriting.model import TRUE, Const, Program, Rule
from translators.options import ReadOptions


def select_rules(program: Program, options: ReadOptions) -> Program:
    """Only rules with one number for a confidence are judged. Facts and certain clauses always stay, in order."""
    if options.min_confidence is None and options.min_support is None and options.top_rules is None:
        return program
    _check(options)
    if program.foreign:
        raise InputError(
            "--min-confidence, --min-support and --top-rules cannot select among the rules of a program "
            f"that only ProbLog runs: {program.foreign[0].cause}"
        )
    rules = program.rules
    confidences = {index: value for index, rule in enumerate(rules) if (value := _confidence(rule)) is not None}
    supports = {index: n for index in confidences if isinstance(n := rules[index].notes.get("support"), int | float)}
    kept, causes = list(confidences), list[str]()

    def keep(chosen: list[int], cause: str) -> None:
        if len(chosen) < len(kept):
            causes.append(f"{len(kept) - len(chosen):,} {cause}")
        kept[:] = chosen

    if (least := options.min_confidence) is not None:
        keep([index for index in kept if confidences[index] >= least], f"below --min-confidence {least:g}")
    if (least := options.min_support) is not None:
        if unknown := sum(index not in supports for index in kept):
            notify(f"--min-support does not apply to the {counted(unknown, 'rule')} without a support")
        keep([index for index in kept if supports.get(index, least) >= least], f"below --min-support {least}")
    if (most := options.top_rules) is not None:
        ranked = sorted(kept, key=lambda index: (-confidences[index], -supports.get(index, 0)))
        keep(ranked[:most], f"beyond --top-rules {most}")
    left_out = confidences.keys() - kept
    if left_out:
        notify(f"left out {len(left_out):,} of {counted(len(confidences), 'rule')}: {', '.join(causes)}")
    return replace(program, rules=tuple(rule for index, rule in enumerate(rules) if index not in left_out))


def _check(options: ReadOptions) -> None:
    if options.min_confidence is not None and not 0 <= options.min_confidence <= 1:
        raise InputError(f"--min-confidence is a number from 0 to 1, not {options.min_confidence}")
    for option, count in (("--min-support", options.min_support), ("--top-rules", options.top_rules)):
        if count is not None and count < 0:
            raise InputError(f"{option} cannot be negative, and is {count}")


def _confidence(rule: Rule) -> float | None:
    chance = rule.heads[0].probability
    if rule.body == TRUE or len(rule.heads) > 1 or not isinstance(chance, Const) or isinstance(chance.value, str):
        return None
    # A probability outside [0, 1] stays, to be reported as the error that it is.
    return None if not 0 <= chance.value <= 1 or (rule.is_constraint and chance.value == 1) else chance.value
