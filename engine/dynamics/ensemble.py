"""A cloud of particles that drains through the holes, as the frames of an animation."""

from dataclasses import dataclass

import numpy as np

from engine import limits
from engine.arguments import count_within, parse_stop
from engine.dynamics.arguments import generator
from engine.dynamics.billiard import Billiard, billiard_of, times_of_escape
from engine.dynamics.starts import chaotic_starts, uniform_starts
from engine.kernels.scalar.step import FLYING, LOST
from engine.kernels.scalar.tracer import VX, VY, T, X, Y
from engine.numerics import own_numerics
from engine.shapes.table import Table
from engine.stop import Stop
from engine.theory.measures import measures

PARTICLES_MAX = 20_000
PICKED_MAX = 1000
FRAMES = 300
FIRST_STEP = 0.04  # about one of the table's units a second at 24 frames a second
_FRAMES_A_PARTICLE = 190  # the most on average, which bounds the data that a page has to send
_CLOUD_FLIGHTS = 6_000_000  # the budget that ends the film of a table that drains slowly or never
CROWD_FLIGHTS = 16_000_000  # the budget of the search for long-lived starts
_FLIGHTS_A_DRAW = 5  # the cost of drawing a start, which is wasted if it falls in the island
BATCH = 4096
# Once only the share _FEW is left, the film runs _FINAL_STRETCH times as long, to show the tail.
_FEW, _FINAL_STRETCH = 0.005, 3
_ESCAPE_TIME = 2  # the row of it in an array of particles, under those of z and sin θ
_LAST = 3  # the film ends early rather than show fewer particles than this


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Frame k is at time `t[k]`, with its particles at `x[k, :alive[k]]` and `y[k, :alive[k]]`. The rest is nan.

    A particle keeps its column, and the longest-lived come first. `z` and `sin_theta` are the starts, so
    `trace_orbit(table, z[0], sin_theta[0])` is the last survivor's orbit. `escape_time` is inf for those that outlast
    the film. `picked` marks the particles that were added as the longest-lived of a `crowd` of further starts, so only
    the others estimate P_e(t). `lost` counts particles that left through a wall and are not shown.
    """

    t: np.ndarray
    alive: np.ndarray
    x: np.ndarray
    y: np.ndarray
    z: np.ndarray
    sin_theta: np.ndarray
    escape_time: np.ndarray
    picked: np.ndarray
    crowd: int
    lost: int


@own_numerics
def release_ensemble(
    table: Table, *, particles: int = 2000, picked: int = 30, seed: int = 0, stop: Stop | None = None
) -> Ensemble:
    """Release particles uniformly in (z, sin θ) outside the known islands, and film them as they drain.

    So few particles rarely include a sticky one, so the `picked` longest-lived of a far larger uniform crowd join them.
    Nothing but their escape time chooses these. Where the tail takes over above about P_e = 10⁻⁴, they shadow MUPOs or
    bounce in the stem. Where it is fainter some are ordinary lucky orbits, and on a MUPO-free table all are.

    There are up to 300 frames, meant for 24 a second, and ever further apart in time. The film ends while the last few
    are still there. A table that drains slowly or never gets none picked, and its film ends with many particles left.
    """
    billiard = billiard_of(table)
    stop = parse_stop(stop)
    random = generator(seed)
    particles = count_within(particles, "particles", 1, PARTICLES_MAX)
    picked = count_within(picked, "picked", 0, PICKED_MAX)
    cloud = chaotic_starts(table, particles, random, stop)
    times, end, drained = _drain(billiard, billiard.states(*cloud), stop)
    extra, crowd, lost = longest_lived(table, picked if drained else 0, end, random, stop)
    lost_in_cloud = int(np.isnan(times).sum())
    everyone = np.hstack([np.array([*cloud, times]), extra])
    order = np.argsort(-everyone[_ESCAPE_TIME], kind="stable")[: everyone.shape[1] - lost_in_cloud]
    z, sin_theta, escape_time = everyone[:, order]
    end = min(end, 0.99 * escape_time[:_LAST].min(initial=np.inf))

    for frames in range(FRAMES, 1, -10):
        t = _frame_times(end, frames, FIRST_STEP * table.unit)
        alive = np.searchsorted(-escape_time, -t, side="right")
        if alive.sum() <= _FRAMES_A_PARTICLE * len(z):
            break

    states = billiard.states(z, sin_theta)
    fates = np.full(len(z), FLYING, np.uint8)
    x, y = np.full((2, len(t), len(z)), np.nan, np.float32)
    for frame, (now, count) in enumerate(zip(t.tolist(), alive.tolist(), strict=True)):
        shown = states[:count]
        billiard.advance(shown, fates[:count], now, stop)
        x[frame, :count] = shown[:, X] + (now - shown[:, T]) * shown[:, VX]
        y[frame, :count] = shown[:, Y] + (now - shown[:, T]) * shown[:, VY]
    escape_time = np.where(escape_time > end, np.inf, escape_time)
    return Ensemble(t, alive, x, y, z, sin_theta, escape_time, order >= particles, crowd, lost + lost_in_cloud)


def _drain(billiard: Billiard, states: np.ndarray, stop: Stop) -> tuple[np.ndarray, float, bool]:
    """Each particle's escape time, how long they were followed, and whether the cloud has drained by then."""
    fates = np.full(len(states), FLYING, np.uint8)
    longest = limits.TIME_MAX * billiard.table.unit
    now = 1e-4 * billiard.table.unit
    end = longest
    flights = 0
    while now < end and flights < _CLOUD_FLIGHTS // billiard.effort:
        now = min(1.15 * now, end)
        flights += billiard.advance(states, fates, now, stop)
        if np.count_nonzero(fates == FLYING) <= _FEW * len(states):
            end = min(end, _FINAL_STRETCH * now)
    return times_of_escape(states, fates), now, end < longest


