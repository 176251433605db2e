"""`generate`: a graph for given rules, or a random program with its facts."""

import inspect
from collections.abc import Callable
from typing import Any, Literal, overload

from coalesce.errors import InputError
from plp.arguments import flag
from plp.generation.from_rules import Generated, generate_graph
from plp.generation.programs.api import Benchmark, generate_program
from plp.inputs import Sources


@overload
def generate(rules: Sources, *, program: Literal[False] = False, **options: Any) -> Generated: ...
@overload
def generate(*, program: Literal[True], **options: Any) -> Benchmark: ...
def generate(rules: Sources = None, *, program: bool = False, **options: Any) -> Generated | Benchmark:
    """A graph in which Horn `rules` meet their targets; or with `program`, random metric rules and facts for them.

    Both take `seed`, `output` and `format`. A graph takes `body_support`, `method`, `order`, `start`, `temporal`,
    `noise` and `labels`. A program takes `size`, `facts`, `mix`, `recursion`, `infinite` and `uncertain`.
    """
    if program == (rules is not None):
        raise InputError("give either rules, with -r, or --program")
    own, other = (generate_program, generate_graph) if program else (generate_graph, generate_program)
    for name in sorted(options.keys() - _options(own)):
        if name not in _options(other):
            raise InputError(f"generate has no option {flag(name)}")
        raise InputError(f"{flag(name)} {'does not apply' if program else 'applies only'} with --program")
    if not program and options.get("format") == "meteor":
        raise InputError("--format meteor applies only with --program")
    return generate_program(**options) if program else generate_graph(rules, **options)


def _options(function: Callable[..., Any]) -> set[str]:
    return set(inspect.signature(function).parameters)
