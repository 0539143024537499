"""The engine's results as HoloViews objects, in the page's colours."""

from collections.abc import Callable
from typing import Any

import holoviews as hv
import numpy as np

import engine
from explorer.figures import dynamics, exits, runs, theory, waves
from explorer.figures.document import save_html
from explorer.text.wording import quoted

__all__ = ["plot", "save_html"]

_FIGURES: dict[type, Callable[[Any], Any]] = {
    engine.Table: dynamics.table,
    engine.Orbit: dynamics.orbit,
    engine.SolidOrbit: dynamics.solid_orbit,
    engine.StickyImage: dynamics.sticky_image,
    engine.BirkhoffMap: dynamics.birkhoff_map,
    engine.StemReturns: dynamics.stem_returns,
    engine.StemSurvivors: dynamics.stem_survivors,
    engine.Correlation: dynamics.correlation,
    engine.Recurrences: dynamics.recurrences,
    engine.FiniteTimeLyapunov: dynamics.lyapunov,
    engine.MupoIntervals: theory.intervals,
    engine.TailLandscape: theory.landscape,
    engine.Approximations: theory.approximations,
    engine.SurvivalCurve: runs.survival_curve,
    engine.FarField: exits.far_field,
    engine.Transmissions: exits.transmissions,
    engine.Mode: waves.mode,
    engine.LevelStatistics: waves.level_statistics,
    engine.Run: runs.run,
    engine.Sweep: runs.sweep,
}


@np.errstate(all="ignore")
def plot(result: Any) -> hv.Overlay | hv.Layout:
    """A result of the engine as a HoloViews overlay, or a sweep or a run with a far field as a layout of them.

    `plot(table) * plot(orbit)` puts one on top of another, and `.opts(...)` changes the look.
    """
    for kind, figure in _FIGURES.items():
        if isinstance(result, kind):
            return figure(result)
    known = ", ".join(kind.__name__ for kind in _FIGURES)
    raise engine.InputError(f"there is no plot of {quoted(result)}; there are plots of {known}")
