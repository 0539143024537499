"""A piece's tangent and curvature are the derivatives of its points."""

import math

import numpy as np
import pytest

from engine.shapes.cubic import Cubic
from engine.shapes.paths.curves import bent, line, svg_arc

PIECES = {
    "segment": line("", 1 + 1j, -2 + 3j),
    "cubic": Cubic("", (0, 0), (3, 1), (1, -0.2), (2.5, 0.4)),
    "cubic with a handle of no length": Cubic("", (0, 0), (3, 1), (2, 0), (3, 1)),
    **{f"arc of {turn}": bent("", 1 + 1j, -2 + 3j, turn=turn) for turn in (1, -5, 0.005)},
    **{
        f"ellipse {a} by {b}": svg_arc("", 1 + 1j, -2 + 3j, a=a, b=b, tilt=0.4, large=large, anticlockwise=sense)
        for a, b, large, sense in ((6, 3, True, True), (2, 5, False, False), (900, 700, False, True))
    },
}
each_piece = pytest.mark.parametrize("piece", PIECES.values(), ids=PIECES)


@each_piece
def test_the_tangent_and_the_curvature_are_derivatives(piece):
    along, step = np.linspace(0.01, 0.99, 50) * piece.length, 1e-5
    velocity = np.subtract(piece.point(along + step), piece.point(along - step)) / (2 * step)
    assert np.array(piece.tangent(along)) == pytest.approx(velocity, abs=1e-7)
    before, after = ([1, 1j] @ np.array(piece.tangent(along + side * step)) for side in (-1, 1))
    assert piece.curvature(along) == pytest.approx(np.angle(after / before) / (2 * step), abs=1e-7)


@each_piece
def test_a_number_gives_numbers(piece):
    assert math.hypot(*piece.tangent(0)) == pytest.approx(1)
    assert np.ndim(piece.curvature(0)) == 0 and np.sign(piece.curvature(0)) == np.sign(piece.turn)
