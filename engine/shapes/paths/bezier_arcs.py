"""Which cubics draw a circle or an ellipse, as a program's four do, and the exact arcs that they stand for.

A *run* is a chain of cubics without a corner, or failing that a part of one without a jump in curvature. A whole run
becomes one conic, or else stays as it is, so a smooth curve is never cut into arcs. The conic is fitted by linear least
squares to the run's joints and the tangents there, since programs put those on the true curve. It is believed if

- the run is a few long cubics, whose handles are those that a program would give that conic; or
- it is many short ones, and they depart from the conic only by rounding, which changes from one point to the next. An
  oval departs from its nearest ellipse smoothly.

Points are x + iy. tests/shapes/test_bezier_arcs.py has curves on both sides of each limit.
"""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from engine import limits
from engine.shapes.cubic import Cubic
from engine.shapes.pieces import Arc, EllipticArc, Piece

_CORNER = 0.2  # radians. Rounding turns a short handle by nearly so much
_JUMP = 0.15  # the relative difference of two curvatures
_ROUNDING = 3e-4  # of the loop's size: the most that a coordinate is taken to be off by
_COARSEST = 0.012  # radii: the same for a small arc, such as a rounded corner
_HANDLE = 0.007  # of its length. A quarter's is 0.5523 radii, and programs use from 0.55 to 0.555
_LONG, _QUARTER, _LONGEST = math.radians(25), math.pi / 2, math.radians(125)  # sweeps of one cubic
_NEARLY = 0.05  # radians
_FEW = 8  # cubics: the most that a program draws an ellipse with
_MANY = 5  # cubics: the fewest on which rounding can be told from shape
_NOISE_PEAK = 6  # the largest of many rounding errors, over their root mean square
_EXACT = 1e-13  # radii
_THIRDS = np.arange(3) / 3


class _Conic(NamedTuple):
    """An ellipse with the semi-axes a, at the angle `tilt`, and b."""

    centre: complex
    a: float
    b: float
    tilt: float

    def to_circle(self, point: Any) -> Any:
        upright = (point - self.centre) * cmath.rect(1, -self.tilt)
        return upright.real / self.a + 1j * upright.imag / self.b

    def from_circle(self, point: Any) -> Any:
        return self.centre + (self.a * point.real + 1j * self.b * point.imag) * cmath.rect(1, self.tilt)


def with_conics(loop: Sequence[Piece], may_be_arc: Sequence[bool]) -> list[Piece]:
    """The loop, with an arc in the place of each cubic that `may_be_arc` and draws one."""
    walls = list(loop)
    cubics = {
        index: wall
        for index, wall in enumerate(loop)
        if may_be_arc[index] and isinstance(wall, Cubic) and wall.turn and wall.legs[0] and wall.legs[2]
    }
    if not cubics:
        return walls
    corners = np.array([wall.start for wall in loop])
    rounding = _ROUNDING * float(np.ptp(corners, axis=0).max())

    def is_smooth(before: int, after: int) -> bool:
        is_next = (before + 1) % len(loop) == after
        return is_next and abs(cmath.phase(cubics[after].legs[0] / cubics[before].legs[2])) < _CORNER

    def keeps_curvature(before: int, after: int) -> bool:
        curvatures = cubics[before].curvature_at(1.0), cubics[after].curvature_at(0.0)
        return is_smooth(before, after) and math.isclose(*curvatures, rel_tol=_JUMP)

    def read(run: list[int], *, is_whole: bool) -> bool:
        arcs = _arcs_of([cubics[index] for index in run], rounding, is_whole=is_whole, is_loop=len(run) == len(loop))
        for index, arc in zip(run, arcs, strict=False):
            walls[index] = arc
        return bool(arcs)

    for chain in _runs(list(cubics), is_smooth):
        if not read(chain, is_whole=True):
            for run in _runs(chain, keeps_curvature):
                if len(run) < len(chain):
                    read(run, is_whole=False)
    return walls


