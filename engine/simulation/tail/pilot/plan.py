"""The tail method's settings for a table, put together from the pilot runs."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from engine.shapes.table import Table
from engine.simulation.tail.importance_sampling import ImportanceEstimator
from engine.simulation.tail.interface import Propagator, Proposal
from engine.simulation.tail.pilot.allocation import best_draws_per_particle, pilot_draws
from engine.simulation.tail.pilot.decay import pilot_decay
from engine.simulation.tail.pilot.schedule import NEGLIGIBLE, pauses_for
from engine.simulation.tail.splitting import Pause
from engine.simulation.time_grid import grid_of
from engine.stop import Stop
from engine.theory.measures import measures
from engine.theory.tail_constants import constant_to_sample

_CHEAP_TRACE = 400  # collisions. Where a backward trace has more, the window shrinks, so that fewer draws are traced
_SMALLEST_WINDOW = 1 / 32
_LARGEST_WINDOW = 1 / 4


class Plan(NamedTuple):
    """The settings of a run.

    long                The length above which a sticky episode is long.
    pauses              When and how the particles of splitting are resampled.
    proposal            What importance sampling draws from, or None if no episode is long.
    window_fraction     The part of a long episode, from its beginning, whose collisions are traced backward.
    draws_per_particle  The mean number of draws for each uniform initial condition.
    """

    long: float
    pauses: tuple[Pause, ...]
    proposal: Proposal | None = None
    window_fraction: float = 0.0
    draws_per_particle: Fraction = Fraction(0)


def plan_for(propagator: Propagator, stop: Stop, long: float | None = None) -> Plan:
    """Run the pilots. Unless it is given, `long` is twice the mean life of the exponential decay."""
    table = propagator.table
    grid = grid_of(propagator.t_max, (), table.decade)
    t = np.array(grid)
    tail_constant = constant_to_sample(table, stop)
    decay = pilot_decay(propagator, NEGLIGIBLE**2 * tail_constant, stop, long if propagator.regions else math.inf)
    if decay.long >= propagator.t_max:
        return Plan(math.inf, pauses_for(propagator, decay, t, tail=np.zeros(len(t))))

    proposal = propagator.proposal(decay.long, stop)
    mean_life = float(np.trapezoid(decay.survival_at(t), t))
    window_fraction = _window_fraction(table, decay.long, mean_life)
    draws = pilot_draws(ImportanceEstimator(propagator, grid, decay.long, window_fraction), proposal, t, stop)
    pauses = pauses_for(propagator, decay, t, tail=draws.mean)
    return Plan(decay.long, pauses, proposal, window_fraction, best_draws_per_particle(table, decay, t, pauses, draws))


def _window_fraction(table: Table, long: float, mean_life: float) -> float:
    """A backward trace can't skip. It takes each collision of its own episode and of the life before it."""
    shortest_chords = [2 * room.radius * math.sqrt(1 - room.reach**2) for room in table.rooms if room.reach < 1]
    collisions = mean_life / measures(table).mean_free_path + long / min(shortest_chords, default=math.inf)
    fraction = _LARGEST_WINDOW * math.sqrt(_CHEAP_TRACE / max(collisions, 1))
    return float(np.clip(fraction, _SMALLEST_WINDOW, _LARGEST_WINDOW))
