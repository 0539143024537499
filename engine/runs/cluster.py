"""Batches on a Dask cluster. Only plain data travels, and a batch that Dask repeats gives the same tally."""

import json
import logging
import re
import signal
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache, partial
from multiprocessing import resource_tracker
from typing import Any

import dask.config
import distributed

from engine.errors import InputError
from engine.messages import printable, quoted
from engine.runs.envelope import program_version
from engine.runs.scenario import Scenario
from engine.simulation.stream import Timed, timed
from engine.simulation.tally import Tally
from engine.stop import Stop

_ADDRESS = re.compile(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[0-9a-f:]+\]):(\d{1,5})", re.ASCII | re.IGNORECASE)
_CONNECT_SECONDS = 4
_RECOUNT_SECONDS = 3.0
_POLL_SECONDS = 0.05
# A local cluster's self-observation competes with its workers for the same cores.
_QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.system-monitor.gil.enabled": False,
}


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._threads: dict[str, int] = {}
        self._counted_at = 0.0
        self._is_compiled = False

    def prepare(self, scenario: Scenario, stop: Stop) -> dict[str, Any]:
        submit = partial(self._submit, json.dumps(scenario.to_dict()))
        # A batch queue may take long to start the first worker.
        while not self._count_threads():
            _pause(stop)
        # Workers that join later compile in their first batch, so that the others need not wait.
        if not self._is_compiled:
            trials = [submit(0, 1, workers=[address], allow_other_workers=True) for address in self._threads]
            for trial in trials:
                while not trial.done():
                    _pause(stop)
                trial.result()
            self._is_compiled = True
        return {"threads": sum(self._threads.values()), "submit": submit}

    def have_changed(self) -> bool:
        before = sum(self._threads.values())
        return time.monotonic() > self._counted_at + _RECOUNT_SECONDS and self._count_threads() > before

    def _count_threads(self) -> int:
        with _connected():
            self._threads = self._client.nthreads()
        self._counted_at = time.monotonic()
        return sum(self._threads.values())

    def _submit(self, scenario: str, first: int, count: int, **placement: Any) -> Future[Timed]:
        with _connected():
            task = self._client.submit(_simulate, scenario, first, count, program_version(), pure=False, **placement)
        future: Future[Timed] = Future()

        def deliver(_: object) -> None:
            if not future.set_running_or_notify_cancel():
                return
            try:
                with _connected():
                    text, seconds = task.result()
                future.set_result((Tally.from_dict(json.loads(text)), seconds))
            except Exception as error:
                future.set_exception(error)

        # The scheduler forgets a task that is released, which keeps its memory flat and drops queued work.
        future.add_done_callback(lambda _: task.release())
        task.add_done_callback(deliver)
        return future


@contextmanager
def connect(scheduler: object, local_workers: int) -> Iterator[Cluster]:
    """The cluster at an address, or for "local" a new one on loopback with one thread a worker."""
    text = scheduler.strip() if isinstance(scheduler, str) else ""
    address = _ADDRESS.fullmatch(text)
    if text.lower() != "local" and not (address and 0 < int(address[1]) < 2**16):
        raise InputError(f"scheduler must be local or an address such as tcp://HOST:8786, not {quoted(scheduler)}")
    with ExitStack() as stack:
        target = text
        if not address:
            stack.enter_context(dask.config.set(_QUIET))
            with _interrupt_held():
                target = stack.enter_context(_local_cluster(local_workers))
        try:
            client = distributed.Client(target, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, RuntimeError, ValueError, TypeError):
            raise InputError(f"no Dask scheduler answered at {quoted(text)} within {_CONNECT_SECONDS} s") from None
        stack.callback(_close, client)
        yield Cluster(client)


def _local_cluster(workers: int) -> Any:
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # its health pages would otherwise take a fixed port
        memory_limit=0,
        silence_logs=logging.CRITICAL,
    )


@contextmanager
def _interrupt_held() -> Iterator[None]:
    """A terminal sends Ctrl-C to the workers too. Those started here inherit a mask, and leave it to their parent."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    resource_tracker.ensure_running()  # starting it later would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _close(client: Any) -> None:
    with suppress(OSError):  # the scheduler may be gone
        client.close()


@contextmanager
def _connected() -> Iterator[None]:
    """Dask's many ways to fail, as one line each."""
    try:
        yield
    except ImportError as error:
        raise InputError(f"the cluster needs open-mushrooms on every machine: {printable(str(error))[:100]}") from None
    except distributed.KilledWorker:
        raise InputError("several workers died on one batch; see their logs, then resume the run") from None
    except (OSError, CancelledError, distributed.client.ClosedClientError):
        raise InputError("the connection to the Dask scheduler was lost; start it again, then resume the run") from None


def _pause(stop: Stop) -> None:
    stop.check()
    time.sleep(_POLL_SECONDS)


def _simulate(scenario: str, first: int, count: int, version: str) -> tuple[str, float]:
    """Runs on a worker. The tally goes back as JSON, whose integers have no limit."""
    if version != program_version():
        raise InputError(f"a worker has open-mushrooms {program_version()}, not {version}; install the same release")
    tally, seconds = timed(_parsed(scenario).experiment.simulate, first, count, Stop())
    return json.dumps(tally.to_dict()), seconds


@lru_cache(maxsize=8)
def _parsed(scenario: str) -> Scenario:
    return Scenario.from_dict(json.loads(scenario))
