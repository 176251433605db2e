"""The stated limits on what a rule file may hold. They keep every later pass clear of Python's recursion limit."""

from coalesce.errors import LimitError, Place

MAX_TOKENS = 50_000  # names, numbers and signs in one clause
MAX_NESTING = 100  # brackets and operators inside each other
MAX_LINE = 20_000  # characters in a line that holds one mined or weighted rule
MAX_DIGITS = 400  # characters in one number


def too_long(place: Place) -> LimitError:
    return LimitError(f"this clause is longer than the limit of {MAX_TOKENS:,} names, numbers and signs", place)


def too_deep(place: Place) -> LimitError:
    return LimitError(f"brackets and operators are nested here deeper than the limit of {MAX_NESTING}", place)


def too_many_digits(place: Place) -> LimitError:
    return LimitError(f"this number is longer than the limit of {MAX_DIGITS} digits", place)


def check_line(place: Place) -> None:
    if len(place.text) > MAX_LINE:
        raise LimitError(f"this rule is longer than the limit of {MAX_LINE:,} characters", place)
