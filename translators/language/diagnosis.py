"""Why the grammar stopped at a token, in plain words."""

import re
import unicodedata
from collections.abc import Sequence

from translators.language.lexer import OPERAND_ENDS, Token
from translators.language.source import Source

_CAUSES = {
    "<=": "write `=<` for less than or equal, and `:-` between a head and its body",
    "=>": "write `>=` for greater than or equal, and a rule as `head :- body.`",
    **dict.fromkeys(("!=", "/=", "<>", "≠", "=/="), "write `\\=` for different, or `=\\=` for different numbers"),
    "≤": "write `=<` for less than or equal",
    "≥": "write `>=` for greater than or equal",
    **dict.fromkeys(("&", "&&", "∧", "and", "AND"), "write a comma for `and`"),
    **dict.fromkeys(("||", "∨", "or", "OR"), "write `;` for `or`"),
    **dict.fromkeys(("~", "¬"), "write `\\+` for `not`"),
    **dict.fromkeys((":=", "←", "⇐", "if"), "write `:-` between a head and its body"),
    **dict.fromkeys("‘’“”„`´", "this is a typographic quote: write a straight one, '"),
    **dict.fromkeys("–—−", "this is a typographic dash: write a plain `-`"),
    **dict.fromkeys("'\"", "this quote is not closed on its line (write a quote inside a name as \\')"),
    **dict.fromkeys(("->", "*->"), "plp does not support if-then-else (a rule is written `head :- body.`)"),
    **dict.fromkeys(("#", "//"), "a comment begins with `%`"),
    "/*": "this comment is never closed with `*/`",
    "!": "plp does not support the cut, `!` (write `\\+` for `not`)",
    "|": "plp does not support lists or `|` (write `;` for `or`)",
    ":": "write `::` after a probability and `:-` before a body, and put a name with a colon in quotes",
    "?": "a variable begins with a capital letter, as in X, and not with `?`",
    "?-": "write a question as `query(goal).`",
    ".": "a final dot needs a space or a new line after it, and a name with a dot needs quotes",
}
_PROBLOG_OPERATORS = "--> =.. =@= \\=@= @< @=< @> @>= << >> >< /\\ \\/ \\ ~= xor rdiv rem div as"
_OPERAND_STARTS = (OPERAND_ENDS - {"_CLOSE", "_CLOSE_LIST"}) | {"FUNCTOR", "NOT", "METRIC"}
_CLOSERS = {"(": ")", "[": "]"}
_MISSING_DOT = "the clause needs a final dot here"
_APOSTROPHE = re.compile(r"'\w")


def diagnose(source: Source, tokens: Sequence[Token], index: int) -> tuple[str, int]:
    """The cause, and the offset to point at. `index` is the token that does not fit, or one past the last."""
    unclosed = _unclosed(tokens[:index])
    previous = tokens[index - 1] if index else None
    if index == len(tokens) or tokens[index].type == "_END":
        return _ended_early(tokens[max(index - 1, 0)], unclosed)
    token = tokens[index]
    if previous and previous.type == "QUOTED" and _APOSTROPHE.match(source.text, previous.end - 1):
        return "the name ends at this quote: close the name before it, or write the quote as \\'", previous.end - 1
    if token.text in _CAUSES:
        return _CAUSES[token.text], token.start
    if token.text in _PROBLOG_OPERATORS.split():
        return f"plp does not support the operator `{token.text}`", token.start
    if token.type == "STRAY":
        return _stray(token.text), token.start
    if previous and previous.type in OPERAND_ENDS and (token.type in _OPERAND_STARTS or token.text == "("):
        return _side_by_side(source, previous, token, unclosed)
    return _misplaced(token, previous, unclosed)


def _unclosed(tokens: Sequence[Token]) -> Token | None:
    opened: list[Token] = []
    for token in tokens:
        if token.text in _CLOSERS:
            opened.append(token)
        elif token.text in _CLOSERS.values():
            opened.pop()
    return opened[-1] if opened else None


def _never_closed(bracket: Token) -> tuple[str, int]:
    return f"this `{bracket.text}` is not closed with `{_CLOSERS[bracket.text]}`", bracket.start


def _ended_early(last: Token, unclosed: Token | None) -> tuple[str, int]:
    if last.type == "_END":
        return "there is nothing in front of this dot", last.start
    if unclosed:
        return _never_closed(unclosed)
    if last.type in OPERAND_ENDS:
        return _MISSING_DOT, last.end
    return f"something is missing after `{last.text}`", last.start


def _stray(character: str) -> str:
    if character.isascii() and character.isprintable():
        return f"`{character}` has no meaning here: put a name that holds it in quotes"
    name = unicodedata.name(character[0], "a control character").lower()
    return f"the character U+{ord(character[0]):04X} ({name}) has no meaning here: remove it, or put the name in quotes"


def _side_by_side(source: Source, previous: Token, token: Token, unclosed: Token | None) -> tuple[str, int]:
    """Two operands with no operator between them."""
    gap = source.text[previous.end : token.start]
    if "\n" in gap and unclosed:
        return _never_closed(unclosed)
    if "\n" in gap:
        return f"{_MISSING_DOT}, or a comma if it goes on", previous.end
    if not gap and previous.type in ("NUMBER", "DATE") and token.text != "(":
        return "put a name that begins with a digit in quotes, and write a duration as 16y, 3m or 14d", previous.start
    if token.text == "(" and previous.type in ("NAME", "VARIABLE", "QUOTED"):
        return "remove the space between a relation and its `(`", previous.end
    if previous.type == "NUMBER" and not unclosed and token.type == "FUNCTOR":
        return "write `::` between a probability and its head", previous.end
    if unclosed and {previous.type, token.type} <= {"NAME", "VARIABLE", "NUMBER"}:
        return "a comma is missing here, or else a name with spaces needs quotes", token.start
    return f"a comma or an operator is missing before {token.text[:40]}", token.start


def _misplaced(token: Token, previous: Token | None, unclosed: Token | None) -> tuple[str, int]:
    after_operand = previous is not None and previous.type in OPERAND_ENDS
    if previous and previous.text == "[" and token.text == "]":
        return "plp does not support lists", previous.start
    if previous and previous.text == "(" and token.text == ")":
        return "write a relation without arguments without brackets", previous.start
    if previous is None and token.text == "@":
        return "plp does not read Vadalog's annotations, such as @output: give files and goals as options", token.start
    if previous is None:
        return f"a clause cannot begin with `{token.text}`", token.start
    if not after_operand:
        return f"something is missing between `{previous.text}` and `{token.text}`", token.start
    if token.text in _CLOSERS.values():
        if unclosed and unclosed.text == "[":
            return "an interval is closed at both ends, as in [1984, 1993]", token.start
        return _never_closed(unclosed) if unclosed else (f"this `{token.text}` closes nothing", token.start)
    if unclosed and token.type in ("NECK", "CHANCE"):
        return _never_closed(unclosed)
    causes = {
        "NECK": "a rule has one `:-`: the clause before this one may lack its final dot",
        "COMPARISON": "comparisons do not chain: write `A < B, B < C`",
        "AT": "an atom has one time",
        "SINCE": "since and until do not chain: put brackets around one of them",
        "OPEN_LIST": "write `@` in front of an interval, as in r(X, Y)@[B, E], and an operator in lower case",
    }
    return causes.get(token.type, f"`{token.text}` is out of place here"), token.start
