"""What is known about a table's orbits, as plain data. The layers above act on these, and not on its class."""

import cmath
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from engine.exact import Exact
from engine.shapes.pieces import Point

# The words in `Table.features`.
PLANE = "plane"
SOLID = "solid"
DRAWN = "drawn outline"
SMOOTH = "smooth curve"  # as a wall, which is no conic
ROOM = "room"
ROUND_HAT = "round hat"
PARALLEL_WALLS = "parallel walls"

UNKNOWN_ISLANDS = frozenset({DRAWN, SMOOTH})  # with either, a table is expected to have islands that no formula knows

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


class Barrier(NamedTuple):
    """A part of a wall in a room, or a gap in the room's own walls. A chord that meets it leaves the room.

    Its points are (r, a), with r in radii from the centre and the angle a from where the phase φ is 0. Along it r only
    grows, from (`near`, `near_angle`) to (`far`, `far_angle`). In between it follows a circle of this `radius` about
    (`offset`, `axis`), or a line whose nearest point is there. `side` is the sign of a − `axis`. An elliptic room
    is stretched to a circle for this, and a is measured from its `begin`.
    """

    near: float
    far: float
    near_angle: float
    far_angle: float
    axis: float = 0.0
    side: float = 0.0
    offset: float = 0.0
    radius: float = math.inf

    @property
    def is_gap(self) -> bool:
        """Whether it is a part of the room's own circle that is missing, or is a hole."""
        return self.near == 1 and not self.side and self.near_angle != self.far_angle


class Dial(NamedTuple):
    """The parameter of a table that widens a room's exit set and changes nothing else in it, such as a mushroom's ρ.

    This is its name among `Table.ranges`, its value and its limits. For each unit of it, a mouth in a floor or a disc
    grows by `rate` radii. Any other mouth rises by that much.
    """

    name: str
    value: float
    low: float
    high: float
    rate: float = 1.0


NO_DIAL = Dial("", math.nan, math.nan, math.nan)


class RoomHint(NamedTuple):
    """What a shape knows of one of its rooms, and its walls can't tell.

    name    What the room is called.
    walls   Its arc, and then the walls of its floor, as the room lists them.
    dial    The parameter that widens its way out.
    rho     The exact half width of a centred mouth, in radii.
    alpha   The exact opening of a hat, as a fraction of the circle. The arc is then a hat even with no floor left.
    """

    name: str
    walls: tuple[str, ...]
    dial: Dial = NO_DIAL
    rho: Exact | None = None
    alpha: Exact | None = None


