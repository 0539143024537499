"""A mode on the Birkhoff map: the Husimi function of its boundary function u = ∂ψ/∂n.

    H(z, p) ∝ |∮ u(z′)·exp(−(z′ − z)²/2σ² − ikp(z′ − z)) dz′|²,    p = sin θ,    σ² = |∂Q|/2πk

The Gaussian is wrapped round each loop, so the integral is a short sum over u's Fourier coefficients there. Since u is
real, H is even in p. Lengths are the table's own. tests/waves/test_modes.py has the plain integral as a twin.
"""

import math
from functools import lru_cache

import numpy as np

from engine.shapes.pieces import senses_of
from engine.shapes.table import Table
from engine.stop import Stop, slices
from engine.theory.measures import measures
from engine.waves import basis
from engine.waves.mesh import SHAPE_ORDER
from engine.waves.mirror import Mirror
from engine.waves.spectrum import Window
from engine.waves.walls import LoopSpan, Walls

_REACH = 4.5  # standard deviations, beyond which the Gaussian is left out


def boundary_functions(walls: Walls, mirror: Mirror | None, window: Window) -> tuple[np.ndarray, ...]:
    """The z and the weights of a quadrature along all walls, and u there as an array [point, mode]."""
    mesh = window.mesh
    is_wall = np.isfinite(mesh.z[:, 0])
    elements, sides = (each[is_wall] for each in mesh.border_sides)
    nodes, weights = basis.gauss(window.order + 6)
    first, second = basis.VERTICES[basis.SIDES].T[:, :, None]
    places = first + nodes * (second - first)
    a, b = np.einsum("denf,ef->den", basis.slopes(SHAPE_ORDER, places)[:, sides], mesh.shapes[elements])
    heading = (second - first)[sides]
    tangents = heading.real * a + heading.imag * b
    # ψ vanishes along the side, so its slope towards the opposite vertex is all due to u.
    inward = basis.VERTICES[2 - sides, None] - places[sides]
    by_xi, by_eta = basis.slopes(window.order, places)[:, sides]
    slopes = (inward.real[..., None] * by_xi + inward.imag[..., None] * by_eta) @ window.coefficients[elements]
    depths = abs(((inward.real * a + inward.imag * b) / tangents).imag) * abs(tangents)
    u = -(slopes / depths[..., None]).reshape(-1, len(window.k)) / walls.unit**2
    widths = np.diff(mesh.z[is_wall])
    z, weights = (mesh.z[is_wall, :1] + widths * nodes).ravel(), (abs(widths) * weights).ravel()
    if mirror and window.parity:
        return np.r_[z, mirror.image_of_z(z)], np.r_[weights, weights], np.r_[u, window.parity * u] / math.sqrt(2)
    return z, weights, u


def _width(table: Table, k: float) -> float:
    """σ."""
    return math.sqrt(table.perimeter / (2 * math.pi * k))


