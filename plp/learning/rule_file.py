"""A learned or rescored program as text."""

from collections.abc import Iterator

from rewriting.model import Program
from rewriting.printing import show_body, show_relation, show_rule


def rule_file(program: Program, header: str) -> str:
    lines = [f"% {header}", *_directives(program), *(show_rule(rule, with_notes=True) for rule in program.rules)]
    lines += [f"evidence({show_body(goal.body)})." for goal in program.evidence]
    lines += [f"query({show_body(goal.body)})." for goal in program.queries]
    return "\n".join(lines) + "\n"


def _directives(program: Program) -> Iterator[str]:
    if program.timeline:
        yield f"%! timeline {program.timeline.unit}{'' if program.timeline.calendar else ' ticks'}"
    for name, arity in sorted(program.temporal):
        yield f"%! temporal {show_relation(name)}/{arity}"
    if any(rule.per_binding for rule in program.rules):
        yield "%! rule-choice binding"
