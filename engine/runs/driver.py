"""Starting and resuming runs and sweeps, with their files kept up to date."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from engine.arguments import parse_stop
from engine.errors import InputError
from engine.messages import quoted, quoted_path
from engine.runs.files import read_file
from engine.runs.grid import Grid
from engine.runs.run import Run, advance, warn_of_restart
from engine.runs.saving import Checkpoint, PathLike, as_path, check_output, is_same_file
from engine.runs.scenario import Scenario, check_scenario
from engine.runs.sweep import Sweep, advance_sweep, check_file_size
from engine.runs.workers import open_workers
from engine.stop import Stop

Result = TypeVar("Result", Run, Sweep)


def run_scenario(
    scenario: Scenario,
    *,
    out: PathLike | None = None,
    csv: PathLike | None = None,
    force: bool = False,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Run], None] | None = None,
    stop: Stop | None = None,
) -> Run:
    """Simulate a scenario.

    `out` is a run file, saved every two seconds and however the run ends. `csv` is written at the end. Neither is
    overwritten without `force`. `scheduler` is a Dask address, or "local" for `threads` worker processes on this
    machine. `progress` is called with the run so far after each batch.
    """
    run = Run(check_scenario(scenario), scenario.experiment.empty())
    return _complete(run, *_outputs(out, csv, force), threads, scheduler, progress, stop)


def run_sweep(
    scenario: Scenario,
    vary: Mapping[str, Any],
    *,
    out: PathLike | None = None,
    csv: PathLike | None = None,
    force: bool = False,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Sweep], None] | None = None,
    stop: Stop | None = None,
) -> Sweep:
    """Simulate a scenario on each table of a grid, with the options of `run_scenario`.

    `vary` maps one or two of the table's numbers, hole-start or hole-size to "FROM:TO:COUNT" or (from, to, count).
    """
    sweep = Sweep(check_scenario(scenario), Grid.parse(vary, scenario.table))
    if out is not None:
        check_file_size(sweep)
    return _complete(sweep, *_outputs(out, csv, force), threads, scheduler, progress, stop)


def resume(
    path: PathLike,
    *,
    particles: int | str | None = None,
    seconds: float | str | None = None,
    out: PathLike | None = None,
    csv: PathLike | None = None,
    force: bool = False,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Any], None] | None = None,
    stop: Stop | None = None,
) -> Run | Sweep:
    """Finish the run or sweep in a file, and save it there or in `out`.

    `particles` or `seconds` sets a new total size, for each point of a sweep. The other options are `run_scenario`'s.
    """
    source = as_path(path)
    saved: Any = read_file(source)
    if isinstance(saved, Scenario):
        raise InputError(f"{quoted_path(source)} is a scenario; only a run or sweep file, from --out, can be resumed")
    resized = saved if particles is None and seconds is None else _resized(saved, particles, seconds)
    if out is None or is_same_file(as_path(out), source):
        # A finished file is only read, so it may be read-only.
        is_unchanged = saved.finished and resized.scenario == saved.scenario
        target = None if is_unchanged else check_output(source, force=True)
    else:
        target = check_output(out, force=force)
    csv = _csv_path(csv, force, source, target)
    warn_of_restart(_runs(resized))
    return _complete(resized, target, csv, threads, scheduler, progress, stop)


def _runs(saved: Run | Sweep) -> list[Run]:
    """The work so far, with a sweep's points under its own scenario, which has their size."""
    if isinstance(saved, Run):
        return [saved]
    return [Run(saved.scenario, point.tally, point.seconds) for point in saved.points if point.tally is not None]


def _resized(saved: Result, particles: int | str | None, seconds: float | str | None) -> Result:
    scenario = saved.scenario.replace(particles=particles, seconds=seconds)
    done = max((run.particles for run in _runs(saved)), default=0)
    if scenario.particles is not None and scenario.particles < done:
        raise InputError(f"particles must be at least the {done} that are done, not {quoted(particles)}")
    return replace(saved, scenario=scenario)


def _outputs(out: PathLike | None, csv: PathLike | None, force: bool) -> tuple[Path | None, Path | None]:
    target = None if out is None else check_output(out, force=force)
    return target, _csv_path(csv, force, target)


def _csv_path(csv: PathLike | None, force: bool, *others: Path | None) -> Path | None:
    if csv is None:
        return None
    if any(other is not None and is_same_file(as_path(csv), other) for other in others):
        raise InputError(f"{quoted_path(csv)} is the run's own file; give the CSV another name")
    return check_output(csv, force=force)


def _complete(
    result: Result,
    out: Path | None,
    csv: Path | None,
    threads: int | None,
    scheduler: str | None,
    progress: Callable[[Result], None] | None,
    stop: Stop | None,
) -> Result:
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function or None, not {quoted(progress)}")
    stop = parse_stop(stop)
    checkpoint = Checkpoint(out)
    with open_workers(threads, scheduler) as workers:
        steps: Any = advance(result, workers, stop) if isinstance(result, Run) else advance_sweep(result, workers, stop)
        checkpoint.begin(result.to_json)
        try:
            with closing(steps):
                for result in steps:
                    if progress is not None:
                        progress(result)
                    checkpoint.save_if_due(result.to_json)
        finally:
            with _holding(result):
                checkpoint.finish(result.to_json)
    with _holding(result):
        Checkpoint(csv).finish(result.to_csv)
    return result


@contextmanager
def _holding(result: Run | Sweep) -> Iterator[None]:
    """A failed save carries the work as `result`, since every disk may have refused it."""
    try:
        yield
    except InputError as error:
        vars(error)["result"] = result
        raise
