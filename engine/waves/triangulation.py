"""Cutting a table, or its left half, into curved triangles, by Delaunay refinement after Ruppert, on Qhull.

A lattice fills the inside. An edge of the border is split until a polynomial fits it, the triangulation has it, and
its triangle doesn't fold over. A bad triangle gets a point at its circumcentre. Unlike Ruppert's method this leaves
needles in a narrow channel or a cusp, which no wave enters. The rounds and the points are both limited.
"""

import math

import numpy as np
from scipy import sparse, spatial
from scipy.sparse.csgraph import connected_components

from engine.stop import Stop
from engine.waves import basis
from engine.waves.mesh import SHAPE_ORDER, Mesh, edge_keys, find_keys
from engine.waves.mirror import Mirror
from engine.waves.walls import Unsolvable, Walls

_ROUNDS = 80
_POINTS_MAX = 20_000
_TURN_MAX = 0.9  # radians, along one edge
_MISFIT_MAX = 1e-7  # the area between an edge and its polynomial
_BULGE_MIN = 1e-10  # the area between an edge and its chord, below which a fold is simply straightened
_FLATTEST = 2.3  # radians: the widest angle under which a point may see an edge of the border
_NARROW = 0.1  # of an element's size, which is about a sixth of a wavelength
_GROWTH = 6  # from an edge of the border to the next
_ALONG = basis.gauss(14)[0]
_BENDS = basis.values(SHAPE_ORDER, _ALONG + 0j)[:, 3 : SHAPE_ORDER + 2]
_FIT = np.linalg.pinv(_BENDS).T
TOO_FINE = "its walls have too much fine detail for one mesh; simplify them, or ask for lower levels"


def triangulate(walls: Walls, mirror: Mirror | None, size: float, stop: Stop) -> Mesh:
    """A mesh whose edges are about `size` long, or shorter where the walls need that."""
    if walls.table.perimeter / walls.unit > _POINTS_MAX * size:
        raise Unsolvable("its walls are too many wavelengths long; make it less narrow, or ask for lower levels")
    outline = _Outline(walls, size)
    border = _Border(walls, mirror)
    border.divide(outline, size, stop)
    inner = outline.lattice(stop)
    if mirror:
        inner = inner[(inner / mirror.direction).imag > size / 2]
    # Edges are graded only at first. Later, lining up a channel's sides and grading them could feed each other.
    for _ in stop.during(range(_ROUNDS)):
        if len(border.points) > _POINTS_MAX or not (border.split_rough(*border.fit()) or border.split_long()):
            break
    for _ in stop.during(range(_ROUNDS)):
        if len(border.points) + len(inner) > _POINTS_MAX:
            break
        bends, misfits = border.fit()
        if border.split_rough(bends, misfits):
            continue
        frame = 2 * walls.extent * np.array([1 + 1j, 1 - 1j, -1 - 1j, -1 + 1j])
        points = np.r_[border.points, inner, frame]
        try:
            delaunay = spatial.Delaunay(_plane(points))
        except spatial.QhullError:
            break
        lefts = _left_triangles(delaunay, border.ends)
        if border.split_crowded(points, lefts < 0):
            continue
        is_inside = _flood(delaunay, border.ends, lefts)
        if (lefts < 0).any() or (delaunay.simplices[is_inside] >= len(points) - len(frame)).any():
            break
        is_ear = np.bincount(lefts, minlength=len(is_inside))[is_inside] > 1
        centres = _circumcentres(points[delaunay.simplices[is_inside]], is_ear, size, border)
        centres = centres[is_inside[delaunay.find_simplex(_plane(centres))]]
        if len(centres):
            inner = np.r_[inner, centres]
            continue
        mesh = border.mesh(points, delaunay.simplices[is_inside], bends, misfits)
        is_folded = mesh.folded()[np.cumsum(is_inside)[lefts] - 1] & bends.any(axis=1)
        if not is_folded.any():
            return mesh
        bulges = abs(bends @ _BENDS.T).mean(axis=1) * border.lengths
        if not border.split(is_folded & (bulges > _BULGE_MIN), 0.5):
            bends[is_folded] = 0
            return border.mesh(points, delaunay.simplices[is_inside], bends, misfits + is_folded * bulges)
    raise Unsolvable(TOO_FINE)


