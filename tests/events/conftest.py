import contextlib
import pickle

import pytest

from plp.grounding import windows
from plp.splitting import api


class InlineRunner:
    """Runs each job here, after the trip through pickle that it would make to a worker."""

    is_remote = False

    def __init__(self):
        self.jobs = []

    def run(self, jobs, seconds, deadline):
        self.jobs += jobs
        return [pickle.loads(pickle.dumps(job))() for job in jobs]


@pytest.fixture
def runner(monkeypatch):
    inline = InlineRunner()
    monkeypatch.setattr(api, "open_runner", lambda *_: contextlib.nullcontext(inline))
    return inline


@pytest.fixture
def use_buckets(monkeypatch):
    """Call it to have even tiny tables joined by buckets."""

    def use():
        monkeypatch.setattr(windows, "FEWEST_ROWS", 1)
        monkeypatch.setattr(windows, "FEWEST_BUCKETS", 1)

    return use
