"""A run: a scenario and the tally of its first particles."""

import logging
import math
import time
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import asdict, dataclass, field, is_dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from engine import limits
from engine.errors import InputError
from engine.runs.envelope import member, seal
from engine.runs.scenario import Scenario
from engine.runs.spreadsheet import csv_text
from engine.runs.workers import Workers
from engine.simulation.results.curve import SurvivalCurve
from engine.simulation.results.fits.fit import FLAGS, Fit, WindowLike, Windows, parse_windows
from engine.simulation.results.tally import Tally, is_outdated, is_same_experiment
from engine.stop import Stop

_NO_FIT = (None, None, "", None, None)
FITS = ("fitted_rate", "measured_c", "level", "fitted_exponent", "mean_lifetime", "half_life")
SEA_SHARE = ("sea_share", "sea_share_stderr")

_SECONDS_MAX = 1e12
_SLOPES = ("local_slope", "local_slope_stderr")

_log = logging.getLogger(__name__)


class Work(NamedTuple):
    """What a file keeps of a run, or of one point of a sweep, beside its scenario. The fields are those of `Run`."""

    tally: Tally
    seconds: float
    superseded: Tally | None


@dataclass(frozen=True)
class Run:
    """The result of a scenario so far. `seconds` is the time spent simulating, without start-up or compiling.

    `superseded` is the tally that a run of the earlier tail method had when it was resumed, and so began again.
    """

    scenario: Scenario
    tally: Tally = field(repr=False)
    seconds: float = 0.0
    superseded: Tally | None = field(default=None, repr=False)
    _windows: Windows = field(default_factory=Windows, repr=False)

    @cached_property
    def curve(self) -> SurvivalCurve:
        return self.scenario.experiment.curve(self.tally, **self._windows._asdict())

    def refit(self, *, rate_window: WindowLike = None, tail_window: WindowLike = None) -> Self:
        """This run with its fits in other windows, as in `Experiment.curve`. Its file doesn't keep them."""
        return replace(self, _windows=parse_windows(rate_window, tail_window))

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
        columns = ("t", "survival", "stderr", "low", "high", "uncertain", *_SLOPES)
        return {
            "scenario": self.scenario.to_dict(),
            "starts": curve.starts,
            **{name: [_known(value) for value in getattr(curve, name).tolist()] for name in columns},
            "particles": self.particles,
            "lost": self.tally.lost,
            **{name: _fit_to_dict(getattr(curve, name)) for name in FITS},
            **{flag: [name for name in FITS if getattr(getattr(curve, name), flag, False)] for flag in FLAGS},
            "island_bound": curve.island_bound,
            **{name: getattr(curve, name) for name in SEA_SHARE},
            **{name: plain(getattr(curve, name)) for name in ("escaped", "escaped_stderr", "by_exit", "far_field")},
            "seconds": self.seconds,
            "finished": self.finished,
            "citation": limits.CITATION,
        }

    def to_csv(self) -> str:
        """One row a time, with the settings, the fits and the table. A far field has a column for each sector."""
        scenario = self.scenario
        settings = {"method": scenario.method, "particles": self.particles, "lost": self.tally.lost}
        summary = self.summary()
        results = {name: summary[name] for name in (*_SLOPES, "island_bound")}
        for name in FITS:
            results |= fit_columns(name, summary)
        results |= {name: summary[name] for name in ("starts", *SEA_SHARE)}
        results |= setup_columns(scenario)
        frame = self.curve.to_frame().assign(**settings, seed=scenario.seed, **results)
        sectors = {name: [value] * len(frame) for name, value in far_field_columns(summary["far_field"]).items()}
        return csv_text(dict(frame.items()) | sectors, table=scenario.table, label=scenario.label)

    def to_json(self) -> str:
        """The text of a run file."""
        work = Work(self.tally, self.seconds, self.superseded)
        return seal("run", {"scenario": self.scenario.to_dict()} | work_to_dict(work))


def run_from_dict(body: dict[str, Any]) -> Run:
    scenario = Scenario.from_dict(body["scenario"])
    tally, seconds, superseded = work_from_dict(body, scenario)
    if len(tally.by_hole) not in (0, len(scenario.experiment.empty().by_hole)):
        raise InputError("it is damaged: its tally's 'by_hole' is not of the scenario's holes")
    named = replace(tally, experiment_name=scenario.experiment.empty().experiment_name)
    return Run(scenario, named, seconds, superseded)


