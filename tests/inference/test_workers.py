"""A job that crashes or overruns costs only itself, and nothing outlives the command."""

import os
import signal
import subprocess
import threading
import time
from functools import partial

import psutil
import pytest

import plp
from plp.inference import cluster, counting
from plp.inference.pool import open_runner, run_within
from tests.asking import PLP, ROOT, knowledge
from tests.inference.networks import network, program


def workers_of(pid):
    return [
        child
        for child in psutil.Process(pid).children(recursive=True)
        if "plp.inference.worker" in _command_line(child)
    ]


def _command_line(process):
    try:
        return process.cmdline()
    except psutil.NoSuchProcess:
        return []


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def test_a_crash_or_an_overrun_costs_only_its_own_result():
    jobs = [partial(pow, 2, 3), os.abort, partial(time.sleep, 1000), partial(bytearray, 1 << 40), partial(pow, 3, 2)]
    before = workers_of(os.getpid())  # a Dask worker in this process keeps its own
    with open_runner() as runner:
        assert list(runner.run(jobs, 1, time.monotonic() + 100)) == [8, None, None, None, 9]
    assert set(workers_of(os.getpid())) <= set(before)


def test_a_hard_job_does_not_starve_those_behind_it():
    jobs = [partial(time.sleep, 1000)] * 2 + [partial(pow, 2, 3)] * 4
    with open_runner() as runner:
        assert run_within(runner, jobs, time.monotonic() + 4, lambda index: None) == [None, None, 8, 8, 8, 8]


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_leaves_no_workers_and_no_files(tmp_path):
    (tmp_path / "hard.pl").write_text(program(network(1, 25, 110)))
    (scratch := tmp_path / "tmp").mkdir()
    arguments = ["query", tmp_path / "hard.pl", "-q", "path(0, Y)", "--budget", "1000", "-o", tmp_path / "out.csv"]
    environment = os.environ | {"TMPDIR": str(scratch)}
    restore = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job inherits it ignored
    with subprocess.Popen(
        [*PLP, *arguments], stderr=subprocess.PIPE, text=True, cwd=ROOT, env=environment, preexec_fn=restore
    ) as process:
        workers = wait_for(lambda: workers_of(process.pid))
        process.send_signal(signal.SIGINT)
        assert process.stderr.read().strip() == "interrupted"
    assert process.returncode == 130
    assert not any(worker.is_running() for worker in workers)
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["hard.pl", "tmp"]


@pytest.fixture
def dask_cluster():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(**options, silence_logs=60) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        yield local, client


def test_a_cluster_gives_the_same_answers_even_if_a_worker_is_killed(dask_cluster, monkeypatch):
    local, client = dask_cluster
    kb = knowledge(program(network(2, 7, 16)))
    expected = kb.query("path(X, Y)")["probability"].tolist()
    monkeypatch.setattr(counting, "_SMALL_VARIABLES", 0)  # so that nothing can fall back on this process
    options = {"scheduler": local.scheduler_address, "exact": True, "budget": 100}
    assert kb.query("path(X, Y)", **options)["probability"].tolist() == pytest.approx(expected)

    victim = next(iter(client.run(os.getpid).values()))
    submitted, result = threading.Event(), cluster.ClusterPool._result

    def kill_one_first(self, future, deadline):
        if not submitted.is_set():
            submitted.set()
            psutil.Process(victim).kill()
        return result(self, future, deadline)

    monkeypatch.setattr(cluster.ClusterPool, "_result", kill_one_first)
    assert kb.query("path(X, Y)", **options)["probability"].tolist() == pytest.approx(expected)
    assert submitted.is_set()


def test_an_address_that_is_no_scheduler_is_an_error():
    pytest.importorskip("distributed")
    with pytest.raises(plp.InputError, match="cannot reach a Dask scheduler"):
        knowledge("0.5 :: a.").query("a", scheduler="nonsense://")
