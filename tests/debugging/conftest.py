import contextlib

import pytest

from plp import contradiction
from plp.debugging import api, search


class InThisProcess:
    """A runner that spares hundreds of small tests the start of a worker."""

    is_remote = False

    def width(self):
        return 1

    def run(self, jobs, seconds, deadline):
        return (job() for job in jobs)


@pytest.fixture
def no_workers(monkeypatch):
    for module in (api, contradiction):
        monkeypatch.setattr(module, "open_runner", lambda *_, **__: contextlib.nullcontext(InThisProcess()))


@pytest.fixture(params=["circuit", "highs"])
def solver(request, monkeypatch, no_workers):
    """Under `highs` every part counts as large, so a circuit gives only its posteriors."""
    if request.param == "highs":
        monkeypatch.setattr(search, "_MOST_ROUTINE_EDGES", 0)
    return request.param
