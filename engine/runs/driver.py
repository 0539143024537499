"""Starting and resuming runs and sweeps, with their files kept up to date."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from engine.arguments import parse_stop
from engine.errors import InputError
from engine.messages import quoted, quoted_path
from engine.runs.files import read_file
from engine.runs.grid import Grid
from engine.runs.locking import sole_writer
from engine.runs.particle_file import ParticleFile
from engine.runs.paths import PathLike, as_path, is_same_file
from engine.runs.run import Run, advance, warn_of_restart
from engine.runs.saving import Checkpoint, check_output, claimed
from engine.runs.scenario import Scenario, check_scenario
from engine.runs.sweep import Sweep, advance_sweep, check_file_size
from engine.runs.workers import open_workers
from engine.simulation.batches import parse_threads
from engine.simulation.results.fits.fit import WindowLike
from engine.stop import Stop

Result = TypeVar("Result", Run, Sweep)


class _Outputs(NamedTuple):
    """The run or sweep file, the CSV file and that of the particles, once they are checked and locked."""

    file: Path | None
    csv: Path | None
    particles: ParticleFile | None = None


class _Options(NamedTuple):
    """Those of `run_scenario` that say how to work, and change no result."""

    threads: int | None
    scheduler: str | None
    progress: Callable[[Any], None] | None
    stop: Stop | None


def run_scenario(
    scenario: Scenario,
    *,
    out: PathLike | None = None,
    csv: PathLike | None = None,
    escapes: PathLike | None = None,
    force: bool = False,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Run], None] | None = None,
    stop: Stop | None = None,
    rate_window: WindowLike = None,
    tail_window: WindowLike = None,
) -> Run:
    """Simulate a scenario.

    `out` is a run file, saved every two seconds and however the run ends. `csv` is written at the end. `escapes` is
    a CSV file that gets a row for each particle as the run goes. None of them is overwritten without `force`, nor
    while another run writes it. `scheduler` is a Dask address, or "local" for `threads` worker processes on this
    machine. `progress` is called with the run so far after each batch. The windows are those of `Run.refit`.
    """
    run = _refitted(Run(check_scenario(scenario), scenario.experiment.empty()), rate_window, tail_window)
    with _outputs(out, csv, force) as outputs, _particle_output(escapes, run, force, stop, outputs[:2]) as rows:
        return _complete(run, outputs._replace(particles=rows), _Options(threads, scheduler, progress, stop))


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
    rate_window: WindowLike = None,
    tail_window: WindowLike = None,
) -> Sweep:
    """Simulate a scenario on each table of a grid, with the options of `run_scenario`.

    `vary` maps one or two of the table's numbers, index, hole-start, hole-size or hole-position to "FROM:TO:COUNT" or
    (from, to, count). The position is the hole's middle as a fraction of the perimeter. Of several holes, name one, as
    in hole2-position.
    """
    grid = Grid.parse(vary, check_scenario(scenario).table)
    if "index" in grid.names and scenario.index is None:
        scenario = scenario.replace(index=float(grid.values(0)["index"]))
    sweep = _refitted(Sweep(scenario, grid), rate_window, tail_window)
    if out is not None:
        check_file_size(sweep)
    with _outputs(out, csv, force) as outputs:
        return _complete(sweep, outputs, _Options(threads, scheduler, progress, stop))


def resume(
    path: PathLike,
    *,
    particles: int | str | None = None,
    seconds: float | str | None = None,
    out: PathLike | None = None,
    csv: PathLike | None = None,
    escapes: PathLike | None = None,
    force: bool = False,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Any], None] | None = None,
    stop: Stop | None = None,
    rate_window: WindowLike = None,
    tail_window: WindowLike = None,
) -> Run | Sweep:
    """Finish the run or sweep in a file, and save it there or in `out`.

    `particles` or `seconds` sets a new total size, for each point of a sweep. The other options are `run_scenario`'s.
    `escapes` goes on in a file that has the run's first particles, and else begins with particle 0.
    """
    source = as_path(path)
    if out is not None and is_same_file(as_path(out), source):
        out = None
    with ExitStack() as locks:
        if out is None:
            # Before reading, or the last writer could save more in between, and that would be overwritten.
            locks.enter_context(sole_writer(source))
        saved: Any = read_file(source)
        if isinstance(saved, Scenario):
            advice = "only a run or sweep file, from --out, can be resumed"
            raise InputError(f"{quoted_path(source)} is a scenario; {advice}")
        resized = saved if particles is None and seconds is None else _resized(saved, particles, seconds)
        resized = _refitted(resized, rate_window, tail_window)
        if out is not None:
            target = locks.enter_context(claimed(out, force=force))
        elif saved.finished and resized.scenario == saved.scenario:
            target = None  # a finished file is only read, so it may be read-only
        else:
            target = check_output(source, force=True)
        csv_target = locks.enter_context(_csv_output(csv, force, source, target))
        rows = locks.enter_context(
            _particle_output(escapes, resized, force, stop, (source, target, csv_target), resumes=True)
        )
        warn_of_restart(_runs(resized))
        return _complete(resized, _Outputs(target, csv_target, rows), _Options(threads, scheduler, progress, stop))


def _refitted(result: Result, rate_window: WindowLike, tail_window: WindowLike) -> Result:
    if rate_window is None and tail_window is None:
        return result
    return result.refit(rate_window=rate_window, tail_window=tail_window)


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


@contextmanager
def _outputs(out: PathLike | None, csv: PathLike | None, force: bool) -> Iterator[_Outputs]:
    with (
        nullcontext() if out is None else claimed(out, force=force) as target,
        _csv_output(csv, force, target) as csv_target,
    ):
        yield _Outputs(target, csv_target)


def _csv_output(csv: PathLike | None, force: bool, *others: Path | None) -> AbstractContextManager[Path | None]:
    if csv is None:
        return nullcontext()
    if any(other is not None and is_same_file(as_path(csv), other) for other in others):
        raise InputError(f"{quoted_path(csv)} is the run's own file; give the CSV another name")
    return claimed(csv, force=force)


@contextmanager
def _particle_output(
    path: PathLike | None,
    run: Run | Sweep,
    force: bool,
    stop: Stop | None,
    others: Sequence[Path | None],
    *,
    resumes: bool = False,
) -> Iterator[ParticleFile | None]:
    if path is None:
        yield None
        return
    if not isinstance(run, Run):
        raise InputError("escapes is for the particles of one run, and this is a sweep")
    if any(other is not None and is_same_file(as_path(path), other) for other in others):
        raise InputError(f"{quoted_path(path)} is another of the run's files; give escapes its own name")
    with claimed(path, force=force or resumes) as target:
        yield ParticleFile(target, run, parse_stop(stop), continues=resumes and not force)


def _complete(result: Result, outputs: _Outputs, options: _Options) -> Result:
    """Do what is left of a run or a sweep, and save it on the way and however it ends."""
    progress = options.progress
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function or None, not {quoted(progress)}")
    stop = parse_stop(options.stop)
    checkpoint = Checkpoint(outputs.file)
    spreadsheet = Checkpoint(outputs.csv)
    with open_workers(options.threads, options.scheduler) as workers:
        steps: Any = advance(result, workers, stop) if isinstance(result, Run) else advance_sweep(result, workers, stop)
        if outputs.particles is not None and isinstance(result, Run):
            steps = outputs.particles.following(result, steps, parse_threads(options.threads), stop)
        checkpoint.begin(result.to_json)
        try:
            with closing(steps):
                for result in steps:
                    if progress is not None:
                        progress(result)
                    checkpoint.save_if_due(result.to_json)
        finally:
            with _carrying(result):
                checkpoint.finish(result.to_json)
    with _carrying(result):
        spreadsheet.finish(result.to_csv)
    return result


@contextmanager
def _carrying(result: Run | Sweep) -> Iterator[None]:
    """Give a failed save's error the work as its `result`, since no disk may have taken it."""
    try:
        yield
    except InputError as error:
        vars(error)["result"] = result
        raise
