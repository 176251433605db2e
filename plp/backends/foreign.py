"""ProbLog programs that leave our fragment, handed to ProbLog whole."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from coalesce.errors import Error, InputError, LimitError, NoAnswerError, notify
from plp.backends.foreign_job import Cell, Failure, Job, Solution, run
from plp.inputs import Inputs
from plp.querying import Request
from rewriting.lowering import goal_as_rule
from rewriting.model import Atom, Duration, OutsideFragmentError, Rule
from rewriting.normalize import BUILTINS
from rewriting.walk import atoms, leaves, subterms, terms
from translators.language.source import plain_lines
from translators.problog_export.names import is_reserved


def check_built_ins(inputs: Inputs, request: Request) -> None:
    """To our engine, a built-in of ProbLog's such as `writeln(X)` would be a relation that never holds."""
    if inputs.tables:
        return
    rules, files = inputs.program.rules, {file for file, _ in inputs.program.sources}
    defined = {head.atom.relation for rule in rules for head in rule.heads} | set(inputs.models)
    bodies = [rule.body for rule in rules if rule.place and rule.place.file in files]
    for atom in (a for body in (*bodies, *(goal.body for goal in request.question.every_goal)) for a in atoms(body)):
        is_unknown = atom.relation not in defined and atom.predicate not in BUILTINS
        if is_unknown and is_reserved(str(atom.predicate)) and not _has_time(inputs, request):
            raise OutsideFragmentError(f"plp does not support ProbLog's built-in {atom.predicate}", atom.place)


def answer_foreign(
    inputs: Inputs, request: Request, cause: OutsideFragmentError, *, allow_imports: bool
) -> pd.DataFrame:
    """Raises the cause where ProbLog could not stand in for us."""
    question, program = request.question, inputs.program
    if inputs.tables or _has_time(inputs, request):
        raise cause
    if obstacle := _obstacle(inputs, request):
        raise _with_more(InputError, cause, f"ProbLog could run this program, but not with {obstacle}")
    job = Job(
        tuple((file, plain_lines(text)) for file, text in program.sources),
        question.goals[0].text if question.is_asked else None,
        tuple(goal.text for goal in question.evidence[len(program.evidence) :]),
        request.compiler,
        allow_imports,
    )
    outcome = run(job, request.settings.budget)
    if isinstance(outcome, Failure):
        raise _error(outcome, cause)
    notify(f"ProbLog runs this program, since plp's own engine does not: {cause.message}", cause.place)
    return _table(outcome)


def _has_time(inputs: Inputs, request: Request) -> bool:
    program = inputs.program
    rules = (*program.rules, *map(goal_as_rule, request.question.every_goal))
    return bool(program.temporal or program.timeline) or any(map(_writes_time, rules))


def _writes_time(rule: Rule) -> bool:
    return any(
        (isinstance(leaf, Atom) and leaf.time is not None)
        or any(isinstance(part, Duration) for term in terms(leaf) for part in subterms(term))
        for leaf in (*(head.atom for head in rule.heads), *leaves(rule.body))
    )


def _obstacle(inputs: Inputs, request: Request) -> str | None:
    """What ProbLog, which sees only the files' texts, would silently leave out."""
    question, options = request.question, inputs.options
    files = {file for file, _ in inputs.program.sources}
    given = {
        "a time option": question.when,
        "--depth": question.depth,
        "--self-join": question.self_join or None,
        "--min-confidence": options.min_confidence,
        "--min-support": options.min_support,
        "--top-rules": options.top_rules,
        "model predicates": inputs.models or None,
    }
    others = (rule.place.file for rule in inputs.program.rules if rule.place and rule.place.file not in files)
    return next((name for name, value in given.items() if value is not None), None) or next(
        (f"the rules of {file}, which are in another syntax" for file in others), None
    )


def _error(failure: Failure, cause: OutsideFragmentError) -> Error:
    if failure.kind == "refused":
        return InputError(failure.message, failure.place)
    if failure.kind == "impossible":
        return NoAnswerError(failure.message)
    described = failure.place.describe(failure.message) if failure.place else failure.message
    kind = LimitError if failure.kind == "limit" else InputError
    return _with_more(kind, cause, f"ProbLog cannot run it either: {described}")


def _with_more(kind: type[Error], cause: Error, more: str) -> Error:
    """The cause with its caret, and one more line after that."""
    error = kind(f"{cause}\n{more}")
    error.message, error.place = f"{cause.message}\n{more}", cause.place
    return error


def _table(solution: Solution) -> pd.DataFrame:
    columns = {name: _column([row[index] for row, _ in solution.rows]) for index, name in enumerate(solution.columns)}
    probability = np.array([probability for _, probability in solution.rows], np.float64)
    estimates = dict.fromkeys(("probability", "lower", "upper"), probability)
    return pd.DataFrame({**columns, **estimates, "method": _column(["exact"] * len(probability))})


def _column(cells: Sequence[Cell]) -> Any:
    """Integers stay integers among floats, as in our own answers."""
    kinds = set(map(type, cells))
    return pd.Series(cells, dtype=object if len(kinds) > 1 else "str" if kinds <= {str} else None)
