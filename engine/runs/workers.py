"""Where batches are simulated: on this process's threads, or on a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any, Protocol

from engine.errors import InputError
from engine.runs.scenario import Scenario
from engine.simulation.stream import parse_threads
from engine.stop import Stop


class Workers(Protocol):
    def prepare(self, scenario: Scenario, stop: Stop) -> dict[str, Any]:
        """Compile, so that no clock counts it, and give the options that send `Experiment.stream` here."""

    def have_changed(self) -> bool:
        """Whether workers came or went since `prepare`."""


class Threads:
    def __init__(self, count: int) -> None:
        self._count = count

    def prepare(self, scenario: Scenario, stop: Stop) -> dict[str, Any]:
        scenario.experiment.simulate(0, 1, stop=stop)
        return {"threads": self._count}

    def have_changed(self) -> bool:
        return False


@contextmanager
def open_workers(threads: int | None, scheduler: str | None) -> Iterator[Workers]:
    count = parse_threads(threads)
    if scheduler is None:
        yield Threads(count)
        return
    if find_spec("distributed") is None:
        raise InputError('a scheduler needs Dask, the extra "cluster"; install it with: pip install distributed')
    from engine.runs.cluster import connect

    with connect(scheduler, count) as cluster:
        yield cluster
