"""The engine's results as HoloViews objects, in the page's colours."""

from collections.abc import Callable
from typing import Any

import holoviews as hv
import numpy as np

from engine import InputError
from explorer.figures import dynamics, runs, theory
from explorer.figures.document import save_html
from explorer.settings import quoted

__all__ = ["plot", "save_html"]

# By name, since the engine exports the functions that make most of these, and not the classes.
_FIGURES: dict[str, Callable[[Any], Any]] = {
    "Mushroom": dynamics.table,
    "Orbit": dynamics.orbit,
    "StickyImage": dynamics.sticky_image,
    "BirkhoffMap": dynamics.birkhoff_map,
    "StemReturns": dynamics.stem_returns,
    "StemSurvivors": dynamics.stem_survivors,
    "Recurrences": dynamics.recurrences,
    "FiniteTimeLyapunov": dynamics.lyapunov,
    "MupoIntervals": theory.intervals,
    "TailLandscape": theory.landscape,
    "Approximations": theory.approximations,
    "SurvivalCurve": runs.survival_curve,
    "Run": runs.run,
    "Sweep": runs.sweep,
}


@np.errstate(all="ignore")
def plot(result: Any) -> hv.Overlay | hv.Layout:
    """A result of the engine as a HoloViews overlay, or a sweep as a layout of them.

    `plot(table) * plot(orbit)` puts one on top of another, and `.opts(...)` changes the look.
    """
    kind = type(result)
    if not kind.__module__.startswith("engine.") or kind.__name__ not in _FIGURES:
        raise InputError(f"there is no plot of {quoted(result)}; there are plots of {', '.join(_FIGURES)}")
    return _FIGURES[kind.__name__](result)