def work_to_dict(work: Work) -> dict[str, Any]:
    # Batches are merged in order, so the particles that are done are always one range from 0.
    content: dict[str, Any] = {"done": [[0, work.tally.particles]], "seconds": work.seconds}
    for key, tally in (("tally", work.tally), ("superseded", work.superseded)):
        if tally is not None:
            # The file's scenario says which experiment it is of.
            content[key] = replace(tally, experiment_name="").to_dict()
    return content


def work_from_dict(content: dict[str, Any], scenario: Scenario) -> Work:
    tally = _tally_of(content, "tally", scenario)
    seconds = member(content, "seconds", float)
    if content.get("done") != [[0, tally.particles]] or tally.particles > (scenario.particles or math.inf):
        raise InputError(f"it is damaged: its tally of {tally.particles} particles does not match 'done' or the size")
    if not 0 <= seconds <= _SECONDS_MAX:
        raise InputError(f"it is damaged: 'seconds' must be from 0 to {_SECONDS_MAX:g}, not {seconds}")
    superseded = _tally_of(content, "superseded", scenario) if "superseded" in content else None
    return Work(tally, seconds, superseded)


def _tally_of(content: dict[str, Any], key: str, scenario: Scenario) -> Tally:
    tally = Tally.from_dict(member(content, key, dict))
    # A sweep's point may have more holes than the scenario's table.
    if not is_same_experiment(replace(tally, by_hole=()), scenario.experiment.empty()):
        raise InputError("it is damaged: its tally is not of the scenario's method, starts and times")
    return tally


def warn_of_restart(runs: Iterable[Run]) -> None:
    """Warn that `advance` will begin again any unfinished run of the earlier tail method."""
    if particles := sum(run.particles for run in runs if is_outdated(run.tally) and not run.finished):
        _log.warning(
            "%s particles are of the earlier tail method, which can't be added to the present one; "
            "the file keeps their tally as 'superseded', and their work is done again",
            f"{particles:,}",
        )


def advance(run: Run, workers: Workers, stop: Stop) -> Iterator[Run]:
    """Simulate what is left of a run, and yield it after each batch. The last one is finished."""
    scenario = run.scenario
    if is_outdated(run.tally) and not run.finished:
        run = replace(run, tally=scenario.experiment.empty(), seconds=0.0, superseded=run.tally)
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
                if workers.have_grown():
                    break
            else:
                if not run.finished:  # the time ran out after the last batch
                    yield replace(run, seconds=max(time.perf_counter() - began, scenario.seconds or 0))
                return


def setup_columns(scenario: Scenario) -> dict[str, Any]:
    """The cells for the settings that only some runs have."""
    cells = {name: getattr(scenario, name) for name in ("inject", "index", "polarisation")}
    return {name: value for name, value in cells.items() if value is not None}


def far_field_columns(far_field: dict[str, Any] | None) -> dict[str, Any]:
    """A summary's far field as the cells of a row, each named by the angle of its sector's middle in degrees."""
    if far_field is None:
        return {}
    cells = dict(zip(("emission_from", "emission_to"), far_field["window"], strict=True))
    for key, prefix in (("share", "far_field"), ("stderr", "far_field_stderr")):
        names = (f"{prefix}_at_{math.degrees(angle):g}" for angle in far_field["angle"])
        cells |= zip(names, far_field[key], strict=True)
    return cells


def plain(value: Any) -> Any:
    """An array or a record of arrays, as lists."""
    if is_dataclass(value) and not isinstance(value, type):
        return {name: plain(member) for name, member in asdict(value).items()}
    return None if value is None else np.asarray(value).tolist()


def _known(value: Any) -> Any:
    return value if math.isfinite(value) else None


def _fit_to_dict(fit: Fit | None) -> dict[str, Any] | None:
    return None if fit is None else {"value": fit.value, "error": fit.error, "window": list(fit.window)}


def fit_columns(name: str, summary: dict[str, Any]) -> dict[str, Any]:
    """One fit of a summary as the cells of a row: its value, its error, in words what limits it, and its window."""
    fit = summary[name]
    flags = {flag: name in (summary[flag] or ()) for flag in FLAGS}
    cells = (fit["value"], fit["error"], Fit(**fit | flags).caveat, *fit["window"]) if fit else _NO_FIT
    return dict(zip((name + ending for ending in ("", "_error", "_caveat", "_from", "_to")), cells, strict=True))
