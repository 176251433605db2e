"""Telling event rules from others."""

from rewriting.model import And, Atom, Interval, Rule, Var


def is_event_rule(rule: Rule) -> bool:
    """It writes the time of its head, and has an anchor."""
    return len(rule.heads) == 1 and rule.heads[0].atom.time is not None and anchor_position(rule) is not None


def anchor_position(rule: Rule) -> int | None:
    """Which part of the body is the first atom written `@[T, T]`, `@[T, _]` or `@[_, T]`."""
    for position, part in enumerate(rule.body.parts if isinstance(rule.body, And) else (rule.body,)):
        match part:
            case Atom(time=Interval(Var(begin), Var(end))) if len({begin, end} - {"_"}) == 1:
                return position
    return None
