"""Text to tokens, a clause at a time. Nothing is refused here but size: a stray character is a token too."""

import re
from functools import cache
from typing import NamedTuple

from rewriting.model import ARITHMETIC_COMPARISONS, INFIX_OPERATORS, TERM_COMPARISONS
from translators.language import limits, metric, spelling
from translators.language.source import Source, Stretch


class Token(NamedTuple):
    type: str  # a terminal of the grammar, or STRAY
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)


_BLANK = r"(?:\s++|%[^\n]*+|/\*(?s:.*?)\*/|\A#![^\n]*+)*+"
OPERAND_ENDS = frozenset(
    {"NAME", "QUOTED", "VARIABLE", "NUMBER", "DATE", "DURATION", "HALF_OPEN", "_CLOSE", "_CLOSE_LIST"}
)

_SIGNS = {
    **dict.fromkeys(ARITHMETIC_COMPARISONS | TERM_COMPARISONS, "COMPARISON"),
    **dict.fromkeys((":-", "<-"), "NECK"),
    **dict.fromkeys(("+", "-"), "SIGN"),
    **dict.fromkeys(("*", "/", "//"), "TIMES"),
    **dict.fromkeys(("**", "^"), "POWER"),
    "::": "CHANCE",
    "\\+": "NOT",
    "@": "AT",
    ";": "_SEMICOLON",
    "[": "OPEN_LIST",
    "]": "_CLOSE_LIST",
}
# Operators of ProbLog and of other languages, kept whole so that a message can name them.
_OTHER_SIGNS = "--> -> *-> => <= != /= <> =.. =@= \\=@= @< @=< @> @>= << >> >< /\\ \\/ /* && || ?- := ~= =/="
# These words are operators only after an operand, so they stay free as names.
_INFIX_WORDS = {"is": "COMPARISON", "mod": "TIMES", "at": "AT"}
_OPERAND_AHEAD = re.compile(rf"""{_BLANK}(?:[\w('"]|\\\+|{metric.SYMBOL})""")
_NOT_AN_OPERAND = re.compile(r"\(|\s*+(?:at|is|mod|since|until)\b(?!\(\s*[^\W\d])")
_DEPENDS_ON_CONTEXT = frozenset({"WORD", "SIGN", "QUOTED", "DATE", "SYMBOL"})
_PREFIXED_NAME = re.compile(rf":{spelling.WORD}(?=\()")
_NESTING = {"_OPEN": 1, "OPEN_LIST": 1, "_CLOSE": -1, "_CLOSE_LIST": -1}
_TIGHT_OPERATOR = re.compile(r"\s*(?:\*|/(?!\*)|\^|mod\b)")


@cache
def _token_pattern(percent_encoded: bool) -> re.Pattern[str]:
    quoted = spelling.QUOTED_WITHOUT_ESCAPES if percent_encoded else spelling.QUOTED
    signs = "|".join(map(re.escape, sorted([*_SIGNS, *_OTHER_SIGNS.split()], key=len, reverse=True)))
    return re.compile(
        rf"{_BLANK}(?:(?P<_COMMA>,)|(?P<_OPEN>\()|(?P<_CLOSE>\))|(?P<WORD>{spelling.WORD})|(?P<DATE>{spelling.DATE})"
        rf"|(?P<DURATION>[0-9]++[ymd](?!\w))|(?P<NUMBER>{spelling.NUMBER})|(?P<QUOTED>{quoted})"
        rf"|(?P<_END>\.(?=\s|%|/\*|\Z))|(?P<SYMBOL>{metric.SYMBOL})|(?P<SIGN>{signs}|.))"
    )


