"""A real scheduler and real worker processes, on loopback."""

import socket
import subprocess
import sys
from types import SimpleNamespace

import pytest

from engine import InputError, Scenario, Stop, Stopped, read_file, run_scenario, run_sweep
from engine.runs import workers

dask, distributed = map(pytest.importorskip, ["dask", "distributed"])
SCENARIO = Scenario(particles=50_021, t_max=1000, seed=9)


def start_worker(address):
    options = ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1", "--memory-limit", "0"]
    options += ["--dashboard-address", "127.0.0.1:0"]
    words = [sys.executable, "-m", "distributed.cli.dask_worker", address, *options]
    return subprocess.Popen(words, stderr=subprocess.DEVNULL)


def start_scheduler():
    ports = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    return distributed.LocalCluster(n_workers=0, host="127.0.0.1", **ports)


@pytest.fixture(scope="module")
def cluster():
    with start_scheduler() as local:
        processes = [start_worker(local.scheduler_address) for _ in range(2)]
        try:
            local.wait_for_workers(2, timeout=120)
            yield SimpleNamespace(address=local.scheduler_address, scheduler=local.scheduler, processes=processes)
        finally:
            for process in processes:
                process.kill()
                process.wait()


@pytest.mark.parametrize("method", ["uniform", "tail"])
def test_workers_give_the_result_of_threads(cluster, method):
    scenario = SCENARIO.replace(method=method)
    assert run_scenario(scenario, scheduler=cluster.address).tally == run_scenario(scenario, threads=1).tally


def test_a_sweep_on_workers_is_the_sweep_on_threads(cluster):
    scenario, vary = SCENARIO.replace(particles=3000), {"alpha": "0:0.6:3"}
    rows = run_sweep(scenario, vary, scheduler=cluster.address).summary()["rows"]
    assert rows == run_sweep(scenario, vary).summary()["rows"]


def test_the_tasks_in_flight_are_few_however_large_the_run(cluster):
    stop, counts = Stop(), []

    def watch(_):
        counts.append(len(cluster.scheduler.tasks))
        if len(counts) == 30:
            stop.set()

    with pytest.raises(Stopped):
        run_scenario(SCENARIO.replace(particles=10**12), scheduler=cluster.address, progress=watch, stop=stop)
    assert 2 <= max(counts) <= 20


def test_a_killed_worker_loses_nothing_and_counts_nothing_twice(cluster):
    scenario, held = SCENARIO.replace(particles=3_000_017), []

    def kill_a_busy_worker(_):
        tasks = [len(worker.processing) for worker in list(cluster.scheduler.workers.values())]
        if not held and min(tasks):
            held.extend(tasks)
            cluster.processes[0].kill()

    # The scheduler may try this long to fetch a finished batch from the dead worker.
    with dask.config.set({"distributed.comm.timeouts.connect": "2s"}):
        run = run_scenario(scenario, scheduler=cluster.address, progress=kill_a_busy_worker)
    assert (len(held), len(cluster.scheduler.workers)) == (2, 1)
    assert run.tally == run_scenario(scenario).tally


def test_a_lost_scheduler_is_one_line_and_the_work_is_saved(tmp_path):
    with start_scheduler() as local:
        worker = start_worker(local.scheduler_address)
        try:
            with pytest.raises(InputError, match="connection to the Dask scheduler was lost"):
                run_scenario(
                    SCENARIO.replace(particles=10**12),
                    scheduler=local.scheduler_address,
                    out=tmp_path / "run.json",
                    progress=lambda _: local.close(),
                )
        finally:
            worker.kill()
            worker.wait()
    assert read_file(tmp_path / "run.json").particles > 0


def test_an_absent_scheduler_is_refused_and_no_file_is_made(tmp_path, monkeypatch):
    monkeypatch.setattr("engine.runs.cluster._CONNECT_SECONDS", 0.5)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answered"):
            run_scenario(SCENARIO, scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}", out=tmp_path / "run.json")
    assert not list(tmp_path.iterdir())


def test_without_dask_the_refusal_names_the_extra(monkeypatch):
    monkeypatch.setattr(workers, "find_spec", lambda _: None)
    with pytest.raises(InputError, match='extra "cluster"'):
        run_scenario(SCENARIO, scheduler="local")
