"""One mode of the quantum billiard, with its values in the table and on the Birkhoff map."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from engine.arguments import finite_array
from engine.errors import InputError
from engine.messages import quoted
from engine.numerics import own_numerics
from engine.shapes.table import Table
from engine.theory.mupo_paths import mupo_phases, start_in
from engine.theory.records import Mupo
from engine.waves import basis
from engine.waves.husimi import Husimi
from engine.waves.mesh import SHAPE_ORDER, Mesh
from engine.waves.mirror import Mirror
from engine.waves.threads import one_thread
from engine.waves.walls import Walls

_SCAR_POINTS = 128


class Space:
    """The piecewise polynomials of one mesh and parity, which many modes share. Each keeps only its own `packed`."""

    def __init__(self, walls: Walls, mirror: Mirror | None, mesh: Mesh, order: int, parity: int | None) -> None:
        self.walls, self.mirror, self.mesh, self.order, self.parity = walls, mirror, mesh, order, parity
        skeleton = mesh.unknowns(order, parity) + 1  # so that 0 stands for all that are fixed
        interiors = np.arange(len(mesh) * (order - 1) * (order - 2) // 2).reshape(len(mesh), -1)
        self._places = np.c_[skeleton, skeleton.max() + 1 + interiors].astype(np.int32)

    def packed(self, coefficients: np.ndarray) -> np.ndarray:
        """Coefficients [element, function], with each shared one once, and in single precision."""
        packed = np.zeros(self._places[-1, -1] + 1, np.float32)
        packed[self._places] = coefficients
        return packed

    @cached_property
    def _geometry(self) -> tuple[np.ndarray, ...]:
        """The elements, straight ones first: whether each is curved, its map's monomials, and a box round it."""
        order = np.argsort(self.mesh.is_curved, kind="stable")
        shapes = self.mesh.shapes[order]
        first, second = basis.VERTICES[basis.SIDES].T[:, :, None]
        rims = shapes @ basis.values(SHAPE_ORDER, (first + np.linspace(0, 1, 9) * (second - first)).ravel()).T
        low = rims.real.min(axis=1) + 1j * rims.imag.min(axis=1)
        high = rims.real.max(axis=1) + 1j * rims.imag.max(axis=1)
        margin = 0.01 * abs(high - low) * (1 + 1j)
        # From the first vertex, since the monomials' rounding would swamp the smallest elements.
        local = np.c_[shapes[:, :3] - shapes[:, :1], shapes[:, 3:]]
        maps = np.tensordot(local, basis.monomials(SHAPE_ORDER), 1)
        maps[:, 0, 0] += shapes[:, 0]
        return order, self.mesh.is_curved[order], maps, np.c_[low - margin, high + margin]

    def values(self, packed: np.ndarray, points: np.ndarray) -> np.ndarray:
        from engine.kernels.mesh_values import evaluate  # levels alone don't wait for numba

        points = (points - self.walls.origin) / self.walls.unit
        factors = np.full(len(points), 1 / self.walls.unit)
        if self.mirror and self.parity:
            is_beyond = self.mirror.is_beyond(points)
            points = np.where(is_beyond, self.mirror.image(points), points)
            factors *= np.where(is_beyond, self.parity, 1) / np.sqrt(2)
        elements, is_curved, maps, boxes = self._geometry
        polynomials = np.tensordot(packed[self._places[elements]], basis.monomials(self.order), 1)
        order = np.argsort(points.real)
        points = points[order]
        spans = np.searchsorted(points.real, boxes.real)
        found = np.full(len(points), np.nan)
        evaluate(points, spans, boxes, is_curved, maps, polynomials, found)
        factors[order] *= found
        return factors


@dataclass(frozen=True, eq=False)
class Mode:
    """A solution of −Δψ = k²ψ with ψ = 0 on the walls and ∫ψ² = 1.

    table         The table that was asked for. Its holes play no part.
    number        Its place in the whole spectrum, from 1.
    k, error      Its wavenumber, and a generous estimate of how far that is from the true one.
    parity        1 if it is even about the table's mirror axis and −1 if it is odd. None without an axis.
    island_share  The part of its Husimi function in the rooms' islands. None if no formula knows the islands.
    """

    table: Table = field(repr=False)
    number: int
    k: float
    error: float
    parity: int | None
    island_share: float | None
    _space: Space = field(repr=False)
    _packed: np.ndarray = field(repr=False)
    _husimi: Husimi = field(repr=False)

    @own_numerics
    def values(self, x: ArrayLike, y: ArrayLike) -> np.ndarray:
        """ψ at points, and nan outside the table. x and y broadcast, so `values(x, y[:, None])` is a picture."""
        xs, ys = _numbers(x, "x"), _numbers(y, "y")
        try:
            points = np.asarray(xs + 1j * ys)
        except ValueError:
            raise InputError(f"x and y must have shapes that broadcast, not {xs.shape} and {ys.shape}") from None
        with one_thread():
            return self._space.values(self._packed, points.ravel()).reshape(points.shape)

    @own_numerics
    def husimi(self, z: ArrayLike, sin_theta: ArrayLike) -> np.ndarray:
        """Its Husimi function, with a row for each sin θ and a column for each z. Its mean over the map is 1."""
        places, sines = _numbers(z, "z"), _numbers(sin_theta, "sin_theta")
        if (abs(sines) > 1).any():
            raise InputError(f"sin_theta must be from -1 to 1, not {quoted(sin_theta)}")
        with one_thread():
            image = self._husimi(places.ravel() % self.table.perimeter, sines.ravel())
        return image.reshape(sines.shape + places.shape)

    def scarring(self, mupo: Mupo) -> float:
        """The mean of `husimi` along a MUPO's intervals. It is 1 for a mode that is spread evenly over the map."""
        z, sin_theta = self.scar_points(mupo)
        sines, rows = np.unique(sin_theta, return_inverse=True)
        return float(self.husimi(z, sines)[rows, np.arange(len(z))].mean())

    def scar_points(self, mupo: Mupo) -> np.ndarray:
        """The z and the |sin θ| of the points at which `scarring` looks, which lie evenly on the MUPO's intervals."""
        if not isinstance(mupo, Mupo):
            raise InputError(f"mupo must be one of those that find_mupos returns, not {quoted(mupo)}")
        return _points_along(self.table, mupo).copy()

    @property
    def nbytes(self) -> int:
        """The memory of its coefficients. Its mesh is shared with its neighbours, and is not counted."""
        return self._packed.nbytes


def _numbers(value: ArrayLike, name: str) -> np.ndarray:
    if (numbers := finite_array(value)) is None:
        raise InputError(f"{name} must be a finite number or an array of them, not {quoted(value)}")
    return numbers


@lru_cache(maxsize=64)
def _points_along(table: Table, mupo: Mupo) -> np.ndarray:
    try:
        phases = mupo_phases(table.closed, mupo)
        table = table.closed
    except InputError:  # a hole in a room gives it MUPOs that the closed table lacks
        phases = mupo_phases(table, mupo)
    ends = np.cumsum(phases[:, 1] - phases[:, 0])
    along = (np.arange(_SCAR_POINTS) + 0.5) / _SCAR_POINTS * ends[-1]
    which = np.searchsorted(ends, along)
    room = table.rooms[mupo.room - 1]
    spread = phases[which, 1] - ends[which] + along
    return abs(np.array([start_in(table, room, phi, mupo.invariant) for phi in spread]).T)
