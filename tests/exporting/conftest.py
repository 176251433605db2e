import warnings

import pytest

import plp
from plp.backends import foreign
from plp.backends.foreign_worker import solve
from plp.cli.main import run


@pytest.fixture(autouse=True)
def quiet():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", plp.Notice)
        yield


@pytest.fixture
def in_process(monkeypatch):
    """ProbLog without a process for each foreign program, which would take most of the time."""
    monkeypatch.setattr(foreign, "run", lambda job, seconds: solve(job))


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs a command in an empty folder, and gives its status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (run(list(map(str, arguments))), *capfd.readouterr())
