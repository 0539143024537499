"""Cubics are read as a conic where they draw one, and only there."""

import cmath
import math

import numpy as np
import pytest

from engine import Outline
from tests.outlines import EGG, spline_path


def ellipse(count, a=2.0, b=1.0, handle=None, decimals=15, degrees=0):
    """`handle` is in radii, and by default a drawing program's."""
    angles, turned = np.arange(count) * math.tau / count, cmath.rect(1, math.radians(degrees))
    speed = 3 * (handle or 4 / 3 * math.tan(math.tau / count / 4))
    points = 3 + 1j + (a * np.cos(angles) + 1j * b * np.sin(angles)) * turned
    return spline_path(points, speed * (1j * b * np.cos(angles) - a * np.sin(angles)) * turned, decimals)


def oval(count, order, size, decimals=15):
    angles = np.arange(count) * math.tau / count
    radius, rise = 1 + size * np.cos(order * angles), -size * order * np.sin(order * angles)
    turns = np.exp(1j * angles)
    return spline_path(radius * turns, (rise + 1j * radius) * turns * math.tau / count, decimals)


def kinds(text):
    return "".join(type(wall).__name__[0] for loop in Outline(text).outline.drawn for wall in loop)


@pytest.mark.parametrize(
    ("options", "off"),
    [
        *(({"count": count, "degrees": 30}, 1e-12) for count in (3, 4, 5, 8, 12, 128)),
        ({"count": 4, "handle": 0.55}, 1e-12),
        ({"count": 4, "b": 0.01, "handle": 0.5523}, 1e-10),
        ({"count": 4, "b": 2, "decimals": 3, "degrees": 10}, 1e-3),
        ({"count": 8, "decimals": 3, "degrees": 10}, 1e-3),
        ({"count": 8, "b": 2, "decimals": 3}, 1e-3),
        ({"count": 16, "handle": math.tau / 48}, 1e-12),
        ({"count": 128, "handle": math.tau / 384}, 1e-12),
        ({"count": 128, "decimals": 3}, 1e-3),
        ({"count": 128, "b": 2, "decimals": 6}, 1e-6),
    ],
    ids=str,
)
def test_the_cubics_of_a_conic_become_that_one_conic(options, off):
    table, b = Outline(ellipse(**options)), options.get("b", 1)
    assert {type(piece).__name__ for piece in table.pieces} == {"Arc" if b == 2 else "EllipticArc"}
    assert table.area == pytest.approx(2 * math.pi * b, rel=off)
    assert table.pieces[0].centre == pytest.approx((3, 1), abs=off)
    (room,) = table.rooms
    assert room.misfit == 0 and room.arcs == options["count"]


@pytest.mark.parametrize(
    "text",
    [
        EGG,
        ellipse(4, handle=0.57),
        ellipse(4, handle=0.53),
        *(oval(count, order, 0.1) for count in (8, 12, 48) for order in (2, 3)),
        oval(12, 1, 0.3),
        oval(48, 1, 0.05),
        oval(48, 2, 0.01),
        oval(48, 2, 0.1, decimals=3),
        oval(128, 1, 0.2, decimals=4),
        "M1 0Q1 1 0 1T-1 0T0-1T1 0",
        "M0 0C1 .01 2 .01 3 0C3 1 0 1 0 0",
    ],
    ids=lambda text: str(len(text)),
)
def test_other_curves_stay_cubics(text):
    assert set(kinds(text)) == {"C"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("M0 0H90.6c5.8 0 10.6 4.7 10.6 10.6V400H0Z", "SASSS"),  # rounded to one decimal
        ("M0 0H2c1.1046 0 2 .4477 2 1H0Z", "SESS"),
        ("M0 0H2c.3572656 0 .6873926 .1905989 .8660254 .5L4 3Z", "SASS"),  # a sixth of a circle
        ("M1 0C1 .5523 .5523 1 0 1S-1 .5523-1 0C-1-1-.5-2 0-2S1-1 1 0", "AACC"),
        ("M0 1C-.5523 1-1 .5523-1 0C-1-1.1046-.5523-2 0-2S1-1.1046 1 0C1 .5523 .5523 1 0 1", "AEEA"),
    ],
)
def test_a_part_of_a_loop_becomes_arcs_with_the_same_tangents(text, expected):
    assert kinds(text) == expected
    assert not [note for note in Outline(text).outline.notes if "nearly smooth" in note]
