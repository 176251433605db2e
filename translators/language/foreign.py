"""Text that our grammar does not take, but ProbLog's family of tools does."""

import re
import warnings

from translators.problog_import import problog_environment

_RELATION = r"(?:\w+|'[^'\n]*')"
_TARGET = rf"learn\(\s*{_RELATION}\s*/\s*\d+\s*\)"
_MODE = rf"mode\(\s*{_RELATION}\([-+c,\s]+\)\s*\)"
_LEARNER_FILE = re.compile(rf"^[ \t]*(?:{_TARGET}|{_MODE})\.", re.MULTILINE)
LEARNER_DECLARATION = re.compile(rf"(?:{_TARGET}|{_MODE}|base\(\s*{_RELATION}\([\w,\s]+\)\s*\)|example_mode\(\w+\))\.")


def is_learner_data(text: str) -> bool:
    """Whether this is input for ProbFOIL or SafeLearner: facts among declarations of what to learn."""
    return ("learn(" in text or "mode(" in text) and _LEARNER_FILE.search(text) is not None


def is_problog(text: str) -> bool:
    """Whether ProbLog's own parser takes this text. Nothing in it is run or loaded."""
    with problog_environment(), warnings.catch_warnings():
        from problog.parser import PrologParser
        from problog.program import ExtendedPrologFactory

        warnings.simplefilter("ignore")
        try:
            PrologParser(ExtendedPrologFactory()).parseString(text)
        except Exception:  # on bad syntax it also raises IndexError, AttributeError and others
            return False
    return True