def clause_tokens(source: Source, stretch: Stretch, position: int, *, in_goal: bool = False) -> list[Token]:
    """The tokens from here to the next final dot, or else to the end of the stretch."""
    text, tokens, depth, in_body = source.text, list[Token](), 0, in_goal
    pattern = _token_pattern(stretch.percent_encoded)
    while match := pattern.match(text, position, stretch.end):
        kind = match.lastgroup or ""
        written = match[kind]
        start = match.end() - len(written)
        if tokens and tokens[-1].type == "AT" and (interval := metric.HALF_OPEN.match(text, start, stretch.end)):
            kind, written = "HALF_OPEN", interval[0]
        elif in_goal and kind == "WORD" and (rest := _PREFIXED_NAME.match(text, match.end())):
            kind, written = "FUNCTOR", written + rest[0]  # as MeTeoR's files have them: a1:Lecturer(X)
        elif kind in _DEPENDS_ON_CONTEXT:
            kind, written = _in_context(match, kind, tokens[-1] if tokens else None, in_body)
        tokens.append(Token(kind, written, start))
        position = start + len(written)
        in_body |= kind == "NECK"
        depth += _NESTING.get(kind, 0)
        if depth > limits.MAX_NESTING:
            raise limits.too_deep(source.place(start))
        if len(tokens) > limits.MAX_TOKENS:
            raise limits.too_long(source.place(tokens[0].start))
        if kind in ("NUMBER", "DURATION") and len(written) > limits.MAX_DIGITS:
            raise limits.too_many_digits(source.place(start))
        if kind == "_END" or written == "/*":
            break
    return tokens


def _in_context(match: re.Match[str], kind: str, previous: Token | None, in_body: bool) -> tuple[str, str]:
    """The token's type, and as much of the match as belongs to it."""
    text = match[kind]
    if (kind == "SYMBOL" or text in metric.NAMES) and (operator := _metric_operator(text, match, previous)):
        return operator
    if kind == "WORD":
        return _word_type(text, match, previous), text
    if kind == "SYMBOL":
        return _SIGNS[text[0]], text[0]
    if kind == "SIGN":
        is_less_than = in_body and text == "<-"  # X<-5
        return ("COMPARISON", "<") if is_less_than else (_SIGNS.get(text, "STRAY"), text)
    if kind == "QUOTED" and match.string.startswith("(", match.end()):
        return "FUNCTOR", text
    if kind == "DATE" and _is_arithmetic(match, previous):
        return "NUMBER", text.partition("-")[0]
    return kind, text


def _metric_operator(text: str, match: re.Match[str], previous: Token | None) -> tuple[str, str] | None:
    """The operator with its range. Its word stays free as a name wherever no operand follows."""
    is_infix = metric.SYMBOLS.get(text, text) in INFIX_OPERATORS
    if is_infix != (previous is not None and previous.type in OPERAND_ENDS):
        return None
    written = metric.RANGE.match(match.string, match.end(), match.endpos)
    end = written.end() if written else match.end()
    is_plain = not (is_infix or text in metric.SYMBOLS or (written and ("[" in written[0] or "]" in written[0])))
    if is_plain and (
        not _OPERAND_AHEAD.match(match.string, end, match.endpos) or _NOT_AN_OPERAND.match(match.string, end)
    ):
        return None
    return "SINCE" if is_infix else "METRIC", text + (written[0] if written else "")


def _word_type(word: str, match: re.Match[str], previous: Token | None) -> str:
    if word in _INFIX_WORDS and previous and previous.type in OPERAND_ENDS:
        return _INFIX_WORDS[word]
    if word == "not" and _OPERAND_AHEAD.match(match.string, match.end(), match.endpos):
        return "NOT"
    if match.string.startswith("(", match.end()):
        return "FUNCTOR"
    return "VARIABLE" if spelling.is_variable(word) else "NAME"


def _is_arithmetic(date: re.Match[str], previous: Token | None) -> bool:
    """In `2 * 1984-10` and `X-1984-10`, taking the date as one operand would change what ProbLog computes."""
    is_glued = previous is not None and previous.text == "-" and previous.end == date.start("DATE")
    if is_glued or (previous and previous.type in ("TIMES", "POWER")):
        return True
    return _TIGHT_OPERATOR.match(date.string, date.end(), date.endpos) is not None
