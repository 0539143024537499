"""The general kernel, against the plain tracer and against what holds on every table."""

import cmath
import math
import re
import threading
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import Annulus, InputError, Mushroom, Outline, Stop, Stopped
from engine.dynamics.billiard import Billiard, billiard_of
from engine.kernels.plane.fates import record_fates
from engine.kernels.plane.loop import collide
from engine.kernels.plane.state import PLANE_ROWS
from engine.kernels.plane.wall_index import list_walls
from engine.kernels.random import uniform
from engine.kernels.scalar.walls import AX, BX, CUBIC, CX, KIND
from engine.kernels.simd.lanes import ALL_LANES, lane_array
from engine.simulation.flights.plane import PlaneFlight
from engine.simulation.flights.plane_table import build, wall_index
from tests.kernels.crowded import field, star
from tests.kernels.twin import any_starts, traced
from tests.outlines import Wall, backwards, path_of
from tests.shapes.test_cubics import AWKWARD
from tests.shapes.test_every_shape import EXAMPLES, PINBALLS, SHAPES
from tests.shapes.test_outline_orbits import TEXTS
from tests.tables import tables_of

WIDE = [(0.02, 0.1), (0.15, 0.2), (0.6, 0.7), (0.95, 1)]
BENT = star(15, 0.3, (0.7, 0, -0.5, 0.005))
DRAWN = TEXTS | {
    "bent star": path_of(BENT),
    "clockwise": path_of([backwards(BENT[0])]),
    "large": path_of(BENT, 1e3),
    "small": path_of(BENT, 1e-3),
    "far away": path_of(BENT, plus=1e6),
    "500-gon": path_of(star(500)),
    "star of 200": path_of(star(200, 0.5)),
    "scallops": path_of(star(90, 0, (-1, 0, 0.005, 2))),
    "field": path_of(field(100)),
    "thin ellipse": "M-2-2H2V2H-2ZM1 1A1.5 .001 45 0 1-1-1A1.5 .001 45 1 1 1 1",
    "nearly whole": "M0 0A2 1 20 1 1 0 1e-6Z",
    **{name: AWKWARD[name] for name in ("egg", "cusp", "nearly straight", "handles of no length", "obstacle")},
    "cubic among many": path_of(field(100)) + "M.05 .05c.05-.03 .1 .03 .1 .05s-.1 .05-.1-.05",
    "corridor": "M0 0H30V1H0Z" + "".join(f"M{x}.2 .4a.3 .3 0 0 0 .6 0a.3 .3 0 0 0-.6 0Z" for x in range(30)),
}


def opened(text, shares=WIDE):
    table = Outline(text)
    return table.replace(holes=(table.perimeter * np.array(shares)).tolist())


TABLES = {
    **{name: table for name, table in EXAMPLES.items() if "plane" in table.features},
    "inner island": Mushroom(0.2, length=1, stem="rectangular", height=0.5, offset=0.75, holes=[(0, 1)]),
    **{repr(table): table for table in PINBALLS},
    **{name: opened(text) for name, text in DRAWN.items()},
}


def free_path(table):
    return math.pi * table.area / table.perimeter


def share_that_differs(table, fast, plain):
    return 1 - np.isclose(fast, plain, rtol=0, atol=1e-5 * table.unit, equal_nan=True).mean()


def both_flights(table, t_max, monkeypatch):
    """With the spatial index, and without."""
    for index_cost in (0, math.inf):
        monkeypatch.setattr(wall_index, "_STRAIGHT_COST", index_cost)
        monkeypatch.setattr(wall_index, "_CURVED_COST", index_cost)
        yield PlaneFlight(table, t_max)


@pytest.mark.parametrize("name", TABLES)
def test_each_start_escapes_when_the_tracer_says(name, monkeypatch):
    table = TABLES[name]
    t_max, starts = 5 * free_path(table), any_starts(table, 4000)
    plain = traced(table, *starts, t_max)
    for flight in both_flights(table, t_max, monkeypatch):
        fast = flight.from_starts(*starts, Stop())
        assert np.isfinite(plain).sum() > 100 and not np.isnan(fast).any()
        assert share_that_differs(table, fast, plain) < 0.001
    assert len(record_fates.signatures) == len(list_walls.signatures) == 1


