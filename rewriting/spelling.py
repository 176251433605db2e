"""Matching the relation names in rules to those of the facts, and suggesting names for slips."""

import difflib
from collections import defaultdict
from collections.abc import Iterable


def _loose(name: str) -> str:
    return name.casefold().replace(" ", "_")


class Spelling:
    """Known relations, found in any letter case and with `_` for a space, unless two differ in that alone."""

    def __init__(self, known: Iterable[str]) -> None:
        self._alike: dict[str, set[str]] = defaultdict(set)
        for name in known:
            self._alike[_loose(name)].add(name)

    def match(self, name: str) -> str | None:
        alike = self._alike.get(_loose(name), set())
        if name in alike:
            return name
        if len(alike) > 1:
            alike = {other for other in alike if other.casefold() == name.casefold()}
        return next(iter(alike)) if len(alike) == 1 else None

    def learn(self, name: str) -> None:
        """Add a name, unless it is another spelling of a known one."""
        if self.match(name) is None:
            self._alike[_loose(name)].add(name)


def match_relation(name: str, known: Iterable[str]) -> str | None:
    return Spelling(known).match(name)


def nearest(name: str, known: Iterable[str]) -> list[str]:
    """Up to three known names that look like this one, the nearest first."""
    spellings: dict[str, list[str]] = defaultdict(list)
    for other in sorted(known):
        spellings[_loose(other)].append(other)
    wanted = _loose(name)
    close = difflib.get_close_matches(wanted, spellings, n=3, cutoff=0.6)
    close += sorted((key for key in spellings if len(wanted) > 2 and wanted in key and key not in close), key=len)[:3]
    return [other for key in close for other in spellings[key]][:3]


def did_you_mean(names: Iterable[str]) -> str:
    """The end of a message, empty where there is nothing to suggest."""
    listed = " or ".join(names)
    return f"; did you mean {listed}?" if listed else ""
