"""What the tail method asks of a table: a `Propagator` that moves particles, and a `Proposal` to draw them from.

A *region* is a set of walls among which an orbit can bounce for any length of time, such as a room or two parallel
walls. A *sticky episode* is a run of collisions in one region, which a hole also ends. It is *long* if it lasts more
than a threshold, called `long` throughout.

An episode lasts from the *clock* of the flight that enters it to that of the flight that leaves. A flight's clock is
the time at which its line passes nearest to the region's centre, or without a centre the time of the flight's middle.
No collision in a region may put the clock back. `engine.kernels.scalar.episodes` has the same terms for the kernels.

`starts` are initial conditions, one in each column, in coordinates that only the propagator and its proposal know.
A `cost` is a count of work, as in `costs.py`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from engine.dynamics.billiard import Billiard
from engine.kernels.scalar.episodes import NO_REGION
from engine.shapes.pieces import Point
from engine.shapes.table import Table
from engine.stop import Stop

PILOT_SEED = 2**63  # the pilot runs have their own particles, so every seed of a table gets the same settings
FIRST_DRAW = 2**41  # a proposal's random numbers begin here, beyond any that a uniform initial condition uses


class Region(NamedTuple):
    """The indices of its `pieces` of the boundary, and the `centre` from which its clock is read, if it has one."""

    pieces: tuple[int, ...]
    centre: Point = (math.nan, math.nan)


def region_rows(billiard: Billiard, regions: Sequence[Region]) -> np.ndarray:
    """The regions as the kernels take them: for each piece of the boundary, its region's number and centre."""
    rows = np.full((len(billiard.boundary), 3), NO_REGION)
    for number, region in enumerate(regions):
        rows[list(region.pieces)] = number, *region.centre
    return rows


class ParticleRange(NamedTuple):
    """`size` particles of a `seed`, from number `first` on."""

    seed: int
    first: int
    size: int


class Draws(NamedTuple):
    """Initial conditions from a proposal, and their importance weights: the uniform density over the proposal's."""

    starts: np.ndarray
    weights: np.ndarray


class Propagated(NamedTuple):
    """What became of some particles.

    times    The escape times: inf for a survivor at `t_max`, nan for a lost particle, or PAUSED.
    paused   A column for each particle, from which a paused one can be resumed.
    overdue  The time at which an episode first outlasted the particle's limit, or inf if none did. The episode in
             which a particle begins counts from that beginning.
    """

    times: np.ndarray
    paused: np.ndarray
    overdue: np.ndarray
    cost: float


class EpisodeLengths(NamedTuple):
    """How long each particle's present episode goes on. That is 0 outside the regions, and nan for a lost particle."""

    lengths: np.ndarray
    cost: float


class Proposal(Protocol):
    """The density from which importance sampling draws."""

    def draw(self, seed: int, first: int, count: int) -> Draws:
        """The draws from number `first` on. With their weights they sample the sea's uniform measure on the regions."""


class Propagator(Protocol):
    """Moves particles on one table up to the time `t_max`, and times their sticky episodes."""

    table: Table
    t_max: float
    regions: tuple[Region, ...]
    draw_cost: float  # of one draw from the proposal, without its flights

    def proposal(self, long: float, stop: Stop) -> Proposal:
        """A density that is concentrated on the episodes longer than `long`, and is positive on all of them."""

    def uniform_starts(self, seed: int, count: int) -> np.ndarray:
        """Some initial conditions that are uniform in the chaotic sea."""

    def tracer_states(self, starts: np.ndarray) -> np.ndarray:
        """Initial conditions as the plain tracer's states, one in each row."""

    def time_reversed(self, starts: np.ndarray) -> np.ndarray:
        """The same collisions, with the velocities that retrace their past."""

    def remaining_episode(self, starts: np.ndarray, most: float, stop: Stop) -> EpisodeLengths:
        """How long the episode of each initial condition goes on. Lengths are exact up to `most`."""

    def follow(self, starts: np.ndarray, limits: np.ndarray, stop: Stop) -> Propagated:
        """Follow initial conditions to their escape or `t_max`. Each has its own limit for an overdue episode."""

    def launch(self, particles: ParticleRange, pause: float, long: float, stop: Stop) -> Propagated:
        """Follow the uniform method's particles to their escape, or to the first chance to clone them after `pause`."""

    def resume(self, paused: np.ndarray, pause: float, long: float, stop: Stop) -> Propagated:
        """Follow paused particles further, as `launch` does."""

    def times_reached(self, paused: np.ndarray) -> np.ndarray:
        """The time at which each particle was paused."""

    def perturbed(self, paused: np.ndarray, size: float | np.ndarray) -> np.ndarray:
        """Paused particles, turned by a small angle of the order of `size`, so that clones separate from them."""
