"""The survivors that the tail method has probably not drawn yet, which the spread of its samples cannot show.

They are of two kinds, and only heavy samples can find either: the last of the exponential decay, and particles that
wander for a while before they stick. Their sizes are read from the simulated curve. They widen the errors, and never
change the estimate.
"""

import math

import numpy as np

_ROUGH = 0.35  # the largest relative error of a point that a decay is continued from
_STEEP = 4  # −d ln P/d ln t, which is 1 or 2 in the tail
_HEAVY = 0.1  # of a uniform start's weight
_SLOWING = 0.75  # the decay may go on this much slower than it was last seen to
_MARGIN = 2  # those that stick may have lived longer than most, and those that last may be heavier than most
_FADE = 4  # once about this many samples of a kind are due, their own spread starts to speak for them
_TINY = 1e-300


def unseen_share(t: np.ndarray, survival: np.ndarray, variance: np.ndarray, plain_weight: float) -> np.ndarray:
    """The allowance in P_e at each time. `plain_weight` is what one uniform start adds to P_e."""
    return _decaying(t, survival, variance, plain_weight) + _faded(_late(t, survival), plain_weight)


def _faded(share: np.ndarray | float, weight: float) -> np.ndarray:
    return share * np.exp(-share / weight / _FADE)


def _at(times: np.ndarray, t: np.ndarray, survival: np.ndarray) -> np.ndarray:
    """ln P_e between the times of the grid."""
    return np.interp(np.log(times), np.log(t), np.log(np.maximum(survival, _TINY)))


def _decaying(t: np.ndarray, survival: np.ndarray, variance: np.ndarray, plain_weight: float) -> np.ndarray:
    """The exponential, continued from the last sound point that was not yet in the tail."""
    rates = (_at(t / 1.5, t, survival) - _at(t, t, survival)) / (t / 3)
    allowance = []
    since, level, rate, weight = 0.0, 1.0, 0.0, plain_weight
    for now, share, spread, falling in zip(*(row.tolist() for row in (t, survival, variance, rates)), strict=True):
        allowance.append(_faded(level * math.exp(-_SLOWING * rate * (now - since)), weight))
        is_sound = spread > 0 and spread + allowance[-1] ** 2 < (_ROUGH * share) ** 2
        is_heavy = spread > _HEAVY * plain_weight * share > 0
        if is_sound and (is_heavy or falling * now > _STEEP):
            since, level, rate, weight = now, share, falling, _MARGIN * spread / share
        elif is_heavy:  # a few samples that last show that the decay has slowed
            rate = min(rate, math.log(level / share) / (now - since))
    return np.array(allowance)


def _late(t: np.ndarray, survival: np.ndarray) -> np.ndarray:
    """Particles stick at an even rate throughout their lives, which adds the mean life times the tail's −dP/dt.

    The tail is taken as the power law t⁻ᵏ, with k from 1 to 2, that the curve has joined by the time 2t.
    """
    later = np.minimum(2 * t, t[-1])
    level = _at(later, t, survival)
    power = ((_at(later / 2, t, survival) - level) / math.log(2)).clip(1, 2)
    mean_life = np.cumsum(survival * np.diff(t, prepend=0))
    return _MARGIN * mean_life * power / t * np.exp(level) * (later / t) ** power
