"""A mesh of curved triangles, and its refinement: geometric towards corners, and by halving where errors are large.

At a corner of the angle a, a mode goes like r^(π/a). Layers of elements that shrink by a fixed ratio restore the
exponential convergence of high orders, as in the hp method of Babuška and Guo.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from engine.stop import Stop
from engine.waves import basis

SHAPE_ORDER = 8  # of the polynomial that maps the basis's triangle onto an element
_RATIO = 0.17  # of a layer to the one outside it
_CORNER_ERROR = 2e-6  # the relative error in k that one corner may be expected to leave
_LAYERS_MAX = 8


def edge_keys(ends: np.ndarray) -> np.ndarray:
    """One number for each pair of vertices along the last axis, whichever comes first."""
    return (ends.min(axis=-1).astype(np.int64) << 32) + ends.max(axis=-1)


def find_keys(keys: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Where each wanted key stands among the keys, or −1."""
    order = np.argsort(keys)
    places = order[np.searchsorted(keys, wanted, sorter=order).clip(max=len(keys) - 1)]
    return np.where(keys[places] == wanted, places, -1)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Curved triangles that meet side to side.

    triangles  Each element's vertices in rising order, so that neighbours run along a side in the same direction.
    shapes     Each element's map, as coefficients x + iy of the basis of `SHAPE_ORDER`. The first three are its points.
    angles     The table's interior angle at each vertex, which is π except at a corner.
    border, z  The two vertices of each edge of the border in rising order, and their z, which is nan on a mirror axis.
    misfit     The area between the border and the true walls.
    """

    triangles: np.ndarray
    shapes: np.ndarray
    angles: np.ndarray
    border: np.ndarray
    z: np.ndarray
    misfit: float

    def __len__(self) -> int:
        return len(self.triangles)

    @cached_property
    def is_curved(self) -> np.ndarray:
        return np.count_nonzero(self.shapes[:, 3:], axis=1) > 0

    @cached_property
    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        """The two vertices of each edge, and the three edges of each element."""
        ends = self.triangles[:, basis.SIDES].reshape(-1, 2)
        _, first, numbers = np.unique(edge_keys(ends), return_index=True, return_inverse=True)
        return ends[first], numbers.reshape(-1, 3)

    @cached_property
    def border_sides(self) -> tuple[np.ndarray, np.ndarray]:
        """The element of each edge of the border, and which of its sides that is."""
        return np.divmod(find_keys(edge_keys(self.triangles[:, basis.SIDES]).ravel(), edge_keys(self.border)), 3)

    def unknowns(self, order: int, parity: int | None) -> np.ndarray:
        """The number of each element's functions of the skeleton. It is −1 on the walls, and on an odd mode's axis."""
        ends, edges = self.edges
        is_fixed = np.isfinite(self.z[:, 0]) | (parity == -1)
        vertex_is_free = np.bincount(self.triangles.ravel(), minlength=len(self.angles)) > 0
        vertex_is_free[self.border[is_fixed]] = False
        edge_is_free = np.ones(len(ends), bool)
        edge_is_free[edges[self.border_sides][is_fixed]] = False
        is_free = np.r_[vertex_is_free, np.repeat(edge_is_free, order - 1)]
        on_sides = len(self.angles) + edges[:, :, None] * (order - 1) + np.arange(order - 1)
        return np.where(is_free, np.cumsum(is_free) - 1, -1)[np.c_[self.triangles, on_sides.reshape(len(self), -1)]]

    def folded(self) -> np.ndarray:
        """Which elements' maps come near to folding over. In a cusp the Jacobian must vanish, so there it may."""
        by_xi, by_eta = self.shapes @ basis.tabulated(SHAPE_ORDER, SHAPE_ORDER)[1].swapaxes(1, 2)
        a, b = (self.shapes[:, 1:3] - self.shapes[:, :1]).T
        least = ((by_xi.conjugate() * by_eta).imag / (a.conjugate() * b).imag[:, None]).min(axis=1)
        return ~(least > np.where(self.angles[self.triangles].min(axis=1) < 0.5, 0, 0.25))

    def graded(self, order: int, most: int, stop: Stop) -> "Mesh":
        """With as many layers at each corner as its singularity needs, or until it has over `most` elements."""
        exponents = np.pi / self.angles.clip(0.1)
        mesh, outer = self, self._reaches()
        strengths = (np.sin(np.pi * exponents) * outer.clip(max=0.5)) ** 2
        for _ in stop.during(range(_LAYERS_MAX)):
            inner = mesh._reaches()[: len(outer)]
            is_coarse = strengths * (inner / (outer * order**2)) ** (2 * exponents) > _CORNER_ERROR
            if len(mesh) > most or not is_coarse.any():
                break
            mesh = mesh._split(np.flatnonzero(is_coarse), np.zeros(len(mesh.edges[0]), bool))
        return mesh

    def refined(self, elements: np.ndarray) -> "Mesh":
        """With these elements halved, or with a further layer if they touch a re-entrant corner."""
        vertices = self.triangles[elements]
        is_singular = self.angles[vertices] > 1.1 * np.pi
        is_halved = np.zeros(len(self.edges[0]), bool)
        is_halved[self.edges[1][elements[~is_singular.any(axis=1)]]] = True
        return self._split(vertices[is_singular], is_halved)

    def _reaches(self) -> np.ndarray:
        """The longest edge at each vertex."""
        lengths = abs(np.diff(self.shapes[:, basis.SIDES]))
        reaches = np.full(len(self.angles), np.finfo(float).tiny)
        np.maximum.at(reaches, self.triangles[:, basis.SIDES], lengths)
        return reaches

    def _split(self, corners: np.ndarray, is_halved: np.ndarray) -> "Mesh":
        """Cut the edges at the corners near to these, and halve some others. Each part keeps its element's map."""
        ends, edges = self.edges
        at_first, at_second = np.isin(ends, corners).T
        is_cut = at_first | at_second | is_halved
        along = np.where(at_first == at_second, 0.5, np.where(at_first, _RATIO, 1 - _RATIO))
        added = np.where(is_cut, len(self.angles) + np.cumsum(is_cut) - 1, -1)

        # Of an element's six points, the first three are its vertices and the others the cuts of its sides.
        numbers = np.c_[self.triangles, added[edges]]
        first, second = basis.VERTICES[basis.SIDES].T
        places = np.c_[np.tile(basis.VERTICES, (len(self), 1)), first + along[edges] * (second - first)]
        points = self.shapes[:, :1] + _along_sides(self.shapes, places)
        is_whole = ~is_cut[edges].any(axis=1)
        parts = [(each, part) for each in np.flatnonzero(~is_whole) for part in _parts(numbers[each], points[each])]
        parents = np.array([each for each, _ in parts])
        local = np.array([sorted(part, key=numbers[each].__getitem__) for each, part in parts])
        shapes = _restricted(self.shapes[parents], places[parents[:, None], local])

        on_border = edges[self.border_sides]
        is_kept = ~is_cut[on_border]
        cuts = on_border[~is_kept]
        z = self.z[~is_kept]
        halves = np.c_[self.border[~is_kept].ravel(), np.repeat(added[cuts], 2)]
        halves_z = np.c_[z.ravel(), np.repeat(z[:, 0] + along[cuts] * (z[:, 1] - z[:, 0]), 2)]
        return Mesh(
            np.r_[self.triangles[is_whole], numbers[parents[:, None], local]],
            np.r_[self.shapes[is_whole], shapes],
            np.r_[self.angles, np.full(is_cut.sum(), np.pi)],
            np.r_[self.border[is_kept], halves],
            np.r_[self.z[is_kept], halves_z],
            self.misfit,
        )


