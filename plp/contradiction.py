"""Saying why no world satisfies the constraints and the evidence."""

from coalesce.errors import NoAnswerError
from plp.engine import Engine, Ground


def contradiction(engine: Engine, ground: Ground) -> NoAnswerError:
    if ground.evidence:
        return NoAnswerError(
            "the evidence is impossible: no world satisfies it together with the rules and constraints"
        )
    return NoAnswerError("certain facts break a hard constraint; if they are not certain, give --default-probability")
