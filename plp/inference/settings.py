"""How much effort inference may take, and where it runs."""

from dataclasses import dataclass

DEFAULT_BUDGET = 30.0


@dataclass(frozen=True)
class Settings:
    budget: float = DEFAULT_BUDGET  # seconds for the hard problems; work that is linear in the answers is not counted
    exact: bool = False
    seed: int = 0
    scheduler: str | None = None
    memory: int | None = None
