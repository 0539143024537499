"""The plain tracer's escape times, which the fast flight is held to."""

import numpy as np

from engine import Stop
from engine.dynamics.billiard import billiard_of
from engine.kernels.tracer import ESCAPED, FLYING, LOST, T


def traced(table, z, sin_theta, t_max):
    billiard = billiard_of(table)
    states = billiard.states(*np.array(np.broadcast_arrays(z, sin_theta), float).reshape(2, -1))
    fates = np.full(len(states), FLYING, np.uint8)
    billiard.advance(states, fates, float(t_max), Stop())
    return np.select([fates == ESCAPED, fates == LOST], [states[:, T], np.nan], np.inf)