def longest_lived(
    table: Table,
    count: int,
    until: float,
    random: np.random.Generator,
    stop: Stop,
    batch: int = BATCH,
    *,
    with_islands: bool = False,
) -> tuple[np.ndarray, int, int]:
    """The rows z, sin θ and escape time of a crowd's `count` longest-lived starts, its size, and its number lost.

    The crowd grows until that many outlast `until`, or the budget is spent. It avoids the known islands unless told.
    """
    billiard = billiard_of(table)
    best = np.empty((3, 0))
    crowd = lost = flights = 0
    kept = 1 if with_islands else 1 - measures(table).island_measure
    drawing = round(_FLIGHTS_A_DRAW * batch / kept)
    budget = CROWD_FLIGHTS // billiard.effort
    while np.isinf(best[_ESCAPE_TIME]).sum() < count:
        starts = uniform_starts(table, batch, random) if with_islands else chaotic_starts(table, batch, random, stop)
        fates = np.full(batch, FLYING, np.uint8)
        states = billiard.states(*starts)
        flights += billiard.advance(states, fates, until, stop, budget - flights) + drawing
        if flights > budget:
            break
        best = np.hstack([best, np.array([*starts, times_of_escape(states, fates)])[:, fates != LOST]])
        best = best[:, np.argsort(-best[_ESCAPE_TIME], kind="stable")[:count]]
        crowd += batch
        lost += int(np.count_nonzero(fates == LOST))
    return best, crowd, lost


def _frame_times(end: float, frames: int, first_step: float) -> np.ndarray:
    """Times from 0 to `end` whose steps grow by a constant factor from the first, or are even if that is too long."""
    if end <= first_step * (frames - 1):
        return np.linspace(0, end, frames)
    factors = 1 + np.geomspace(1e-6, 2, 1000)
    factor = np.interp(np.log(end / first_step), np.log((factors ** (frames - 1) - 1) / (factors - 1)), factors)
    grown = factor ** np.arange(frames) - 1
    return end * (grown / grown[-1])
