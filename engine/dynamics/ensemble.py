"""A cloud of chaotic particles that drains through the holes, as the frames of an animation."""

from dataclasses import dataclass

import numpy as np

from engine import limits
from engine.dynamics.arguments import count_within, generator, parse_stop
from engine.dynamics.billiard import Billiard, billiard_of
from engine.dynamics.starts import chaotic_starts
from engine.kernels.tracer import FLYING, LOST, VX, VY, T, X, Y
from engine.stop import Stop
from engine.table import Mushroom, check_table

PARTICLES_MAX = 20_000
FRAMES = 300
FIRST_STEP = 0.04  # about one radius a second at 24 frames a second
_FLIGHTS = 6_000_000  # the whole cloud's budget, which ends the film of a table that drains slowly or never
_FRAMES_A_PARTICLE = 190  # the most on average, which bounds the data that a page has to send
_FEW = 0.005  # once only this share is left, the film runs for at most `_CODA` times as long
_CODA = 8


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Frame k is at time `t[k]`, with its particles at `x[k, :alive[k]]` and `y[k, :alive[k]]`. The rest is nan.

    A particle keeps its column, and the longest-lived come first. `z` and `sin_theta` are the starts, so
    `trace_orbit(table, z[0], sin_theta[0])` is the last survivor's orbit. `escape_time` is inf for those that outlast
    the film. `alive / alive[0]` estimates P_e(t). `lost` counts particles that left through a wall and are not shown.
    """

    t: np.ndarray
    alive: np.ndarray
    x: np.ndarray
    y: np.ndarray
    z: np.ndarray
    sin_theta: np.ndarray
    escape_time: np.ndarray
    lost: int


def release_ensemble(table: Mushroom, *, particles: int = 2000, seed: int = 0, stop: Stop | None = None) -> Ensemble:
    """Release particles uniformly in (z, sin θ) outside the island, and film them as they drain.

    There are up to 300 frames, meant for 24 a second, and ever further apart in time. The film ends while the last few
    particles are still there. They are not picked, but on a sticky table they mostly shadow MUPOs or bouncing balls.
    A table that drains slowly or never gets fewer frames, and its film ends with many particles left.
    """
    billiard, stop = billiard_of(check_table(table)), parse_stop(stop)
    z, sin_theta = chaotic_starts(table, count_within(particles, "particles", 1, PARTICLES_MAX), generator(seed))
    escape_time, end = _drain(billiard, billiard.states(z, sin_theta), stop)
    lost = np.count_nonzero(np.isnan(escape_time))
    order = np.argsort(-escape_time, kind="stable")[: len(z) - lost]
    z, sin_theta, escape_time = z[order], sin_theta[order], escape_time[order]

    for frames in range(FRAMES, 1, -10):
        t = _frame_times(end, frames)
        alive = np.searchsorted(-escape_time, -t, side="right")
        if alive.sum() <= _FRAMES_A_PARTICLE * len(z):
            break

    states, fates = billiard.states(z, sin_theta), np.full(len(z), FLYING, np.uint8)
    x, y = np.full((2, len(t), len(z)), np.nan, np.float32)
    for frame, (now, count) in enumerate(zip(t.tolist(), alive.tolist(), strict=True)):
        shown = states[:count]
        billiard.advance(shown, fates[:count], now, stop)
        x[frame, :count] = shown[:, X] + (now - shown[:, T]) * shown[:, VX]
        y[frame, :count] = shown[:, Y] + (now - shown[:, T]) * shown[:, VY]
    return Ensemble(t, alive, x, y, z, sin_theta, np.where(escape_time > end, np.inf, escape_time), int(lost))


def _drain(billiard: Billiard, states: np.ndarray, stop: Stop) -> tuple[np.ndarray, float]:
    """Each particle's escape time (inf if none was seen, nan if lost), and the time at which the film ends."""
    fates = np.full(len(states), FLYING, np.uint8)
    now, end, flights = 1e-4, limits.TIME_MAX, 0
    while now < end and flights < _FLIGHTS:
        now = min(1.15 * now, end)
        flights += billiard.advance(states, fates, now, stop)
        left = np.count_nonzero(fates == FLYING)
        if left == 0:
            now = end = 0.99 * float(states[:, T].max())
        elif left <= _FEW * len(states):
            end = min(end, _CODA * now)
    return np.select([fates == FLYING, fates == LOST], [np.inf, np.nan], states[:, T]), now


def _frame_times(end: float, frames: int) -> np.ndarray:
    """Times from 0 to `end` whose steps grow by a constant factor from FIRST_STEP, or are even if that is too long."""
    if end <= FIRST_STEP * (frames - 1):
        return np.linspace(0, end, frames)
    factors = 1 + np.geomspace(1e-6, 2, 1000)
    factor = np.interp(np.log(end / FIRST_STEP), np.log((factors ** (frames - 1) - 1) / (factors - 1)), factors)
    grown = factor ** np.arange(frames) - 1
    return end * (grown / grown[-1])
