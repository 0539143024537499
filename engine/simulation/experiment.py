"""A survival experiment: a table, a method and a seed, which together decide the fate of each numbered particle.

Since no particle depends on another, a run can be cut into batches in any way, and their tallies add up to the same.
"""

import hashlib
import threading
from collections.abc import Generator, Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import Any, Protocol

from engine import limits
from engine.arguments import SEED_MAX, count_within, parse_stop
from engine.errors import InputError
from engine.exact import parse_count, parse_number
from engine.glass import parse_glass
from engine.messages import parse_choice, quoted
from engine.numerics import own_numerics
from engine.shapes.facts import UNKNOWN_ISLANDS
from engine.shapes.table import Table, check_table
from engine.simulation.batches import LOCAL, REMOTE, RunLength, Sampler, Submit, batches, parse_threads, thread_pool
from engine.simulation.options import parse_emission_window, parse_setup, usual_emission_window, why_not
from engine.simulation.results.curve import SurvivalCurve, read_curve
from engine.simulation.results.fits.fit import WindowLike, parse_windows
from engine.simulation.results.self_checks import PREVIEW_PARTICLES, room_survival
from engine.simulation.results.tally import (
    INJECTION_ROWS,
    SECTORS,
    TAIL_REVISION,
    TAIL_ROWS,
    Tally,
    all_inside,
    is_same_experiment,
)
from engine.simulation.starts import SEA, Setup, default_starts
from engine.simulation.time_grid import Times, grid_of, name_of, parse_times
from engine.stop import Stop

DEFAULT_PARTICLES = 10**6
OPTIONAL = ("inject", "index", "polarisation", "emission_window")  # the settings that are usually None
_DEFAULT_T_MAX = {"uniform": 1e5, "tail": 1e6}
_GLASS_T_MAX = 1e3  # most rays have leaked long before, and each that total reflection holds costs time to the end
_AT_ONCE = 1 << 16  # particles, which keeps memory flat whatever the batch


class _Method(Protocol):
    """The uniform method, injection or the tail method, set up for one table."""

    def tally(self, seed: int, first: int, count: int, stop: Stop) -> Tally: ...


