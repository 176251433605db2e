"""Checks on the arguments of the Python API, which the command line shares."""

import numbers
import re
from collections.abc import Sequence

from coalesce.errors import InputError

_BYTES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12, "ki": 2**10, "mi": 2**20, "gi": 2**30, "ti": 2**40}
_LEAST_MEMORY = 100 * 10**6


def flag(name: str) -> str:
    return "--" + name.rstrip("_").replace("_", "-")


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{flag(name)}: choose from {', '.join(choices)}, not {value!r}")


def check_count(name: str, value: object, least: int) -> None:
    if value is not None and (isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least):
        raise InputError(f"{flag(name)} takes a whole number of {least} or more, not {value!r}")


def check_number(name: str, value: object, least: float, most: float = float("inf")) -> None:
    if value is not None and not (isinstance(value, numbers.Real) and least <= float(value) <= most):
        wanted = f"of {least:g} or more" if most == float("inf") else f"from {least:g} to {most:g}"
        raise InputError(f"{flag(name)} takes a number {wanted}, not {value!r}")


def memory_in_bytes(memory: int | str | None) -> int | None:
    if memory is None:
        return None
    match = re.fullmatch(r"(\d+(?:\.\d+)?)\s*((?:[kmgt]i?)?)b?", str(memory).strip().lower())
    size = int(float(match[1]) * _BYTES[match[2]]) if match else 0
    if size < _LEAST_MEMORY:
        raise InputError(f"--memory takes a size of 100MB or more, such as 4GB, not {memory!r}")
    return size
