"""A survival curve with its errors and fits."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from engine.dynamics.estimates import Estimate
from engine.shapes.table import Table
from engine.simulation.fits import fit_constant, fit_level, fit_rate
from engine.simulation.points import Points, certain_points, counted_points, unknown_points, weighted_points
from engine.simulation.tally import Tally
from engine.simulation.times import Times
from engine.theory.measures import measures

if TYPE_CHECKING:
    import pandas as pd

_LIFETIMES = 4
_COLUMNS = ("survival", "stderr", "low", "high", "uncertain")


@dataclass(frozen=True, eq=False)
class SurvivalCurve:
    """P_e at the times `t`, with its standard error and its 95% interval from `low` to `high`.

    An `uncertain` point rests on a few samples, so its errors are themselves rough. `fitted_rate` is γ between
    P_e = 0.5 and 0.01. `measured_c` is the plateau of t·P_e in the final decade. Without enough data, or a plateau,
    they are None. `lost` of the `particles` left the table through a numerical fault, and are not in the curve.

    `level` is the P_e at which a curve levels off, which is evidence of a further island. No C is then measured.
    """

    t: np.ndarray = field(repr=False)
    survival: np.ndarray = field(repr=False)
    stderr: np.ndarray = field(repr=False)
    low: np.ndarray = field(repr=False)
    high: np.ndarray = field(repr=False)
    uncertain: np.ndarray = field(repr=False)
    particles: int
    lost: int
    fitted_rate: Estimate | None
    measured_c: Estimate | None
    level: Estimate | None = None

    def to_frame(self) -> "pd.DataFrame":
        """One row a time."""
        import pandas as pd

        return pd.DataFrame({name: getattr(self, name) for name in ("t", *_COLUMNS)})


def read_curve(table: Table, grid: Times, times: Times, tally: Tally) -> SurvivalCurve:
    t = np.array(grid)
    points, shown = _points(table, t, tally), np.searchsorted(t, times)
    level = None if table.is_one_sea or not table.holes else fit_level(t, points, _time_to_drain(table))
    return SurvivalCurve(
        t=t[shown],
        **{name: getattr(points, name)[shown] for name in _COLUMNS},
        particles=tally.particles,
        lost=tally.lost,
        fitted_rate=fit_rate(t, np.array(tally.counts, float)),
        measured_c=None if level else fit_constant(t, points),
        level=level,
    )


def _time_to_drain(table: Table) -> float:
    """The slower of the holes and the way to them sets it."""
    sizes = measures(table)
    return _LIFETIMES * max(1 / sizes.escape_rate, sizes.mean_return_time)


def _points(table: Table, t: np.ndarray, tally: Tally) -> Points:
    if not table.holes:
        return certain_points(len(t))
    if not tally.counts[0] or tally.weights[:1] == (0,):
        return unknown_points(len(t))
    return weighted_points(tally) if tally.weights else counted_points(tally)