@dataclass(frozen=True, init=False)
class Experiment:
    """A numbered, endless supply of particles on one table. Each depends only on these fields and its number.

    `method` is "uniform", or "tail" for importance sampling with multilevel splitting. `t_max` defaults to the last of
    `times`, or else to 10⁵ (10⁶ for "tail"). `times` are the times to report, by default ten a decade from t = 1.

    `starts` is "sea" for the curve P_e, or "all" for P, which counts the islands too. The default is "sea", except on
    an `Outline`. The uniform method measures an outline's sea by injecting its particles through the holes.

    `inject` starts the particles in the hole of that number instead, counted from 1 in the order of z, and uniformly
    in (z, sin θ). They are all in the sea, so `starts` then makes no difference, and reads "sea".

    An `index` from 1.01 to 10 makes every wall glass, which leaks by Fresnel's law for the `polarisation` "tm" (the
    default) or "te". All starts then count, and `t_max` defaults to 10³, or to the end of a later `emission_window`.
    That is the two times between which the far field is counted, by default from 10 mean free paths to `t_max`.
    """

    table: Table
    method: str
    seed: int
    t_max: float
    times: Times
    starts: str
    inject: int | None
    index: float | None
    polarisation: str | None
    emission_window: tuple[float, float] | None

    def __init__(
        self,
        table: Table,
        *,
        method: str = "uniform",
        seed: int | str = 0,
        t_max: float | str | None = None,
        times: Iterable[float | str] | None = None,
        starts: str | None = None,
        inject: int | str | None = None,
        index: float | str | None = None,
        polarisation: str | None = None,
        emission_window: WindowLike = None,
    ) -> None:
        method = parse_choice(method, "method", _DEFAULT_T_MAX)
        setup = parse_setup(check_table(table), method, starts, inject, index, polarisation)
        window = parse_emission_window(emission_window, setup)
        has_times = times is not None
        end, times = parse_times(t_max, times, _GLASS_T_MAX if setup.glass else _DEFAULT_T_MAX[method], table.decade)
        if window and window[1] > end:
            if t_max is not None:
                raise InputError(f"emission_window must end by t_max = {end:.12g}, not at {window[1]:.12g}")
            end, times = parse_times(window[1], times if has_times else None, window[1], table.decade)
        if setup.glass:
            setup = setup._replace(emission_window=window or usual_emission_window(table, end))
        index, polarisation = setup.glass or (None, None)
        vars(self).update(
            table=table,
            method=method,
            seed=count_within(seed, "seed", 0, SEED_MAX),
            t_max=end,
            times=times,
            starts=setup.starts,
            inject=setup.inject,
            index=index,
            polarisation=polarisation,
            emission_window=setup.emission_window,
            _setting_up=threading.Lock(),
        )

    @staticmethod
    def methods_for(table: Table) -> tuple[str, ...]:
        """The methods that a table offers."""
        return ("uniform",) if check_table(table).solid else ("uniform", "tail")

    def why_not(self, topic: str) -> str:
        """A clause that says why something is not offered with this table and these settings, or "" if it is.

        The topics are "tail" for that method, "theory" for its γ, C, A and P_hat, "sea" for those starts, "exits" for
        the curve's `escaped`, "inject" and "glass".
        """
        return why_not(topic, self.table, self.method, self._setup)

    def __reduce__(self) -> tuple[Any, ...]:
        settings = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "table"}
        return partial(Experiment, **settings), (self.table,)

    def empty(self) -> Tally:
        """The tally of no particles."""
        return self._empty

    @own_numerics
    def simulate(self, first: int, count: int, stop: Stop | None = None) -> Tally:
        """The tally of `count` particles from number `first` on. Any split of a range adds up to the same tally."""
        first = count_within(first, "first", 0, limits.PARTICLES_MAX)
        end = first + count_within(count, "count", 0, limits.PARTICLES_MAX - first)
        stop = parse_stop(stop)
        tally = self.empty()
        if self.is_closed:
            return all_inside(tally, end - first)
        for start in range(first, end, _AT_ONCE):
            stop.check()
            tally += self._method(stop).tally(self.seed, start, min(_AT_ONCE, end - start), stop)
        return tally

    def stream(
        self,
        *,
        first: int = 0,
        particles: int | str | None = None,
        seconds: float | str | None = None,
        threads: int | None = None,
        stop: Stop | None = None,
        submit: Submit | None = None,
    ) -> Generator[Tally, None, None]:
        """The tallies of small batches from particle `first` on, in order, until `particles` or `seconds` run out.

        With neither it goes on until it is closed or stopped. `submit(first, count)` may run the batches elsewhere,
        such as on a cluster with `threads` threads in all. Its future gives the batch's tally and the seconds it took.

        A table that `is_closed` needs no simulation, and gives one batch: all the `particles`, or else 10⁶.
        """
        first = count_within(first, "first", 0, limits.PARTICLES_MAX)
        most = limits.PARTICLES_MAX - first
        end = first + (most if particles is None else count_within(particles, "particles", 0, most))
        if submit is not None and not callable(submit):
            raise InputError(f"submit must be a function or None, not {quoted(submit)}")
        duration = None if seconds is None else parse_seconds(seconds)
        if self.is_closed:
            count = min(DEFAULT_PARTICLES, most) if particles is None else end - first
            return self._in_one_batch(first, count, stop)
        if submit is not None:
            remote_threads = max(1, parse_count(threads or 1, "threads"))
            return batches(submit, RunLength(first, end, duration), remote_threads, REMOTE, parse_stop(stop))
        return self._on_threads(RunLength(first, end, duration), parse_threads(threads), parse_stop(stop))

    def sampler(self, particles: int | str = limits.PARTICLES_MAX, *, tally: Tally | None = None) -> Sampler:
        """A run for a caller with threads of its own, each of which goes through `steps(stop)` and reads `tally`.

        It goes on from a given `tally`, which must hold this experiment's first so many particles.
        """
        size = count_within(particles, "particles", 0, limits.PARTICLES_MAX)
        return Sampler(self._simulate_for_drawing, self.empty() if tally is None else self._own(tally), size)

    @own_numerics
    def curve(self, tally: Tally, *, rate_window: WindowLike = None, tail_window: WindowLike = None) -> SurvivalCurve:
        """The survival curve that a tally of this experiment gives.

        `rate_window` is the first and last time for the fitted rate, and `tail_window` for the exponent and C. Without
        one, a fit finds its own.
        """
        windows = parse_windows(rate_window, tail_window)
        return read_curve(self.table, self._setup, self._grid, self.times, self._own(tally), windows)

    def _own(self, tally: Tally) -> Tally:
        """The tally, if it is of this experiment."""
        if not isinstance(tally, Tally) or not is_same_experiment(tally, self.empty()):
            wanted = f"this table, this seed ({self.seed}), this method ({self.method}), these starts ({self.starts})"
            raise InputError(f"the tally must be of {wanted} and these times, not {quoted(tally)}")
        return tally

    def _simulate_for_drawing(self, first: int, count: int, stop: Stop) -> Tally:
        """`simulate`, which also caches the theory that `curve` checks against, so that `curve` is quick later."""
        if self.method == "tail" and self.table.holes and first + count > PREVIEW_PARTICLES:
            room_survival(self.table, self._grid, stop=stop)
        return self.simulate(first, count, stop)

    def _in_one_batch(self, first: int, count: int, stop: Stop | None) -> Generator[Tally, None, None]:
        if count:
            yield self.simulate(first, count, stop)

    def _on_threads(self, extent: RunLength, threads: int, stop: Stop) -> Generator[Tally, None, None]:
        with thread_pool(self.simulate, threads) as submit:
            yield from batches(submit, extent, threads, LOCAL, stop)

    @property
    def is_closed(self) -> bool:
        """Whether nothing can leave, as the table has neither a hole nor glass walls."""
        return not self.table.holes and self.index is None

    @property
    def measures_sea(self) -> bool:
        """Whether its particles come in through the holes, to measure a sea whose islands no formula knows."""
        is_unknown_and_open = bool(self.table.features & UNKNOWN_ISLANDS and self.table.holes)
        return is_unknown_and_open and self.starts == SEA and self.method == "uniform" and self.inject is None

    @property
    def _setup(self) -> Setup:
        return Setup(self.starts, self.inject, parse_glass(self.index, self.polarisation), self.emission_window)

    @cached_property
    def _grid(self) -> Times:
        return grid_of(self.t_max, self.times, self.table.decade)

    @cached_property
    def _empty(self) -> Tally:
        zeros = (0,) * (len(self._grid) + 1)
        cells = {name: value for name, value in self.table.to_columns().items() if name != "exact"}
        if self.starts != default_starts(self.table):
            cells["starts"] = self.starts
        cells |= {name: getattr(self, name) for name in OPTIONAL if getattr(self, name) is not None}
        name = hashlib.sha256(repr((cells, self.seed)).encode()).hexdigest()[:16]
        if self.method == "tail":
            rows: dict[str, Any] = dict.fromkeys(TAIL_ROWS, zeros)
            return Tally(0, 0, name_of(self._grid), zeros, revisions=(TAIL_REVISION,), experiment_name=name, **rows)
        rows = dict.fromkeys(INJECTION_ROWS if self.measures_sea else (), zeros)
        part = Tally(0, 0, name_of(self._grid), zeros, **rows)
        by_hole = () if self.why_not("exits") else (part,) * len(self.table.holes)
        return replace(
            part, experiment_name=name, by_hole=by_hole, far_field=() if self.index is None else (0,) * SECTORS
        )

    def _method(self, stop: Stop) -> _Method:
        """The method is set up on first use, once for all threads. Only then is numba imported."""
        from engine.simulation.injection import InjectionMethod
        from engine.simulation.tail.method import TailMethod
        from engine.simulation.uniform import UniformMethod

        state = vars(self)
        with state["_setting_up"]:
            if "_ready" not in state:
                stop.check()
                if self.method == "tail":
                    state["_ready"] = TailMethod(self.table, self._grid, self.starts, stop)
                elif self.measures_sea:
                    state["_ready"] = InjectionMethod(self.table, self._grid)
                else:
                    by_hole = bool(self._empty.by_hole)
                    state["_ready"] = UniformMethod(self.table, self._grid, self._setup, by_hole=by_hole)
        return state["_ready"]


