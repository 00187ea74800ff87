"""Dask, on clusters that the tests start on loopback."""

import gc
import json
import re
import shlex
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import numpy as np
import psutil
import pytest

import vaxtwin as vt
from tests.support import PATIENCE, ROOT, assert_same_outcomes, started
from vaxtwin.core.model import run_in_turn
from vaxtwin.runners.choice import open_runner

distributed = pytest.importorskip("distributed")
JOBS = [vt.Job(None, 0, range(30))]


class Sleeper:
    stochastic = True

    def __init__(self, seconds=0):
        self.seconds = seconds

    def run(self, job):
        time.sleep(self.seconds * len(job.replicates))
        return vt.Outcome({"number": np.array(job.replicates)})


def local_cluster(protocol="tcp://", **options):
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": protocol}
    return distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **loopback, **options)


def assert_runs_on(scheduler):
    with open_runner(scheduler=scheduler) as runner:
        assert_same_outcomes(runner(Sleeper(), JOBS), run_in_turn(Sleeper(), JOBS))


@pytest.fixture
def silent_address(monkeypatch):
    """A port that we hold, and on which nothing listens."""
    monkeypatch.setattr("vaxtwin.runners.connection.CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{ours.getsockname()[1]}"


@pytest.mark.slow
def test_an_adaptive_cluster_grows():
    jobs, sizes = [vt.Job(None, 0, range(600))], []
    with local_cluster() as cluster, open_runner(scheduler=cluster.scheduler_address) as runner:
        cluster.adapt(minimum=1, maximum=6)
        outcomes = runner(Sleeper(0.05), jobs, lambda *_: sizes.append(len(cluster.workers)))
    assert max(sizes) >= 4
    assert_same_outcomes(outcomes, run_in_turn(Sleeper(), jobs))


@pytest.mark.slow
def test_a_scheduler_file_is_taken(tmp_path):
    file = tmp_path / "cluster"
    with local_cluster(scheduler_kwargs={"scheduler_file": str(file)}):
        assert_runs_on(file)
        assert_runs_on(str(file))


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "there is no such file"), ("{", "names no address"), ("[1]", "names no address")],
)
def test_a_bad_scheduler_file_is_refused(tmp_path, monkeypatch, content, message):
    monkeypatch.setattr("vaxtwin.runners.connection.CONNECT_SECONDS", 0)
    if content:
        (tmp_path / "scheduler.json").write_text(content)
    with pytest.raises(vt.InputError, match=f"scheduler: .*scheduler.json.* {message}"):
        assert_runs_on(tmp_path / "scheduler.json")


def test_an_address_without_a_scheduler_is_refused(silent_address, tmp_path):
    with pytest.raises(vt.InputError, match="no Dask scheduler answers"):
        vt.simulate(scheduler=silent_address)
    (tmp_path / "stale.json").write_text(json.dumps({"address": silent_address}))
    with pytest.raises(vt.InputError, match=r"no Dask scheduler answers at .*, which .*stale\.json names"):
        vt.simulate(scheduler=tmp_path / "stale.json")


def tls_settings(certificate, key):
    import dask

    files = {"ca-file": certificate, "client.cert": certificate, "client.key": key}
    return dask.config.set(
        {f"distributed.comm.tls.{name}": file and str(file) for name, file in files.items()}
    )


@pytest.mark.parametrize("file", [None, "missing.pem"])
def test_tls_without_its_files_is_refused(silent_address, file):
    with tls_settings(file, file), pytest.raises(vt.InputError, match=r"no certificates .*TLS__CA_FILE"):
        vt.simulate(scheduler=f"tls://{silent_address}")
    clients = [one for one in gc.get_objects() if issubclass(type(one), distributed.Client)]
    assert "connecting" not in {client.status for client in clients}


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_tls_works_with_the_settings_that_the_refusal_names(tmp_path):
    certificate, key = str(tmp_path / "certificate.pem"), str(tmp_path / "key.pem")
    request = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test"]
    subprocess.run(
        ["openssl", *request, "-out", certificate, "-keyout", key], check=True, capture_output=True
    )
    files = {"tls_ca_file": certificate}
    for role in ("scheduler", "worker", "client"):
        files |= {f"tls_{role}_cert": certificate, f"tls_{role}_key": key}
    with (
        local_cluster("tls://", security=distributed.Security(**files)) as cluster,
        tls_settings(certificate, key),
    ):
        assert_runs_on(cluster.scheduler_address)


@pytest.mark.slow
def test_the_manuals_cluster_listens_on_loopback_alone(tmp_path):
    commands = re.findall(r"(?m)^(dask .*) &$", (ROOT / "docs/how-to/servers.md").read_text())
    assert len(commands) == 2
    with ExitStack() as stack:
        processes = []
        for command in commands:
            assert "--dashboard-address 127.0.0.1:" in command
            words = shlex.split(command.replace(":8787", ":0"))
            words += ["--port", 0] if words[1] == "scheduler" else ["--no-nanny"]
            processes.append(stack.enter_context(started(sys.executable, "-m", *words, cwd=tmp_path)))
        file = str(tmp_path / "scheduler.json")
        with distributed.Client(scheduler_file=file, timeout=PATIENCE, set_as_default=False) as client:
            client.wait_for_workers(1, PATIENCE)
        sockets = [one for process in processes for one in psutil.Process(process.pid).net_connections()]
    assert {one.laddr.ip for one in sockets if one.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


@pytest.mark.slow
def test_worlds_are_the_same_on_a_cluster():
    scenario = vt.Scenario(population="village", uncertain={"r0": [1.4, 2.4], "coverage": [0.2, 0.4]})
    model, jobs = vt.build_model("abm", scenario), [vt.Job(np.array([0, 1.0, 0, 0, 0]), 5, range(24))]
    here = run_in_turn(model, jobs)
    with local_cluster() as cluster, open_runner(scheduler=cluster.scheduler_address) as runner:
        assert_same_outcomes(runner(model, jobs), here)