def _along_sides(shapes: np.ndarray, places: np.ndarray) -> np.ndarray:
    """How far each element's places are from its first point, if its sides are taken as straight."""
    return places.real * (shapes[:, 1:2] - shapes[:, :1]) + places.imag * (shapes[:, 2:3] - shapes[:, :1])


def _parts(numbers: np.ndarray, points: np.ndarray) -> list[list[int]]:
    """An element's triangles, among its six points. Ears are cut off by the shortest diagonal first."""
    ring = [each for each in (0, 3, 1, 5, 2, 4) if numbers[each] >= 0]
    sides = ({0, 3, 1}, {1, 5, 2}, {2, 4, 0})
    parts = []
    while len(ring) > 3:
        ears = [[ring[i - 2], ring[i - 1], ring[i]] for i in range(len(ring))]
        ears = [ear for ear in ears if set(ear) not in sides and set(ring) - {ear[1]} not in sides]
        parts.append(min(ears, key=lambda ear: abs(points[ear[0]] - points[ear[2]])))
        ring.remove(parts[-1][1])
    return [*parts, ring]


@cache
def _interpolation() -> tuple[np.ndarray, np.ndarray]:
    """Nodes on the triangle, and the matrix that takes values there to coefficients."""
    nodes = np.array([i + 1j * j for i in range(SHAPE_ORDER + 1) for j in range(SHAPE_ORDER + 1 - i)]) / SHAPE_ORDER
    return nodes, np.linalg.inv(basis.values(SHAPE_ORDER, nodes)).T


def _restricted(shapes: np.ndarray, corners: np.ndarray) -> np.ndarray:
    """The maps of triangles with these corners in the basis's triangle, each within the element of one shape."""
    parts = np.zeros_like(shapes)
    parts[:, :3] = shapes[:, :1] + _along_sides(shapes, corners)
    curved = np.flatnonzero(shapes[:, 3:].any(axis=1))
    nodes, to_coefficients = _interpolation()
    for some in np.array_split(curved, 1 + len(curved) // 500):
        places = corners[some, :1] + _along_sides(corners[some], nodes)
        bends = np.einsum("enf,ef->en", basis.values(SHAPE_ORDER, places)[..., 3:], shapes[some, 3:])
        parts[some] += bends @ to_coefficients
    return parts
