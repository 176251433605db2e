"""Probabilistic reasoning over temporal knowledge graphs. Only the names in `__all__` are public."""

import importlib
from typing import TYPE_CHECKING, Any

from coalesce.errors import Error, InputError, LimitError, NoAnswerError, Notice

if TYPE_CHECKING:
    from plp.forecasting.api import evaluate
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
    "evaluate",
    "parse_rules",
]

# These need pandas or DuckDB, which `plp --help` and the worker processes should not wait for.
_LAZY = {
    "KnowledgeBase": "plp.knowledge_base",
    "evaluate": "plp.forecasting.api",
    "parse_rules": "plp.parsing",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'plp' has no attribute {name!r}")
    return getattr(importlib.import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
