"""Each particle's own result, against the plain tracer."""

import math
import threading
from fractions import Fraction

import numpy as np
import pytest

from engine import InputError, Mushroom, Mushroom3D, Outline, Stop, Stopped, escapes, trace_orbit
from engine.dynamics.billiard import billiard_of
from engine.kernels.plane.coordinates import CHORD_SQUARED
from engine.kernels.scalar.step import ESCAPED
from engine.kernels.scalar.tracer import T
from engine.simulation.flights.plane import PlaneFlight, empty_fates
from tests.kernels import test_plane_flight
from tests.kernels.twin import any_starts
from tests.tables import PLANE_TABLES

# Clockwise and far from the origin, with an elliptic wall, an obstacle, and holes on every kind of piece.
AWKWARD = Outline(
    "M100 50 L100 52 A1.5 0.7 0 0 0 103 52 L103 50 Z M101.8 51 A0.3 0.3 0 0 1 101.2 51 A0.3 0.3 0 0 1 101.8 51 Z",
    holes=[(0.3, 0.9), (1.8, 2.6), (3.5, 4.2), (11.0, 11.6)],
)
TABLES = {"awkward": AWKWARD, "mushroom": Mushroom(holes=[(0.1, 0.3), (0.5, 0.9)]), **PLANE_TABLES}


@pytest.mark.parametrize("name", TABLES)
def test_each_result_is_the_tracers(name):
    table = TABLES[name]
    billiard = billiard_of(table)
    t_max = 5 * math.pi * table.area / table.perimeter
    z, sin_theta = any_starts(table, 300)
    z[:2] = 0, table.perimeter  # the tracer sends these off
    found = escapes(table, z, sin_theta, t_max=t_max)
    np.testing.assert_array_equal(found.in_island, billiard.starts_in_island(z, sin_theta))
    assert np.isinf(found.time[found.in_island]).all() and np.isfinite(found.time).any()
    for row in np.flatnonzero(~found.in_island):
        path, fate = billiard.trace(billiard.states(z[[row]], sin_theta[[row]])[0], found.collisions[row] + 1, Stop())
        expected = math.inf, 0, math.nan, math.nan, (path[1:, T] <= t_max).sum()
        if fate == ESCAPED and path[-1, T] <= t_max:
            (exit_z,), (exit_sine,) = billiard.birkhoff(path[-1:])
            (hole,) = (number + 1 for number, (low, high) in enumerate(table.hole_bands) if low <= exit_z <= high)
            expected = path[-1, T], hole, exit_z, exit_sine, len(path) - 1
        got = found.time[row], found.hole[row], found.z[row], found.sin_theta[row], found.collisions[row]
        np.testing.assert_allclose(got, expected, rtol=0, atol=1e-5)


@pytest.mark.parametrize("name", ["nearly whole", "far away", "small", "scallops"])
def test_the_coordinates_keep_their_digits(name):
    """Nearly every ray leaks at its first collision, wherever that is."""
    table = test_plane_flight.TABLES[name]
    billiard, (z, sin_theta) = billiard_of(table), any_starts(table, 400)
    found = escapes(table, z, sin_theta, index=1.01, seed=0)
    once = np.flatnonzero(found.collisions == 1)
    landed = np.array([billiard.trace(start, 1, Stop())[0][1] for start in billiard.states(z[once], sin_theta[once])])
    assert len(once) > 300
    rounding = 1e-14 * (table.unit + abs(table.corners).max())
    assert np.quantile(abs(found.time[once] - landed[:, T]), 0.9) < rounding
    errors = abs(found.z[once] - billiard.birkhoff(landed)[0])
    assert np.quantile(errors, 0.9) < 10 * rounding and errors.max() < 1e5 * rounding


def test_the_tip_of_a_thin_ellipse_is_as_its_piece_has_it():
    table = test_plane_flight.TABLES["thin ellipse"]
    billiard, z = billiard_of(table), table.joints[-2] + table.pieces[-1].stations(0.03)
    found = escapes(table, z, 0.1, index=1.01, seed=0)
    landed = np.array([billiard.trace(start, 1, Stop())[0][1] for start in billiard.states(z, 0 * z + 0.1)])
    once = found.collisions == 1
    np.testing.assert_allclose(found.time[once], landed[once, T], rtol=1e-9)
    assert once.sum() > 150


def test_an_exit_is_located_even_if_the_nearest_panel_does_not_have_it():
    flight, (z, sin_theta) = PlaneFlight(AWKWARD, 100), any_starts(AWKWARD, 300)
    flight._charted.chart.panels[:, CHORD_SQUARED] = math.nan  # so each piece's first panel is taken
    flight.follow(z, sin_theta, fates := empty_fates(300), Stop())
    np.testing.assert_allclose(fates.z, escapes(AWKWARD, z, sin_theta, t_max=100).z, rtol=0, atol=1e-12)


