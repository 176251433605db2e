"""Probabilistic reasoning over temporal knowledge graphs. Only the names in `__all__` are public."""

import importlib
from typing import TYPE_CHECKING, Any

from coalesce.errors import Error, InputError, LimitError, NoAnswerError, Notice

if TYPE_CHECKING:
    from plp.checking.api import check
    from plp.forecasting.api import evaluate
    from plp.generation.api import generate
    from plp.knowledge_base import KnowledgeBase
    from plp.parsing import parse_rules

__version__ = "0.1.0"
__all__ = [
    "Error",
    "InputError",
    "KnowledgeBase",
    "LimitError",
    "NoAnswerError",
    "Notice",
    "check",
    "evaluate",
    "generate",
    "parse_rules",
]

# These need pandas or DuckDB, which `plp --help` and the worker processes should not wait for.
_LAZY = {
    "KnowledgeBase": "plp.knowledge_base",
    "check": "plp.checking.api",
    "evaluate": "plp.forecasting.api",
    "generate": "plp.generation.api",
    "parse_rules": "plp.parsing",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'plp' has no attribute {name!r}")
    return getattr(importlib.import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
