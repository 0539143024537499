"""What the tail method needs of a table: its traps, and fast flights that time the stays in them.

A *trap* is a set of walls among which an orbit can bounce for any length of time, such as a room or two parallel walls.
A *stay* is a run of collisions in one trap, which a hole also ends. Times in it are read from the *clock* of a flight:
the time at which its line passes nearest to the trap's centre. Every collision in the trap must put the clock forward
or leave it. A stay lasts from the clock of the flight that enters it to that of the flight that leaves.
"""

from typing import NamedTuple, Protocol

import numpy as np

from engine.shapes.pieces import Point
from engine.shapes.table import Table
from engine.stop import Stop

PAUSED = -1.0


class Trap(NamedTuple):
    walls: tuple[str, ...]
    centre: Point


class Starts(NamedTuple):
    """`coordinates` has the rows z and sin θ. The starts that are `is_plain` are uniform, and have the weight 1."""

    coordinates: np.ndarray
    weights: np.ndarray
    is_plain: np.ndarray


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
        """The rows z and sin θ of some uniform chaotic starts."""

    def mixture(self, long: float, stop: Stop) -> Mixture:
        """Uniform starts, and others that crowd in the stays longer than `long` and can fall in every one of those."""

    def fly(self, starts: np.ndarray, pause: float, limits: float | np.ndarray, stop: Stop) -> Flown:
        """Fly starts or paused particles until they escape, or come to a place for cloning after the time `pause`."""

    def nudged(self, paused: np.ndarray, size: float | np.ndarray) -> np.ndarray:
        """Paused particles, moved by this share of the table's scale in a way that keeps the uniform measure."""

    def stay_left(self, starts: np.ndarray, most: float, stop: Stop) -> np.ndarray:
        """How long each start's own stay goes on: 0 outside the traps, nan if it is lost, and exact up to `most`."""