@pytest.mark.parametrize("name", TABLES)
def test_hardly_a_particle_needs_the_tracer(name, monkeypatch):
    """The tracer makes up for a wall that the search misses, so here it is blind and loses whatever it is given."""
    for flight in both_flights(TABLES[name], 10 * free_path(TABLES[name]), monkeypatch):
        flight._arrays.boundary[:, [AX, BX, CX]] = math.nan
        assert np.isnan(flight.uniform(1, 0, 10_000, Stop())).mean() < 0.001


@settings(max_examples=40)
@given(st.one_of(tables_of(kind) for kind in SHAPES.values() if "plane" in kind().features))
def test_the_first_flights_are_the_tracers_at_any_values_of_the_parameters(table):
    table = table.replace(holes=[(0.1 * table.wall_length, table.wall_length)])
    t_max, (z, sin_theta) = 3 * free_path(table), any_starts(table, 1000)
    fast, plain = PlaneFlight(table, t_max).from_starts(z, sin_theta, Stop()), traced(table, z, sin_theta, t_max)
    by_chaos = share_that_differs(table, plain, traced(table, z + 1e-10, sin_theta, t_max))
    assert not np.isnan(fast).any() and share_that_differs(table, fast, plain) < by_chaos + 0.003


@pytest.mark.parametrize("name", TABLES)
def test_drawn_starts_are_the_first_that_the_random_numbers_give_outside_the_islands(name):
    table, particles = TABLES[name], np.arange(70, 570)
    billiard, t_max = billiard_of(table), 2 * free_path(table)
    starts, undrawn, draw = np.empty((2, len(particles))), np.ones(len(particles), bool), 0
    while undrawn.any():
        place, lean = ([uniform(5, each, draw + step) for each in particles[undrawn].tolist()] for step in (0, 1))
        starts[:, undrawn] = np.multiply(place, table.perimeter), np.multiply(lean, 2) - 1
        undrawn, draw = billiard.in_island(billiard.states(*starts)), draw + 2
    fast, plain = PlaneFlight(table, t_max).uniform(5, 70, 500, Stop()), traced(table, *starts, t_max)
    assert np.isfinite(plain).any() and np.isclose(fast, plain, rtol=1e-3).mean() > 0.99


@pytest.mark.parametrize("name", ["bent star", "star of 200", "field", "four cusps", "ellipse-two-islands"])
def test_the_times_are_the_same_if_the_tracer_is_left_much_of_the_work(name, monkeypatch):
    table = TABLES[name]
    t_max, starts = 5 * free_path(table), any_starts(table, 2000)
    margin = min(free_path(table), table.perimeter / len(table.pieces)) / 10
    monkeypatch.setattr(build, "_MARGIN", margin / table.unit)
    fast = PlaneFlight(table, t_max).from_starts(*starts, Stop())
    assert share_that_differs(table, fast, traced(table, *starts, t_max)) < 0.001


def test_a_ray_into_a_corner_keeps_the_tracers_rule():
    tilted = path_of([[Wall(corner) for corner in (4, 4 + 2j, 2j, 0)]], cmath.rect(1, 0.7))
    table = opened(tilted, [(0.01, 0.05), (0.9, 0.93)])
    z, lean = (each.ravel() for each in np.meshgrid(np.arange(0, 12, 0.25), [-2, -1, -0.5, 0, 0.5, 1, 2]))
    starts = z, lean / np.hypot(1, lean)
    fast = PlaneFlight(table, 61).from_starts(*starts, Stop())
    assert not np.isnan(fast).any() and share_that_differs(table, fast, traced(table, *starts, 61)) == 0


