"""What the tail method needs of a table: its traps, and fast flights that time the stays in them.

A *trap* is a set of walls among which an orbit can bounce for any length of time, such as a room or two parallel walls.
A *stay* is a run of collisions in one trap, which a hole also ends. Times in it are read from the *clock* of a flight:
the time at which its line passes nearest to the trap's centre, or without a centre that of the flight's middle. Every
collision in the trap must put the clock forward or leave it. A stay lasts from the clock of the flight that enters it
to that of the flight that leaves.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from engine.dynamics.billiard import Billiard
from engine.kernels.retrace import NO_TRAP
from engine.shapes.pieces import Point
from engine.shapes.table import Table
from engine.stop import Stop


class Trap(NamedTuple):
    walls: tuple[str, ...]
    centre: Point = (math.nan, math.nan)


def trap_rows(billiard: Billiard, traps: Sequence[Trap]) -> np.ndarray:
    """For the kernels, a row for each piece."""
    rows = np.full((len(billiard.boundary), 3), NO_TRAP)
    for number, trap in enumerate(traps):
        rows[billiard.pieces_of(*trap.walls)] = number, *trap.centre
    return rows


class Starts(NamedTuple):
    """`coordinates` has a column for each start. Those that are `is_plain` are uniform, and have the weight 1."""

    coordinates: np.ndarray
    weights: np.ndarray
    is_plain: np.ndarray


def odds_of(plain_share: float) -> float:
    """The factor by which the other starts' weights come to as much in all as the plain ones."""
    return plain_share / (1 - plain_share) if 0 < plain_share < 1 else 1.0


class Flown(NamedTuple):
    """Escape times or PAUSED, and a column for each particle from which a paused one goes on.

    `overdue` is the time at which a stay first outlasted the particle's limit, or inf. Its own counts from its start.
    """

    times: np.ndarray
    paused: np.ndarray
    overdue: np.ndarray


class Mixture(Protocol):
    def draw(self, seed: int, first: int, count: int, plain_share: float) -> Starts:
        """The starts from number `first` on. Either the plain ones or the others, weighted, are a uniform sample."""


class Stays(Protocol):
    table: Table
    t_max: float
    traps: tuple[Trap, ...]

    def uniform(self, seed: int, count: int) -> np.ndarray:
        """The coordinates of some uniform chaotic starts."""

    def states(self, starts: np.ndarray) -> np.ndarray:
        """Starts as the plain tracer's states."""

    def reversed(self, starts: np.ndarray) -> np.ndarray:
        """The same collisions, backward in time."""

    def mixture(self, long: float, stop: Stop) -> Mixture:
        """Uniform starts, and others that crowd in the stays longer than `long` and can fall in every one of those."""

    def fly(self, starts: np.ndarray, pause: float, limits: float | np.ndarray, stop: Stop) -> Flown:
        """Fly starts or paused particles until they escape, or come to a place for cloning after the time `pause`."""

    def nudged(self, paused: np.ndarray, size: float | np.ndarray) -> np.ndarray:
        """Paused particles, moved by this share of the table's scale in a way that keeps the uniform measure."""

    def stay_left(self, starts: np.ndarray, most: float, stop: Stop) -> np.ndarray:
        """How long each start's own stay goes on: 0 outside the traps, nan if it is lost, and exact up to `most`."""
