"""Single orbits: escape times, the two phase-space views and the unfolding."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import Mushroom, birkhoff_map, find_mupos, measures, mupo_path, start_from_phase, trace_orbit
from engine.dynamics.starts import chaotic_starts
from tests.dynamics.checks import LIMIT_TABLES, PLAIN_TABLES, in_stem, table_id
from tests.kernels.twin import traced
from tests.tables import tables

FIG5 = Mushroom()


def chaotic_orbit(table, seed, collisions):
    (z,), (sin_theta,) = chaotic_starts(table, 1, np.random.default_rng(seed))
    return trace_orbit(table.replace(holes=[]), z, sin_theta, collisions=collisions)


def test_an_orbit_is_labelled_by_its_fate():
    regular, escaped, short = (
        trace_orbit(FIG5, 1, sin, collisions=n) for sin, n in [(0.82, 999), (0.3, 9999), (0.3, 1)]
    )
    assert [orbit.kind for orbit in (regular, escaped, short)] == ["regular", "escaped", "chaotic"]
    assert FIG5.hole_bands[0][0] <= escaped.z[-1] <= FIG5.hole_bands[0][1]
    assert traced(FIG5, 1, [0.82, 0.3], 1e5).tolist() == [math.inf, escaped.escape_time]


@pytest.mark.parametrize("table", [FIG5, Mushroom("0.83", "0.3"), Mushroom("0.75", "0.7")], ids=table_id)
def test_a_mupo_is_periodic_and_never_enters_the_stem(table):
    for mupo in find_mupos(table, 100):
        path = mupo_path(table, mupo)
        orbit = trace_orbit(table, path.z, path.sin_theta, collisions=3 * (len(path.x) - 1))
        assert orbit.x == pytest.approx(np.r_[path.x[0], np.tile(path.x[1:], 3)], abs=1e-9)
        assert orbit.y == pytest.approx(np.r_[path.y[0], np.tile(path.y[1:], 3)], abs=1e-9)


@given(tables(), st.floats(0.001, 0.999), st.floats(0.001, 0.999))
def test_a_regular_orbit_is_a_rotation_in_the_sticky_view(table, share, depth):
    arc, border = table.walls[0].z_end, math.asin(min(float(table.rho), 0.999))
    table, theta, phi = (
        table.refit(rho=min(float(table.rho), 0.999)),
        border + depth * (math.pi / 2 - border),
        share * 2,
    )
    orbit = trace_orbit(table, *start_from_phase(table, phi * arc, theta), collisions=200)
    seen = orbit.phi[~np.isnan(orbit.phi)]
    expected = phi * arc + (math.pi - 2 * theta) * np.arange(len(seen))
    assert (seen - expected + arc) % (2 * arc) == pytest.approx(arc, abs=1e-8)
    assert orbit.theta[~np.isnan(orbit.phi)] == pytest.approx(theta)


@given(tables(), st.integers(0, 2**32))
def test_the_unfolded_orbit_runs_along_chords_of_the_full_circle(table, seed):
    orbit = chaotic_orbit(table, seed, 300)
    point, flight = orbit.unfolded_x + 1j * orbit.unfolded_y, np.diff(orbit.unfolded_t)
    drawn = np.isfinite(np.diff(point))
    assert np.abs(np.diff(point))[drawn] == pytest.approx(flight[drawn], abs=1e-9)
    with np.errstate(invalid="ignore", divide="ignore"):
        heading = np.where(flight > 1e-6, np.diff(point) / flight, np.nan)
    off_circle = (np.abs(point[1:-1]) < 1 - 1e-9) & np.isfinite(np.diff(heading))
    assert np.abs(np.diff(heading))[off_circle].max(initial=0) < 1e-5


@pytest.mark.parametrize("table", PLAIN_TABLES, ids=table_id)
def test_the_unfolded_orbit_folds_back_onto_the_real_one(table):
    orbit, arc = chaotic_orbit(table, 0, 500), table.walls[0].z_end
    t = np.linspace(orbit.unfolded_t[0], orbit.unfolded_t[-1], 5000)[1:-1]
    x, y = np.interp(t, orbit.t, orbit.x), np.interp(t, orbit.t, orbit.y)
    unfolded = np.interp(t, orbit.unfolded_t, orbit.unfolded_x + 1j * orbit.unfolded_y)
    shown = np.isfinite(unfolded)
    assert (shown != in_stem(table, x, y)).all()
    assert np.abs(unfolded[shown]) == pytest.approx(np.hypot(x, y)[shown])
    if math.isclose(math.pi / arc, round(math.pi / arc)):  # only then do the copies tile the circle
        phi = np.angle(unfolded[shown]) - (math.pi - arc) / 2
        assert np.abs((phi + arc) % (2 * arc) - arc) == pytest.approx(np.arctan2(-x, y)[shown] + arc / 2)


@pytest.mark.parametrize("table", PLAIN_TABLES, ids=table_id)
def test_the_birkhoff_map_has_the_islands_measure_and_an_even_sea(table):
    picture = birkhoff_map(table, shape=(400, 400), collisions=500_000)
    assert picture.island.mean() == pytest.approx(measures(table).island_measure, abs=3e-3)
    assert picture.visits.sum() == 500_000
    sea, visits = (image.reshape(4, 100, 4, 100).sum(axis=(1, 3)) for image in (~picture.island, picture.visits))
    assert visits / visits.sum() == pytest.approx(sea / sea.sum(), abs=0.012)
    deep = picture.island.reshape(100, 4, 100, 4).all(axis=(1, 3))
    assert not picture.visits.reshape(100, 4, 100, 4)[:, 1:3, :, 1:3].sum(axis=(1, 3))[deep].any()


def test_a_zoomed_birkhoff_map_is_a_part_of_the_whole():
    whole = birkhoff_map(FIG5, shape=(40, 40), collisions=20_000)
    window = {"z_range": (FIG5.perimeter / 4, FIG5.perimeter * 3 / 4), "sin_range": (1, 0.5)}
    part = birkhoff_map(FIG5, shape=(10, 20), collisions=20_000, **window)
    np.testing.assert_array_equal(part.visits, whole.visits[:29:-1, 10:30])
    np.testing.assert_array_equal(part.island, whole.island[:29:-1, 10:30])


@pytest.mark.parametrize("table", LIMIT_TABLES, ids=table_id)
def test_the_birkhoff_map_loses_no_collision_at_the_limits(table):
    assert birkhoff_map(table, shape=(20, 20), collisions=20_000).visits.sum() == 20_000


def test_a_long_orbit_unfolds_without_a_seam():
    orbit = trace_orbit(FIG5, 1, 0.9, collisions=200_000)
    point = orbit.unfolded_x + 1j * orbit.unfolded_y
    on_circle = point[np.isfinite(orbit.phi)]
    assert np.abs(np.angle(on_circle[1:] / on_circle[:-1]) - 2 * math.acos(0.9)).max() < 1e-9
