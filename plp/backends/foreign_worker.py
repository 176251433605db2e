"""The process in which ProbLog runs a program that is outside our fragment."""

import faulthandler
import pickle
import sys
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from coalesce.errors import InputError, Place
from plp.backends.foreign_imports import guarded_imports
from plp.backends.foreign_job import Failure, Job, Solution
from plp.backends.foreign_terms import evidence_clauses, goal_clause, goal_solution, program_solution
from translators.problog_import import problog_environment


class _Text:
    """The user's files as one text, since a negative head in one changes what the others define."""

    def __init__(self, sources: Sequence[tuple[str, str]]) -> None:
        self.text = "\n".join(text for _, text in sources)
        self._lines = [(file, *numbered) for file, text in sources for numbered in enumerate(text.split("\n"), 1)]

    def place_of_term(self, term: Any) -> Place | None:
        match getattr(term, "location", None):
            case (0, int(offset)):
                return self._place(self.text.count("\n", 0, offset) + 1, offset - self.text.rfind("\n", 0, offset))
        return None

    def place_of_error(self, error: Any) -> Place | None:
        match error.location:
            case (None, int(line), int(column)):
                return self._place(line, column)
            case (str(file), int(line), int()):
                return Place(file, line)
        return None

    def _place(self, line: int, column: int) -> Place | None:
        if not 0 < line <= len(self._lines):
            return None
        file, number, text = self._lines[line - 1]
        return Place(file, number, column, text)


def solve(job: Job) -> Solution | Failure:
    text = _Text(job.sources)
    with problog_environment(), warnings.catch_warnings():
        from problog.errors import InconsistentEvidenceError, ProbLogError

        warnings.simplefilter("ignore")
        try:
            with guarded_imports(job.allow_imports, text.place_of_term):
                return _solution(job, text.text)
        except InputError as error:
            return Failure("refused", error.message, error.place)
        except InconsistentEvidenceError:
            return Failure("impossible", "the evidence is impossible: ProbLog finds no world that satisfies it")
        except ProbLogError as error:
            return Failure("failed", str(error.base_message), text.place_of_error(error))
        except (RecursionError, MemoryError):
            return Failure("limit", "it is too large or too deeply nested")
        except (Exception, SystemExit) as error:  # from ProbLog's own slips, and from Python that the program loads
            return Failure("failed", f"{type(error).__name__}: {error}")


def _solution(job: Job, text: str) -> Solution:
    from problog import get_evaluatable
    from problog.engine import DefaultEngine
    from problog.logic import Term
    from problog.program import PrologString

    goal = None if job.goal is None else goal_clause(job.goal)
    engine = DefaultEngine()
    database = engine.prepare(PrologString(text))
    for clause in (*evidence_clauses(job.evidence), *([] if goal is None else [goal])):
        database.add_statement(clause)
    queries = [query for (query,) in engine.query(database, Term("query", None))] if goal is None else [goal.head]
    if not queries:
        raise InputError("there is nothing to answer: give a goal with -q, or put query(...) lines in a rule file")
    formula = get_evaluatable(job.compiler).create_from(database, engine=engine, database=database, queries=queries)
    results = _as_probabilities(formula.evaluate(semiring=database.get_data("semiring")))
    return program_solution(queries, results) if goal is None else goal_solution(goal.head, results)


def _as_probabilities(results: Mapping[Any, Any]) -> dict[Any, float]:
    for atom, value in results.items():
        if not (isinstance(value, int | float) and -1e-9 <= value <= 1 + 1e-9):
            raise InputError(f"ProbLog gives {atom} the value {value}, which is no probability")
    return {atom: min(max(float(value), 0.0), 1.0) for atom, value in results.items()}


def main() -> None:
    folder, seconds = Path(sys.argv[1]), float(sys.argv[2])
    # The parent stops this process when its time is up. This is for a parent that was killed first.
    faulthandler.dump_traceback_later(seconds + 60, exit=True)
    outcome = solve(pickle.loads((folder / "job").read_bytes()))
    (folder / "outcome").write_bytes(pickle.dumps(outcome))


if __name__ == "__main__":
    main()
