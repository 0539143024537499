"""What a glass table emits, quickly enough to follow a slider: a first far field, and some of its rays."""

import time
from typing import Any, NamedTuple

import numpy as np

from engine import Experiment, Stop, SurvivalCurve, escapes

_RAYS = 240
_BATCH, _MOST_BATCHES = 4096, 32
_SECONDS = 0.03  # of work on the rays and again on the far field, after which no further batch begins


class Emission(NamedTuple):
    """A short run's `curve`, and `rays` that leave in its emission window, each as its x, y and angle outside."""

    curve: SurvivalCurve
    rays: np.ndarray


def first_emission(experiment: Experiment, stop: Stop) -> Emission:
    tally, began = experiment.empty(), time.thread_time()
    while not tally.particles or (tally.particles < _BATCH * _MOST_BATCHES and time.thread_time() < began + _SECONDS):
        tally += experiment.simulate(tally.particles, _BATCH, stop)
    return Emission(experiment.curve(tally), _rays(experiment, stop))


def _rays(experiment: Experiment, stop: Stop) -> np.ndarray:
    table, (first, last) = experiment.table, experiment.emission_window or (0, 0)
    low, high = (0, table.perimeter) if experiment.inject is None else table.hole_bands[experiment.inject - 1]
    glass: dict[str, Any] = {"index": experiment.index, "polarisation": experiment.polarisation}
    random, began = np.random.default_rng(experiment.seed), time.thread_time()
    rays = np.empty((0, 3))
    for batch in range(_MOST_BATCHES):
        z, sin_theta = np.minimum(random.uniform(low, high, _BATCH), table.perimeter), random.uniform(-1, 1, _BATCH)
        found = escapes(table, z, sin_theta, t_max=last, seed=batch, threads=1, stop=stop, **glass)
        is_emitted = (found.time > first) & (found.time <= last)
        rays = np.r_[rays, np.column_stack([*table.point(found.z[is_emitted]), found.angle[is_emitted]])]
        if len(rays) >= _RAYS or time.thread_time() > began + _SECONDS:
            break
    return rays[:_RAYS]