def fourier_series(walls: Walls, mirror: Mirror | None, window: Window, stop: Stop) -> list[np.ndarray]:
    """For each loop, the coefficients of u for the harmonics from 0 on, as an array [mode, harmonic]."""
    z, weights, u = boundary_functions(walls, mirror, window)
    k = window.k[-1] / walls.unit
    loops = np.where(abs(u).max(axis=1) > 1e-7 * abs(u).max(), walls.loop_at(z), -1)  # not where no wave comes
    series = []
    for number, loop in enumerate(walls.loops):
        harmonics = np.arange(int((k + _REACH / _width(walls.table, k)) * loop.length / (2 * math.pi)) + 2)
        own = np.flatnonzero(loops == number)
        total = np.zeros((len(window.k), len(harmonics)), complex)
        for part in slices(len(own), 1 + 10**6 // len(harmonics), stop):
            at = own[part]
            waves = np.vander(np.exp(-2j * math.pi * (z[at] - loop.start) / loop.length), len(harmonics), True)
            total += (u[at].T * weights[at] / loop.length) @ waves
        series.append(total)
    return series


class Husimi:
    """One mode's H, scaled to a mean of 1 over the map. `island_share` is None if no formula knows the islands."""

    def __init__(self, walls: Walls, k: float, series: list[np.ndarray]) -> None:
        self._walls, self._k = walls, k
        self._series = [np.r_[each[:0:-1].conjugate(), each, 0] for each in series]
        self._width = _width(walls.table, k)
        self._mean = 1.0
        # Cells of at most half a standard deviation of the coherent state, in z and in p.
        fineness = 2 ** math.ceil(math.log2(max(k * self._width, 8)))
        z, sin_theta, areas, islands = _cells(walls.table, tuple(walls.loops), 12 * fineness, 3 * fineness)
        weights = self(z, sin_theta) * areas
        self._mean = float(weights.sum())
        self.island_share = None if islands is None else min(float((weights * islands).sum()) / self._mean, 1.0)

    def __call__(self, z: np.ndarray, sin_theta: np.ndarray) -> np.ndarray:
        """H as an array [sin θ, z]."""
        image = np.empty((len(sin_theta), len(z)))
        loops = self._walls.loop_at(z)
        for number in np.unique(loops):
            loop, series = self._walls.loops[number], self._series[number]
            step = 2 * math.pi / loop.length
            reach = math.ceil(_REACH / (self._width * step))
            # Each row needs only the harmonics near kp, and shifting them all alike changes only a phase.
            centres = self._k * sin_theta[:, None] / step
            harmonics = np.rint(centres).astype(int) + np.arange(-reach, reach + 1)
            top = len(series) // 2 - 1
            terms = series[np.where(abs(harmonics) <= top, harmonics + top, -1)]
            terms *= np.exp(-(((harmonics - centres) * step * self._width) ** 2) / 2)
            sums = terms @ np.vander(np.exp(1j * step * (z[loops == number] - loop.start)), 2 * reach + 1, True).T
            image[:, loops == number] = sums.real**2 + sums.imag**2
        return image / self._mean


def _knows_islands(table: Table) -> bool:
    """Whether a closed table's rooms have an island, or are known to leave none."""
    return any(room.has_island for room in table.rooms) or (
        bool(table.rooms) and not measures(table).island_is_lower_bound
    )


@lru_cache(maxsize=16)
def _cells(
    table: Table, loops: tuple[LoopSpan, ...], columns: int, rows: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray | None]:
    """Cells on the map's upper half: their z and sin θ, their share of it, and the part of each that is island."""
    counts = [math.ceil(columns * loop.length / table.perimeter) for loop in loops]
    widths = np.repeat([loop.length / count for loop, count in zip(loops, counts, strict=True)], counts)
    z, sin_theta = np.cumsum(widths) - widths / 2, (np.arange(rows) + 0.5) / rows
    areas = widths / (table.perimeter * rows)
    if not _knows_islands(table):
        return z, sin_theta, areas, None
    # A Fibonacci lattice in each cell, whose points all differ in sin θ, since most borders are level.
    steps = np.arange(13)[:, None]
    across = z + widths * (steps * 8 % 13 - 6) / 13
    up = sin_theta + (steps - 6) / (13 * rows)
    return z, sin_theta, areas, np.mean([_in_island(table, *each) for each in zip(across, up, strict=True)], axis=0)


def _in_island(table: Table, z: np.ndarray, sin_theta: np.ndarray) -> np.ndarray:
    """Which points of a grid [sin θ, z] are in a room's island. The tracer's answer would wait for numba."""
    is_regular = np.zeros((len(sin_theta), len(z)), bool)
    which, senses = table.piece_at(z), senses_of(table.loops)
    for index in np.unique(which):
        piece, own = table.pieces[index], which == index
        for room in table.rooms:
            if piece.name in room.walls:
                along = z[own] - table.joints[index]
                tangent_x, tangent_y = piece.tangent(along)
                turns = sin_theta + 1j * senses[index] * np.sqrt(1 - sin_theta**2)
                headings = np.outer(turns, tangent_x + 1j * tangent_y)
                is_regular[:, own] |= room.is_regular(*piece.point(along), headings.real, headings.imag)
    return is_regular
