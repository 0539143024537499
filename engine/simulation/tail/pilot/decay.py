"""The pilot run that measures the exponential decay, and from it decides how long a long episode is.

It follows P(t), the probability to survive to the time t without a long episode, by fixed-effort multilevel splitting.
Step k begins with n_k particles, of which m_k survive it, and those are cloned to make up the next step's. The
cumulative hazard H = −ln P is then estimated as

    H = Σ_k ln((n_k + ½)/(m_k + ½))

where the halves take out the leading bias of the logarithm. With up to 1024 particles a step adds an error of 0.05 or
more, which is enough for choosing settings. tests/simulation/test_self_checks.py has the tables that are hard for it.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.scalar.episodes import PAUSED
from engine.simulation.tail.costs import affordable_episodes
from engine.simulation.tail.interface import PILOT_SEED, ParticleRange, Propagator
from engine.simulation.tail.splitting import SPLITTING_FACTOR, advance
from engine.stop import Stop
from engine.theory.measures import measures

HAZARD_PER_SPLIT = math.log(SPLITTING_FACTOR)  # the rise of H from one splitting to the next
EASILY_COUNTED = 1e-3  # the P down to which plain counts follow the decay with ease
SMALLEST_SURVIVAL = 2.0**-64  # the P below which a tally's fixed point would lose the weights

# What makes an episode long.
_LIFETIMES = 2.0  # of the exponential decay
_LONG_MIN = 30.0  # in the table's units
_LONG_FRACTION = 0.05  # of the initial conditions may begin in one. With more, one would often follow another
_EPISODES = 256  # that are timed to find that quantile
_FIRST_CUTOFF = 64  # times the least that could be long
_CUTOFF_GROWTH = 8
_REPEAT_ABOVE = 2  # a pilot run that has raised the threshold by more than this factor is repeated

# A decay is steady if H twice in a row rises by so much, and the second rise takes at most so many times as long.
_STEADY_RISE = 2.0
_STEADY_RATIO = 1.6
# It is a plateau if H rises by less than this while the time grows by this factor.
_PLATEAU_RISE = 0.1
_PLATEAU_SPAN = 32

_MOST_PARTICLES = 1024
_FEWEST_PARTICLES = 16
_STEP_COST = 2e7
_TOTAL_COST = 5e8
_COLLISION_COST = 4  # before any has been counted
_STEPS_MAX = 100
_SHORTEST_STEP = 1 / 40  # of the time so far. Clones that all escape in less have not separated yet
_DRIFT = 0.05  # as in `schedule.py`, but larger: these clones must separate soon, and their bias does no harm


class Decay(NamedTuple):
    """The decay of the particles that have met no episode longer than `long`.

    hazards     H at each of the `times`.
    cost_rates  The cost of following one particle for a unit of time, at each of the `times`.
    final_rate  dH/dt after the last of them.
    """

    times: np.ndarray
    hazards: np.ndarray
    cost_rates: np.ndarray
    final_rate: float
    long: float

    def survival_at(self, t: np.ndarray) -> np.ndarray:
        beyond = np.maximum(t - self.times[-1], 0)
        return np.exp(-np.interp(t, self.times, self.hazards) - self.final_rate * beyond)

    def cost_rate_at(self, t: np.ndarray) -> np.ndarray:
        return np.interp(t, self.times, self.cost_rates)

    def time_of(self, hazard: np.ndarray) -> np.ndarray:
        beyond = np.maximum(hazard - self.hazards[-1], 0)
        return np.interp(hazard, self.hazards, self.times) + beyond / max(self.final_rate, 1e-300)


class _History:
    """The arrays of a `Decay`, as far as the pilot run has come."""

    def __init__(self, first_cost_rate: float) -> None:
        self.times = [0.0]
        self.hazards = [0.0]
        self.cost_rates = [first_cost_rate]

    @property
    def survival(self) -> float:
        return math.exp(-self.hazards[-1])

    def record(self, time: float, began: int, survived: int, cost: float) -> None:
        """Add a step that ended at this time."""
        flight_time = (time - self.times[-1]) * (began + survived) / 2
        self.cost_rates.append(cost / flight_time or self.cost_rates[-1])
        self.times.append(time)
        self.hazards.append(self.hazards[-1] + math.log((began + 0.5) / (survived + 0.5)))

    def decay(self, final_rate: float, long: float) -> Decay:
        return Decay(np.array(self.times), np.array(self.hazards), np.array(self.cost_rates), final_rate, long)

    def next_step(self) -> float:
        """The time in which P should fall fourfold again, within a factor of 2 of the last step."""
        rise = max(self.hazards[-1] - self.hazards[-2], 1e-9)
        return (self.times[-1] - self.times[-2]) * np.clip(HAZARD_PER_SPLIT / rise, 0.5, 2)

    def is_plateau(self) -> bool:
        return self._rise_since(self.times[-1] / _PLATEAU_SPAN) < _PLATEAU_RISE

    def late_rate(self) -> float:
        """The mean of dH/dt over the second half of the time."""
        half = self.times[-1] / 2
        return self._rise_since(half) / half if half else 0.0

    def mean_life(self) -> float:
        """That of the decay so far, or 0 if it is no longer exponential.

        At small P, a few clones that stick to an island take the pilot run over. Their slow decay must not pass for the
        sea's, or no episode would be long, and the tail would be left to the rare uniform particles that stick.
        """
        time, hazard = self.times[-1], self.hazards[-1]
        if self.survival > EASILY_COUNTED:
            return time / max(hazard, _LIFETIMES)
        first, middle = np.interp([hazard - 2 * _STEADY_RISE, hazard - _STEADY_RISE], self.hazards, self.times)
        is_steady = time - middle <= _STEADY_RATIO * (middle - first)
        return (time - first) / (2 * _STEADY_RISE) if is_steady else 0.0

    def _rise_since(self, time: float) -> float:
        return self.hazards[-1] - float(np.interp(time, self.times, self.hazards))


def pilot_decay(propagator: Propagator, negligible: float, stop: Stop, long: float | None = None) -> Decay:
    """The decay until `t_max`, or until P(t) is less than `negligible`/t.

    Unless it is given, `long` is twice the decay's mean life.
    """
    table = propagator.table
    rate = measures(table).escape_rate
    if HAZARD_PER_SPLIT / rate >= propagator.t_max:  # the run ends before the first splitting
        return _History(0.0).decay(rate, math.inf if long is None else long)
    if long is not None:
        return _measured(propagator, negligible, long, stop, may_raise_long=False)

    # No single flight may be a long episode, or one draw would have to stand for all the collisions before it.
    least = max(_LIFETIMES / rate, _LONG_MIN * table.unit, table.perimeter)
    least = max(least, _usual_episode(propagator, _FIRST_CUTOFF * least, stop))
    decay = _measured(propagator, negligible, least, stop, may_raise_long=True)
    # The episodes that it began by cutting off may make a slower decay than it saw.
    if _REPEAT_ABOVE * least < decay.long < propagator.t_max:
        return _measured(propagator, negligible, decay.long, stop, may_raise_long=False)
    return decay


def _usual_episode(propagator: Propagator, cutoff: float, stop: Stop) -> float:
    """The length that only `_LONG_FRACTION` of the first episodes exceed, or inf if it is too dear to find.

    Episodes are timed up to a `cutoff`, which grows while too many of them reach it.
    """
    starts = propagator.uniform_starts(PILOT_SEED, _EPISODES)
    while True:
        cutoff = min(cutoff, propagator.t_max)
        episodes = np.nan_to_num(affordable_episodes(propagator, starts, cutoff, stop))
        usual = float(np.quantile(episodes, 1 - _LONG_FRACTION))
        if usual < cutoff or cutoff == propagator.t_max:
            return usual
        if len(episodes) < _FEWEST_PARTICLES:
            return math.inf
        cutoff *= _CUTOFF_GROWTH


def _measured(propagator: Propagator, negligible: float, long: float, stop: Stop, *, may_raise_long: bool) -> Decay:
    """One run of fixed-effort splitting. It may raise `long` as it goes, to follow the mean life that it measures."""
    t_max = propagator.t_max
    sizes = measures(propagator.table)
    unit = propagator.table.unit
    earliest_plateau = _PLATEAU_SPAN * long
    history = _History(_COLLISION_COST / sizes.mean_free_path)
    step = HAZARD_PER_SPLIT / sizes.escape_rate
    cost = 0.0
    survivors = None
    for _ in range(_STEPS_MAX):
        now = history.times[-1]
        shortest = _SHORTEST_STEP * now
        pause = min(now + max(step, shortest), t_max)
        particle_cost = (pause - now) * history.cost_rates[-1]
        count = int(np.clip(_STEP_COST / particle_cost, _FEWEST_PARTICLES, _MOST_PARTICLES))
        if survivors is None:
            result = propagator.launch(ParticleRange(PILOT_SEED, 0, count), pause, long, stop)
        else:
            perturbation = _DRIFT * min(sizes.mean_free_path, unit) / max(now, unit)
            result = advance(propagator, _clones(propagator, survivors, count, perturbation), pause, long, stop)
        cost += result.cost

        is_paused = result.times == PAUSED
        has_survived = (result.overdue >= t_max) & (is_paused | (result.times > t_max))
        if not has_survived.any():
            if step > shortest and cost < _TOTAL_COST:
                step /= SPLITTING_FACTOR
                continue
            # The clones of a few ancestors have left together, which says nothing of what the rest would do.
            return history.decay(0.0, long)

        history.record(pause, count, int(has_survived.sum()), result.cost)
        if history.is_plateau() and pause > earliest_plateau:
            # Plain counts measure a high plateau well, and no tail can show above it.
            if may_raise_long and history.survival > EASILY_COUNTED:
                long = math.inf
            return history.decay(0.0, long)
        if may_raise_long:
            long = max(long, _LIFETIMES * history.mean_life())

        survivors = result.paused[:, has_survived & is_paused]
        is_deep_enough = history.survival < max(negligible / pause, SMALLEST_SURVIVAL)
        if pause == t_max or is_deep_enough or not survivors.size or cost > _TOTAL_COST:
            break
        step = history.next_step()
    return history.decay(history.late_rate(), long)


def _clones(propagator: Propagator, survivors: np.ndarray, count: int, perturbation: float) -> np.ndarray:
    """So many clones of the survivors in turn, each perturbed by a different amount up to the given one."""
    numbers = np.arange(count)
    return propagator.perturbed(survivors[:, numbers % survivors.shape[1]], perturbation * numbers / count)
