"""The solid's vector kernel against its plain tracer, and both against geometry and theory."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import engine
from engine import InputError, Mushroom, Mushroom3D, Stop, trace_ray
from engine.dynamics.space import body_of, states_of
from engine.simulation.flights.solid import SolidFlight
from tests.kernels.solid_twin import sea_starts, surface_starts, traced
from tests.tables import ROWS, table_of, tables_of

TABLES = {name: table_of(ROWS[name]) for name in ("3d", "3d-short")}
TABLES["two holes"] = Mushroom3D("1", 0.5, 2, 3, holes=[(0.2, 0.4), (2.5, 3)])
TABLES["thin"] = Mushroom3D("0.2", 1, 1.5, 0.3, holes=[(0.1, 0.11)])
each_table = pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)


def both(table, states, t_max):
    return SolidFlight(table, t_max).from_starts(states, Stop()), traced(table, states, t_max)[0]


@settings(max_examples=25)
@given(tables_of(Mushroom3D), st.integers(0, 99))
def test_any_solid_gives_the_tracers_escape_times_until_chaos_parts_them(table, seed):
    states, in_island = surface_starts(table, 1000 / table.perimeter, np.random.default_rng(seed))
    fast, plain = both(table, states[~in_island], 6)
    assert not np.isnan([fast, plain]).any() and np.isclose(fast, plain, rtol=1e-6).sum() >= 0.99 * len(fast)


@each_table
def test_the_kernels_own_starts_escape_like_naive_ones(table):
    fast = SolidFlight(table, 100).uniform(0, 0, 200_000, Stop())
    plain = traced(table, sea_starts(table, 60_000), 100)[0]
    assert stats.ks_2samp(fast.clip(max=100), plain.clip(max=100)).pvalue > 1e-3


def test_a_long_stay_in_a_tilted_plane_is_skipped_exactly():
    table, random = TABLES["3d"], np.random.default_rng(0)
    phases = zip(random.uniform(0, math.pi, 300), math.asin(0.815) - 10 ** random.uniform(-9, -5, 300), strict=True)
    rays = np.array([engine.start_from_phase(table, *phase) for phase in phases]).reshape(-1, 2, 3)
    tilt = np.array([[1, 0, 0], [0, 0.8, 0.6], [0, -0.6, 0.8]])
    rays = rays[rays[:, 0] @ tilt[:, 2] > 0] @ tilt
    fast, plain = both(table, states_of(body_of(table)[0], rays.reshape(-1, 6)), 1e6)
    assert np.median(plain) > 200 and np.isclose(fast, plain, rtol=1e-4).mean() > 0.6
    assert np.quantile(abs(fast - plain), 0.9) < 100


@each_table
def test_rays_at_edges_corners_and_rims_and_along_walls_neither_leak_nor_hang(table):
    rho, length, base, depth = solid = table.solid
    aims = [(1, 0, 0), (rho, 0, 0), (0, rho, -length), (0, 0, 1), (0, 0, -length - depth)]
    aims += [(base / 2, y, z) for y in (0, base / 2) for z in (-length, -length - depth)]
    points = [*aims, (0, 0, 0), (0, 0, 0.5), (0, 0, -length), (0, 0, -length - depth / 2)]
    rays = [(*point, *np.subtract(aim, point)) for point in points for aim in aims if aim != point]
    rays += [(*point, *way) for point in points for way in [*np.eye(3), *-np.eye(3)]]
    for ray in rays:
        orbit = trace_ray(table, *ray, collisions=60)
        assert (orbit.kind != "lost" and orbit.t[-1] > 0) or orbit.kind == "escaped"
        assert all(solid.holds(*point) for point in zip(orbit.x, orbit.y, orbit.z, strict=True))
    states = states_of(body_of(table)[0], np.array(rays, float))
    assert not np.isnan(SolidFlight(table, 1000).from_starts(states, Stop())).any()


def test_a_corner_of_the_box_sends_a_ray_back_and_the_rim_belongs_to_the_floor():
    closed = Mushroom3D("0.5", 1, 2, 1, holes=[])
    corner = trace_ray(closed, 0.5, 0.5, -1.5, 1, 1, -1, collisions=4)
    back = 0.5 / math.sqrt(2)  # where it meets the stem's wall, after it has passed its start
    expected = [[1, 1, -2]] * 3 + [[-back, -back, back - 1]]
    assert np.c_[corner.x, corner.y, corner.z][1:] == pytest.approx(np.array(expected))
    assert trace_ray(closed, 0.5, 0, 0.5, 0, 0, -1, collisions=1).z[1] == 0


@each_table
def test_the_measures_are_those_of_traced_particles(table):
    states, in_island = surface_starts(table, 1e5 / table.perimeter, np.random.default_rng(1))
    sizes, closed = engine.measures(table), table.replace(holes=[])
    assert (len(states), in_island.mean()) == pytest.approx((1e5, sizes.island_measure), rel=0.03)
    flights = [trace_ray(closed, *state[:6], collisions=20).t[-1] / 20 for state in states[~in_island][::20]]
    assert np.mean(flights) == pytest.approx(sizes.mean_free_path, rel=0.03)


def test_a_small_hole_has_the_predicted_rate():
    table = Mushroom3D("0.9", 0.7, holes=[(0.5, 0.51)])
    rate = engine.simulate_survival(table, particles=20_000, t_max=1e4).fitted_rate
    assert rate.value == pytest.approx(engine.measures(table).escape_rate, rel=0.05)


@pytest.mark.parametrize("name", ["3d", "3d-short"])
def test_the_theory_is_the_planes_with_a_weight(name):
    table, flat = TABLES[name], Mushroom(TABLES[name].rho)
    known = engine.theory_of(table)
    assert (known.island_measure, known.c_hat) == pytest.approx((ROWS[name]["island_measure"], ROWS[name]["c_hat"]))
    assert known.c_is_lower_bound and engine.verdict(table).kind == engine.verdict(flat).kind
    assert [mupo.key for mupo in engine.find_mupos(table)] == [mupo.key for mupo in engine.find_mupos(flat)]
    assert 1e6 * engine.hat_survival(table, [1e6])[0] == pytest.approx(known.c_hat, rel=0.02)


def test_a_point_of_the_sticky_sets_is_a_ray_that_shadows_its_mupo():
    table = TABLES["3d"]
    mupo = engine.find_mupos(table)[1]
    for phi in engine.mupo_phases(table, mupo).mean(axis=1)[[1, -2]] + 1e-3:
        orbit = trace_ray(table, *engine.start_from_phase(table, phi, mupo.theta))
        assert (orbit.phi[0], orbit.theta[0]) == pytest.approx((phi, mupo.theta)) and orbit.z.min() == 0


def test_the_rare_survivors_of_the_usual_solid_are_found():
    rays = engine.find_survivors(Mushroom3D(), 3e5)
    assert len(rays) >= 3 and all(trace_ray(Mushroom3D(), *ray).kind == "undecided" for ray in rays)


def test_the_survivors_of_a_short_stem_do_stay():
    rays = engine.find_survivors(TABLES["3d-short"], 1e4, count=30)
    assert rays.shape == (30, 6) and all(trace_ray(TABLES["3d-short"], *ray).kind == "undecided" for ray in rays)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: Mushroom3D("0.8", base=1.5), "base must be at least 2·rho = 1.6, not 1.5"),
        (lambda: trace_ray(Mushroom3D(), 0.9, 0, -1, 1, 0, 0), r"point \(0.9, 0.0, -1.0\) is outside"),
        (lambda: trace_ray(Mushroom3D(), 0, 0, 0, 0, 0, 0), "direction"),
        (lambda: trace_ray(Mushroom(), 0, 0, 0, 1, 0, 0), "needs a table in space"),
        (lambda: engine.trace_orbit(Mushroom3D(), 1, 0), "needs a table in the plane"),
        (lambda: engine.birkhoff_map(Mushroom3D()), "needs a table in the plane"),
        (lambda: engine.release_ensemble(Mushroom3D()), "needs a table in the plane"),
        (lambda: next(engine.stream_lyapunov(Mushroom3D())), "needs a table in the plane"),
        (lambda: next(engine.stream_recurrences(Mushroom3D())), "needs a table in the plane"),
        (lambda: Mushroom3D().point(1), "needs a table in the plane"),
        (lambda: engine.Experiment(Mushroom3D(), method="tail"), "method must be uniform"),
    ],
)
def test_what_a_solid_cannot_do_is_refused_in_a_sentence(attempt, words):
    with pytest.raises(InputError, match=words):
        attempt()
