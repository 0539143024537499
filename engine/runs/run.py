"""A run: a scenario and the tally of its first particles."""

import math
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from engine.errors import InputError
from engine.runs.envelope import member, seal
from engine.runs.scenario import Scenario
from engine.runs.spreadsheet import csv_text
from engine.runs.workers import Workers
from engine.simulation.curve import SurvivalCurve
from engine.simulation.tally import Tally
from engine.stop import Stop

_SECONDS_MAX = 1e12


@dataclass(frozen=True)
class Run:
    """The result of a scenario so far. `seconds` is the time spent simulating, without start-up or compiling."""

    scenario: Scenario
    tally: Tally = field(repr=False)
    seconds: float = 0.0

    @cached_property
    def curve(self) -> SurvivalCurve:
        return self.scenario.experiment.curve(self.tally)

    @property
    def particles(self) -> int:
        return self.tally.particles

    @property
    def share_done(self) -> float:
        return self.scenario.share_done(self.particles, self.seconds)

    @property
    def finished(self) -> bool:
        return self.share_done == 1

    def summary(self) -> dict[str, Any]:
        """The result as plain data for JSON, with None for what is not known."""
        curve = self.curve
        columns = ("t", "survival", "stderr", "low", "high", "uncertain")
        return {
            "scenario": self.scenario.to_dict(),
            **{name: [_known(value) for value in getattr(curve, name).tolist()] for name in columns},
            "particles": self.particles,
            "lost": self.tally.lost,
            "fitted_rate": _estimate(curve.fitted_rate),
            "measured_c": _estimate(curve.measured_c),
            "level": _estimate(curve.level),
            "seconds": self.seconds,
            "finished": self.finished,
        }

    def to_csv(self) -> str:
        """One row a time, with the table and the settings."""
        scenario = self.scenario
        settings = {"method": scenario.method, "particles": self.particles, "lost": self.tally.lost}
        frame = self.curve.to_frame().assign(**settings, seed=scenario.seed)
        return csv_text(frame, table=scenario.table, label=scenario.label)

    def to_json(self) -> str:
        """The text of a run file."""
        return seal("run", {"scenario": self.scenario.to_dict()} | work_to_dict(self.tally, self.seconds))


def run_from_dict(body: dict[str, Any]) -> Run:
    scenario = Scenario.from_dict(body["scenario"])
    tally, seconds = work_from_dict(body, scenario)
    return Run(scenario, scenario.experiment.empty() + tally, seconds)


def work_to_dict(tally: Tally, seconds: float) -> dict[str, Any]:
    """Batches are merged in order, so the particles that are done are always one range from 0."""
    unnamed = replace(tally, experiment_name="")  # the file's scenario says which it is
    return {"done": [[0, tally.particles]], "seconds": seconds, "tally": unnamed.to_dict()}


def work_from_dict(content: dict[str, Any], scenario: Scenario) -> tuple[Tally, float]:
    tally = Tally.from_dict(member(content, "tally", dict))
    seconds = member(content, "seconds", float)
    if not tally.is_like(scenario.experiment.empty()):
        raise InputError("it is damaged: its tally is not of the scenario's method and times")
    if content.get("done") != [[0, tally.particles]] or tally.particles > (scenario.particles or math.inf):
        raise InputError(f"it is damaged: its tally of {tally.particles} particles does not match 'done' or the size")
    if not 0 <= seconds <= _SECONDS_MAX:
        raise InputError(f"it is damaged: 'seconds' must be from 0 to {_SECONDS_MAX:g}, not {seconds}")
    return tally, seconds


def advance(run: Run, workers: Workers, stop: Stop) -> Iterator[Run]:
    """Ever larger runs, the last of which is finished."""
    scenario = run.scenario
    while not run.finished:
        options = workers.prepare(scenario, stop)
        stream = scenario.experiment.stream(
            first=run.particles,
            particles=None if scenario.particles is None else scenario.particles - run.particles,
            seconds=None if scenario.seconds is None else scenario.seconds - run.seconds,
            stop=stop,
            **options,
        )
        began = time.perf_counter() - run.seconds
        with closing(stream):
            for batch in stream:
                run = replace(run, tally=run.tally + batch, seconds=time.perf_counter() - began)
                yield run
                if workers.have_changed():
                    break
            else:
                if not run.finished:  # the time ran out after the last batch
                    yield replace(run, seconds=max(time.perf_counter() - began, scenario.seconds or 0))
                return


def _known(value: Any) -> Any:
    return value if math.isfinite(value) else None


def _estimate(estimate: Any) -> dict[str, Any] | None:
    if estimate is None:
        return None
    return {"value": float(estimate.value), "error": float(estimate.error), "window": list(map(float, estimate.window))}