def _plane(points: np.ndarray) -> np.ndarray:
    return np.c_[points.real, points.imag]


class _Outline:
    """The whole table as a polygon, which is much nearer to the walls than a `_NARROW` channel is wide."""

    def __init__(self, walls: Walls, size: float) -> None:
        self.size = size
        z = np.union1d(walls.stations, np.arange(0, walls.table.perimeter, size * walls.unit / 3))
        loops = np.split(walls.point(z), np.flatnonzero(np.diff(walls.loop_at(z))) + 1)
        self.starts = np.concatenate(loops)
        self.ends = np.concatenate([np.roll(loop, -1) for loop in loops])

    def crossings(self, y: float) -> np.ndarray:
        is_cut = (self.starts.imag > y) != (self.ends.imag > y)
        start, step = self.starts[is_cut], self.ends[is_cut] - self.starts[is_cut]
        return np.sort(start.real + (y - start.imag) * step.real / step.imag)

    def contains(self, point: complex) -> bool:
        return bool(self.crossings(point.imag).searchsorted(point.real) % 2)

    def lattice(self, stop: Stop) -> np.ndarray:
        """The points of a triangular lattice that are well inside."""
        rise = self.size * math.sqrt(3) / 2
        rows = [np.empty(0, complex)]
        for row in stop.during(range(int(self.starts.imag.min() / rise), int(self.starts.imag.max() / rise) + 1)):
            for left, right in self.crossings(row * rise).reshape(-1, 2) / self.size - row / 2:
                rows.append((np.arange(math.ceil(left), right) + row / 2) * self.size + 1j * row * rise)
        points = np.concatenate(rows)
        return points[spatial.KDTree(_plane(self.starts)).query(_plane(points))[0] > self.size / 2]


