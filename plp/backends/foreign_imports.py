"""What a ProbLog program may load. The check sits where ProbLog finds each file, so no kind of call gets past it."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from coalesce.errors import InputError, Place

# ProbLog's libraries that only compute. `db` reads and creates files.
_HARMLESS = frozenset(
    {"aggregate", "apply", "aproblog", "assert", "builtin", "collect", "control", "cut", "lists", "nlp4plp", "record"}
    | {"nlp4plp.d", "scope", "string"}
)


@contextmanager
def guarded_imports(allowed: bool, place_of: Callable[[Any], Place | None]) -> Iterator[None]:
    """`place_of` finds a term in the user's files, beside which relative names are looked up."""
    from problog.clausedb import ClauseDB

    resolve = ClauseDB.resolve_filename
    refusals: list[InputError] = []

    def checked(database: Any, name: Any) -> Any:
        if place := place_of(name):
            database.source_root = os.path.dirname(os.path.abspath(place.file))
        path = resolve(database, name)
        if not allowed and not _is_harmless(path):
            refusals.append(InputError(_refusal(name, path), place))
            raise refusals[-1]
        return path

    ClauseDB.resolve_filename = checked
    try:
        yield
    finally:
        ClauseDB.resolve_filename = resolve
        # `try_call` swallows every error, and the program would go on to give other numbers.
        if refusals:
            raise refusals[0]


def _is_harmless(path: str) -> bool:
    import problog

    library = os.path.join(os.path.dirname(os.path.realpath(problog.__file__)), "library", "")
    real = os.path.realpath(path)
    name = real.removeprefix(library).split(os.sep)[0].removesuffix(".pl").removesuffix(".py")
    return real.startswith(library) and name in _HARMLESS


def _refusal(name: Any, path: str) -> str:
    if getattr(name, "signature", None) == "library/1" and not os.path.exists(path):
        return f"ProbLog has no {name}"
    return f"this program loads {name}, which could read files or run any code; if you trust it, give --allow-imports"