@pytest.mark.parametrize("glass", [{}, {"index": 1.5}, {"index": 3.3, "polarisation": "te"}])
def test_one_orbit_leaves_as_the_first_of_many(glass):
    holes = set()
    for seed, start in enumerate(zip(*any_starts(AWKWARD, 60), strict=True)):
        orbit = trace_orbit(AWKWARD, *start, collisions=8, seed=seed, **glass)
        found = escapes(AWKWARD, *start, t_max=orbit.t[-1] + 1e-6, seed=seed, **glass)
        assert (found.hole, found.collisions) == (orbit.hole, len(orbit.t) - 1)
        holes.add(orbit.hole)
        if orbit.kind == "escaped":
            expected = orbit.escape_time, orbit.z[-1], orbit.sin_theta[-1], orbit.angle
            np.testing.assert_allclose((found.time, found.z, found.sin_theta, found.angle), expected, atol=1e-6)
        if orbit.hole > 0:
            last_flight = np.diff(orbit.x[-2:] + 1j * orbit.y[-2:])[0]
            assert orbit.angle == pytest.approx(np.angle(last_flight) % math.tau)
    assert (-1 in holes) == bool(glass) and holes >= {1, 2, 3}


def test_a_leak_depends_on_the_seed_and_the_place_and_not_on_batches_or_trapped_neighbours():
    circle, options = Outline("M1 0 A1 1 0 0 1 -1 0 A1 1 0 0 1 1 0 Z", holes=[]), {"index": 10, "seed": 4}
    sin_theta = np.where(np.arange(3000) % 3, 0.0, 0.5)
    mixed, head_on = escapes(circle, 1, sin_theta, threads=3, **options), escapes(circle, 1, 0 * sin_theta, **options)
    np.testing.assert_array_equal(mixed.in_island, sin_theta > 0)
    np.testing.assert_array_equal(mixed.time, np.where(sin_theta, math.inf, head_on.time))
    assert (head_on.collisions > 1).mean() == pytest.approx((9 / 11) ** 2, abs=0.035)
    assert (escapes(circle, 1, 0 * sin_theta, index=10, seed=5).time != head_on.time).any()


def test_any_real_numbers_will_do():
    expected = escapes(AWKWARD, [1.0, 2.0], 0.5).time
    for z in (range(1, 3), np.float32([1, 2]), np.arange(4.0)[2:0:-1][::-1], [Fraction(1), 2], np.array([1, 2], ">f8")):
        np.testing.assert_array_equal(escapes(AWKWARD, z, Fraction(1, 2)).time, expected)


def test_a_result_depends_on_no_other_start_and_keeps_the_shape():
    z, sin_theta = np.linspace(0, AWKWARD.perimeter, 70), np.linspace(-1, 1, 31)[:, None]
    whole = escapes(AWKWARD, z, sin_theta, threads=2)
    assert whole.time.shape == (31, 70) and set(whole.hole.flat) >= {1, 2, 3, 4}
    one_row = escapes(AWKWARD, z, sin_theta[7, 0], threads=1).to_frame()
    assert whole.to_frame()[7 * 70 : 8 * 70].reset_index(drop=True).equals(one_row)
    assert escapes(AWKWARD, [], []).to_frame().shape == (0, 7)


def test_a_survivors_collisions_are_counted_across_the_kernels_calls():
    square = Outline("M0 0 L1 0 L1 1 L0 1 Z", holes=[(0.1, 0.2)])
    found = escapes(square, [0.5, 0.15, 0.7], 0, t_max=12_345.5)
    assert found.collisions.tolist() == [12_345, 2, 12_345]
    assert np.isinf(escapes(square.replace(holes=[]), 0.15, 0).time)


@pytest.mark.parametrize("threads", [1, 2])
def test_it_can_be_stopped(threads):
    stop = Stop()
    threading.Timer(0.05, stop.set).start()
    square = Outline("M0 0 L1 0 L1 1 L0 1 Z", holes=[(0.1, 0.2)])
    with pytest.raises(Stopped):
        escapes(square, np.full(100_000, 0.5), 0, t_max=1e7, threads=threads, stop=stop)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"z": [1, -2]}, "z must be from 0 to .* not -2.0"),
        ({"sin_theta": 1.5}, "sin_theta must be from -1 to 1, not 1.5"),
        ({"z": [[1, 2], [math.nan, 1]]}, r"z must be from 0 to .* not nan at \[1, 0\]"),
        ({"z": [1, 2], "sin_theta": [0, 0, 0]}, r"not \(2,\) and \(3,\)"),
        ({"z": [1, None]}, "z must be a finite number"),
        ({"z": np.ma.array([1, 2], mask=[0, 1])}, "z must be a finite number"),
        ({"z": np.zeros((10**7, 1)), "sin_theta": np.zeros(10**7)}, "no memory"),
        ({"index": 2}, "index 2.0 needs a seed"),
        ({"seed": -1}, "seed must be"),
        ({"t_max": -1}, "t_max must be from 0"),
        ({"table": Mushroom3D()}, "in the plane"),
    ],
)
def test_bad_input_is_refused_by_name(arguments, words):
    with pytest.raises(InputError, match=words):
        escapes(**{"table": Mushroom(), "z": 1, "sin_theta": 0} | arguments)
