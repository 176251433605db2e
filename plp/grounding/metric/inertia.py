"""`p :- diamondminus[1, 1] p, guard` says that p lasts while the guard does, which `since` finds without any rounds."""

from dataclasses import replace

from coalesce.reach import Offset, Reach
from plp.grounding.definitions import Definitions
from rewriting.core import OPEN_BEGIN, OPEN_END, Call, Clause, Core, Operator, calls, internal
from rewriting.depth import at_level
from rewriting.model import Compare, Var

_PAST, _FUTURE = Reach(Offset(-1), Offset(-1)), Reach(Offset(1), Offset(1))
_STEPS = {
    _PAST: _PAST,
    replace(_PAST, last=Offset(0)): _PAST,
    _FUTURE: _FUTURE,
    replace(_FUTURE, first=Offset(0)): _FUTURE,
}


def remove_inertia(definitions: Definitions) -> bool:
    """Whether there was any."""
    found = False
    for operator in list(definitions.operators.values()):
        if operator.kind == "diamond" and operator.reach in _STEPS and (rule := _inertial_rule(definitions, operator)):
            _rewrite(definitions, operator, *rule)
            found = True
    return found


def _inertial_rule(definitions: Definitions, step: Operator) -> tuple[Clause, Call] | None:
    """The one rule, with a guard, by which the step's source depends on itself."""
    members = {step.predicate, *step.sources}
    if (
        set(definitions.dependencies.recursion_of(step.predicate)) != members
        or step.sources[0] not in definitions.merged
    ):
        return None
    clauses = definitions.clauses[step.sources[0]]
    match [(clause, call) for clause in clauses for call, _ in calls(clause.body) if call.predicate in members]:
        case [(clause, call)] if call.predicate == step.predicate and call.contains_head and len(clause.body) > 1:
            key = call.args[:-2]
            is_plain = len({arg for arg in key if isinstance(arg, Var)}) == len(key) and clause.probability is None
            return (clause, call) if is_plain and key == clause.head.args[:-2] else None
    return None


def _rewrite(definitions: Definitions, step: Operator, rule: Clause, call: Call) -> None:
    relation, key_size = rule.head.predicate, len(call.args) - 2
    start = at_level(relation, 1)
    guard, lasted = (internal(f"{role}_{step.predicate.name[1:]}", relation.arity) for role in ("guard", "lasted"))
    others = [clause for clause in definitions.clauses.pop(relation) if clause is not rule]
    definitions.clauses[start] = [replace(clause, head=replace(clause.head, predicate=start)) for clause in others]
    always = Compare("=", call.args[-2], OPEN_BEGIN), Compare("=", call.args[-1], OPEN_END)
    rest = tuple(literal for literal in rule.body if literal is not call)
    definitions.clauses[guard] = [Clause(Call(guard, rule.head.args), (*always, *rest), rule.origin, inputs=key_size)]
    definitions.clauses[relation] = [
        Clause(Call(relation, call.args), (Call(start, call.args, contains_head=True),)),
        rule,
        replace(rule, body=(replace(call, predicate=lasted), *rest)),
    ]
    reach = _STEPS[step.reach]  # type: ignore[index]
    kind = "since" if reach == _PAST else "until"
    operators = (
        replace(step, sources=(start,), reach=reach),
        Operator(lasted, kind, (guard, start), step.columns * 2, 0, reach),
    )
    added = frozenset({start, guard, lasted})
    definitions.add(Core(temporal=added, operators=operators, merged=added - {lasted}))
    definitions.inputs |= {guard: key_size} if key_size else {}
