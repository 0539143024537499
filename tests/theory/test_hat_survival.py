import math

import numpy as np
import pytest

from benchmarks.first_hits import hat_survival_by_sampling
from benchmarks.traced_survival import traced_survival
from engine import Annulus, Honey, InputError, Mushroom, Stadium, Stop, hat_survival, measures, tail_constants
from engine.theory.measures import sea_size_of
from engine.theory.rooms.survival import survival_by_return_times
from engine.theory.round_hat import survival
from tests.tables import REFERENCE, each_reference, reference_table
from tests.theory.naive import staying_measure

# From `hat_survival_by_sampling` with 3·10⁶ orbits or more. The standard errors are at most 0.2%, or 0.4% in a crowd.
SAMPLED = {
    "one narrow MUPO": (Mushroom("0.209", height=1 - 1e-14), {1e4: 3.742e-8, 1e6: 2.562e-10, 1e7: 2.548e-11}),
    "a crowd by the diameters": (Mushroom("0.15", offset=0.8), {100: 0.1058, 1e4: 2.074e-3, 1e6: 3.029e-5}),
    "a narrow mouth": (Mushroom("0.01", height=0.6), {100: 0.2683, 1e4: 2.081e-3, 1e7: 2.068e-6}),
    "an annulus": (Annulus(0.32, 0.53), {1e3: 5.359e-4, 1e5: 5.354e-6, 1e7: 5.339e-8}),
    "nearer to the island than a double": (Annulus(0.3, 1e-9), {100: 3.032e-12, 1e5: 1.745e-18, 1e7: 4.175e-22}),
    "nearer to the foci than a double": (Mushroom("0.05", height=0.99), {100: 3.825e-7, 200: 2.594e-13, 300: 1.76e-19}),
    "a thin inner island": (Mushroom("0.3", offset=0.300000001, height=0.9), {100: 8.258e-3, 1e7: 7.741e-8}),
    "a short belt": (Stadium(0.4, 0.6001), {100: 0.6427, 1e4: 5.515e-3, 1e7: 5.463e-6}),
    "large hats": (Honey([(20, "0.0371963"), (10, "0.2722214")]), {116.5: 0.02238, 1597: 4.612e-5, 1e7: 3.994e-11}),
}


@pytest.mark.parametrize("name", SAMPLED)
def test_curves_match_a_monte_carlo_of_the_first_hit(name):
    table, expected = SAMPLED[name]
    np.testing.assert_allclose(hat_survival(table, list(expected)), list(expected.values()), rtol=0.01)


def test_rooms_that_share_one_sample_of_cells_are_as_accurate_as_one_alone():
    table, expected = SAMPLED["a narrow mouth"]
    with np.errstate(all="ignore"):
        together = survival_by_return_times(table.rooms * 20, np.array(list(expected)), Stop()) / sea_size_of(table)
    np.testing.assert_allclose(together / 20, list(expected.values()), rtol=0.01)


def test_the_monte_carlo_finds_the_reference_curve():
    expected = REFERENCE["fig10-right"]["hat_survival"]
    found, error = hat_survival_by_sampling(reference_table("fig10-right"), np.array(expected["t"], float), 20_000)
    assert (abs(found - expected["p"]) < 4 * error).all() and (error < 0.03 * found).all()


@pytest.mark.parametrize(("rho", "alpha"), [("0.209", "1/2"), ("0.5", "1/2"), ("0.999", "1/2"), ("0.999999", "0.98")])
def test_the_two_quadratures_agree(rho, alpha):
    table, times = Mushroom(rho, alpha), np.geomspace(100, 1e7, 16)
    with np.errstate(all="ignore"):
        general = survival_by_return_times(table.rooms, times, Stop()) / sea_size_of(table)
    np.testing.assert_allclose(general, hat_survival(table, times), rtol=0.01)


def test_a_round_hat_is_right_after_a_few_chords():
    """There part of the integrand's support is far from any MUPO."""
    table = Mushroom("0.2722214")
    assert hat_survival(table, 11.65) == pytest.approx(
        staying_measure(table, 11.65, (0, 0.2722214)) / sea_size_of(table), rel=0.003
    )


@pytest.mark.parametrize("table", [Honey([(20, "0.9"), (1, "0.5")]), Stadium(0.4, 9), Mushroom("0.7", height=0.3)])
def test_counting_chords_shifts_the_time_by_less_than_four_radii(table):
    radius = table.rooms[0].radius
    times = radius * np.array([4, 6, 10, 30])
    traced, one_start = traced_survival(table, times, 200_000)
    margin = 4 * np.sqrt(one_start * (traced + one_start))
    assert (hat_survival(table, times + 4 * radius) < traced + margin).all()
    assert (hat_survival(table, times - 4 * radius) > traced - margin).all()


def test_a_room_with_a_hole_in_it_counts_that_as_a_way_out():
    class Leaky(Honey):
        hole_wall = "arc 1"

    hats = [(1, "0.815"), (1, "0.815")]
    whole = hat_survival(Honey(hats), 1000)
    assert hat_survival(Leaky(hats), 1000) == hat_survival(Honey(hats, holes=[("arc 1", 0.3, 0.5)]), 1000) != whole
    assert hat_survival(Leaky(hats, holes=[]), 1000) == whole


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
        (1, 0.5, 2),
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
    monkeypatch.setattr(survival, "_MANY_MUPOS", math.inf)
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