def _runs(indices: list[int], is_joined: Callable[[int, int], bool]) -> Iterator[list[int]]:
    """The indices, cut wherever two are not joined. The last may be joined to the first."""
    firsts = [place for place, index in enumerate(indices) if not is_joined(indices[place - 1], index)] or [0]
    for first, after in pairwise([*firsts, firsts[0] + len(indices)]):
        yield (indices * 2)[first:after]


def _arcs_of(run: list[Cubic], rounding: float, *, is_whole: bool, is_loop: bool) -> list[Piece]:
    """An arc for each cubic of the run, or none. A part of a chain must be of long cubics, and a quarter at least."""
    turns = [abs(cubic.turn) for cubic in run]
    if sum(turns) < _LONG or (not is_whole and min(turns) < _LONG / 2):
        return []
    controls = np.array([cubic.controls for cubic in run])
    for conic in _fits(controls, is_loop=is_loop):
        joints = conic.to_circle(controls[:, [0, 3]])
        sweeps = np.angle(joints[:, 1] / joints[:, 0])
        if not _are_plausible(sweeps, is_round=conic.a == conic.b, is_whole=is_whole):
            continue
        slack = min(rounding, _COARSEST * conic.b)
        are_few = abs(sweeps).min() > _LONG and (conic.a == conic.b or len(run) <= _FEW)
        is_as_usual = are_few and _has_usual_handles(controls, conic, sweeps, slack)
        if is_as_usual or (len(run) >= _MANY and _is_off_by_noise(run, conic, sweeps, slack)):
            return _on(conic, run, sweeps, is_loop=is_loop)
    return []


def _fits(controls: np.ndarray, *, is_loop: bool) -> Iterator[_Conic]:
    """The best circle, and then the best ellipse. Unless the run is a whole loop, they pass through its two ends."""
    joints = np.append(controls[:, 0], controls[-1, 3])
    origin = complex(joints.mean())
    scale = float(abs(controls - origin).max())
    # The conic is x² + y² + (1, x, y, x² − y², 2xy)·unknowns = 0. A row has those five terms, and then x² + y².
    points = (joints - origin) / scale
    on_it = _terms(points)
    ends = (controls[:, [0, 3]].ravel() - origin) / scale
    handles = (controls[:, [1, 2]] - controls[:, [0, 3]]).ravel() / scale
    rows = [on_it, (_terms(ends + handles) - _terms(ends - handles)) / 2]  # the derivatives along the handles
    for unknowns in (3, 5):
        if unknowns == 5 and len(controls) == 1:  # a fifth condition makes it a quarter
            middle = points.mean()
            rows.append(_terms(np.array([middle + _sag_of_quarter(points, handles)])))
        system = np.vstack(rows)
        fixed = on_it[:1] * 0 if is_loop else on_it[[0, -1]]
        known = np.linalg.lstsq(fixed[:, :unknowns], -fixed[:, 5], rcond=None)[0]
        free = np.eye(unknowns) if is_loop else np.linalg.svd(fixed[:, :unknowns])[2][2:].T
        rest = np.linalg.lstsq(system[:, :unknowns] @ free, -system[:, 5] - system[:, :unknowns] @ known, rcond=None)[0]
        if conic := _conic_from(*(known + free @ rest).tolist()):
            yield _Conic(origin + scale * conic.centre, scale * conic.a, scale * conic.b, conic.tilt)


def _terms(points: np.ndarray) -> np.ndarray:
    x, y = points.real, points.imag
    return np.column_stack([np.ones(len(x)), x, y, x * x - y * y, 2 * x * y, x * x + y * y])


def _sag_of_quarter(ends: np.ndarray, handles: np.ndarray) -> complex:
    """From the middle of its chord to its own, which is √2 − 1 of the way to where the tangents meet."""
    across = float((handles[0] / handles[1]).imag)
    if abs(across) < 1e-9:
        return 0j
    meeting = ends[0] + handles[0] * ((ends[1] - ends[0]) / handles[1]).imag / across
    return complex(meeting - ends.mean()) * (math.sqrt(2) - 1)


