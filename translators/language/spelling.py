"""How names and numbers are spelled, and what each spelling stands for."""

import re
from urllib.parse import unquote

# `\w` leaves out combining accents, and the vowel signs of Indic scripts.
WORD_CHARACTER = r"[\w\u0300-\u036f\u0483-\u0489\u0591-\u05c7\u064b-\u065f\u0900-\u0eff\u3099\u309a]"
WORD = rf"[^\W\d]{WORD_CHARACTER}*+"
NUMBER = r"0x[0-9a-fA-F]+|(?:[0-9]++(?:\.[0-9]++)?|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"
DATE = r"(?:[0-9]{4}-[0-9]{1,2}(?:-[0-9]{1,2})?|[0-9]{1,3}-[0-9]{2}-[0-9]{2})(?!\w|[.-][0-9])"
QUOTED = "|".join(rf"{q}(?:[^{q}\\\n]++|{q}{q}|\\x[0-9a-fA-F]++\\|\\.)*+{q}" for q in "'\"")
QUOTED_WITHOUT_ESCAPES = "|".join(rf"{q}(?:[^{q}\n]++|{q}{q})*+{q}" for q in "'\"")

_ESCAPE = re.compile(r"""''|""|\\x([0-9a-fA-F]+)\\|\\.""")
_ESCAPED = {"\\\\": "\\", "\\'": "'", '\\"': '"', "\\n": "\n", "\\t": "\t", "\\r": "\r"}


def is_variable(word: str) -> bool:
    return word[0] == "_" or word[0].isupper() or word[0].istitle()


def number_of(numeral: str) -> int | float:
    if numeral.startswith("0x"):
        return int(numeral, 16)
    return int(numeral) if numeral.lstrip("+-").isdigit() else float(numeral)


def name_of(quoted: str, *, percent_encoded: bool = False) -> str:
    """The name inside the quotes. A backslash that begins no escape stays. Raises ValueError with the cause."""
    quote, inside = quoted[0], quoted[1:-1]
    if percent_encoded:
        try:
            return unquote(inside.replace(quote * 2, quote), errors="strict")
        except UnicodeError:
            raise ValueError("the percent escapes in this name are not UTF-8") from None

    def unescaped(escape: re.Match[str]) -> str:
        if not escape[1]:
            return quote if escape[0] == quote * 2 else _ESCAPED.get(escape[0], escape[0])
        code = int(escape[1], 16)
        if code > 0x10FFFF or 0xD800 <= code <= 0xDFFF:
            raise ValueError(f"the escape {escape[0][:12]} in this name is not a Unicode character")
        return chr(code)

    return _ESCAPE.sub(unescaped, inside)