def parse_seconds(seconds: object) -> float:
    duration = parse_number(seconds, "seconds")
    if duration <= 0:
        raise InputError(f"seconds must be more than 0, not {quoted(seconds)}")
    return duration


def parse_size(particles: object, seconds: object) -> tuple[int | None, float | None]:
    """The size of a run, which is 10⁶ particles if neither is given."""
    if seconds is None:
        wanted = DEFAULT_PARTICLES if particles is None else particles
        return count_within(wanted, "particles", 1, limits.PARTICLES_MAX), None
    if particles is not None:
        raise InputError(f"give particles or seconds, not both ({quoted(particles)} and {quoted(seconds)})")
    return None, parse_seconds(seconds)


def simulate_survival(
    table: Table,
    *,
    particles: int | float | str | None = None,
    seconds: float | str | None = None,
    method: str = "uniform",
    seed: int | str = 0,
    t_max: float | str | None = None,
    times: Iterable[float | str] | None = None,
    threads: int | None = None,
    stop: Stop | None = None,
    rate_window: WindowLike = None,
    tail_window: WindowLike = None,
    starts: str | None = None,
    inject: int | str | None = None,
    index: float | str | None = None,
    polarisation: str | None = None,
    emission_window: WindowLike = None,
) -> SurvivalCurve:
    """Simulate P_e(t) with so many `particles` (10⁶ by default) or for so many `seconds`, which exclude compiling.

    `threads` defaults to all cores. The other options are those of `Experiment` and its `curve`.
    """
    experiment = Experiment(
        table,
        method=method,
        seed=seed,
        t_max=t_max,
        times=times,
        starts=starts,
        inject=inject,
        index=index,
        polarisation=polarisation,
        emission_window=emission_window,
    )
    count, duration = parse_size(particles, seconds)
    windows = parse_windows(rate_window, tail_window)
    tallies = experiment.stream(particles=count, seconds=duration, threads=threads, stop=stop)
    experiment.simulate(0, 1, stop)  # compiles before the stream's clock starts
    return experiment.curve(sum(tallies, experiment.empty()), **windows._asdict())
