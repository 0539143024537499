"""Each particle's own result, against the plain tracer."""

import math
import threading

import numpy as np
import pytest

from engine import InputError, Mushroom, Mushroom3D, Outline, Stop, Stopped, escapes
from engine.dynamics.billiard import billiard_of
from engine.kernels.scalar.step import ESCAPED
from engine.kernels.scalar.tracer import T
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


def test_a_result_depends_on_no_other_start_and_keeps_the_shape():
    z, sin_theta = np.linspace(0, AWKWARD.perimeter, 70), np.linspace(-1, 1, 31)[:, None]
    whole = escapes(AWKWARD, z, sin_theta, threads=2)
    assert whole.time.shape == (31, 70) and set(whole.hole.flat) >= {1, 2, 3, 4}
    one_row = escapes(AWKWARD, z, sin_theta[7, 0], threads=1).to_frame()
    assert whole.to_frame()[7 * 70 : 8 * 70].reset_index(drop=True).equals(one_row)
    assert escapes(AWKWARD, [], []).to_frame().shape == (0, 6)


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
        ({"z": [math.nan]}, "z must be a finite number"),
        ({"z": [1, 2], "sin_theta": [0, 0, 0]}, r"not \(2,\) and \(3,\)"),
        ({"t_max": -1}, "t_max must be from 0"),
        ({"table": Mushroom3D()}, "in the plane"),
    ],
)
def test_bad_input_is_refused_by_name(arguments, words):
    with pytest.raises(InputError, match=words):
        escapes(**{"table": Mushroom(), "z": 1, "sin_theta": 0} | arguments)
