"""The starts with no long stay ahead of them: uniform ones, whose survivors are split as their number falls.

At each pause every survivor becomes four, which share its weight. The clones are nudged, and chaos soon parts them. One
that meets a long stay loses its weight, since the time shift counts it. A family that doesn't decay, as in an island,
is thinned by roulette, which bounds its cost.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from engine.kernels.fly import PAUSED
from engine.kernels.random import GOLDEN
from engine.simulation.counter import Scores
from engine.simulation.stays import Stays
from engine.stop import Stop

COPIES = 4
_FAMILY_MAX = 256  # members that may split for a stage as long as the first
_NUDGE = 2e-7


def split_survivors(
    stays: Stays, starts: np.ndarray, long: float, pauses: Sequence[float], stop: Stop
) -> tuple[Scores, np.ndarray]:
    """The scores of uniform starts and their clones, and the escape times of the starts themselves, whatever they meet.

    A family's fate depends on nothing but its own start.
    """
    count = starts.shape[1]
    family, weights, is_original = np.arange(count), np.ones(count), np.ones(count, bool)
    scores, plain_times = [], np.empty(count)
    for pause, following in pairwise((*pauses, math.inf, math.inf)):
        times, paused, overdue = stays.fly(starts, pause, long, stop)
        weights, has_ended = weights * (overdue >= stays.t_max), times != PAUSED
        ended, originals = np.flatnonzero(has_ended), np.flatnonzero(has_ended & is_original)
        scores.append(Scores(family[ended], times[ended], weights[ended]))
        plain_times[family[originals]] = times[originals]

        if has_ended.all():
            break
        most = _FAMILY_MAX * pauses[0] / max(min(following, stays.t_max) - pause, pauses[0])
        sizes = np.bincount(family, ~has_ended & (weights > 0))[family]
        crowded = np.flatnonzero(~has_ended & (sizes > max(COPIES * most, 1)))
        kept = max(COPIES * most, 1) / sizes[crowded]
        weights[crowded] *= (_chances(paused[:, crowded]) < kept) / kept

        going = np.flatnonzero(~has_ended & (is_original | (weights > 0)))
        family, weights, is_original, starts = family[going], weights[going], is_original[going], paused[:, going]
        parents = np.flatnonzero((weights > 0) & (sizes[going] <= most))
        weights[parents] /= COPIES
        clones = np.tile(parents, COPIES - 1)
        nudged = (stays.nudged(starts[:, parents], rank * _NUDGE) for rank in range(1, COPIES))
        starts = np.concatenate([starts, *nudged], axis=1)
        family, weights = np.append(family, family[clones]), np.append(weights, weights[clones])
        is_original = np.append(is_original, np.zeros(len(clones), bool))
    return Scores.joined(scores), plain_times


def _chances(particles: np.ndarray) -> np.ndarray:
    """A number in [0, 1) from each particle's last digits, which chaos has made as good as random."""
    return (particles.sum(axis=0).view(np.uint64) * GOLDEN >> np.uint64(11)) * 2.0**-53