@dataclass(frozen=True)
class Room:
    """An integrable part of a table: walls of a circular or elliptical billiard, where each orbit keeps its caustic.

    The caustic is the conic that all of an orbit's chords touch. Its semi-axis is s radii, and in a circle s is the
    angular momentum |ℓ|. An orbit leaves through the `mouth`, or by meeting the `disc` or one of the `barriers`. These
    and the directions below are those of the room when it stands upright, before it is turned by `tilt`.

    walls           Their names. The first so many, `arcs`, are curved, and the others are its floor.
    centre, radius  Those of its circle. For an ellipse, the radius is the longer semi-axis, which lies along x.
    opening         The angle of its sector, which is symmetric about +y.
    height          The shorter semi-axis, in radii.
    floor           Whether two radial walls close the sector, and so mirror it into the whole billiard.
    reach, inner    Orbits with s above the first or below the second never find the way out, and are the island.
    dial            The table's parameter that widens the way out, or `NO_DIAL`.
    exact           The exact ρ and α of a hat with a centred mouth.
    is_spun         Whether it is the section of a room in space, which is this one turned about its axis.
    side            In an ellipse that its short axis closes, the sign of x in the room, which is then not symmetric.
    misfit          How far, in radii or radians, rounding has left a drawing's walls from these. Theory ignores that.
    tilt            The angle by which it is turned anticlockwise about its centre.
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
    tilt: float = 0.0
    arcs: int = 1
    barriers: tuple[Barrier, ...] = ()
    side: int = 0
    misfit: float = 0.0

    @property
    def has_dial(self) -> bool:
        return bool(self.dial.name)

    @property
    def has_island(self) -> bool:
        return self.reach < 1 or self.inner > 0

    @property
    def has_missing_arc(self) -> bool:
        """Whether its way out is the one part of its circle that is no wall."""
        return self.mouth is not None and not self.floor

    @property
    def has_through_orbits(self) -> bool:
        """Whether it is a sector with α > ½, so that an orbit can leave through one radius and enter by the other.

        With ρ = 1 those orbits meet only the arc, and are the MUPOs of a second room: the arc's whole circle.
        """
        if self.exact:
            rho, alpha = self.exact
            return alpha.tree.approximation > 0.5 and rho.fraction != 1
        return self.floor and self.opening > math.pi

    @property
    def holds_until(self) -> float:
        """The time at which a `misfit` may end its MUPOs' tail, so that its theory holds only well before that.

        At each period the misfit moves their caustic the same way, and so their phase drifts as the square of time.
        """
        return self.radius / math.sqrt(self.misfit) if self.misfit else math.inf

    @property
    def has_level_floor(self) -> bool:
        """Whether the x axis is a mirror: in a half that lies on it, and in a quarter of an ellipse."""
        return self.floor and (self.opening < math.pi if self.side else self.opening == math.pi)

    @property
    def begin(self) -> float:
        """The angle from +x at which its sector begins. A half that is closed by the short axis has x > 0."""
        if not self.floor:
            return 0.0
        return (math.pi - self.opening) / 2 - self.side * self.opening / 2

    @property
    def axis(self) -> complex:
        """The direction, as x + iy, that its +x has in the table."""
        return cmath.rect(1, self.tilt)

    @property
    def inward(self) -> complex:
        """A direction in which all of a sector narrower than a half lies from its centre, and 0 in any other room.

        A radial wall of such a sector may run on past the centre, and is no part of the room there.
        """
        if not (self.floor and self.opening < math.pi):
            return 0j
        return (self.side + 1j) / abs(self.side + 1j) * self.axis

    @property
    def is_round(self) -> bool:
        """Whether it is a circular hat with a centred mouth, whose MUPOs number theory finds exactly."""
        return self.exact is not None and self.height == 1

    @property
    def phi_span(self) -> float:
        """How far the phase φ runs from the arc's right end: along the arc, and back along its image in a floor."""
        if self.focus:
            return 2 * math.pi
        return 2 * self.opening if self.floor else self.opening

    @property
    def focus(self) -> float:
        """The foci are at ± this times the radius."""
        return focus_of(self.height)

    def placed(self, points: Any) -> Any:
        """Points x + iy of the upright room, in radii from its centre, as points of the table."""
        return complex(*self.centre) + self.radius * self.axis * points

    def folded(self, point: Any, heading: Any) -> tuple[Any, Any]:
        """Rays x + iy in the whole upright ellipse, mirrored by the floor into the room."""
        if self.has_level_floor:
            is_below = np.where(np.imag(point) == 0, np.imag(heading), np.imag(point)) < 0
            point, heading = np.where(is_below, np.conj([point, heading]), [point, heading])
        if self.side:
            is_beside = self.side * np.where(np.real(point) == 0, np.real(heading), np.real(point)) < 0
            point, heading = np.where(is_beside, -np.conj([point, heading]), [point, heading])
        return point, heading

    def upright(self, vx: Any, vy: Any) -> tuple[Any, Any]:
        """A direction in the table, as one in the upright room."""
        cos, sin = self.axis.real, self.axis.imag
        return vx * cos + vy * sin, vy * cos - vx * sin

    def caustic(self, x: Any, y: Any, vx: Any, vy: Any) -> Any:
        """The s of orbits at (x, y) with the direction (vx, vy). It is √(ℓ² + f²vx²), with f the `focus`."""
        momentum = ((x - self.centre[0]) * vy - (y - self.centre[1]) * vx) / self.radius
        return np.hypot(momentum, self.focus * self.upright(vx, vy)[0])

    def caustic_lines(self, s: float) -> list[np.ndarray]:
        """The caustic s within the room, as lines of points x + iy. Inside the foci it is a hyperbola's branches."""
        focus = self.focus
        minor = math.sqrt(abs(s * s - focus**2))
        if s >= focus:
            angle = np.linspace(-self.opening / 2, self.opening / 2, _DRAWN_POINTS) + self.side * self.opening / 2
            lines = [s * np.sin(angle) + 1j * minor * np.cos(angle)]
        else:
            top = math.acosh(1 / focus)
            rise = np.linspace(0 if self.has_level_floor else -top, top, _DRAWN_POINTS)
            sides = (self.side,) if self.side else (-1, 1)
            lines = [side * s * np.cosh(rise) + 1j * minor * np.sinh(rise) for side in sides]
        return [self.placed(line) for line in lines]

    def is_within(self, x: Any, y: Any) -> Any:
        """Whether points of its walls belong to it. See `inward`."""
        return (x - self.centre[0]) * self.inward.real + (y - self.centre[1]) * self.inward.imag >= 0

    def is_regular(self, x: Any, y: Any, vx: Any, vy: Any) -> Any:
        """Whether states on the room's walls are in the island."""
        caustic = self.caustic(x, y, vx, vy)
        return self.is_within(x, y) & (((caustic > self.reach) & (self.reach < 1)) | (caustic < self.inner))


def focus_of(height: float) -> float:
    """The distance from the centre to a focus, in an ellipse with the semi-axes 1 and `height`."""
    return math.sqrt((1 - height) * (1 + height))


def revolution_factor(s: Any, is_spun: bool) -> Any:
    """The factor by which turning a room about its axis multiplies the measure of the orbits with the caustic s."""
    return 2 * s if is_spun else 1


class Wall(NamedTuple):
    """A part of the boundary and its range of the Birkhoff coordinate z."""

    name: str
    z_start: float
    z_end: float
