"""A table's cubics as the spans of `engine.kernels.plane.cubics`, and the chords by which their index lists them."""

import numpy as np

from engine.kernels.plane import arrays
from engine.kernels.scalar.walls import AX, CUBIC, KIND, LEGS
from engine.kernels.simd.memory import LABEL

_CUBIC_TERM = 0.003  # the largest in a span, over its linear term
_MOST_HALVINGS = 12


def powers_of(boundary: np.ndarray) -> np.ndarray:
    """For each piece the coefficients of u, u² and u³, as x + iy. They are 0 unless it is a cubic."""
    out, across, back = np.ascontiguousarray(boundary[:, LEGS : LEGS + 6]).view(complex).T
    return np.column_stack([3 * out, 3 * (across - out), back - 2 * across + out])


def spans_of(boundary: np.ndarray) -> np.ndarray:
    """Each cubic is halved until it is nearly a parabola, and is then expanded about its middle."""
    pieces = np.flatnonzero(boundary[:, KIND] == CUBIC)
    powers = powers_of(boundary)
    middles = np.full(len(pieces), 0.5)
    spans = []
    for halvings in range(_MOST_HALVINGS + 1):
        half = 0.5 ** (halvings + 1)
        linear, square, cube = powers[pieces].T
        start = boundary[pieces, AX] + 1j * boundary[pieces, AX + 1]
        point = start + middles * (linear + middles * (square + middles * cube))
        velocity = (linear + middles * (2 * square + 3 * middles * cube)) * half
        rows = np.zeros((len(pieces), arrays.SPAN_COLUMNS))
        rows[:, : arrays.PIECE_LABEL] = np.column_stack([point, velocity]).view(float)
        rows[:, arrays.PIECE_LABEL] = LABEL + pieces
        rows[:, arrays.SPAN_SCALE] = 1 / abs(velocity)
        rows[:, arrays.SQUARE_X :] = np.column_stack([(square + 3 * middles * cube) * half**2, cube * half**3]).view(
            float
        )
        is_done = (abs(cube) * half**3 <= _CUBIC_TERM * abs(velocity)) | (halvings == _MOST_HALVINGS)
        spans.append(rows[is_done])
        pieces = np.repeat(pieces[~is_done], 2)
        middles = np.add.outer(middles[~is_done], [-half / 2, half / 2]).ravel()
        if not len(pieces):
            break
    return np.concatenate(spans)


def span_chords(spans: np.ndarray, margin: float) -> np.ndarray:
    """The chords of `engine.kernels.plane.wall_index`. A span and its tangents lie within its control polygon's."""
    columns = (arrays.PX, arrays.UX, arrays.SQUARE_X, arrays.SQUARE_X + 2)
    middle, linear, square, cube = (spans[:, column] + 1j * spans[:, column + 1] for column in columns)
    half = linear + cube
    start, end = middle + square - half, middle + square + half
    bend, twist = (abs((term / half).imag * half) for term in (square, cube))
    thickness = bend + twist + 4 * margin
    legs = np.array([linear - 2 * square + 3 * cube, linear - 3 * cube, linear + 2 * square + 3 * cube])
    turn = np.where(abs(legs) > 1e-9 * abs(half), abs(np.angle(legs / half)), 0).max(axis=0)
    tilt = 2 * abs(half) * np.sqrt(2) * np.tan(np.minimum(turn, 1.5)) + 4 * margin
    return np.column_stack([start.real, start.imag, end.real, end.imag, thickness, tilt, np.arange(len(spans))])
