"""Writing a knowledge base for another tool."""

import os
from collections.abc import Sequence

from plp.arguments import check_choice
from plp.engine import Engine
from plp.questions import Question
from rewriting.queries import Query
from translators.output import check_output, write_text
from translators.problog_export.program import Export, ProgramWriter

TARGETS = ("problog", "psl", "mln")


def prepare_export(engine: Engine, queries: Sequence[Query], evidence: Sequence[Query], depth: int | None) -> Export:
    core, is_cut = engine.program_for(queries, evidence, depth)
    return Export(engine.lowered, core, engine.facts, engine.stated, queries, evidence, engine.per_binding, is_cut)


def export(
    engine: Engine, question: Question, to: str, output: str | os.PathLike[str] | None, inputs: Sequence[object]
) -> str | None:
    check_choice("to", to, TARGETS)
    if output is not None:
        check_output(output, inputs)
    queries, evidence = question.rewrite_goals(engine.lowered), question.rewrite_evidence(engine.lowered)
    text = "\n".join(ProgramWriter(prepare_export(engine, queries, evidence, question.depth)).parts())
    if output is None:
        return text
    write_text(text, output, inputs)
    return None
