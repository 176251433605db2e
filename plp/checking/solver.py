"""Z3, which is optional."""

from typing import Any

from coalesce.errors import import_extra

z3: Any = import_extra("z3", "check", "plp check")
Formula = Any
