"""What a table may state about its orbits, as plain data. The layers above act on these, and not on its class."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from engine.exact import Exact
from engine.shapes.pieces import Point

# The words in `Table.features`.
PLANE, SOLID, DRAWN = "plane", "solid", "drawn outline"
ROOM, ROUND_HAT, PARALLEL_WALLS = "room", "round hat", "parallel walls"

FURTHER_ISLANDS = "may have further islands, since nothing proves that its sea is all one, and sticky orbits about them"
_DRAWN_POINTS = 120


class Mouth(NamedTuple):
    """The way down out of a room: two lines from the middle (x, y) to the corners (x ± half_width, y + rise)."""

    x: float
    y: float
    half_width: float
    rise: float = 0.0


class Disc(NamedTuple):
    """An obstacle in a circular room, `offset` to the right of its centre. Both are in radii of the room."""

    offset: float
    radius: float


class Dial(NamedTuple):
    """The number of a table that only widens a room's gate: its name among `Table.ranges`, its value and its limits.

    For each unit of it a mouth in a floor, or a disc, grows by `rate` radii. Any other mouth rises by that much.
    """

    name: str
    value: float
    low: float
    high: float
    rate: float = 1.0


@dataclass(frozen=True)
class Room:
    """Walls that are part of a circular or elliptical billiard, in which each orbit keeps its caustic.

    The caustic's semi-axis is s times the radius: in a circle, s = |ℓ|. Orbits with s above `reach` or below `inner`
    never find the way out, and are the island. The room is a sector of this `opening` about +y, flattened by `height`.
    With a `floor` it is closed by two radial walls, which mirror it into the whole. Its gate, where a stay ends, is
    its `mouth` or its `disc`. The first of its `walls` is one curved piece that runs anticlockwise. A hat with a
    centred mouth states its `exact` ρ and α. A room that `is_spun` about its axis is the section of one in space.
    """

    walls: tuple[str, ...]
    centre: Point
    radius: float
    opening: float
    dial: Dial
    mouth: Mouth | None = None
    reach: float = 1.0
    floor: bool = False
    height: float = 1.0
    inner: float = 0.0
    disc: Disc | None = None
    exact: tuple[Exact, Exact] | None = None
    name: str = "hat"
    is_spun: bool = False

    @property
    def is_round(self) -> bool:
        """Whether it is a circular hat with a centred mouth, whose MUPOs number theory finds exactly."""
        return self.exact is not None and self.height == 1

    @property
    def phi_span(self) -> float:
        """How far the phase φ runs from the arc's right end: along the arc, and back along its image in a floor."""
        return self.opening * (1 + self.floor)

    @property
    def focus(self) -> float:
        """The foci are at ± this times the radius."""
        return focus_of(self.height)

    def caustic(self, x: Any, y: Any, vx: Any, vy: Any) -> Any:
        """s = √(ℓ² + c²vx²) of states."""
        return np.hypot(((x - self.centre[0]) * vy - (y - self.centre[1]) * vx) / self.radius, self.focus * vx)

    def caustic_lines(self, s: float) -> list[np.ndarray]:
        """The points x + iy within the room of a circle or an ellipse, or of a hyperbola if s is inside the foci."""
        minor, focus = math.sqrt(abs(s * s - self.focus**2)), self.focus
        if s >= focus:
            angle = np.linspace(-self.opening / 2, self.opening / 2, _DRAWN_POINTS)
            lines = [s * np.sin(angle) + 1j * minor * np.cos(angle)]
        else:
            rise = np.linspace(0, math.acosh(1 / focus), _DRAWN_POINTS)
            lines = [side * s * np.cosh(rise) + 1j * minor * np.sinh(rise) for side in (-1, 1)]
        return [complex(*self.centre) + self.radius * line for line in lines]

    def is_regular(self, x: Any, y: Any, vx: Any, vy: Any) -> Any:
        """Whether states on the room's walls are in the island."""
        caustic = self.caustic(x, y, vx, vy)
        return ((caustic > self.reach) & (self.reach < 1)) | (caustic < self.inner)


def focus_of(height: float) -> float:
    """Of an ellipse with the semi-axes 1 and `height`."""
    return math.sqrt((1 - height) * (1 + height))


def spun(s: Any, is_spun: bool) -> Any:
    """The measure of a room's starts with the caustic s, for each unit of it in the plane."""
    return 2 * s if is_spun else 1


class ParallelWalls(NamedTuple):
    """The hole's wall faces another along all its length, so that balls can bounce to and fro between the two.

    For each end, the mean of |θ_in/θ_out| over the balls that it sends back, or None if that is not known.
    """

    slowdown_below: float | None
    slowdown_above: float | None


class Wall(NamedTuple):
    """A part of the boundary and its range of the Birkhoff coordinate z."""

    name: str
    z_start: float
    z_end: float
