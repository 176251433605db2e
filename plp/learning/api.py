"""`learn`: the options, the choice of learner, and the rule file."""

import importlib
import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from coalesce.errors import InputError, counted, notify
from coalesce.facts import FactTable, concatenate
from coalesce.timeline import FUTURE, PAST
from plp.arguments import check_choice, check_count, check_number, flag
from plp.learning.horn.measures import CONFIDENCES
from plp.learning.rule_file import rule_file
from plp.models import Model
from rewriting.model import Program
from translators.facts.times import REVERSED
from translators.options import ReadOptions
from translators.output import PathName, check_output, write_text
from translators.reading import read


class Learner(NamedTuple):
    """Its function takes the facts, and as keywords its options. It may also ask for `valid`, `seed` and `models`."""

    module: str
    function: str
    advice: str = "give more facts"

    def load(self) -> Callable[..., Any]:
        function: Callable[..., Any] = getattr(importlib.import_module(f"plp.learning.{self.module}"), self.function)
        return function


LEARNERS = {
    "horn": Learner(
        "horn", "learn_horn", "lower --min-support, --min-head-coverage or --min-pca-confidence, or try --ignore-time"
    ),
    "constraints": Learner("constraints", "learn_constraints", "lower --min-support or --min-confidence"),
    "walks": Learner("walks", "learn_walks"),
    "recency": Learner("recency", "learn_recency"),
    "events": Learner("events.api", "learn_events", "lower --min-support or --min-confidence, or widen --max-window"),
}
_SCORER = Learner("scoring.rescoring", "rescore")


def learn(
    train: FactTable,
    valid: FactTable | None = None,
    *,
    kind: str | None = None,
    score: object = None,
    seed: int = 0,
    output: PathName | None = None,
    inputs: Iterable[object] = (),
    models: Mapping[str, Model] | None = None,
    **options: Any,
) -> Program:
    """Learn rules of this kind, or estimate the confidences of those in `score`. None is an option's default."""
    check_choice("kind", kind, list(LEARNERS))
    check_count("seed", seed, 0)
    learner = _SCORER if score is not None else LEARNERS.get(kind or "")
    if learner is None:
        raise InputError(f"say what to learn with --kind {'|'.join(LEARNERS)}, or give rules to --score")
    task = f"--kind {kind}" if score is None else "--score"
    function = learner.load()
    given = {name: value for name, value in options.items() if value is not None and value is not False}
    keywords = _keywords(function, given, {"valid": valid, "seed": seed, "models": models or {}}, task)
    scored = list(score) if isinstance(score, list | tuple) else [score]
    inputs = [*inputs, *scored]
    if output is not None:
        check_output(output, inputs)
    if given.get("ignore_time"):
        train = _with_misdated(train)
    if not (train.probability > 0).any():
        raise InputError("there are no facts to learn from")

    if score is None:
        program = Program(tuple(function(train, **keywords)))
        if not program.rules:
            notify(f"found no rule in {counted(len(train), 'fact')}: {learner.advice}")
    else:
        program = function(train, _rules_in(scored), **keywords)
    if output is not None:
        settings = "".join(_as_written(name, value) for name, value in sorted({**given, "seed": seed or None}.items()))
        header = f"plp learn {task}{settings}: {counted(len(program.rules), 'rule')}, {counted(len(train), 'fact')}"
        write_text(rule_file(program, header), output, inputs)
    return program


def _keywords(
    function: Callable[..., Any], given: Mapping[str, Any], offered: Mapping[str, Any], task: str
) -> dict[str, Any]:
    parameters = inspect.signature(function).parameters
    options = [name for name, p in parameters.items() if p.kind == p.KEYWORD_ONLY and name not in offered]
    for name, value in given.items():
        if name not in options:
            takes = f"which takes {', '.join(map(flag, options))}" if options else "which takes no options"
            raise InputError(f"{flag(name)} does not apply to {task}, {takes}")
        if name in ("min_confidence", "min_pca_confidence", "min_head_coverage"):
            check_number(name, value, 0, 1)
        elif name in ("min_support", "max_atoms", "walks"):
            check_count(name, value, 1)
    check_choice("confidence", given.get("confidence"), CONFIDENCES)
    return {**given, **{name: value for name, value in offered.items() if name in parameters}}


def _with_misdated(facts: FactTable) -> FactTable:
    """Without time, a row with an impossible date is as good as any."""
    rows = [row.cells[:3] for row in facts.malformed if row.cause.startswith((REVERSED, "the begin", "the end"))]
    if not rows:
        return facts
    notify(f"--ignore-time counts the {counted(len(rows), 'row')} with impossible times all the same")
    subjects, relations, objects = zip(*rows, strict=True)
    times = [PAST] * len(rows), [FUTURE] * len(rows)
    misdated = FactTable.from_names(subjects, relations, objects, *times, [1.0] * len(rows), facts.timeline)
    return concatenate([facts, misdated], facts.timeline)


def _rules_in(sources: list[object]) -> Program:
    document = read(sources, ReadOptions(), rules=True)
    if document.tables:
        raise InputError("--score takes a file of rules, and this is a table of facts")
    return document.program


def _as_written(name: str, value: object) -> str:
    if value is None or value is True:
        return f" {flag(name)}" if value else ""
    return f" {flag(name)} {','.join(map(str, value)) if isinstance(value, list | tuple) else value}"
