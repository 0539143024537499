"""The tail method's settings for a table, from a small pilot run of fixed particles.

The pilot supplies no value. A poor plan costs precision, and every plan gives an unbiased estimate.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.fly import PAUSED
from engine.shapes.table import Table
from engine.simulation.splitting import COPIES
from engine.simulation.stays import Mixture, Stays
from engine.stop import Stop
from engine.theory.measures import measures

_LIFETIMES = 2.0  # of the exponential decay, that make a stay long
_LONG_MIN = 30.0
_FLOOR = -64 * math.log(2)  # of ln P_e, below which a tally's fixed point would lose the weights
PILOT_SEED = 2**63
_PARTICLES, _DRAWS = 256, 4096
_NUDGE = 1e-4  # a pilot's clones must part soon, and their bias does no harm
_STEPS_MAX = 100
_STUCK_SHARE = 0.05  # of the starts. Any more, and one long stay would often follow another
_WORK, _FEW_PARTICLES = 2e8, 32  # after about so many collisions, the pilot goes on with fewer
_SHORTEST_PATH = 0.03  # shorter flights come in runs that are skipped
_STAGE = math.log(COPIES)
_PAST_MATTERS = 30  # times `long`. Later, few survivors have wandered for any real part of their lives
_TRACED = 400  # collisions in a backward trace, beyond which fewer stays are traced back
_OPENINGS = 1 / 32, 1 / 4
_PLAIN_SHARES = 1 / 4, 7 / 8  # with fewer, a short run may meet none at the crossover, and its interval falls short


class Plan(NamedTuple):
    """A stay is long if it lasts more than `long`, and the collisions in its `opening` part share its past."""

    long: float
    opening: float
    pauses: tuple[float, ...]
    mixture: Mixture
    plain_share: float


def plan_for(stays: Stays, stop: Stop, long: float | None = None) -> Plan:
    """`long` is twice the mean life of the exponential decay, which the pilot measures, unless it is given."""
    if not stays.table.holes:
        return Plan(math.inf, 0.5, (), stays.mixture(math.inf, stop), 1.0)
    times, decay, found = _pilot_decay(stays, stop)
    long = found if long is None else long
    if long >= stays.t_max:
        return Plan(math.inf, 0.5, _pauses(times, decay), stays.mixture(math.inf, stop), 1.0)

    mixture = stays.mixture(long, stop)
    t = np.union1d(times[times < stays.t_max], np.geomspace(1, stays.t_max, 200))
    exponential = np.exp(np.interp(t, times, decay, right=-np.inf))
    tail, tail_squares = _pilot_tail(stays, mixture, long, t, stop)
    total = np.maximum(exponential + tail, math.exp(_FLOOR - 1))
    # Each kind gets starts in proportion to the worst relative variance that it adds, and the cheaper one twice that.
    plain = (COPIES - 1) * (1 - np.log(total) / _STAGE) * (exponential / total) ** 2
    aimed = tail_squares / total**2
    plain_share = np.clip(1 / (1 + 2 * aimed.max() / plain.max()), *_PLAIN_SHARES)
    need = aimed[t <= _PAST_MATTERS * long].max() / aimed.max() if aimed.any() else 1.0
    opening = _opening(stays.table, long, float(np.trapezoid(exponential, t)), need)
    return Plan(long, opening, _pauses(t, np.log(total)), mixture, float(plain_share))


def _opening(table: Table, long: float, life: float, need: float) -> float:
    """A backward trace takes each collision in turn, in its own stay and in the life before, so it can be dear.

    `need` is the variance at the times that those traces serve, as a share of the worst.
    """
    chords = [2 * room.radius * math.sqrt(1 - room.reach**2) for room in table.rooms if room.reach < 1]
    collisions = life / measures(table).mean_free_path + long / min(chords, default=math.inf)
    return float(np.clip(_OPENINGS[1] * math.sqrt(need * _TRACED / max(collisions, 1)), *_OPENINGS))


def _pauses(t: np.ndarray, logs: np.ndarray) -> tuple[float, ...]:
    """The times by which ln P_e has fallen by each further stage. Weights then follow P_e, and none is ever heavy."""
    levels = np.arange(_STAGE, -max(logs[-1], _FLOOR), _STAGE)
    return tuple(np.interp(levels, -logs, t).tolist())


def _pilot_decay(stays: Stays, stop: Stop) -> tuple[np.ndarray, np.ndarray, float]:
    """Times, ln of the share that is alive then and has met no long stay, and the `long` that suits its decay."""
    sizes = measures(stays.table)
    step, work = _STAGE / sizes.escape_rate, 0.0
    times, logs, long = [0.0], [0.0], max(_LIFETIMES / sizes.escape_rate, _LONG_MIN)
    if step >= stays.t_max:
        return np.array([0, stays.t_max]), np.array([0, -sizes.escape_rate * stays.t_max]), long
    particles = stays.uniform(PILOT_SEED, _PARTICLES)
    long = max(long, float(np.nanquantile(stays.stay_left(particles, stays.t_max, stop), 1 - _STUCK_SHARE)))
    for _ in range(_STEPS_MAX):
        pause, count = min(times[-1] + step, stays.t_max), particles.shape[1]
        ends, paused, overdue = stays.fly(particles, pause, long, stop)
        work += count * step / max(sizes.mean_free_path, _SHORTEST_PATH)
        alive = np.flatnonzero(((ends == PAUSED) | (ends == math.inf)) & (overdue >= stays.t_max))
        going = alive[ends[alive] == PAUSED]
        if not len(alive) and step > 1:
            step /= COPIES
            continue
        times.append(pause)
        logs.append(logs[-1] + math.log(max(len(alive), 0.5) / count))
        long = max(long, _LIFETIMES * pause / max(-logs[-1], _LIFETIMES))
        if not len(going) or pause == stays.t_max or logs[-1] < _FLOOR:
            break
        step *= min(max(_STAGE / max(logs[-2] - logs[-1], 1e-9), 0.5), 2)
        ranks = np.arange(_PARTICLES if work < _WORK else _FEW_PARTICLES)
        particles = stays.nudged(paused[:, going[ranks % len(going)]], _NUDGE * ranks / len(ranks))
    return np.array(times), np.array(logs), long


def _pilot_tail(stays: Stays, mixture: Mixture, long: float, t: np.ndarray, stop: Stop) -> np.ndarray:
    """At each time, the mean and the mean square of a draw's weight where its own stay is long and lasts till then."""
    starts = mixture.draw(PILOT_SEED, 0, _DRAWS, 0.0)
    left = np.nan_to_num(stays.stay_left(starts.coordinates, stays.t_max, stop))
    order = np.argsort(left, kind="stable")
    weights = np.append(starts.weights[order], 0)
    beyond = np.cumsum([weights[::-1], weights[::-1] ** 2], axis=1)[:, ::-1] / _DRAWS
    return beyond[:, np.searchsorted(left[order], np.maximum(t, long))]
