"""Birkhoff coordinates (z, sin θ) to the general kernel's states and back, for the starts that a user gives.

An orbit costs that kernel so little that sines and elliptic integrals would take longer over its two ends. So the
boundary is cut into *panels*, on each of which the point and the tangent are polynomials in z, to rounding. That serves
every kind of piece. Newton's method on them finds the z of a point. The plain twins are `Billiard.states`, `in_island`
and `birkhoff`, in tests/simulation/test_escapes.py.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.jit import inlined, subroutine
from engine.kernels.plane.starts import QUEUED_NUMBER, SINE, aim
from engine.kernels.plane.state import SPARE
from engine.kernels.scalar.tracer import PIECE, VX, VY, T, X, Y
from engine.kernels.simd.lanes import ALL_LANES, LANES, check_lanes
from engine.kernels.simd.memory import LABEL, Lookup, Particles, Row, SharedArray
from engine.kernels.simd.vector import Mask, Vector, where
from engine.kernels.simd.vectorize import vectorized

# The columns of a panel. Its parameter u runs from −1 to 1 as z runs from MIDDLE_Z − HALF_LENGTH to MIDDLE_Z +
# HALF_LENGTH. Its piece has a label, a SENSE, and the z from LEAST_Z to MOST_Z.
MIDDLE_Z, HALF_LENGTH, LEAST_Z, MOST_Z, PANEL_PIECE, PANEL_SENSE = range(6)
# Its chord has this middle. A point P of the panel has nearly u = (P − middle)·CHORD.
MIDDLE_X, MIDDLE_Y, CHORD_X, CHORD_Y, CHORD_SQUARED = range(6, 11)
IS_ROUGH = 11  # 1 if the polynomials fall short of rounding, so that a start there is delicate
# Then come the coefficients of x, y and the unit tangent's x and y, for each power of u from the highest down.
POLYNOMIALS, TERMS = 12, 12
PANEL_COLUMNS = POLYNOMIALS + 4 * TERMS

_NEAR_A_CORNER = 1000  # margins
_NEARLY_TANGENT = 1e-4  # a cos θ

# Rows of the lanes on which these functions work. The search for a point's panel has four more: the panel that is being
# tried, its piece's last one, how far the best so far is from the point, and the sense of that one.
Z, _PANEL = SPARE + 2, SPARE + 4
_TRIED, _LAST, _LEAST, _SENSE = VX, VY, T, SPARE + 1


class BoundaryChart(NamedTuple):
    """The `panels` in order of z, and the z at which each `begins`. Piece k has those from `firsts[k]` on."""

    panels: np.ndarray
    begins: np.ndarray
    firsts: np.ndarray


class GivenStarts(NamedTuple):
    """A batch's starts in Birkhoff coordinates, if it has any. Each z is from 0 to the perimeter, which stands for 0.

    One that is near a corner or a tangent, or on a rough panel, is *delicate* and gets the time DELICATE. The caller
    gives those again as states, with their `numbers` in the first batch, and the tracer then sends them off.
    """

    chart: BoundaryChart
    z: np.ndarray
    sin_theta: np.ndarray
    numbers: np.ndarray


DELICATE = -3.0


@subroutine
def place_starts(queue: np.ndarray, given: GivenStarts, pieces: Lookup, margin: float) -> tuple[int, int]:
    """Give each slot of the queue its state. Returns the slots that are outside the islands, and the delicate ones."""
    check_lanes(queue)
    panels, begins, _ = given.chart
    last_z = panels[len(panels) - 1, MOST_Z]
    for slot in range(LANES):
        number = np.uint64(np.int64(queue[QUEUED_NUMBER, slot]))
        queue[Z, slot] = given.z[number] if given.z[number] <= last_z else 0.0
        queue[SINE, slot] = given.sin_theta[number]
        queue[_PANEL, slot] = LABEL
    count = len(begins)
    while count > 1:
        half = count >> 1
        _bisect(queue, ALL_LANES, begins[half:], float(half))
        count -= half
    delicate = _place(queue, ALL_LANES, panels, _NEAR_A_CORNER * margin)
    return aim(queue, ALL_LANES, pieces), delicate


@vectorized
def _bisect(lanes: Particles, later_begins: SharedArray, half: Vector) -> None:
    begin = later_begins.gather(lanes.indices(_PANEL))(0)
    lanes[_PANEL] += where(begin <= lanes[Z], half, 0.0)


def _evaluated(panel: Row, u: Vector) -> list[Vector]:
    """The point and the tangent, by Horner's rule."""
    values = [panel(POLYNOMIALS + which) for which in range(4)]
    for column in range(POLYNOMIALS + 4, PANEL_COLUMNS, 4):
        values = [value * u + panel(column + which) for which, value in enumerate(values)]
    return values


