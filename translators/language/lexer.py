"""Text to tokens, a clause at a time. Nothing is refused here but size: a stray character is a token too."""

import re
from typing import NamedTuple

from rewriting.model import ARITHMETIC_COMPARISONS, TERM_COMPARISONS
from translators.language import limits, spelling
from translators.language.source import Source, Stretch


class Token(NamedTuple):
    type: str  # a terminal of the grammar, or STRAY
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)


BLANK = re.compile(r"(?:\s++|%[^\n]*+|/\*(?s:.*?)\*/|\A#![^\n]*+)*+")
OPERAND_ENDS = frozenset({"NAME", "QUOTED", "VARIABLE", "NUMBER", "DATE", "DURATION", "_CLOSE", "_CLOSE_LIST"})

_SIGNS = {
    **dict.fromkeys(ARITHMETIC_COMPARISONS | TERM_COMPARISONS, "COMPARISON"),
    **dict.fromkeys((":-", "<-"), "NECK"),
    **dict.fromkeys(("+", "-"), "SIGN"),
    **dict.fromkeys(("*", "/", "//"), "TIMES"),
    **dict.fromkeys(("**", "^"), "POWER"),
    "::": "CHANCE",
    "\\+": "NOT",
    "@": "AT",
    ",": "_COMMA",
    ";": "_SEMICOLON",
    "(": "_OPEN",
    ")": "_CLOSE",
    "[": "OPEN_LIST",
    "]": "_CLOSE_LIST",
}
# Operators of ProbLog and of other languages, kept whole so that a message can name them.
_OTHER_SIGNS = "--> -> *-> => <= != /= <> =.. =@= \\=@= @< @=< @> @>= << >> >< /\\ \\/ /* && || ?- := ~= =/="
# These words are operators only after an operand, so they stay free as names.
_INFIX_WORDS = {"is": "COMPARISON", "mod": "TIMES", "at": "AT"}
_OPERAND_START = re.compile(r"""[\w('"]|\\\+""")
_TIGHT_OPERATOR = re.compile(r"\s*(?:\*|/(?!\*)|\^|mod\b)")


def _token_pattern(quoted: str) -> re.Pattern[str]:
    signs = "|".join(map(re.escape, sorted([*_SIGNS, *_OTHER_SIGNS.split()], key=len, reverse=True)))
    return re.compile(
        rf"(?P<WORD>{spelling.WORD})|(?P<DATE>{spelling.DATE})|(?P<DURATION>[0-9]++[ymd](?!\w))"
        rf"|(?P<NUMBER>{spelling.NUMBER})|(?P<QUOTED>{quoted})|(?P<_END>\.(?=\s|%|/\*|\Z))|(?P<SIGN>{signs}|.)"
    )


_TOKEN = _token_pattern(spelling.QUOTED)
_PERCENT_ENCODED_TOKEN = _token_pattern(spelling.QUOTED_WITHOUT_ESCAPES)


def skip_blank(text: str, position: int, end: int) -> int:
    """The first position from here that is neither space nor comment."""
    blank = BLANK.match(text, position, end)
    return blank.end() if blank else position


def clause_tokens(source: Source, stretch: Stretch, position: int, *, in_body: bool = False) -> list[Token]:
    """The tokens from here to the next final dot, or else to the end of the stretch."""
    text, tokens, depth = source.text, list[Token](), 0
    pattern = _PERCENT_ENCODED_TOKEN if stretch.percent_encoded else _TOKEN
    while match := pattern.match(text, skip_blank(text, position, stretch.end), stretch.end):
        token = _token(match, tokens[-1] if tokens else None, in_body)
        tokens.append(token)
        position = token.end
        in_body |= token.type == "NECK"
        depth += (token.text in ("(", "[")) - (token.text in (")", "]"))
        if depth > limits.MAX_NESTING:
            raise limits.too_deep(source.place(token.start))
        if len(tokens) > limits.MAX_TOKENS:
            raise limits.too_long(source.place(tokens[0].start))
        if len(token.text) > limits.MAX_DIGITS and token.type in ("NUMBER", "DURATION"):
            raise limits.too_many_digits(source.place(token.start))
        if token.type == "_END" or token.text == "/*":
            break
    return tokens


def _token(match: re.Match[str], previous: Token | None, in_body: bool) -> Token:
    kind, text, start = str(match.lastgroup), match[0], match.start()
    if kind == "SIGN":
        if text == "<-" and in_body:  # X<-5
            return Token("COMPARISON", "<", start)
        return Token(_SIGNS.get(text, "STRAY"), text, start)
    if kind == "WORD":
        return Token(_word_type(match, previous), text, start)
    if kind == "QUOTED" and match.string.startswith("(", match.end()):
        return Token("FUNCTOR", text, start)
    if kind == "DATE" and _is_arithmetic(match, previous):
        return Token("NUMBER", text.partition("-")[0], start)
    return Token(kind, text, start)


def _word_type(match: re.Match[str], previous: Token | None) -> str:
    word, text = match[0], match.string
    if word in _INFIX_WORDS and previous and previous.type in OPERAND_ENDS:
        return _INFIX_WORDS[word]
    if word == "not" and _OPERAND_START.match(text, skip_blank(text, match.end(), match.endpos), match.endpos):
        return "NOT"
    if text.startswith("(", match.end()):
        return "FUNCTOR"
    return "VARIABLE" if spelling.is_variable(word) else "NAME"


def _is_arithmetic(date: re.Match[str], previous: Token | None) -> bool:
    """In `2 * 1984-10` and `X-1984-10`, taking the date as one operand would change what ProbLog computes."""
    if previous and (previous.type in ("TIMES", "POWER") or (previous.text == "-" and previous.end == date.start())):
        return True
    return _TIGHT_OPERATOR.match(date.string, date.end(), date.endpos) is not None
