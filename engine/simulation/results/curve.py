"""Reading a tally as a survival curve P_e(t), with its errors and fits."""

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from engine.glass import Glass
from engine.shapes.table import Table
from engine.simulation.results.error_bars import Points, certain_points, counted_points, unknown_points, weighted_points
from engine.simulation.results.exits import ByExit, read_exits
from engine.simulation.results.far_field import FarField, read_far_field
from engine.simulation.results.fits.constant import fit_constant
from engine.simulation.results.fits.exponent import fit_exponent
from engine.simulation.results.fits.fit import Fit, Windows
from engine.simulation.results.fits.plateau import fit_plateau
from engine.simulation.results.fits.rate import Survivors, fit_rate
from engine.simulation.results.fits.series import Series
from engine.simulation.results.injected import equivalent_survivors, injected_points, sea_share
from engine.simulation.results.lifetimes import read_half_life, read_mean_lifetime
from engine.simulation.results.self_checks import checked_points, island_bound
from engine.simulation.results.tally import Tally
from engine.simulation.starts import SEA, Setup, known_plateau
from engine.simulation.time_grid import Times, grid_of
from engine.theory.measures import measures

if TYPE_CHECKING:
    import pandas as pd

_LIFETIMES = 4  # mean lifetimes, after which the sea counts as drained
_TRANSIENT = 2  # crossings of the table, during which the survivors are still near where they started
_ABOVE_PLATEAU = 3  # times a plateau, down to which a tail can be told from it
_CLEAR_OF_PLATEAU = 30  # times a plateau that the curve has yet to reach, down to which a fit may ignore it
# A missed island would overturn a tail's fits. They are provisional while it could be more than this fraction of their
# last point, unless it is known to be under the second value, which some seconds of simulation reach.
_HARMLESS_ISLAND = 0.1
_SEARCHED_ISLAND = 1e-6
_COLUMNS = ("survival", "stderr", "low", "high", "uncertain")


@dataclass(frozen=True, eq=False)
class SurvivalCurve:
    """P_e at the times `t`, with its standard error and its 95% interval from `low` to `high`.

    An `uncertain` point rests on a few samples, or the run's own checks contradict it. `lost` of the `particles` left
    the table through a numerical fault, and are not in the curve.

    Each fit is None unless the curve shows its law. `fitted_rate` is the γ of an exponential decay, `fitted_exponent`
    the k of a tail that falls as t⁻ᵏ, and `measured_c` the C of one that falls as C/t. `level` is the P_e of a plateau,
    which is evidence of another regular component. No C is then measured, and the other fits are of P_e less the
    plateau. So is the `local_slope`, −d ln P_e/d ln t, which is γ·t in an exponential decay and k in a tail.

    `half_life` is the time at which the curve falls to ½. `mean_lifetime` is that of the particles that have left, and
    is None until the curve has fallen to 1% or to a plateau.

    `island_bound` is the 95% bound on the measure of an island that the run could have missed, as a fraction of the
    sea. `high` allows for it. It is None where a theorem excludes such an island, or there is no hole.

    If `starts` is "all", the curve is P = A + (1 − A)·P_e instead, and `level` includes the known islands' measure A.

    The sea of an `Outline` is measured by injection, in the uniform method. It is then all that ever reaches a hole, so
    it has no plateau and no `island_bound`. Only then is there a `sea_share`, which is B = 1 − A, with its error.

    With several holes, or particles that start in the hole `inject`, `escaped` has a row for each hole: the share that
    has left by it at each time. `by_exit` has the survival of each hole's particles. These are None where
    `Experiment.why_not("exits")` gives a reason, and for an older file's particles. An injected curve has no C.

    Glass walls give a `far_field`. What leaks through them is in no row of `escaped`, and a `level` is the share that
    total reflection holds.
    """

    t: np.ndarray = field(repr=False)
    survival: np.ndarray = field(repr=False)
    stderr: np.ndarray = field(repr=False)
    low: np.ndarray = field(repr=False)
    high: np.ndarray = field(repr=False)
    uncertain: np.ndarray = field(repr=False)
    particles: int
    lost: int
    fitted_rate: Fit | None
    measured_c: Fit | None
    level: Fit | None = None
    fitted_exponent: Fit | None = None
    island_bound: float | None = None
    local_slope: np.ndarray = field(default_factory=lambda: np.empty(0), repr=False)
    local_slope_stderr: np.ndarray = field(default_factory=lambda: np.empty(0), repr=False)
    starts: str = SEA
    sea_share: float | None = None
    sea_share_stderr: float | None = None
    inject: int | None = None
    escaped: np.ndarray | None = field(default=None, repr=False)
    escaped_stderr: np.ndarray | None = field(default=None, repr=False)
    by_exit: ByExit | None = None
    far_field: FarField | None = None
    mean_lifetime: Fit | None = None
    half_life: Fit | None = None

    def to_frame(self) -> "pd.DataFrame":
        """One row a time. The share that has left by hole 1 is `escaped_1`, and so on."""
        import pandas as pd

        columns = {name: getattr(self, name) for name in ("t", *_COLUMNS)}
        if self.escaped is not None and self.escaped_stderr is not None:
            for hole, (share, error) in enumerate(zip(self.escaped, self.escaped_stderr, strict=True), 1):
                columns |= {f"escaped_{hole}": share, f"escaped_{hole}_stderr": error}
        return pd.DataFrame(columns)