def _conic_from(constant: float, x: float, y: float, stretch: float = 0.0, shear: float = 0.0) -> _Conic | None:
    """From the unknowns of `_fits`, or None if that is no ellipse."""
    uneven = complex(stretch, shear)
    if (1 - abs(uneven)) * limits.ASPECT_MAX**2 < 2:
        return None
    linear = complex(x, y)
    centre = -(linear - uneven * linear.conjugate()) / (2 * (1 - abs(uneven) ** 2))
    level = -constant - (linear * centre.conjugate()).real / 2
    if level <= 0:
        return None
    a, b = (math.sqrt(level / (1 + sign * abs(uneven))) for sign in (-1, 1))
    return _Conic(centre, a, b, cmath.phase(-uneven) / 2 if uneven else 0.0)


def _are_plausible(sweeps: np.ndarray, *, is_round: bool, is_whole: bool) -> bool:
    """Some ellipse fits almost any one or two cubics, so those must be its quarters."""
    sizes = abs(sweeps)
    if (sweeps * sweeps[0] <= 0).any() or sizes.max() > _LONGEST or sizes.sum() > math.tau + _NEARLY:
        return False
    if not is_round and len(sweeps) <= 2:
        return bool(abs(sizes - _QUARTER).max() < _NEARLY or abs(sizes - _QUARTER / 2).max() < _NEARLY / 5)
    return bool(sizes.sum() > (_LONG if is_whole and is_round else _QUARTER - _NEARLY))


def _has_usual_handles(controls: np.ndarray, conic: _Conic, sweeps: np.ndarray, slack: float) -> bool:
    """A program makes a handle (4/3)·tan(sweep/4) radii long, which puts the cubic's middle on the arc."""
    ends = conic.to_circle(controls[:, [0, 3]])
    ends /= abs(ends)
    usual = ends * (4j / 3) * np.tan(sweeps / 4)[:, None] * [1, -1]
    joints = conic.from_circle(ends)
    handles = conic.from_circle(ends + usual) - joints
    misfit = abs(controls[:, [1, 2]] - controls[:, [0, 3]] - handles)
    allowed = _HANDLE * abs(handles) + np.minimum(slack, 2 * _COARSEST * abs(handles))
    return bool(abs(controls[:, [0, 3]] - joints).max() <= slack and (misfit <= allowed).all())


def _is_off_by_noise(run: list[Cubic], conic: _Conic, sweeps: np.ndarray, slack: float) -> bool:
    """Fourth differences keep an error that changes from point to point, and remove a smooth one."""
    misfit = abs(conic.to_circle(np.concatenate([cubic.at(_THIRDS) for cubic in run]))) - 1
    noise = math.sqrt(np.mean(np.diff(misfit, 4) ** 2) / math.comb(8, 4))
    of_handles = _HANDLE * abs(sweeps).max() ** 2 / 8  # how far that error of a handle moves the curve
    return bool(abs(misfit).max() <= min(_NOISE_PEAK * noise + _EXACT, 2 * slack / conic.b + of_handles))


def _on(conic: _Conic, run: list[Cubic], sweeps: np.ndarray, *, is_loop: bool) -> list[Piece]:
    """The arcs. A joint keeps its digits if it is on the conic already, as the two ends of an open run are."""
    joints = [complex(*cubic.start) for cubic in run]
    for index in range(0 if is_loop else 1, len(joints)):
        image = conic.to_circle(joints[index])
        if abs(abs(image) - 1) > _EXACT / 100:
            joints[index] = conic.from_circle(image / abs(image))
    joints.append(joints[0] if is_loop else complex(*run[-1].end))
    centre = conic.centre.real, conic.centre.imag
    arcs: list[Piece] = []
    for cubic, (first, last), sweep in zip(run, pairwise(joints), sweeps.tolist(), strict=True):
        start, end = (first.real, first.imag), (last.real, last.imag)
        if conic.a == conic.b:
            arcs.append(Arc(cubic.name, start, end, centre, conic.a, sweep))
        else:
            arcs.append(EllipticArc(cubic.name, start, end, centre, conic.a, conic.b, conic.tilt, sweep))
    return arcs
