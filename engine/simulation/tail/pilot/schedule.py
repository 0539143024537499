"""The levels of multilevel splitting: the times at which to split, and what that will cost.

Each survivor is split in four whenever the decay has fallen fourfold, so the number of particles in flight stays about
the same. tests/simulation/test_time_shift.py checks that it does. Throughout, `t` is a grid of times up to `t_max`.
"""

import math

import numpy as np

from engine.simulation.tail.interface import Propagator
from engine.simulation.tail.pilot.decay import EASILY_COUNTED, HAZARD_PER_SPLIT, SMALLEST_SURVIVAL, Decay
from engine.simulation.tail.splitting import SPLITTING_FACTOR, Pause
from engine.theory.measures import measures

NEGLIGIBLE = 0.1  # of the tail. A decay that has fallen below this needs no more splitting

_SLOWING = 2.5  # a decay is not exponential if its next fourfold fall comes at more than this multiple of the time
_LARGEST_LINEAGE = 1024
# Where there may be an island, a lineage's size times the time is at most the larger of these multiples.
_LINEAGE_LIVES = 400  # of the first splitting's time
_LINEAGE_RUNS = 1 / 8  # of t_max
_DRIFT = 1e-3  # without chaos, a clone would drift from its parent by this fraction of a flight in the time so far
_SMALLEST_PERTURBATION = 2e-7
_LAUNCH_COST = 150  # of a uniform initial condition, without its flight
_MOST_SPENT_ON_CLONES = 16  # times the cost of a particle without them
_NEGLIGIBLE_COST = 2e4  # of a particle with its clones


def pauses_for(propagator: Propagator, decay: Decay, t: np.ndarray, tail: np.ndarray) -> tuple[Pause, ...]:
    """The splittings, and between them a pause at each doubling of the time.

    The further pauses drop the clones that have met a long episode, and thin those in an island. `tail` is the part of
    P_e(t) that importance sampling counts.
    """
    splittings = _splitting_times(propagator, decay, t, tail)
    if not splittings:
        return ()
    lineage_time = math.inf
    if not propagator.table.is_one_sea:
        lineage_time = max(_LINEAGE_LIVES * splittings[0], _LINEAGE_RUNS * propagator.t_max)
    unit = propagator.table.unit
    drift = _DRIFT * min(measures(propagator.table).mean_free_path, unit)
    return tuple(
        Pause(
            time=time,
            splits=time in splittings,
            largest=int(np.clip(lineage_time / time, 1, _LARGEST_LINEAGE)),
            perturbation=max(drift / max(time, unit), _SMALLEST_PERTURBATION),
        )
        for time in sorted([*splittings, *_doublings(splittings, propagator.t_max)])
    )


def in_flight(decay: Decay, t: np.ndarray, splittings: list[float]) -> np.ndarray:
    """The mean size of a lineage at each time."""
    survival = np.maximum(decay.survival_at(t), SMALLEST_SURVIVAL**2)
    return survival * float(SPLITTING_FACTOR) ** np.searchsorted(splittings, t)


def lineage_cost(decay: Decay, t: np.ndarray, splittings: list[float]) -> float:
    """The mean cost of a uniform initial condition and its clones."""
    survival = decay.survival_at(t)
    # After the splittings, a plateau that only the pilot's few clones have met says nothing of the mean cost.
    late_size = np.where(survival > EASILY_COUNTED, survival, 0.0)
    size = np.where(t <= 2 * max(splittings, default=0), in_flight(decay, t, splittings), late_size)
    return _LAUNCH_COST + float(np.trapezoid(decay.cost_rate_at(t) * size, t))


def _splitting_times(propagator: Propagator, decay: Decay, t: np.ndarray, tail: np.ndarray) -> list[float]:
    """Each time that the decay has fallen fourfold, until the tail hides it."""
    survival = decay.survival_at(t)
    is_hidden = survival < NEGLIGIBLE * tail
    deepest = max(survival[is_hidden].max(initial=survival[-1]), SMALLEST_SURVIVAL)
    # Only a uniform initial condition can fall in an unknown island. Where there may be one, splitting begins later, so
    # that more of the work goes to those.
    first_level = 1 if propagator.table.is_one_sea else 2
    hazards = np.arange(first_level * HAZARD_PER_SPLIT, -math.log(deepest), HAZARD_PER_SPLIT)
    times = decay.time_of(hazards)
    # In a power law the clones stick together, so they would cost ever more and tell nothing new.
    is_exponential = decay.time_of(hazards + HAZARD_PER_SPLIT) <= _SLOWING * times
    splittings = times[is_exponential].tolist()
    # A slow decay of a few particles is dear to follow. Leaving out the first splitting quarters all the later clones.
    affordable = max(_MOST_SPENT_ON_CLONES * lineage_cost(decay, t, []), _NEGLIGIBLE_COST)
    while lineage_cost(decay, t, splittings) > affordable:
        del splittings[0]
    return splittings


def _doublings(times: list[float], end: float) -> list[float]:
    """The times to add to some rising ones, up to `end`, so that none is more than twice the one before."""
    added = []
    for time, following in zip(times, [*times[1:], end], strict=True):
        doubled = 2 * time
        while doubled < following:
            added.append(doubled)
            doubled *= 2
    return added
