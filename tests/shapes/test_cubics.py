"""Cubic walls: their measures, their checks, and the plain tracer on them."""

import math
from random import Random

import numpy as np
import pytest

import engine
from engine import Outline
from engine.dynamics.billiard import billiard_of
from engine.kernels.scalar.tracer import VX, VY, T, X, Y
from engine.shapes.cubic import Cubic
from engine.shapes.paths.writing import path_text
from engine.stop import Stop
from tests.outlines import (
    EGG,
    crosses_when_flattened,
    curvy_path,
    flights,
    states_aimed_at_corners,
    table_or_none,
    uniform_states,
)

AWKWARD = {
    "egg": EGG,
    "cusp": "M0 0C1 1 0 1 1 0Z",
    "thorn": "M0 0C1 1 0 1 1 0V2H0Z",
    "nearly a cusp": "M0 0C1 1 .01 1 1 0Z",
    "tiny loop": "M0 0C1 1 -.0001 1 1 0Z",
    "teardrop": "M0 0C1 1-1 1 0 0",
    "nearly straight": "M0 0C1 1e-9 2 -1e-9 3 0V1C2 1 1 1.0000000000001 0 1Z",
    "handles of no length": "M0 0C0 0 1-1 2 0C3 1 0 2 0 2Z",
    "hook": "M0 0C-.0001 .0001 1-1 2 0V1Z",
    "crossed cusp": "M0 0C-.001 1 1 1 1 2H-1C-1 1 .001 1 0 0Z",
    "obstacle": "M-2-2H2V2H-2Z" + EGG,
}
RANDOM = [curvy_path(Random(seed), wildness=0.7) for seed in range(40)]


def test_the_parts_measure_what_a_fine_polygon_does():
    random = np.random.default_rng(0)
    for controls in random.normal(size=(20, 8)).view(complex):
        cubic = Cubic.through("", *controls)
        parts, points = cubic.parts(), cubic.at(np.linspace(0, 1, 20_001)) - controls[0]
        assert all(part.is_simple for part in parts)
        assert cubic.length == pytest.approx(abs(np.diff(points)).sum(), rel=1e-7)
        assert sum(part.length for part in parts) == pytest.approx(cubic.length, rel=1e-12)
        assert cubic.bulge == pytest.approx((points[:-1].conj() * points[1:]).imag.sum() / 2, abs=1e-7)
        along = np.linspace(0, parts[0].length, 9)
        assert parts[0].along(*parts[0].point(along)) == pytest.approx(along, abs=1e-13)


def test_crossings_are_those_of_the_flattened_walls():
    def is_refused_for_crossing(text):
        try:
            return any("is cut" in note for note in Outline(text).outline.notes)
        except engine.OutlineError as error:
            return "crosses" in str(error)

    refused = list(map(is_refused_for_crossing, RANDOM))
    assert refused == list(map(crosses_when_flattened, RANDOM)) and 5 < sum(refused) < 35


@pytest.mark.parametrize("text", AWKWARD.values(), ids=AWKWARD)
def test_no_orbit_leaks_and_the_mean_free_path_is_right(text):
    table, random = Outline(text, holes=[]), np.random.default_rng(1)
    means, lost, outside = flights(table, uniform_states(table, 1000, random), 30)
    assert (lost, outside) == (0, 0)
    assert abs(means.mean() - math.pi * table.area / table.perimeter) < 4 * means.std() / math.sqrt(len(means))
    assert flights(table, states_aimed_at_corners(table, 300, random), 5)[2] == 0


def test_a_flight_ends_at_the_nearest_root():
    for table in filter(None, map(table_or_none, RANDOM[:12])):
        billiard = billiard_of(table)
        for start in uniform_states(table, 10, np.random.default_rng(2)):
            point, heading = complex(*start[[X, Y]]), complex(*start[[VX, VY]])
            times = []
            for wall in (wall for loop in table.outline.drawn for wall in loop):
                seen = np.array([*wall.powers[::-1], wall.controls[0] - point]) / heading
                roots = [u.real for u in np.roots(seen.imag) if not u.imag and 0 <= u.real <= 1]
                times += [time for time in np.polyval(seen.real, roots) if time > 1e-3]
            # A hook that is read as a handle of no length moves a wall a little.
            assert billiard.trace(start, 1, Stop())[0][1, T] == pytest.approx(min(times), abs=2e-3)


def test_a_grazing_ray_creeps_round_a_convex_table():
    table = Outline("M1 0C1 .7 .7 1 0 1S-1 .7-1 0-.7-1 0-1 1-.7 1 0", holes=[])
    states = billiard_of(table).states(np.array(table.joints[:-1]), np.resize([1.0, -1.0], len(table.pieces)))
    means, lost, outside = flights(table, states, 50_000)
    assert (lost, outside) == (0, 0) and 1e-5 < means.min() < means.max() < 1e-3


@pytest.mark.parametrize("name", ["egg", "cusp", "handles of no length"])
def test_the_written_text_is_the_same_table(name):
    table = Outline(AWKWARD[name])
    z = np.linspace(0, table.perimeter, 50)[:-1]
    assert np.array(Outline(path_text(table.loops)).point(z)) == pytest.approx(np.array(table.point(z)), abs=1e-12)
