"""The survivors that the tail method has probably not drawn yet, which the spread of its samples cannot show.

They are of two kinds, and only the uniform starts can find either: the last of the exponential decay, and particles
that wander for a while before they stick. Their sizes are read from the simulated curve. They widen the errors, and
never change the estimate.
"""

import math

import numpy as np

_ENOUGH = 10  # survivors
_RATE_FROM, _RATE_TO = 0.5, 0.01
_SLOWING = 0.9  # the late decay may be this much slower than the early one
_CLONED = 0.4  # with splitting, the number of families alive falls as this power of the decay
_FADE = 4  # once about this many samples of a kind are due, their own spread starts to speak for them


def unseen_share(t: np.ndarray, survival: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The allowance in P_e at each time. `counts` are the uniform starts and then their survivors."""
    total, times = counts[0], np.append(0, t)
    rate = _early_rate(times, counts)
    if not rate:
        return _faded(np.full(len(t), max(counts[-1], 1) / total), max(counts[-1], 1))
    last = np.flatnonzero(counts >= _ENOUGH)[-1]
    decaying = counts[last] / total * np.exp(-_SLOWING * rate * np.maximum(t - times[last], 0))
    late = _falling_rate(t, survival) / rate
    return _faded(decaying, total * decaying**_CLONED / _FADE) * (t > times[last]) + _faded(late, total * late)


def _faded(share: np.ndarray, samples_due: np.ndarray | float) -> np.ndarray:
    return share * np.exp(-samples_due / _FADE)


def _early_rate(times: np.ndarray, counts: np.ndarray) -> float:
    """A rough escape rate, or 0 if too few have escaped or survived to give one."""
    kept = np.flatnonzero(counts >= max(_RATE_TO * counts[0], _ENOUGH))
    if not len(kept):
        return 0.0
    first, last = np.flatnonzero(counts >= _RATE_FROM * counts[0])[-1], kept[-1]
    first = first if counts[first] > 2 * counts[last] else 0
    return math.log(counts[first] / counts[last]) / (times[last] - times[first]) if last else 0.0


def _falling_rate(t: np.ndarray, survival: np.ndarray) -> np.ndarray:
    """−dP/dt of the power law t⁻ᵏ, with k from 1 to 2, that the curve joins by the time 2t.

    A particle that sticks after a delay survives as long as one that starts stuck for that much longer.
    """
    logs, later = np.log(np.maximum(survival, 1e-300)), np.minimum(2 * t, t[-1])
    logs_later, span = np.interp(np.log(later), np.log(t), logs), np.log(later / 2)
    power = ((np.interp(span, np.log(t), logs) - logs_later) / math.log(2)).clip(1, 2)
    return power / t * np.exp(logs_later) * (later / t) ** power