class _Border:
    """Edges with the table on their left. Each has two `ends` among the `points`, and their `z`, or nan on the axis."""

    def __init__(self, walls: Walls, mirror: Mirror | None) -> None:
        self.walls = walls
        crossings = mirror.crossings if mirror else np.empty(0)
        marks = np.sort([*walls.corners, *crossings])
        breaks: list[float] = []
        edges = []
        for loop in walls.loops:
            first, end = len(breaks), loop.start + loop.length
            breaks.append(loop.start)
            for z in marks[(marks > loop.start) & (marks < end)]:
                if min(z - breaks[-1], end - z) > walls.finest * walls.unit:
                    breaks.append(z)
            stops = [*enumerate(breaks[first:], first), (first, end)]
            edges += [stops[i : i + 2][:: loop.sense] for i in range(len(stops) - 1)]
        self.points = walls.point(np.array(breaks))
        self.ends, self.z = np.array(edges)[..., 0].astype(int), np.array(edges)[..., 1]

        def nearest(z: np.ndarray) -> np.ndarray:
            return spatial.KDTree(_plane(self.points)).query(_plane(walls.point(z)))[1]

        self.angles = np.full(len(breaks), math.pi)
        self.angles[nearest(np.array(list(walls.corners), float))] = list(walls.corners.values())
        if mirror:
            is_kept = ~mirror.is_wall_beyond(self.z.mean(axis=1))
            axis = nearest(crossings).reshape(-1, 2)
            used, ends = np.unique(np.r_[self.ends[is_kept], axis], return_inverse=True)
            self.points, self.angles, self.ends = self.points[used], self.angles[used], ends.reshape(-1, 2)
            self.z = np.r_[self.z[is_kept], np.full(axis.shape, np.nan)]

    @property
    def lengths(self) -> np.ndarray:
        chords = abs(np.diff(self.points[self.ends])[:, 0])
        return np.fmax(chords, abs(np.diff(self.z)[:, 0]) / self.walls.unit)

    def at(self, edges: np.ndarray, along: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The points and the z at fractions along some edges."""
        z = self.z[edges, 0] + along * (self.z[edges, 1] - self.z[edges, 0])
        points = self.points[self.ends[edges, 0]] * (1 - along) + self.points[self.ends[edges, 1]] * along
        points[np.isfinite(z)] = self.walls.point(z[np.isfinite(z)])
        return points, z

    def divide(self, outline: _Outline, size: float, stop: Stop) -> None:
        """Cut each edge evenly to the size, but not where the table is too narrow for a wave."""
        parts = np.ceil(self.lengths / size - 0.1).astype(int).clip(1)
        edges = np.repeat(np.arange(len(parts)), parts - 1)
        along = np.concatenate([np.arange(1, count) / count for count in parts])
        points = self.at(edges, along)[0]
        headings = self.at(edges, along + 0.01 / parts[edges])[0] - points
        probes = points + 1j * _NARROW * size * headings / abs(headings)
        is_wide = np.array([outline.contains(probe) for probe in stop.during(probes)], bool)
        self._insert(edges[is_wide], along[is_wide])

    def _insert(self, edges: np.ndarray, along: np.ndarray) -> None:
        """Add points at fractions along edges, both in rising order."""
        points, z = self.at(edges, along)
        numbers = len(self.points) + np.arange(len(points))
        places = np.repeat(2 * edges + 1, 2)  # each ends one edge and starts the next
        self.ends = np.insert(self.ends.ravel(), places, np.repeat(numbers, 2)).reshape(-1, 2)
        self.z = np.insert(self.z.ravel(), places, np.repeat(z, 2)).reshape(-1, 2)
        self.points = np.r_[self.points, points]
        self.angles = np.r_[self.angles, np.full(len(points), math.pi)]

    def split(self, is_chosen: np.ndarray, along: np.ndarray | float) -> bool:
        """Split the chosen edges that are long enough for it, and say whether there were any."""
        along = np.broadcast_to(along, is_chosen.shape)
        edges = np.flatnonzero(is_chosen & (self.lengths * np.minimum(along, 1 - along) > self.walls.finest))
        self._insert(edges, along[edges])
        return bool(len(edges))

    def fit(self) -> tuple[np.ndarray, np.ndarray]:
        """Each edge's coefficients of the basis along a side, and the area by which that polynomial misses the wall."""
        start, end = self.points[self.ends].T[:, :, None]
        offsets = self.at(np.arange(len(start))[:, None], _ALONG)[0] - (start + (end - start) * _ALONG)
        bends = offsets @ _FIT
        bends[abs(offsets).max(axis=1) < self.walls.finest / 100] = 0
        return bends, abs(offsets - bends @ _BENDS.T).mean(axis=1) * self.lengths

    def split_rough(self, bends: np.ndarray, misfits: np.ndarray) -> bool:
        """Split the edges that turn too far, fit badly, or share both ends with another."""
        steps = np.diff(bends @ _BENDS.T + np.diff(self.points[self.ends]) * _ALONG)
        turns = abs(np.angle(steps[:, 1:] * steps[:, :-1].conjugate())).sum(axis=1)
        _, twins, counts = np.unique(edge_keys(self.ends), return_inverse=True, return_counts=True)
        return self.split((turns > _TURN_MAX) | (misfits > _MISFIT_MAX) | (counts[twins] > 1), 0.5)

    def split_long(self) -> bool:
        """Split the edges that dwarf a neighbour."""
        lengths = self.lengths
        shortest = np.full(len(self.points), np.inf)
        np.minimum.at(shortest, self.ends, lengths[:, None])
        before, after = shortest[self.ends].T
        return self.split(lengths > _GROWTH * np.minimum(before, after), np.where(before < after, 0.25, 0.75))

    def split_crowded(self, points: np.ndarray, is_missing: np.ndarray) -> bool:
        """Split the edges that a point is too near to. Doing so opposite that point lines up a channel's two sides."""
        start, end = points[self.ends].T[:, :, None]
        near = spatial.KDTree(_plane(points)).query(_plane((start + end)[:, 0] / 2), 4)[1]
        is_own = (near[:, :, None] == self.ends[:, None]).any(axis=2)
        angles = np.where(is_own, 0, abs(np.angle((start - points[near]) * (end - points[near]).conjugate())))
        feet = ((points[near] - start) / (end - start)).real[np.arange(len(near)), angles.argmax(axis=1)]
        widest = angles.max(axis=1)
        return self.split(is_missing | (widest > _FLATTEST), np.where(widest > math.pi / 2, feet, 0.5))

    def mesh(self, points: np.ndarray, triangles: np.ndarray, bends: np.ndarray, misfits: np.ndarray) -> Mesh:
        triangles = np.sort(triangles).astype(np.int64)
        is_reversed = self.ends[:, :1] > self.ends[:, 1:]
        bends = np.where(is_reversed, bends * (-1) ** np.arange(SHAPE_ORDER - 1), bends)
        edges = find_keys(edge_keys(self.ends), edge_keys(triangles[:, basis.SIDES]))
        sides = np.where(edges[..., None] >= 0, bends[edges], 0).reshape(len(triangles), -1)
        shapes = np.zeros((len(triangles), (SHAPE_ORDER + 1) * (SHAPE_ORDER + 2) // 2), complex)
        shapes[:, : 3 * SHAPE_ORDER] = np.c_[points[triangles], sides]
        angles = np.r_[self.angles, np.full(len(points) - len(self.angles), math.pi)]
        z = np.where(is_reversed, self.z[:, ::-1], self.z)
        return Mesh(triangles, shapes, angles, np.sort(self.ends), z, float(misfits.sum()))


def _left_triangles(delaunay: spatial.Delaunay, ends: np.ndarray) -> np.ndarray:
    """The triangle on each edge's left, or −1 if the edge is missing. SciPy lists the vertices anticlockwise."""
    triangles, count = delaunay.simplices.astype(np.int64), delaunay.npoints
    directed = triangles * count + np.roll(triangles, -1, axis=1)
    return find_keys(directed.ravel(), ends[:, 0] * count + ends[:, 1]) // 3


def _flood(delaunay: spatial.Delaunay, ends: np.ndarray, seeds: np.ndarray) -> np.ndarray:
    """Which triangles can be reached from the seeds without crossing the border."""
    opposite = edge_keys(delaunay.simplices[:, basis.SIDES[::-1]])
    own, side = np.nonzero((delaunay.neighbors >= 0) & ~np.isin(opposite, edge_keys(ends)))
    links = sparse.coo_array((np.ones(len(own)), (own, delaunay.neighbors[own, side])), (len(opposite),) * 2)
    labels = connected_components(links, directed=False)[1]
    return np.isin(labels, labels[seeds])


def _circumcentres(corners: np.ndarray, is_ear: np.ndarray, size: float, border: _Border) -> np.ndarray:
    """Those of the triangles that are too large, thin or blunt, if they keep clear of the border and of each other.

    An ear has two sides on the border. A blunt one may come nearer to that, since splitting its sides won't mend it.
    """
    a, b = (corners[:, 1:] - corners[:, :1]).T
    offsets = 1j * (a * abs(b) ** 2 - b * abs(a) ** 2) / (2 * (a.conjugate() * b).imag)
    radii = abs(offsets)
    short, middle, long = np.sort(abs(np.array([a, b, a - b])), axis=0)
    is_blunt = long**2 > short**2 + middle**2 + short * middle  # beyond 120°
    is_bad = ((radii > 0.72 * size) | (radii > 2 * short) | is_blunt) & (radii < border.walls.extent)
    # A blunt triangle on an arc has its circumcentre at the arc's centre, which may be no place for a point.
    centroids = (a + b) / 3
    ways = offsets - centroids
    offsets = np.where(is_blunt, centroids + ways / np.maximum(2 * abs(ways) / long, 1), offsets)
    centres, radii = (corners[:, 0] + offsets)[is_bad], np.minimum(radii, abs(offsets))[is_bad]
    tree = spatial.KDTree(_plane(centres))
    middles = border.points[border.ends].mean(axis=1)
    is_free = abs(centres) < border.walls.extent
    is_urgent = (is_ear & is_blunt)[is_bad]
    for near in tree.query_ball_point(_plane(middles), 0.5 * border.lengths):
        is_free[near] &= is_urgent[near]
    chosen = []
    for index in np.argsort(-radii):
        if is_free[index]:
            is_free[tree.query_ball_point(tree.data[index], 0.8 * radii[index])] = False
            chosen.append(index)
    return centres[chosen]
