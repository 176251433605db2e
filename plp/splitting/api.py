"""Grounding a question with `--parts`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from coalesce.errors import InputError
from plp.engine import Engine, Ground
from plp.inference.pool import open_runner
from plp.inference.settings import Settings
from plp.splitting.patterns import Patterns
from plp.splitting.workspace import SplitWorkspace
from rewriting.queries import Query

MOST_PARTS = 4096


@contextmanager
def ground_in_parts(
    engine: Engine,
    queries: Sequence[Query],
    evidence: Sequence[Query],
    depth: int | None,
    parts: int,
    settings: Settings,
) -> Iterator[Ground]:
    """The same lineage as `engine.ground` gives, with the event patterns matched on the runner's workers."""
    if parts > MOST_PARTS:
        raise InputError(f"--parts takes at most {MOST_PARTS:,}, not {parts:,}")
    core, _ = engine.program_for(queries, evidence, depth)
    patterns = Patterns(core, [query.answer for query in queries])
    with open_runner(settings.scheduler, settings.memory) as runner:
        workspace = partial(SplitWorkspace, patterns=patterns, parts=parts, runner=runner)
        with engine.ground(queries, evidence, depth, workspace) as ground:
            yield ground
