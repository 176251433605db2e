"""`debug` on a cluster, and under Ctrl-C."""

import os
import signal
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest

from plp.debugging import search
from plp.inference import cluster
from tests.debugging.helpers import COLUMNS, ONE_CLUB, ROOT, careers, knowledge_base, tangle


def test_a_cluster_gives_the_same_diagnosis_even_if_a_worker_is_killed(monkeypatch):
    distributed = pytest.importorskip("distributed")
    kb = knowledge_base(f"0.9 :: {ONE_CLUB}", careers(0, 12, (3, 8)))
    monkeypatch.setattr(search, "_SMALL_EDGES", 20)  # so that HiGHS gets parts too
    monkeypatch.setattr(search, "_EDGES_IN_A_JOB", 20)
    expected, result, futures = kb.debug().removed, cluster.ClusterPool._result, []
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(**options, silence_logs=60) as local,
        distributed.Client(local, set_as_default=False) as client,
    ):
        victim = next(iter(client.run(os.getpid).values()))

        def kill_one_first(self, future, deadline):
            if not futures:
                psutil.Process(victim).kill()
            futures.append(future)
            return result(self, future, deadline)

        monkeypatch.setattr(cluster.ClusterPool, "_result", kill_one_first)
        found = kb.debug(scheduler=local.scheduler_address, budget=100).removed
    pd.testing.assert_frame_equal(found, expected)
    assert len(futures) > 5 and found["posterior"].notna().all()


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_leaves_no_worker_and_no_file(tmp_path):
    rules, rows = tangle(2500, 9000)
    pd.DataFrame(rows, columns=COLUMNS).to_csv(tmp_path / "facts.csv", index=False)
    (tmp_path / "rules.pl").write_text(rules)
    arguments = "debug facts.csv -r rules.pl --budget 600 -o out.csv --kept kept.csv --report report.html"
    with subprocess.Popen(
        [sys.executable, "-m", "plp", *arguments.split()],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        stderr=subprocess.PIPE,
        text=True,
    ) as command:
        try:
            while not any(w.cpu_times().user > 0.7 for w in psutil.Process(command.pid).children()):
                assert command.poll() is None
                time.sleep(0.05)
            workers = psutil.Process(command.pid).children()
        finally:
            command.send_signal(signal.SIGINT)
        assert (command.communicate(timeout=60)[1].strip(), command.returncode) == ("interrupted", 130)
    assert not any(worker.is_running() for worker in workers)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["facts.csv", "rules.pl"]