@vectorized
def _place(lanes: Particles, panels: SharedArray, near: Vector) -> Mask:
    """Prepare the lanes for `aim`. Gives those that are `near` a corner, nearly tangent, or on a rough panel."""
    panel = panels.gather(lanes.indices(_PANEL))
    z, sin, sense = lanes[Z], lanes[SINE], panel(PANEL_SENSE)
    is_near_corner = (z - panel(LEAST_Z) < near) | (panel(MOST_Z) - z < near)
    lanes[PIECE], lanes[T], lanes[SINE] = panel(PANEL_PIECE), z.like(0), sin * sense
    lanes[X], lanes[Y], tx, ty = _evaluated(panel, (z - panel(MIDDLE_Z)) / panel(HALF_LENGTH))
    lanes[VX], lanes[VY] = -ty * sense, tx * sense
    return is_near_corner | (1 - sin * sin < _NEARLY_TANGENT**2) | (panel(IS_ROUGH) > 0)


@inlined
def locate(lanes: np.ndarray, count: int, chart: BoundaryChart, margin: float) -> None:
    """Give the points of the first so many lanes their Z, and their SINE its sense.

    The nearest panel has the point unless the piece doubles back, and then each panel is tried.
    """
    for _ in range(_open_pieces(lanes, count, chart.firsts)):
        _keep_nearer(lanes, ALL_LANES, chart.panels)
    for lane in range(LANES):
        lanes[_TRIED, lane], lanes[_LEAST, lane] = lanes[_PANEL, lane], math.inf
    wanted, tries, is_searching = ALL_LANES if count == LANES else (1 << count) - 1, 1, False
    while wanted and tries:
        wanted = _keep_better_fit(lanes, wanted, chart.panels, margin)
        tries -= 1
        if wanted and not is_searching:
            tries, is_searching = _open_pieces(lanes, count, chart.firsts), True
    for lane in range(LANES):
        lanes[SINE, lane] *= lanes[_SENSE, lane]


@subroutine
def _open_pieces(lanes: np.ndarray, count: int, firsts: np.ndarray) -> int:
    """Let each lane try the panels of its piece from the first. Returns the most that any has."""
    check_lanes(lanes)
    most = 1
    for lane in range(LANES):
        piece = np.uint64(int(lanes[PIECE, lane] - LABEL) if lane < count else 0)
        begin, end = firsts[piece], firsts[piece + np.uint64(1)]
        lanes[_PANEL, lane] = lanes[_TRIED, lane] = LABEL + begin
        lanes[_LAST, lane] = LABEL + (end - 1)
        most = max(most, end - begin)
    return most


@vectorized
def _keep_nearer(lanes: Particles, panels: SharedArray) -> None:
    """Of the panel so far and the one that is tried, keep that whose middle is nearer in its own size."""
    panel = panels.gather(lanes.indices(_TRIED))
    dx, dy = lanes[X] - panel(MIDDLE_X), lanes[Y] - panel(MIDDLE_Y)
    distance = (dx * dx + dy * dy) * panel(CHORD_SQUARED)
    is_first = lanes[_TRIED].equals(lanes[_PANEL])
    lanes.update(is_first | (distance < lanes[_LEAST]), {_PANEL: lanes[_TRIED], _LEAST: distance})
    lanes[_TRIED] = (lanes[_TRIED] + 1).at_most(lanes[_LAST])


@vectorized
def _keep_better_fit(lanes: Particles, panels: SharedArray, margin: Vector) -> Mask:
    """Find z on the panel that is tried. Gives the lanes that no panel has yet fitted within the margin.

    A step along the tangent converges as a cube, so two are enough.
    """
    panel = panels.gather(lanes.indices(_TRIED))
    x, y, half = lanes[X], lanes[Y], panel(HALF_LENGTH)
    u = (x - panel(MIDDLE_X)) * panel(CHORD_X) + (y - panel(MIDDLE_Y)) * panel(CHORD_Y)
    for _ in range(2):
        near_x, near_y, tx, ty = _evaluated(panel, u)
        step = ((x - near_x) * tx + (y - near_y) * ty) * (1 / half)
        u = u + step
    misfit = abs((x - near_x) * ty - (y - near_y) * tx) + (step * step + (abs(u) - 1).at_least(0.0)) * half
    z = (panel(MIDDLE_Z) + u * half).at_least(panel(LEAST_Z)).at_most(panel(MOST_Z))
    # A lane that has its fit keeps it, so that its result does not depend on its neighbours.
    is_better = (misfit < lanes[_LEAST]) & (lanes[_LEAST] >= margin)
    lanes.update(is_better, {Z: z, _SENSE: panel(PANEL_SENSE), _LEAST: misfit})
    lanes[_TRIED] = (lanes[_TRIED] + 1).at_most(lanes[_LAST])
    return lanes[_LEAST] >= margin
