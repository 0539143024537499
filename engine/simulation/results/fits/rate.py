"""The escape rate γ of an exponential decay, by maximum likelihood: the escapes over the time at risk.

Given the survivors at its start, each step of the grid is a binomial trial of its own. So the rates in the three thirds
of a window are independent, and they must agree. tests/simulation/test_fits.py checks the error on known laws.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from engine import limits
from engine.simulation.results.fits.fit import Fit, Window, beyond_noise, is_confirmed, is_rejected, nearest

_TOLERANCE = 0.1  # of the rate
_BEGUN = 0.6  # the largest P at which a window may start
_BULK = 0.2  # and the least, unless its fit is settled
_LEAST_FALL = math.log(10)  # in ln P over a window
_CUT_SHORT_FALL = 0.5  # and over one that t_max ends
_FEWEST_ESCAPES = 200
_FEWEST_SURVIVORS = 10
_BEFORE_PLATEAU = 3  # a factor in time
_PARTS = 3
_STEP_ALLOWANCE = 1.4  # a window has many steps, and each gets this much more room for noise
_CAUTION = 2.5  # standard errors, so that no window is chosen for a lucky agreement of its parts


class Survivors(NamedTuple):
    """The `counts` of particles that are left at the times t, out of a `total`, of which some are `on_plateau`.

    Counts that stand for other samples may also err together. Then all up to each time share the error in `offsets`.
    A plateau that the curve has not shown, and that is not subtracted, could hold at most so many as are `hidden`.
    """

    t: np.ndarray
    counts: np.ndarray
    total: int
    on_plateau: int
    offsets: np.ndarray | None = None
    hidden: float = 0.0


def fit_rate(survivors: Survivors, transient: float, window: Window | None) -> Fit | None:
    """γ, in a `window` or else in the most surely exponential of those that begin after the time `transient`."""
    t, counts, total, plateau, offsets, hidden = survivors
    usable = np.count_nonzero(counts - plateau >= _FEWEST_SURVIVORS)
    if plateau:  # which takes in those that are still to escape, so that the last times fall too fast
        usable = min(usable, np.count_nonzero(_BEFORE_PLATEAU * t <= t[-1]))
    is_cut_short = usable == len(t)
    t = t[:usable]
    counts = counts[:usable] - float(plateau)
    total -= plateau
    if usable <= _PARTS:
        return None
    falls = np.log(total / counts)
    if window:
        first, last = np.array([nearest(t, window)]).T
    else:
        first, last = _candidates(t, falls, transient, is_cut_short)
    is_enough = (last - first >= _PARTS) & (counts[first] - counts[last] >= _FEWEST_ESCAPES)
    first, last = first[is_enough], last[is_enough]

    # Within a step the decay is taken as exponential, which gives the time that its particles were at risk.
    at_risk = np.append(0, np.cumsum(counts[:-1] * np.diff(t) * special.exprel(-np.diff(falls))))
    escapes = counts[first] - counts[last]
    rate = escapes / (at_risk[last] - at_risk[first])
    cuts = _thirds(falls, first, last)
    part_risks = np.diff(at_risk[cuts], axis=0)
    part_rates = -np.diff(counts[cuts], axis=0) / part_risks
    part_variances = rate / part_risks
    differences = part_rates - np.roll(part_rates, 1, axis=0)
    # An offset of the counts changes the time at risk and no escape.
    offset = np.zeros(len(last)) if offsets is None else offsets[last]
    shift = rate * offset * (t[last] - t[first]) / (at_risk[last] - at_risk[first])
    part_shifts = rate * offset * np.diff(t[cuts], axis=0) / part_risks
    shifted_apart = part_shifts - np.roll(part_shifts, 1, axis=0)
    noises = np.sqrt(part_variances + np.roll(part_variances, 1, axis=0) + shifted_apart**2)

    # An oscillation can hide within the thirds, so no single step may stray far either.
    steps = np.arange(len(t) - 1)[:, None]
    step_risks = np.diff(at_risk)[:, None]
    is_in_window = (first <= steps) & (steps < last)
    strays = np.where(is_in_window, -np.diff(counts)[:, None] / step_risks - rate, 0)
    is_bad = is_rejected(strays, _STEP_ALLOWANCE * np.sqrt(rate / step_risks), 2 * _TOLERANCE * rate)
    drift = beyond_noise(differences, noises).max(axis=0)
    is_drifting = is_rejected(differences, noises, _TOLERANCE * rate).any(axis=0) | (drift > 2 * _TOLERANCE * rate)
    is_good = ~(is_bad.any(axis=0) | is_drifting)
    is_settled = is_confirmed(differences, noises, _TOLERANCE * rate).all(axis=0)
    if not window:
        # Past the bulk of the decay, a stretch of any curve looks exponential if it is noisy enough.
        is_good &= is_settled | (counts[first] >= _BULK * total)
    if not is_good.any():
        return None

    drift_bound = (abs(differences) + _CAUTION * noises).max(axis=0) / rate
    best = np.argmin(np.where(is_good, drift_bound, np.inf))
    # Particles on a plateau add to the time at risk and to no escape. That slows the last third more than the first.
    risks, durations = part_risks[:, best], np.diff(t[cuts[:, best]])
    slowing = max(differences[0, best], 0) + noises[0, best]
    allowed = slowing / (rate[best] * (durations[-1] / risks[-1] - durations[0] / risks[0]))
    bias = rate[best] * min(hidden, allowed) * durations.sum() / risks.sum()
    error = math.hypot(rate[best] / math.sqrt(escapes[best]), drift[best] / 2, shift[best], bias)
    span = float(t[first[best]]), float(t[last[best]])
    return Fit(float(rate[best]), error, span, provisional=not is_settled[best])


def _candidates(
    t: np.ndarray, falls: np.ndarray, transient: float, is_cut_short: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The first and last indices of the windows that are long enough to tell an exponential from another decay."""
    first, last = np.triu_indices(len(t))
    fall = falls[last] - falls[first]
    is_long = fall >= _LEAST_FALL
    if is_cut_short:
        is_long |= (last == len(t) - 1) & (fall >= _CUT_SHORT_FALL)
    is_long &= t[last] >= limits.WINDOW_RATIO_MIN * t[first]
    is_taken = is_long & (t[first] >= transient) & (falls[first] >= -math.log(_BEGUN))
    return first[is_taken], last[is_taken]


def _thirds(falls: np.ndarray, first: np.ndarray, last: np.ndarray) -> np.ndarray:
    """Four rows of indices, which cut each window into parts of about equal fall and of at least one step."""
    fall = falls[last] - falls[first]
    second = np.searchsorted(falls, falls[first] + fall / 3).clip(first + 1, last - 2)
    third = np.searchsorted(falls, falls[first] + 2 * fall / 3).clip(second + 1, last - 1)
    return np.array([first, second, third, last])
