"""The matrix of transmissions between a table's holes, by injecting particles through each in turn.

With ε_i the width of hole i, time reversal gives ε_i·T_ij = ε_j·T_ji, which tests/simulation/test_exits.py checks.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from engine import limits
from engine.arguments import count_within, parse_stop
from engine.shapes.table import Table, check_table
from engine.simulation.experiment import DEFAULT_PARTICLES, Experiment
from engine.simulation.results.curve import SurvivalCurve
from engine.simulation.results.tally import Tally
from engine.stop import Stop

_GROWTH = 1.3  # of the particles from one result to the next, since reading the curves costs time too
_FIRST_WAIT = 0.05  # seconds from the first batches to the first result, since those alone give a matrix of noise
_LONGEST_WAIT = 1.0  # seconds for a result, so that a caller can pause a long run


@dataclass(frozen=True, eq=False)
class Transmissions:
    """`matrix[i, j]` is the share of the particles that come in through hole i + 1 which leaves by hole j + 1.

    That is by `t_max`, when the share `inside[i]` has yet to leave, and any rest has leaked through glass.
    `curves[i]` is the whole curve of that injection.
    """

    matrix: np.ndarray
    stderr: np.ndarray
    inside: np.ndarray
    curves: tuple[SurvivalCurve, ...] = field(repr=False)


def stream_transmissions(
    table: Table,
    *,
    particles: int | str = DEFAULT_PARTICLES,
    seed: int | str = 0,
    t_max: float | str | None = None,
    index: float | str | None = None,
    polarisation: str | None = None,
    stop: Stop | None = None,
) -> Iterator[Transmissions]:
    """Ever more precise transmissions, on one thread, until each hole has had so many `particles`.

    The last has the curves that `simulate_survival` gives with `inject` and the same options.
    """
    holes = range(1, max(len(check_table(table).holes), 1) + 1)  # a closed table is refused by name
    experiments = [
        Experiment(table, seed=seed, t_max=t_max, inject=hole, index=index, polarisation=polarisation) for hole in holes
    ]
    return _stream(experiments, count_within(particles, "particles", 1, limits.PARTICLES_MAX), parse_stop(stop))


def _stream(experiments: list[Experiment], particles: int, stop: Stop) -> Iterator[Transmissions]:
    samplers = [experiment.sampler(particles) for experiment in experiments]
    shown, earliest, due = 0, math.inf, math.inf
    while shown < particles:
        next(min(samplers, key=lambda sampler: sampler.tally.particles).steps(stop))
        done = min(sampler.tally.particles for sampler in samplers)
        now = time.monotonic()
        if done:
            earliest = min(earliest, now + _FIRST_WAIT)
        if (done > _GROWTH * shown and now > earliest) or done == particles or now > due:
            shown = done
            yield _read(experiments, [sampler.tally for sampler in samplers])
            due = time.monotonic() + _LONGEST_WAIT


def _read(experiments: list[Experiment], tallies: list[Tally]) -> Transmissions:
    curves = tuple(map(Experiment.curve, experiments, tallies))
    size = len(curves)
    matrix, stderr, inside = np.full((size, size), np.nan), np.full((size, size), np.nan), np.full(size, np.nan)
    for row, curve in enumerate(curves):
        if exits := curve.by_exit:  # unless every particle was lost
            matrix[row], stderr[row], inside[row] = exits.share, exits.share_stderr, exits.inside
    return Transmissions(matrix, stderr, inside, curves)
