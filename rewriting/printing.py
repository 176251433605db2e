"""Rules as text in our own language, for messages and for the files that learners write."""

import math
import re

from rewriting.model import (
    PREFIX_OPERATORS,
    TRUE,
    And,
    At,
    Atom,
    Body,
    Compare,
    Const,
    DateText,
    Duration,
    Interval,
    Nested,
    Not,
    Op,
    Or,
    Rule,
    Term,
    Var,
)

_BARE_NAME = re.compile(r"[a-z][A-Za-z0-9_]*")
_BARE_RELATION = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
KEYWORDS = frozenset({"at", "is", "mod", "not"})
_ESCAPES = {"\\": "\\\\", "'": "\\'", "\n": "\\n", "\t": "\\t", "\r": "\\r"}
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "//": 2, "mod": 2, "**": 3, "^": 3}


def quoted(name: str) -> str:
    return "'" + "".join(_ESCAPES.get(c) or (c if c.isprintable() else f"\\x{ord(c):x}\\") for c in name) + "'"


def show_value(value: str | int | float) -> str:
    if isinstance(value, str):
        return value if _BARE_NAME.fullmatch(value) and value not in KEYWORDS else quoted(value)
    if math.isinf(value):
        return "1e999" if value > 0 else "-1e999"
    return repr(value)


def show_relation(name: str, arity: int = 2) -> str:
    if name in ("query", "evidence"):
        return quoted(name)  # bare, it could be read as a question
    return name if arity and _BARE_RELATION.fullmatch(name) and name not in KEYWORDS else show_value(name)


def show_term(term: Term, tightness: int = 0) -> str:
    """`tightness` is the precedence below which an operator needs brackets here."""
    match term:
        case Var(name):
            return name
        case Const(value):
            text = show_value(value)
            return f"({text})" if tightness > 1 and text.startswith("-") else text
        case DateText(text):
            return text
        case Duration(amount, unit):
            return f"({amount}{unit[0]})" if tightness > 1 and amount < 0 else f"{amount}{unit[0]}"
        case Interval(begin, end, bounds=bounds):
            return f"{bounds[0]}{show_term(begin)}, {show_term(end)}{bounds[1]}"
        case Op(name, (left, right)) if name in _PRECEDENCE:
            own = _PRECEDENCE[name]
            text = f"{show_term(left, own + (own == 3))} {name} {show_term(right, own + 1)}"
            return f"({text})" if own < tightness else text
        case Op("-", (operand,)):
            text = f"-{show_term(operand, 4)}"
            return f"({text})" if tightness else text
    return f"{term.name}({', '.join(map(show_term, term.args))})"


def show_atom(atom: Atom, comma: str = ", ") -> str:
    text = show_relation(atom.relation, len(atom.args))
    if atom.args:
        text += f"({comma.join(map(show_term, atom.args))})"
    if isinstance(atom.time, At):
        return f"{text} at {show_term(atom.time.point)}"
    return text if atom.time is None else f"{text}@{show_term(atom.time)}"


def show_body(body: Body, comma: str = ", ") -> str:
    """`comma` separates the arguments of a body that is one atom."""
    match body:
        case Atom():
            return show_atom(body, comma)
        case Compare(operator, left, right):
            return f"{show_term(left)} {operator} {show_term(right)}"
        case Not(inner):
            return f"\\+ {show_atom(inner)}" if isinstance(inner, Atom) else f"\\+ {_show_operand(inner)}"
        case Nested(handle) if isinstance(handle.time, At):
            return f"({_show_nested(body)}) at {show_term(handle.time.point)}"
        case Nested():
            return _show_nested(body)
        case And(parts):
            return ", ".join(f"({show_body(p)})" if isinstance(p, Or) else show_body(p) for p in parts) or "true"
        case Or(parts):
            return " ; ".join(map(show_body, parts)) or "fail"


def _show_operand(body: Body) -> str:
    if isinstance(body, Atom) and body.time is None:
        return show_atom(body)
    is_prefixed = isinstance(body, Nested) and body.name in PREFIX_OPERATORS and body.handle.time is None
    return show_body(body) if is_prefixed else f"({show_body(body)})"


def show_range(node: Nested) -> str:
    assert node.range is not None
    text = f"[{show_term(node.range.begin)}]" if node.name == "span" else show_term(node.range)
    return text.replace(show_value(math.inf), "inf")


def _show_nested(node: Nested) -> str:
    *left, right = map(_show_operand, node.parts)
    if not node.is_aggregate:
        return " ".join([*left, node.name + show_range(node), right])
    shown = [show_term(term) for term in node.handle.args]
    results, inside = shown[: len(node.results)], shown[len(node.results) :]
    call = f"{node.name}({', '.join([*inside, right])})"
    return call if not results else f"{results[0] if len(results) == 1 else '[' + ', '.join(results) + ']'} = {call}"


def boxes_in_head(rule: Rule) -> tuple[list[tuple[str, Nested]], Body]:
    """The boxes that were written on the head, the outermost first, and the body without them."""
    boxes: list[tuple[str, Nested]] = []
    body = rule.body
    while isinstance(body, Nested) and body.in_head:
        boxes.insert(0, ("boxminus" if body.name == "diamondplus" else "boxplus", body))
        body = body.parts[0]
    return boxes, body


def show_rule(rule: Rule, *, with_notes: bool = False) -> str:
    boxes, body = boxes_in_head(rule)
    prefix = "".join(f"{name}{show_range(node)} " for name, node in boxes)
    text = " ; ".join(
        ("" if head.probability is None else f"{show_term(head.probability)} :: ") + prefix + show_atom(head.atom)
        for head in rule.heads
    )
    text += "." if body == TRUE else f" :- {show_body(body)}."
    if with_notes and rule.notes:
        text += "  % " + " ".join(f"{name}={value}" for name, value in rule.notes.items())
    return text


def rule_text(rule: Rule) -> str:
    """The rule on one line, in the user's own spelling where there is one."""
    return rule.text if rule.text and "\n" not in rule.text else show_rule(rule)
