"""The probability of the answers to goals."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
import pandas as pd

from coalesce.errors import InputError, notify
from coalesce.timeline import Timeline
from plp.answers import Answers, to_atom_frame, to_frame
from plp.contradiction import contradiction
from plp.engine import Engine, Ground
from plp.inference.conditions import ImpossibleError
from plp.inference.marginals import marginals
from plp.inference.settings import DEFAULT_BUDGET, Settings
from plp.questions import Question, report_unknown_entities
from rewriting.queries import Query

BACKENDS = ("plp", "problog")
COMPILERS = ("sdd", "ddnnf")


@dataclass(frozen=True)
class Request:
    question: Question
    settings: Settings
    backend: str
    compiler: str
    parts: int | None = None


def answer_table(engine: Engine, request: Request) -> pd.DataFrame:
    question, symbols, timeline = request.question, engine.store.symbols, engine.lowered.timeline
    if not question.goals:
        raise InputError("there is nothing to answer: give a goal with -q, or put query(...) lines in a rule file")
    queries, evidence = question.rewrite_goals(engine.lowered), question.rewrite_evidence(engine.lowered)
    report_unknown_entities([*queries, *evidence], engine.store)
    if request.backend == "problog":
        from plp.backends.problog import answer_with_problog
        from plp.exporting import prepare_export, report_tiny_probabilities

        export = prepare_export(engine, queries, evidence, question.depth)
        report_tiny_probabilities(export)
        if request.settings.budget != DEFAULT_BUDGET:
            notify("--budget does not limit --backend problog, which runs until it has the exact answer")
        if export.depth is not None:
            engine.report_cut(queries, export.depth, 0)
        every = answer_with_problog(export, symbols, request.compiler)
        if engine.lowered.horizon:
            from plp.horizon import cut_answers_to_horizon

            every = cut_answers_to_horizon(engine.lowered, every)
    elif request.parts:
        from plp.splitting.api import ground_in_parts

        with ground_in_parts(engine, queries, evidence, question.depth, request.parts, request.settings) as ground:
            every = count_answers(engine, ground, queries, request.settings)
    else:
        with engine.ground(queries, evidence, question.depth, proofs=False) as ground:
            every = count_answers(engine, ground, queries, request.settings)
    every = [_finished(answers.tidied(), timeline) for answers in every]
    return to_frame(every[0], symbols, timeline) if question.is_asked else to_atom_frame(every, symbols, timeline)


def _finished(answers: Answers, timeline: Timeline) -> Answers:
    if answers.frame is None:
        return answers
    from plp.repeating import with_repetition

    return with_repetition(answers, answers.frame, timeline)


def count_answers(engine: Engine, ground: Ground, queries: Sequence[Query], settings: Settings) -> list[Answers]:
    roots = np.concatenate([literals for _, literals in ground.answers])
    try:
        estimates = marginals(engine.store.lineage, roots, engine.conditions(ground), settings)
    except ImpossibleError:
        if ground.grounder.workspace.definitions.operators or ground.grounder.workspace.definitions.merged:
            with engine.ground((), ground.evidence) as proved:
                raise contradiction(engine, proved) from None
        raise contradiction(engine, ground) from None
    ends = np.cumsum([len(literals) for _, literals in ground.answers])
    return [
        Answers(query, arguments, estimates.take(slice(end - len(literals), end)), frame=frame)
        for query, (arguments, literals), end, frame in zip_longest(queries, ground.answers, ends, ground.frames)
    ]
