"""The tail method's propagator for a round mushroom, on the round kernel.

The regions are the hat and, if it is rectangular, the stem. An initial condition is (z, sin θ): the distance along the
boundary, and the sine of the angle of reflection. A particle pauses as it leaves the stem, and is then a line, as in
`engine.kernels.round.state`. tests/simulation/test_time_shift.py holds its episodes to the plain tracer.
"""

import math

import numpy as np

from engine.dynamics.billiard import billiard_of
from engine.kernels.round.state import CLOCK, DIRECTION_X, DIRECTION_Y
from engine.shapes.mushroom import round_mushroom
from engine.shapes.table import Table
from engine.simulation.flights.round import RoundFlight, RoundResult
from engine.simulation.tail.interface import EpisodeLengths, ParticleRange, Propagated, Proposal, Region
from engine.simulation.tail.proposal.mixture import EMPTY
from engine.simulation.tail.proposal.round_density import round_proposal
from engine.simulation.tail.proposal.round_draws import RoundProposal
from engine.stop import Stop

_LOOP_COST = 8  # of one particle's pass through the kernel's loop


class RoundPropagator:
    """The `Propagator` of a circular hat on a centred stem."""

    draw_cost = 400.0

    def __init__(self, table: Table, t_max: float) -> None:
        self.table = table
        self.t_max = t_max
        self._mushroom = round_mushroom(table, "the tail method")
        self._flight = RoundFlight(self._mushroom, t_max)
        hat = table.rooms[0]
        in_hat = billiard_of(table).pieces_of(*hat.walls)
        regions = [Region(tuple(np.flatnonzero(in_hat).tolist()), hat.centre)]
        # A triangular stem is no region, because no path in it is longer than its two walls.
        if self._mushroom.stem == "rectangular":
            regions.append(Region(tuple(np.flatnonzero(~in_hat).tolist()), hat.centre))
        self.regions = tuple(regions)

    def proposal(self, long: float, stop: Stop) -> Proposal:
        return round_proposal(self, self._mushroom, long, stop)

    def uniform_starts(self, seed: int, count: int) -> np.ndarray:
        return RoundProposal(self._mushroom, EMPTY, EMPTY).draw(seed, 0, count).starts

    def tracer_states(self, starts: np.ndarray) -> np.ndarray:
        z, sin_theta = starts
        return billiard_of(self.table).states(z, sin_theta)

    def time_reversed(self, starts: np.ndarray) -> np.ndarray:
        z, sin_theta = starts
        return np.array([z, -sin_theta])

    def remaining_episode(self, starts: np.ndarray, most: float, stop: Stop) -> EpisodeLengths:
        table = self._mushroom
        # A particle pauses as it first leaves the stem, so its longest episode in its own region is its first.
        result = RoundFlight(table, most + table.perimeter).until_pause(starts, -math.inf, stop)
        z, _ = starts
        in_stem = (z >= table.wall("left stem").z_start) & (z < table.wall("right stem").z_end)
        lengths = np.where(in_stem, result.longest_in_stem, result.longest_in_hat)
        lengths[np.isnan(result.times)] = np.nan
        return EpisodeLengths(lengths, _LOOP_COST * result.iterations)

    def follow(self, starts: np.ndarray, limits: np.ndarray, stop: Stop) -> Propagated:
        return _propagated(self._flight.until_pause(starts, math.inf, stop, limits))

    def launch(self, particles: ParticleRange, pause: float, long: float, stop: Stop) -> Propagated:
        return _propagated(self._flight.launch(*particles, pause, long, stop))

    def resume(self, paused: np.ndarray, pause: float, long: float, stop: Stop) -> Propagated:
        return _propagated(self._flight.until_pause(paused, pause, stop, long))

    def times_reached(self, paused: np.ndarray) -> np.ndarray:
        return paused[CLOCK]

    def perturbed(self, paused: np.ndarray, size: float | np.ndarray) -> np.ndarray:
        """Rotated about the origin, which keeps the angular momentum. A line that would miss the mouth is not moved."""
        vx, vy, momentum, clock = paused
        angle = size * float(self._mushroom.rho)
        cosine, sine = np.cos(angle), np.sin(angle)
        rotated = np.array([cosine * vx - sine * vy, cosine * vy + sine * vx, momentum, clock])
        stem = self._mushroom.stem_at()
        meets_mouth = abs(momentum + stem.top * rotated[DIRECTION_X]) < stem.half_width * rotated[DIRECTION_Y]
        return np.where(meets_mouth, rotated, paused)


def _propagated(result: RoundResult) -> Propagated:
    return Propagated(result.times, result.lines, result.overdue, _LOOP_COST * result.iterations)
