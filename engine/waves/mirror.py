"""Finding a mirror symmetry from the walls, along any axis and however they are cut into pieces.

An axis passes through the walls' centroid. Turned onto the real line it makes every moment ∮ wⁿ ds of their points w
real, which leaves few candidates. Each is then checked point by point.
"""

from dataclasses import dataclass

import numpy as np

from engine.stop import Stop
from engine.waves.walls import LoopSpan, Walls

_TOLERANCE = 3e-6  # in the walls' frame, which lets a drawing be rounded to six decimals
_ROUGHLY = 1e-4
_POWERS = np.arange(2, 13)


@dataclass(frozen=True, eq=False)
class Mirror:
    """An axis through 0 with this `direction`. The walls' images are off by `misfit` in the mean.

    Loop number i is mirrored onto the loop `partners[i]`, and its start lands `offsets[i]` after the start of that.
    """

    walls: Walls
    direction: complex
    partners: np.ndarray
    offsets: np.ndarray
    misfit: float = 0.0

    def image(self, points: np.ndarray) -> np.ndarray:
        return self.direction**2 * points.conjugate()

    def is_beyond(self, points: np.ndarray) -> np.ndarray:
        """Which points are on the axis's right. The solver takes the left half."""
        return (points / self.direction).imag < 0

    def is_wall_beyond(self, z: np.ndarray) -> np.ndarray:
        """The same for places on the walls. Rounding can put one beside a crossing on either side of the axis.

        So on a loop that the axis cuts, the point midway between the crossings speaks for both halves.
        """
        own = self.walls.loop_at(z)
        starts, lengths = np.array([loop[:2] for loop in self.walls.loops])[own].T
        middles = np.where(self.partners[own] == own, starts + self.offsets[own] / 2 + lengths / 4, z)
        return self.is_beyond(self.walls.point(middles)) == (abs(z - middles) < lengths / 4)

    def image_of_z(self, z: np.ndarray) -> np.ndarray:
        starts, lengths, senses = np.array([loop[:3] for loop in self.walls.loops]).T
        own = self.walls.loop_at(z)
        other = self.partners[own]
        return starts[other] + (self.offsets[own] - senses[own] * senses[other] * (z - starts[own])) % lengths[other]

    @property
    def crossings(self) -> np.ndarray:
        """The z at which the axis meets the walls, in order along it. Each pair encloses a part of the table."""
        is_cut = self.partners == np.arange(len(self.partners))
        starts, lengths = np.array([loop[:2] for loop in self.walls.loops])[is_cut].T
        along = np.array([self.offsets[is_cut], self.offsets[is_cut] + lengths]) / 2
        # The z of a loop's end belongs to the next loop, so a crossing there is put at the start.
        z = (starts + np.where(lengths - along > self.walls.finest * self.walls.unit, along, 0)).ravel()
        return z[np.argsort((self.walls.point(z) / self.direction).real)]

    @property
    def length(self) -> float:
        """That of the axis within the table, in the walls' frame."""
        ends = self.walls.point(self.crossings)
        return float(abs(ends[1::2] - ends[::2]).sum())


def find_mirror(walls: Walls, stop: Stop) -> Mirror | None:
    """Of several axes it is the vertical one, or else the nearest to that."""
    powers = (walls.samples / walls.extent) ** _POWERS[:, None]
    moments = powers @ walls.weights / (abs(powers) @ walls.weights)
    strongest = abs(moments).argmax()
    power = _POWERS[strongest]
    if abs(moments[strongest]) > 10 * _ROUGHLY:
        angles = (np.angle(moments[strongest]) + np.pi * np.arange(power)) / power
    else:  # as round as a regular polygon, whose axes pass through its corners or between them
        corners = walls.point(np.array([*walls.corners, 0.0, 0.0][:2]))
        angles = np.angle([corners[0], corners.mean()])
    for angle in stop.during([np.pi / 2, *sorted(angles, key=lambda angle: abs(np.cos(angle)))]):
        is_likely = abs((moments * np.exp(-1j * _POWERS * angle)).imag).max() < _ROUGHLY
        if is_likely and (mirror := _mirror_along(walls, np.exp(1j * angle), stop)):
            return mirror
    return None


def _mirror_along(walls: Walls, direction: complex, stop: Stop) -> Mirror | None:
    loop_of = walls.loop_at(walls.z)
    lengths = np.bincount(loop_of, walls.weights)
    centres = np.zeros(len(lengths), complex)
    np.add.at(centres, loop_of, walls.weights * walls.samples / lengths[loop_of])
    images = direction**2 * centres.conjugate()
    partners = (abs(images[:, None] - centres) + abs(lengths[:, None] - lengths)).argmin(axis=1)
    offsets = []
    for loop, partner in stop.during(zip(walls.loops, partners, strict=True)):
        other = walls.loops[partner]
        longest = max(loop.pieces, key=lambda index: walls.table.pieces[index].length)
        anchor = sum(walls.table.joints[longest : longest + 2]) / 2
        landing = _nearest_z(walls, other, direction**2 * complex(walls.point(anchor)).conjugate())
        offsets.append((landing - other.start + loop.sense * other.sense * (anchor - loop.start)) % other.length)
    mirror = Mirror(walls, direction, partners, np.array(offsets))
    misfits = abs(walls.point(mirror.image_of_z(walls.z)) - mirror.image(walls.samples))
    if misfits.max() > _TOLERANCE:
        return None
    return Mirror(walls, direction, partners, mirror.offsets, float(walls.weights @ misfits))


def _nearest_z(walls: Walls, loop: LoopSpan, point: complex) -> float:
    """Where a loop passes through a point, if it does, by projecting onto the tangents at the nearest samples."""
    own = np.flatnonzero((walls.z > loop.start) & (walls.z < loop.start + loop.length))
    z = walls.z[own[np.argsort(abs(walls.samples[own] - point))[:12]]]
    steps = 1e-5 * loop.length * np.array([[-1], [0], [1]])
    for _ in range(5):
        behind, here, ahead = walls.point(loop.start + (z + steps - loop.start) % loop.length)
        z = z + ((point - here) * np.exp(-1j * np.angle(ahead - behind))).real * walls.unit
        z = loop.start + (z - loop.start) % loop.length
    return float(z[abs(walls.point(z) - point).argmin()])
