"""Writing a knowledge base for another tool."""

import contextlib
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from coalesce.errors import InputError, Place, notify
from plp.arguments import check_choice
from plp.engine import Engine
from plp.inputs import Inputs
from plp.possible_atoms import ground_plan
from plp.questions import Question
from rewriting.model import Const
from rewriting.printing import show_relation
from rewriting.queries import Query
from rewriting.stated import StatedFacts
from translators.output import PathName, atomic_path, check_output, write_text
from translators.problog_export.program import Export, ProgramWriter
from translators.weighted_export.mln import MlnWriter
from translators.weighted_export.planning import plan_export
from translators.weighted_export.psl import PslWriter

TARGETS = ("problog", "psl", "mln", "meteor")
_LEAST_FOR_PROBLOG = 1e-9
_STEM = "model"  # of the files in a folder


def prepare_export(engine: Engine, queries: Sequence[Query], evidence: Sequence[Query], depth: int | None) -> Export:
    core, is_cut = engine.program_for(queries, evidence, depth)
    if core.models:
        raise InputError(
            f"{show_relation(min(core.models).name)} is scored by a Python callable, which no file can hold"
        )
    limit = depth if is_cut else None
    return Export(engine.lowered, core, engine.facts, engine.stated, queries, evidence, engine.per_binding, limit)


def report_tiny_probabilities(prepared: Export) -> None:
    written = [clause.probability for clause in prepared.core.clauses]
    written += [term for choice in prepared.core.choices for term in choice.probabilities]
    stated = StatedFacts.of(prepared.stated)
    others = [*(fact.probability for fact in stated.listed), *(t.value for t in written if isinstance(t, Const))]
    every = np.concatenate([prepared.facts.probability, *(block.probability for block in stated.blocks), others])
    if tiny := int(((every > 0) & (every < _LEAST_FOR_PROBLOG)).sum()):
        notify(f"ProbLog takes a probability below {_LEAST_FOR_PROBLOG:g} for 0, and this program has {tiny:,}")


def export(
    engine: Engine, question: Question, to: str, output: PathName | None, inputs: Sequence[object]
) -> str | None:
    check_choice("to", to, TARGETS)
    if question.depth is not None and not question.goals:
        raise InputError("--depth unrolls the rules for a goal: give one with -q")
    if output is not None and to == "problog":
        check_output(output, inputs)
    queries, evidence = question.rewrite_goals(engine.lowered), question.rewrite_evidence(engine.lowered)
    prepared = prepare_export(engine, queries, evidence, question.depth)
    if to != "problog":
        return _export_weighted(engine, prepared, to, output, inputs)
    report_tiny_probabilities(prepared)
    text = "\n".join(ProgramWriter(prepared).parts())
    if output is None:
        return text
    write_text(text, output, inputs)
    return None


def export_to_meteor(inputs: Inputs, output: PathName | None, *, has_options: bool) -> str | None:
    """The rules as they were written, and then the facts."""
    from translators.rules.meteor_writer import write_meteor

    program = inputs.program
    if program.foreign:
        raise program.foreign[0].cause
    if has_options or program.queries or program.evidence:
        raise InputError("--to meteor writes rules and facts as they are, with no goal, evidence or rewriting")
    tables = [
        table.on(replace(inputs.granularity, scale=table.timeline.scale)) if inputs.granularity else table
        for table in inputs.tables
    ]
    text = "".join(write_meteor(program, tables))
    if not (program.dense or any(table.timeline.dense for table in tables)):
        notify("MeTeoR's timeline is dense, so there [1, 2] and [3, 4] have a gap between them")
    if output is None:
        return text
    write_text(text, output, inputs.sources)
    return None


def _export_weighted(
    engine: Engine, prepared: Export, to: str, output: PathName | None, inputs: Sequence[object]
) -> str | None:
    folder, stem = (None, _STEM) if output is None else _folder_and_stem(os.fspath(output), to, inputs)
    plan = plan_export(prepared, "PSL" if to == "psl" else "Markov logic", derives_answers=to == "psl")
    model = ground_plan(engine, plan, prepared.core.temporal)
    writer = PslWriter(model, stem) if to == "psl" else MlnWriter(model, stem)
    if not engine.store.fact_count and plan.conditions:
        notify(
            "the tables that stand for comparisons of times are computed from the facts, so without any they are empty"
        )
    if folder is not None:
        _write_together(folder, writer.files(), inputs)
        return None
    if engine.store.fact_count:
        notify(f"these are the rules alone: give -o FOLDER or -o NAME.{to} for the data files too")
    return writer.rules()


def _folder_and_stem(output: str, to: str, inputs: Sequence[object]) -> tuple[Path, str]:
    """`NAME.psl` or `NAME.mln` is the model's file, with the others beside it. Any other name is a folder."""
    path = Path(output)
    if path.suffix == f".{to}" and not output.endswith(os.sep) and not os.path.isdir(output):
        check_output(output, inputs)
        return path.parent, path.stem
    if output in ("", "-") or "\0" in output or (os.path.lexists(output) and not os.path.isdir(output)):
        raise InputError(
            f"--to {to} writes several files: give -o a folder, or a name that ends in .{to}, not {output!r}"
        )
    return path, _STEM


def _write_together(folder: Path, files: Iterable[tuple[str, str]], inputs: Sequence[object]) -> None:
    """No file takes its place until all have been written."""
    is_new = not os.path.isdir(folder)
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make this folder: {error.strerror}", Place(str(folder))) from None
    try:
        with contextlib.ExitStack() as stack:
            for name, text in files:
                stack.enter_context(atomic_path(folder / name, inputs)).write_bytes(text.encode())
    finally:
        if is_new:
            with contextlib.suppress(OSError):
                folder.rmdir()  # only if it stayed empty
