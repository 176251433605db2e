"""What a reader is told, and what it returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from coalesce.facts import FactTable
from rewriting.model import Program


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the command-line option of the same name."""

    from_: str | None = None
    encoding: str | None = None
    strict: bool = False
    timeline: str | None = None
    # Facts
    default_probability: float = 1.0
    log_odds: bool = False
    open_ends: str = "open"
    time_format: str | None = None
    columns: str | Mapping[str, str | int] | None = None
    # Rules
    confidence: str | None = None
    min_confidence: float | None = None
    min_support: int | None = None
    top_rules: int | None = None


@dataclass(frozen=True)
class Document:
    """The content of some sources. Each table is still on its own timeline."""

    tables: tuple[FactTable, ...] = ()
    program: Program = field(default_factory=Program)
