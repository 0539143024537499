import math

import numpy as np
import pytest

from engine import InputError, Mushroom, hat_survival, measures, tail_constants
from engine.theory import hat_survival as module
from tests.tables import REFERENCE, each_reference, reference_table
from tests.theory.naive import staying_measure


@each_reference
def test_curves_match_the_reference(name):
    expected = REFERENCE[name]["hat_survival"]
    np.testing.assert_allclose(hat_survival(reference_table(name), expected["t"]), expected["p"], rtol=0.004)


@pytest.mark.parametrize(
    ("rho", "alpha", "t"),
    [
        ("0.815", "1/2", 30),
        ("0.64", "1/2", 12),
        ("0.3", "0.9", 25),
        ("0.97", "0.1", 8),
        ("0.5", "1/3", 40),
        (1, 0.8, 3),
    ],
)
def test_curves_match_sorting_the_rotation_s_points(rho, alpha, t):
    table = Mushroom(rho, alpha)
    sea = 2 * table.perimeter * (1 - measures(table).island_measure)
    assert hat_survival(table, t) == pytest.approx(staying_measure(table, t, (0, float(rho))) / sea, rel=0.005)


@pytest.mark.parametrize("rho", ["0.999", "cos(pi/300)", "0.9999"])
def test_interpolating_a_crowded_hat_matches_integrating_each_time(rho, monkeypatch):
    table, times = Mushroom(rho), [20, 130, 270, 700, 3e4, 2e6]
    interpolated = hat_survival(table, times)
    monkeypatch.setattr(module, "_CROWD", math.inf)
    np.testing.assert_allclose(interpolated, hat_survival(table, times), rtol=0.004)


@pytest.mark.parametrize("rho", ["0.815", "0.999"])
def test_a_value_does_not_depend_on_the_other_times(rho):
    table, times = Mushroom(rho), [5e6, 3, 170, 1e3]
    np.testing.assert_allclose(hat_survival(table, times), [hat_survival(table, t) for t in times], rtol=1e-9)


@pytest.mark.parametrize(("rho", "alpha"), [("0.815", "1/2"), ("0.9", "0.2"), ("0.6", "0.9"), ("0.999999", "1/2")])
def test_the_curve_tends_to_c_hat_over_t(rho, alpha):
    table = Mushroom(rho, alpha)
    assert 1e7 * hat_survival(table, 1e7) == pytest.approx(tail_constants(table).c_hat, rel=0.002)


def test_a_mupo_free_hat_falls_as_the_inverse_square():
    t = np.geomspace(1e3, 1e7, 40)
    level = t**2 * hat_survival(reference_table("fig10-right"), t)
    assert 0.6 < level.min() < level.max() < 1.2


def test_the_result_has_the_shape_of_the_times():
    assert [hat_survival(Mushroom(), t).shape for t in (100, [], [[100, 200]])] == [(), (0,), (1, 2)]


@pytest.mark.parametrize("times", [[-1], [2e7], [math.nan], "100", None, [[1], [1, 2]], [True]], ids=str)
def test_bad_times_are_refused(times):
    with pytest.raises(InputError, match="times must be"):
        hat_survival(Mushroom(), times)
