"""The oval against its formula, and smooth tables against reference counts."""

import math

import numpy as np
import pytest

import engine
from benchmarks.cubics import REFERENCES
from benchmarks.tables import largest_gap
from engine import Experiment, InputError, Outline, Oval, Scenario
from engine.shapes.splines import TOLERANCE, polar_loop
from tests.dynamics.checks import nth


@pytest.mark.parametrize("terms", [(0.43, 0, 0), (0, 0.1, 0), (-0.3, 0.2, 0.15), (0.999, 0, 0), (0, 0, -0.99)], ids=str)
def test_the_wall_follows_the_formula_with_continuous_curvature(terms):
    table = Oval(*terms)
    x, y = table.point(np.linspace(0, table.perimeter, 500, endpoint=False))
    phi = np.unwrap(np.arctan2(y, x))
    radius = 1 + sum(term * np.cos(order * phi) for order, term in enumerate(terms, 1))
    slope = sum(term * order * np.sin(order * phi) for order, term in enumerate(terms, 1))
    assert abs((np.hypot(x, y) - radius) * radius / np.hypot(radius, slope)).max() < 1.3 * TOLERANCE
    assert phi[0] == 0 and (np.diff(phi) > 0).all()
    assert table.area == pytest.approx(math.pi * (1 + sum(np.square(terms)) / 2), rel=3 * TOLERANCE)
    ends = np.array([piece.curvature_at(np.array([0.0, 1.0])) for piece in table.pieces])
    assert ends[:, 0] == pytest.approx(np.roll(ends[:, 1], 1), rel=1e-6, abs=1e-6)


def test_by_default_it_is_the_exact_circle_and_counts_all_starts():
    assert Oval().perimeter == math.tau and len(Oval().rooms) == 1
    for table in (Oval(), Oval(quadrupole=0.1)):
        assert Experiment(table).starts == "all" and Experiment(table, starts="sea").measures_sea
        assert "version = 3" in Scenario(table).to_toml()


def test_the_radius_must_stay_positive():
    assert Oval(1.2, 0.4).area > 0
    with pytest.raises(InputError, match=r"must stay positive.* take it to -0.1 at φ = 180°"):
        Oval(0.6, 0, 0.5)
    with pytest.raises(InputError, match=r"radius of rim must be above 0, not -0.\d+ at φ = 2"):
        polar_loop("rim", lambda phi: 0.5 + np.cos(phi))
    with pytest.raises(InputError, match="rim must be smooth enough for 1000 cubics"):
        polar_loop("rim", lambda phi: 2 + abs(np.sin(phi)))


def test_its_outline_is_the_same_spline():
    table = Oval(0.05)
    assert Outline.of(table).features >= {"smooth curve"}
    assert Outline.of(table).joints == pytest.approx(table.joints, abs=1e-12)


def test_the_lyapunov_exponent_is_the_cardioids():
    """The entropy of its map is about 0.653."""
    found = nth(engine.stream_lyapunov(Oval(0.9999, holes=[])), 1)
    assert found.exponent * found.time / found.collisions == pytest.approx(0.653, abs=0.01)


@pytest.mark.parametrize("name", REFERENCES)
def test_the_counts_are_the_references(name):
    table, reference = REFERENCES[name]
    curve = engine.simulate_survival(table, particles=100_000, times=reference["t"])
    assert curve.lost == 0 and largest_gap(curve.survival, 100_000, reference) < 4
