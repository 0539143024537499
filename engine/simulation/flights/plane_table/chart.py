"""A table's boundary as the panels of `engine.kernels.plane.coordinates`, by adaptive Chebyshev interpolation."""

import math

import numpy as np
from numpy.polynomial.chebyshev import cheb2poly, chebpts1, chebvander

from engine.dynamics.billiard import Billiard
from engine.kernels.plane import coordinates
from engine.kernels.plane.coordinates import CHORD_SQUARED, POLYNOMIALS, TERMS, BoundaryChart
from engine.kernels.simd.memory import LABEL
from engine.shapes.pieces import Piece

_PANEL_TURN = 0.7  # radians, at most
_ROUNDING = 2e-15  # of a point, relative to the largest coordinate, and of a tangent
_NOISE = 1e-8  # an error below this is the piece's own, if halving a panel hardly lessens it
_ROUGH = 1e-12  # a panel with a larger error is not used, as about a point of infinite curvature
_HALVINGS = 20
_MOST_PANELS = 64  # of one piece at one halving

_NODES = chebpts1(TERMS + 1)  # an odd number, so that one is the middle
_TO_SERIES = np.linalg.inv(chebvander(_NODES, TERMS))
_TO_POWERS = np.array([np.pad(cheb2poly(row), (0, TERMS - 1 - n))[::-1] for n, row in enumerate(np.eye(TERMS))])


def chart_of(billiard: Billiard, origin: complex) -> BoundaryChart:
    table = billiard.table
    size = table.unit + float(abs(table.corners).max())
    parts = [_panels_of(piece, origin, size) for piece in table.pieces]
    counts = [len(part) for part in parts]
    panels, pieces = np.concatenate(parts), np.repeat(np.arange(len(parts)), counts)
    joints = np.array(table.joints)
    begins = joints[pieces] + (panels[:, coordinates.MIDDLE_Z] - panels[:, coordinates.HALF_LENGTH])
    panels[:, coordinates.MIDDLE_Z] += joints[pieces]
    panels[:, coordinates.LEAST_Z] = joints[pieces]
    panels[:, coordinates.MOST_Z] = np.nextafter(joints[pieces + 1], 0)
    panels[:, coordinates.PANEL_PIECE] = LABEL + pieces
    panels[:, coordinates.PANEL_SENSE] = billiard.senses[pieces]
    # A vector reads its lanes' rows two columns at a time.
    return BoundaryChart(panels, np.c_[begins, begins], np.cumsum([0, *counts]))


def _panels_of(piece: Piece, origin: complex, size: float) -> np.ndarray:
    """The piece's rows, with z measured from its start. A panel is halved until its series has converged."""
    stations = piece.stations(_PANEL_TURN)
    low, high, earlier = stations[:-1], stations[1:], np.full(len(stations) - 1, math.inf)
    found = []
    for halvings in range(_HALVINGS + 1):
        middle, half = (low + high) / 2, (high - low) / 2
        series = _series_of(piece, middle, half, origin)
        errors = (abs(series[:, -2:]).max(axis=1) / [size, 1]).max(axis=1)
        is_done = (errors < _ROUNDING) | ((errors < _NOISE) & (errors > earlier / 32))
        is_done |= halvings == _HALVINGS or len(low) > _MOST_PANELS
        found.append(_rows_of(series[is_done], middle[is_done], half[is_done]))
        found[-1][:, coordinates.IS_ROUGH] = errors[is_done] > _ROUGH
        if is_done.all():
            break
        low, middle, high = low[~is_done], middle[~is_done], high[~is_done]
        low, high, earlier = np.append(low, middle), np.append(middle, high), np.tile(errors[~is_done], 2)
    rows = np.concatenate(found)
    return rows[rows[:, coordinates.MIDDLE_Z].argsort()]


def _series_of(piece: Piece, middle: np.ndarray, half: np.ndarray, origin: complex) -> np.ndarray:
    """For each panel and each Chebyshev polynomial, the coefficients of the point and of the tangent, as x + iy."""
    along = middle[:, None] + half[:, None] * _NODES
    (x, y), (tx, ty) = piece.point(along), piece.tangent(along)
    values = np.stack([x + 1j * y - origin, tx + 1j * ty], axis=2)
    at_middle = values[:, TERMS // 2]
    # From the middle, so that what is constant stays so to the last bit. Not by BLAS, whose rounding may vary.
    series = np.einsum("cn,pnw->pcw", _TO_SERIES, values - at_middle[:, None])
    series[:, 0] += at_middle
    return series


def _rows_of(series: np.ndarray, middle: np.ndarray, half: np.ndarray) -> np.ndarray:
    rows = np.zeros((len(series), coordinates.PANEL_COLUMNS))
    rows[:, coordinates.MIDDLE_Z], rows[:, coordinates.HALF_LENGTH] = middle, half
    chord_middle, half_chord = series[:, 0::2, 0].sum(axis=1), series[:, 1::2, 0].sum(axis=1)
    with np.errstate(all="ignore"):  # a panel within rounding of a point is then never the nearest
        rows[:, coordinates.MIDDLE_X : CHORD_SQUARED] = np.c_[chord_middle, 1 / half_chord.conj()].view(float)
        rows[:, CHORD_SQUARED] = abs(half_chord) ** -2
    powers = np.einsum("ck,pcw->pkw", _TO_POWERS, series[:, :TERMS], order="C")
    rows[:, POLYNOMIALS:] = powers.view(float).reshape(len(rows), 4 * TERMS)
    return rows