def read_curve(table: Table, setup: Setup, grid: Times, times: Times, tally: Tally, windows: Windows) -> SurvivalCurve:
    """The curve at the `times`, which are among those of the `grid` that the tally was made on."""
    points = _points(table, grid, tally) if table.holes or setup.glass else certain_points(len(grid))
    bound = None
    is_injected = setup.inject is not None or bool(tally.collisions)  # and so meets no island
    if table.holes and not table.is_one_sea and not is_injected and not setup.glass:
        bound = island_bound(points, tally)
        points = replace(points, high=np.fmax(points.high, np.minimum(points.survival + bound, 1)))
    reported = np.searchsorted(grid, times)
    shown = points.at(reported)

    # The fits use only the usual times, so that the reported ones don't change them.
    t = np.array(grid_of(grid[-1], (), table.decade))
    usual = np.searchsorted(grid, t)
    points = points.at(usual)
    known = known_plateau(table, setup.starts) if table.holes and not setup.glass else 0.0
    plateau = None
    if known or bound is not None or (setup.glass and not is_injected):
        plateau = fit_plateau(t, points, _drained_by(table, setup.glass))
    series = Series.of(t, points)
    tail = series
    if plateau:
        series = series.less_plateau()
        tail = series._replace(uncertain=series.uncertain | (series.survival < _ABOVE_PLATEAU * plateau.value))
    exponent = fit_exponent(tail, windows.tail_window)
    # Measuring the sea seldom gets past the crossover to the tail, where t·P_e can look level well above C. The
    # particles of one hole have no such tail.
    constant = None if plateau or is_injected else fit_constant(t, points, exponent, windows.tail_window)
    if tally.collisions:
        survivors = equivalent_survivors(t, points, tally)
    else:
        counts = np.array(tally.counts[1:])[usual]
        survivors = Survivors(t, counts, total=tally.counts[0], on_plateau=int(counts[-1]) if plateau else 0)
        if not plateau and (known or (bound is not None and _may_have_unknown_islands(table))):
            survivors = survivors._replace(hidden=float(points.survival[-1]) * tally.counts[0])
    rate = fit_rate(survivors, _TRANSIENT * max(table.section.extent), windows.rate_window)
    if known and not plateau:
        rate, exponent, constant = (_clear_of(known, fit, series) for fit in (rate, exponent, constant))
    slope, slope_error = (np.interp(np.log(times), np.log(t), each) for each in series.local_slope())
    share, share_error = sea_share(table, tally) if any(tally.collisions) else (None, None)
    escaped, escaped_error, by_exit = read_exits(tally, reported) if tally.by_hole and tally.counts[0] else (None,) * 3
    counted = 0 if tally.weights or tally.collisions else tally.counts[0]
    return SurvivalCurve(
        t=np.array(times),
        **{name: getattr(shown, name) for name in _COLUMNS},
        particles=tally.particles,
        lost=tally.lost,
        fitted_rate=rate,
        measured_c=_beside_islands(constant, series, bound),
        level=plateau,
        fitted_exponent=_beside_islands(exponent, series, bound),
        island_bound=bound,
        local_slope=slope,
        local_slope_stderr=slope_error,
        starts=setup.starts,
        sea_share=share,
        sea_share_stderr=share_error,
        inject=setup.inject,
        escaped=escaped,
        escaped_stderr=escaped_error,
        by_exit=by_exit,
        mean_lifetime=read_mean_lifetime(t, points, counted, has_plateau=plateau is not None),
        half_life=read_half_life(t, points),
        far_field=read_far_field(tally, setup.emission_window) if setup.emission_window and tally.counts[0] else None,
    )


def _may_have_unknown_islands(table: Table) -> bool:
    sizes = measures(table)
    return sizes.island_is_lower_bound or sizes.island_leaks


def _drained_by(table: Table, glass: Glass | None) -> float:
    """The time by which the sea has mostly escaped. The slower of the holes and the way to them sets it."""
    if glass:
        # With the index n, 1/n of the collisions can leak, and about 4n/(n + 1)² of those do.
        by_leaks = math.pi * table.area / table.perimeter * (glass.index + 1) ** 2 / 4
        # A ray that the glass holds may yet find a hole.
        return max(_LIFETIMES * by_leaks, _drained_by(table, None) if table.holes else 0)
    sizes = measures(table)
    return _LIFETIMES * max(1 / sizes.escape_rate, sizes.mean_return_time)


def _points(table: Table, grid: Times, tally: Tally) -> Points:
    if not tally.counts[0] or tally.weights[:1] == (0,):
        return unknown_points(len(grid))
    if tally.collisions:
        return injected_points(tally)
    if not tally.weights:
        return counted_points(tally)
    return checked_points(table, grid, weighted_points(np.array(grid), tally), tally)


def _clear_of(plateau: float, fit: Fit | None, series: Series) -> Fit | None:
    """A fit that took no plateau off the curve, unless its window comes near enough to this one to be bent by it."""
    return fit if fit and _last_point(fit, series) >= _CLEAR_OF_PLATEAU * plateau else None


def _last_point(fit: Fit, series: Series) -> float:
    return float(np.interp(fit.window[1], series.t, series.survival))


def _beside_islands(fit: Fit | None, series: Series, bound: float | None) -> Fit | None:
    """A tail's fit, flagged if an island of the measure `bound` could overturn it."""
    if fit is None or bound is None:
        return fit
    lowest = _last_point(fit, series)
    is_at_risk = bound > max(_HARMLESS_ISLAND * lowest, _SEARCHED_ISLAND)
    return replace(fit, provisional=fit.provisional or is_at_risk, below_island_bound=lowest < bound)
