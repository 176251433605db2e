"""Tokens to a tree of terms, by operator precedence alone. What the tree means is decided in `clauses`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from translators.language.lexer import Token
from translators.language.limits import MAX_NESTING

if TYPE_CHECKING:
    from lark import Lark

_GRAMMAR = r"""
?start: disjunction _END
      | disjunction NECK disjunction _END -> infix
      | NECK disjunction _END             -> prefix
?disjunction: conjunction (_SEMICOLON conjunction)*
?conjunction: choice (_COMMA choice)*
?choice:     negation   | negation CHANCE negation -> infix
?negation:   comparison | NOT negation             -> prefix
?comparison: timed      | timed COMPARISON timed   -> infix
?timed:      binary     | binary AT sum            -> infix
?binary:     unary      | unary SINCE operand      -> infix
?unary:      sum        | METRIC operand           -> prefix
?operand:    unary      | NOT operand              -> prefix
?sum:        product    | sum SIGN product         -> infix
?product:    signed     | product TIMES signed     -> infix
?signed:     power      | SIGN signed              -> prefix
?power:      primary    | primary POWER signed     -> infix
?primary: (NAME | QUOTED | VARIABLE | NUMBER | DATE | DURATION | HALF_OPEN) -> leaf
        | FUNCTOR _OPEN _arguments _CLOSE  -> prefix
        | OPEN_LIST _arguments _CLOSE_LIST -> prefix
        | _OPEN disjunction _CLOSE         -> bracketed
_arguments: negation | _arguments _COMMA negation

%declare NAME QUOTED VARIABLE NUMBER DATE DURATION FUNCTOR NECK CHANCE NOT COMPARISON AT SIGN TIMES POWER
%declare OPEN_LIST _CLOSE_LIST _OPEN _CLOSE _COMMA _SEMICOLON _END METRIC SINCE HALF_OPEN
"""


class Node(NamedTuple):
    """A token applied to its operands. `type` is the token's, or AND or OR."""

    type: str
    text: str
    offset: int  # of the token
    start: int  # of the whole term
    children: tuple[Node, ...] = ()
    depth: int = 0
    bracketed: bool = False


class UnexpectedTokenError(Exception):
    def __init__(self, index: int) -> None:
        self.index = index  # the number of tokens, if they end too early


class TooDeepError(Exception):
    pass


def _applied(token: Token, children: Sequence[Node]) -> Node:
    start, depth = min(token.start, children[0].start), 1 + max(child.depth for child in children)
    return Node(token.type, token.text, token.start, start, tuple(children), depth)


class _Actions:
    """What lark calls for each rule of the grammar."""

    def leaf(self, parts: list[Token]) -> Node:
        kind, text, start = parts[0]
        return Node(kind, text, start, start)

    def infix(self, parts: list[Any]) -> Node:
        return _applied(parts[1], (parts[0], parts[2]))

    def prefix(self, parts: list[Any]) -> Node:
        return _applied(parts[0], parts[1:])

    def bracketed(self, parts: list[Node]) -> Node:
        return parts[0]._replace(bracketed=True)

    def conjunction(self, parts: list[Node]) -> Node:
        return _applied(Token("AND", ",", parts[0].start), parts)

    def disjunction(self, parts: list[Node]) -> Node:
        return _applied(Token("OR", ";", parts[0].start), parts)


@cache
def _parser() -> Lark:
    from lark import Lark

    return Lark(_GRAMMAR, parser="lalr", lexer="basic", transformer=_Actions())


def parse_tokens(tokens: Sequence[Token]) -> Node:
    shape = _shape(tuple([token.type for token in tokens]))
    if shape.depth > MAX_NESTING:
        raise TooDeepError
    return _filled(shape, tokens)


@lru_cache(maxsize=1024)
def _shape(types: tuple[str, ...]) -> Node:
    """The tree, with the tokens' numbers for offsets. A learner's thousands of rules have a handful of shapes."""
    from lark import UnexpectedToken

    feed: Any = _parser().parse_interactive("").feed_token
    for index, kind in enumerate([*types, "$END"]):
        try:
            tree: Node = feed(Token(kind, "", index))
        except UnexpectedToken:
            raise UnexpectedTokenError(index) from None
    return tree


def _filled(shape: Node, tokens: Sequence[Token]) -> Node:
    kind, text, index, first, children, depth, bracketed = shape
    _, written, offset = tokens[index]
    children = children and tuple([_filled(child, tokens) for child in children])
    return Node(kind, text or written, offset, tokens[first].start, children, depth, bracketed)