@pytest.mark.parametrize("name", ["four cusps", "stadium", "scallops", "sliver"])
def test_starts_in_corners_and_along_walls_end_as_the_tracers_do(name):
    table = TABLES[name]
    z, sin_theta = (each.ravel() for each in np.meshgrid(table.joints[:6], [-1, -0.3, 0, 1]))
    t_max = free_path(table)
    fast = PlaneFlight(table, t_max).from_starts(z, sin_theta, Stop())
    assert share_that_differs(table, fast, traced(table, z, sin_theta, t_max)) == 0


def test_a_particle_in_the_tip_of_a_cusp_is_lost():
    assert np.isnan(PlaneFlight(TABLES["four cusps"], 10).from_starts(np.zeros(1), np.zeros(1), Stop())).all()


@pytest.mark.parametrize("name", DRAWN)
def test_the_index_changes_no_flight_and_their_mean_is_pi_area_over_perimeter(name, monkeypatch):
    table = opened(DRAWN[name], [(0, 1)])
    indexed, times = (each.uniform(1, 0, 200_000, Stop()) for each in both_flights(table, math.inf, monkeypatch))
    assert share_that_differs(table, indexed, times) == 0
    assert times.mean() == pytest.approx(free_path(table), abs=4.5 * times.std() / math.sqrt(len(times)))


@pytest.mark.parametrize("name", ["ellipse-two-islands", "four cusps", "star of 200", "field"])
def test_the_bits_depend_on_no_batch_lane_or_thread(name, monkeypatch):
    monkeypatch.setattr(build, "_MARGIN", 1e-4)  # so that the tracer has a part in them
    flight, cuts = PlaneFlight(TABLES[name], 100), [0, 1, 4, 67, 500, 3000]
    with ThreadPoolExecutor(2) as pool:
        parts = pool.map(lambda first, end: flight.uniform(3, first, end - first, Stop()), cuts, cuts[1:])
    assert np.concatenate(list(parts)).tobytes() == flight.uniform(3, 0, 3000, Stop()).tobytes()


@pytest.mark.parametrize(
    "table",
    [Annulus(0.001, 0, holes=[(0, 1e-9)]), Outline("M0 0H2e-6V1e-6Z", holes=[(0, 1e-15)])],
    ids=["mostly island", "tiny"],
)
def test_an_endless_flight_can_be_stopped(table):
    flight, stop = PlaneFlight(table, 1e300), Stop()
    threading.Timer(0.05, stop.set).start()
    with pytest.raises(Stopped):
        flight.uniform(1, 0, 10**5, stop)


def test_a_kind_of_wall_that_only_the_tracer_knows_is_refused():
    billiard = Billiard(Annulus())
    billiard.boundary[1, KIND] = CUBIC + 1
    with pytest.raises(InputError, match=f"'{billiard.table.pieces[1].name}' is no conic"):
        build.plane_table_of(billiard)


def test_a_closed_table_keeps_every_particle():
    assert PlaneFlight(Annulus(holes=[]), 1e300).uniform(1, 0, 3, Stop()).tolist() == [math.inf] * 3


@pytest.mark.skipif("+avx2" not in numba.core.codegen.get_host_cpu_features(), reason="it reads AVX2's assembly")
def test_a_collision_is_all_vector_arithmetic():
    table, _ = build.plane_table_of(billiard_of(Annulus()))
    arguments = lane_array(PLANE_ROWS), ALL_LANES, table.walls, table.wall_index, table.margin, 1.0
    collide.compile(numba.typeof(arguments).types)
    assembly = collide.inspect_asm(collide.signatures[0])
    assert re.search(r"vdivpd.*[yz]mm", assembly) and re.search(r"vsqrtpd.*[yz]mm", assembly)
    assert not re.findall(r"v(?:div|sqrt|fn?m\w+)sd|vmaskmov|vgather|\b(?:sin|cos|tan|atan2|floor)\b", assembly)
    assert len(re.findall(r"v(?:add|sub|mul)sd", assembly)) < 25  # the grid's constants, outside the loops
