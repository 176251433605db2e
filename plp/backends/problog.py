"""Answering queries with ProbLog, through the exported program."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from coalesce.arrays import sort_order
from coalesce.errors import InputError, LimitError, NoAnswerError
from plp.answers import Answers
from plp.grounding.values import Symbols
from plp.inference.estimates import Estimates
from rewriting.core import Value
from rewriting.printing import show_value
from translators.problog_export.names import unspell
from translators.problog_export.program import Export, ProgramWriter
from translators.problog_import import problog_environment


@contextmanager
def running_problog() -> Iterator[None]:
    """Inside, ProbLog can be imported, and its errors become ours."""
    with problog_environment():
        from problog.errors import InconsistentEvidenceError, ProbLogError

        try:
            yield
        except InconsistentEvidenceError as error:
            raise NoAnswerError("ProbLog finds no world that satisfies the constraints and the evidence") from error
        except ProbLogError as error:
            raise InputError(f"ProbLog: {error}") from error
        except (ArithmeticError, TypeError, ValueError) as error:  # such as the floor of an open end
            raise InputError(f"ProbLog cannot compute this program's arithmetic: {error}") from error
        except (RecursionError, MemoryError) as error:
            raise LimitError("this program is too large for ProbLog") from error


def answer_with_problog(export: Export, symbols: Symbols, compiler: str) -> list[Answers]:
    writer = ProgramWriter(export)
    text = "\n".join(writer.parts(plain_queries=False))
    with running_problog():
        from problog import get_evaluatable
        from problog.program import PrologString

        results = get_evaluatable(compiler).create_from(PrologString(text)).evaluate()
        every = []
        for query in export.queries:
            found = {
                atom: p
                for atom, p in results.items()
                if atom.functor == writer.names[query.answer] and atom.is_ground()
            }
            columns = [
                symbols.encode_all([_value(atom.args[index]) for atom in found]) for index in range(query.answer.arity)
            ]
            order = sort_order(*columns) if columns else np.arange(len(found))
            estimates = Estimates.exact(np.clip(np.array(list(found.values()), np.float64)[order], 0, 1))
            every.append(Answers(query, [column[order] for column in columns], estimates))
    return every


def _value(term: Any) -> Value:
    if term.args:  # the Skolem term of an existential
        return f"{unspell(term.functor)}({', '.join(show_value(_value(arg)) for arg in term.args)})"
    return unspell(term.functor) if isinstance(term.functor, str) else term.functor
