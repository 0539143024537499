"""Which fits of a live curve the page shows: none that more particles may yet withdraw."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from engine import SurvivalCurve

# Each fit, and the window that it depends on.
FITS = {"fitted_rate": "rate_window", "measured_c": "tail_window", "level": None, "fitted_exponent": "tail_window"}


class SettledFits:
    """Holds back each fit of one run until it is no longer provisional.

    From then on the fit shows for as long as the curve has it, or noise would make it come and go.
    """

    def __init__(self) -> None:
        self._settled: set[tuple[str, Any]] = set()  # each fit's name with its chosen window

    def of(self, curve: SurvivalCurve, windows: Mapping[str, Any], is_paused: bool = False) -> SurvivalCurve:
        """The curve without the fits that are held back. `windows` are those that the user has chosen for it.

        A paused run gets no more particles, so there a fit in a chosen window does not wait.
        """
        held_back: dict[str, Any] = {}
        for name, window_name in FITS.items():
            window = windows.get(window_name) if window_name else None
            if (fit := getattr(curve, name)) and not fit.provisional:
                self._settled.add((name, window))
            if (name, window) not in self._settled and not (is_paused and window):
                held_back[name] = None
        return replace(curve, **held_back)
