"""Birkhoff coordinates (z, sin θ) to the general kernel's states and back, for the starts that a user gives.

An orbit costs that kernel so little that array operations would take longer over its two ends. The arc length is worked
out here on segments and arcs, and left to the caller on any other piece. The plain twins are `Billiard.states`,
`in_island` and `birkhoff`, in tests/simulation/test_escapes.py.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.jit import inlined, lean_kernel
from engine.kernels.plane import arrays
from engine.kernels.plane.arrays import PlaneTable
from engine.kernels.plane.exits import Exits
from engine.kernels.scalar.tracer import PIECE, VX, VY, T, X, Y
from engine.kernels.scalar.walls import ARC, AX, AY, CX, CY, KIND, LENGTH, NX, NY, RADIUS, SEGMENT, normal
from engine.kernels.simd.lanes import LANES
from engine.kernels.simd.memory import LABEL

_NEAR_A_CORNER = 1000  # margins
_NEARLY_TANGENT = 1e-4  # a cos θ


class BoundaryChart(NamedTuple):
    """How z runs round a table.

    joints  The z at which each piece starts, and then the perimeter.
    senses  Those of `Billiard`.
    """

    joints: np.ndarray
    senses: np.ndarray


class GivenStarts(NamedTuple):
    """The `states` to trace, which are `delicate` near a corner or a tangent, and their `rows` of `Fates`."""

    states: np.ndarray
    delicate: np.ndarray
    rows: np.ndarray


class Fates(NamedTuple):
    """The arrays of `engine.simulation.escapes.Escapes`."""

    time: np.ndarray
    hole: np.ndarray
    z: np.ndarray
    sin_theta: np.ndarray
    collisions: np.ndarray
    in_island: np.ndarray


@lean_kernel
def fill_states(
    table: PlaneTable, chart: BoundaryChart, z: np.ndarray, sin_theta: np.ndarray, starts: GivenStarts, fates: Fates
) -> int:
    """Give every start a survivor's fate, put those outside the islands first in `starts`, and return their number.

    Each z is from 0 to under the perimeter. On a piece of another kind, its row of the states must have X and Y.
    """
    boundary, states = table.boundary, starts.states
    count = 0
    for row in range(len(z)):
        piece = _piece_at(chart.joints, z[row])
        length = boundary[piece, LENGTH]
        along = z[row] - chart.joints[piece]
        if chart.senses[piece] < 0:
            along = length - along
        if boundary[piece, KIND] == SEGMENT:
            x = boundary[piece, AX] + along * boundary[piece, NY]
            y = boundary[piece, AY] - along * boundary[piece, NX]
        elif boundary[piece, KIND] == ARC:
            x, y = _on_arc(boundary, piece, along)
        else:
            x, y = states[row, X], states[row, Y]

        nx, ny = _normal(boundary, piece, x, y)
        sin = sin_theta[row] * chart.senses[piece]
        cos = math.sqrt((1 - sin) * (1 + sin))
        vx, vy = sin * ny + cos * nx, cos * ny - sin * nx
        states[count, PIECE] = LABEL + piece
        states[count, X], states[count, Y] = x, y
        states[count, VX], states[count, VY] = vx, vy
        states[count, T] = 0.0
        is_near_corner = min(along, length - along) < _NEAR_A_CORNER * table.margin
        starts.delicate[count] = is_near_corner | (cos < _NEARLY_TANGENT)
        starts.rows[count] = row

        in_island = _in_island(table.walls.pieces.rows, piece, x, y, vx, vy)
        fates.in_island[row] = in_island
        fates.time[row] = math.inf
        fates.z[row] = fates.sin_theta[row] = math.nan
        fates.hole[row] = fates.collisions[row] = 0
        count += not in_island
    return count


@inlined
def _piece_at(joints: np.ndarray, z: float) -> int:
    """By bisection, whose steps don't branch on z."""
    piece, count = 0, len(joints) - 1
    while count > 1:
        half = count >> 1
        piece += half * (joints[piece + half] <= z)
        count -= half
    return piece


@inlined
def _on_arc(boundary: np.ndarray, piece: int, along: float) -> tuple[float, float]:
    angle = along / boundary[piece, RADIUS]
    cos, sin = math.cos(angle), math.sin(angle)
    dx, dy = boundary[piece, AX] - boundary[piece, CX], boundary[piece, AY] - boundary[piece, CY]
    return boundary[piece, CX] + dx * cos - dy * sin, boundary[piece, CY] + dy * cos + dx * sin


@inlined
def _in_island(conics: np.ndarray, piece: int, x: float, y: float, vx: float, vy: float) -> bool:
    """The test by which `starts.py` rejects a draw."""
    dx, dy = x - conics[piece, arrays.ROOM_X], y - conics[piece, arrays.ROOM_Y]
    momentum = dx * vy - dy * vx
    along_foci = conics[piece, arrays.FOCUS_X] * vx + conics[piece, arrays.FOCUS_Y] * vy
    squared = momentum * momentum + along_foci * along_foci
    is_regular = (squared < conics[piece, arrays.INNER_SQUARED]) | (squared > conics[piece, arrays.REACH_SQUARED])
    return is_regular & (dx * conics[piece, arrays.INWARD_X] + dy * conics[piece, arrays.INWARD_Y] >= 0)


@inlined
def _normal(boundary: np.ndarray, piece: int, x: float, y: float) -> tuple[float, float]:
    """`normal`, without the cost of a call on a segment."""
    if boundary[piece, KIND] == SEGMENT:
        return boundary[piece, NX], boundary[piece, NY]
    return normal(boundary, piece, x, y)


@lean_kernel
def fill_fates(
    boundary: np.ndarray,
    chart: BoundaryChart,
    traced: GivenStarts,
    times: np.ndarray,
    exits: Exits,
    fates: Fates,
) -> None:
    """Record the traced particles, after `fill_angles`. On a piece of another kind, z is its middle's."""
    for number in range(len(times)):
        row = traced.rows[number]
        fates.time[row] = times[number]
        fates.collisions[row] = exits.collisions[number]
        fates.hole[row] = exits.holes[number]
        if not math.isfinite(times[number]):
            continue
        block, column = divmod(number, LANES)
        piece = int(exits.blocks[block, PIECE, column] - LABEL)
        x, y = exits.blocks[block, X, column], exits.blocks[block, Y, column]
        nx, ny = boundary[piece, NX], boundary[piece, NY]
        half = boundary[piece, LENGTH] / 2
        past_middle = 0.0
        if boundary[piece, KIND] == SEGMENT:
            past_middle = (x - boundary[piece, AX]) * ny - (y - boundary[piece, AY]) * nx - half
        elif boundary[piece, KIND] == ARC:
            dx, dy = x - boundary[piece, CX], y - boundary[piece, CY]
            middle_x, middle_y = boundary[piece, NX], boundary[piece, NY]
            angle = math.atan2(middle_x * dy - middle_y * dx, middle_x * dx + middle_y * dy)
            past_middle = angle * boundary[piece, RADIUS]
        sense = chart.senses[piece]
        z = chart.joints[piece] + half + sense * min(max(past_middle, -half), half)
        fates.z[row] = z
        fates.sin_theta[row] = sense * exits.blocks[block, VX, column]
