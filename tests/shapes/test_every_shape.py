"""What holds on every table. A new shape is tested here by being in the registry."""

import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from engine import Experiment, InputError, Scenario, Table
from engine.dynamics.starts import chaotic_starts
from engine.shapes import table as registry
from engine.shapes.parameters import Choice
from engine.shapes.pieces import Arc, walls_to
from tests.dynamics.checks import nth
from tests.tables import ROWS, table_of, tables_of

SHAPES = Table.shapes()


class Pinball(Table):
    """Two loops, in any senses, and a hole that runs over two pieces of an arc."""

    shape, hole_wall, usual_holes = "pinball", "disc", ((1.0, 2.5),)
    outside = Choice("Outside", "Its sense.", default="left", options=("left", "right"))
    inside = Choice("Inside", "Its sense.", default="left", options=("left", "right"))

    @property
    def loops(self):
        corners = [(-1, -1), (1.3, -1), (1, 1.1), (-1, 1), (-1, -1)][:: 1 if self.outside == "left" else -1]
        ends, turn = [(0.5, 0), (-0.5, 0)], math.pi if self.inside == "left" else -math.pi
        return [
            walls_to(corners[0], dict(zip("abcd", corners[1:], strict=True))),
            [Arc("disc", *pair, (0, 0), 0.5, turn) for pair in (ends, ends[::-1])],
        ]


del registry._registry["pinball"]
PINBALLS = [Pinball(), Pinball("right"), Pinball("right", "right")]


EXAMPLES = {**{name: kind() for name, kind in SHAPES.items()}, **{name: table_of(row) for name, row in ROWS.items()}}
each_shape = pytest.mark.parametrize("kind", SHAPES.values(), ids=SHAPES)
PLANE = {name: table for name, table in EXAMPLES.items() if "plane" in table.features}
each_table = pytest.mark.parametrize("table", [*PLANE.values(), *PINBALLS], ids=[*PLANE, *map(repr, PINBALLS)])


def chaotic_start(table, seed=0):
    return [float(values[0]) for values in chaotic_starts(table, 1, np.random.default_rng(seed))]


@each_shape
@given(data=st.data())
def test_a_table_comes_back_from_every_form(kind, data):
    table = data.draw(tables_of(kind))
    scenario = engine.read_file(Scenario(table).to_toml().encode())
    forms = [
        Table.from_dict(json.loads(json.dumps(table.to_dict()))),
        kind(**table.to_dict()),
        pickle.loads(pickle.dumps(table)),
        eval(repr(table), {kind.__name__: kind}),
        scenario.table,
    ]
    assert forms == [table] * len(forms) and len({table, *forms}) == 1


@pytest.mark.parametrize("kind", [kind for name, kind in SHAPES.items() if name in PLANE])
@given(data=st.data(), seed=st.integers(0, 99))
def test_any_table_is_closed_and_loses_no_orbit(kind, data, seed):
    table = data.draw(tables_of(kind)).replace(holes=[])
    for loop in table.loops:
        assert [piece.end for piece in loop] == [piece.start for piece in (*loop[1:], loop[0])]
        assert np.array([piece.point(piece.length) for piece in loop]) == pytest.approx(
            np.array([piece.end for piece in loop])
        )
    orbit = engine.trace_orbit(table, *chaotic_start(table, seed))
    assert orbit.kind in ("chaotic", "undecided") and len(orbit.t) == 2001
    assert abs(np.subtract(table.point(orbit.z), [orbit.x, orbit.y])).max() <= 1e-9
    assert abs(np.hypot(np.diff(orbit.x), np.diff(orbit.y)) - np.diff(orbit.t)).max() <= 1e-7


@each_shape
def test_values_beyond_the_limits_and_other_shapes_parameters_are_refused_by_name(kind):
    for name, parameter in kind.parameters.items():
        with pytest.raises(InputError, match=f"{name} must be"):
            kind(**{name: "1e9"})
        assert parameter.meaning.endswith(".")
    for name in {name for other in SHAPES.values() for name in other.parameters} - set(kind.parameters):
        for attempt in (kind, kind().replace, Scenario(kind()).replace):
            with pytest.raises(InputError, match=f"the {kind.shape} table has no '{name}'; that belongs to the"):
                attempt(**{name: 1})


@each_shape
@pytest.mark.parametrize("other", SHAPES)
def test_another_shape_keeps_the_hole_on_its_wall(kind, other):
    whole = kind(holes=[(0, kind().wall_length)])
    changed = whole.refit(shape=other)
    assert changed.shape == other and changed.holes == (
        (0, pytest.approx(min(whole.wall_length, changed.wall_length))),
    )
    assert kind(holes="default").replace(shape=other).holes == SHAPES[other]().holes


@each_table
def test_an_orbit_leans_towards_growing_z_and_comes_back_the_way_it_went(table):
    table = table.replace(holes=[])
    there = engine.trace_orbit(table, *chaotic_start(table), collisions=6)
    tangent = np.subtract(table.point(there.z + 1e-7), table.point(there.z - 1e-7))[:, :-1] / 2e-7
    assert (tangent * np.diff([there.x, there.y]) / np.diff(there.t)).sum(0) == pytest.approx(
        there.sin_theta[:-1], abs=1e-6
    )
    back = engine.trace_orbit(table, there.z[-1], -there.sin_theta[-1], collisions=6)
    assert back.z[::-1] == pytest.approx(there.z, abs=1e-6)
    middle, heading = (there.x[:2].mean(), there.y[:2].mean()), (there.x[1] - there.x[0], there.y[1] - there.y[0])
    assert engine.start_from_ray(table, *middle, *heading) == pytest.approx((there.z[0], there.sin_theta[0]))


@each_table
def test_an_orbit_escapes_at_its_first_collision_in_a_hole(table):
    for seed in range(30):
        orbit = engine.trace_orbit(table, *chaotic_start(table, seed), collisions=300)
        in_hole = np.any([(start <= orbit.z[1:]) & (orbit.z[1:] <= end) for start, end in table.hole_bands], axis=0)
        assert np.flatnonzero(in_hole).tolist() == [len(in_hole) - 1] * (orbit.kind == "escaped")


@each_table
def test_the_measures_are_those_of_traced_orbits(table):
    if table in (EXAMPLES["ellipse-further-island"], EXAMPLES["ellipse-two-islands"]):
        table = table.replace(rho=0.9, length=1.5, offset=0)  # the measures count a further island as sea
    if table == EXAMPLES["oval"]:
        table = table.replace(dipole=0.9)  # since a circle has no chaos
    sizes, lyapunov = engine.measures(table), nth(engine.stream_lyapunov(table), 2)
    assert lyapunov.time / lyapunov.collisions == pytest.approx(sizes.mean_free_path, rel=0.01)
    assert lyapunov.exponent > 0 and lyapunov.lost == 0
    picture = engine.birkhoff_map(table, shape=(1000, 400), collisions=20_000)
    assert picture.island.mean() == pytest.approx(sizes.island_measure, abs=0.003)
    assert picture.visits[picture.island].sum() < 100 < picture.visits.sum()
    found = nth(engine.stream_recurrences(table), 2)
    assert found.mean == pytest.approx(sizes.mean_return_time, abs=4 * found.mean_error) and found.lost == 0


@each_table
def test_the_ensemble_drains_as_the_survival_curve_falls(table):
    film = engine.release_ensemble(table, picked=0)
    curve = engine.simulate_survival(table, particles=20_000, times=[3, 10, 30])
    assert (film.escape_time > curve.t[:, None]).mean(axis=1) == pytest.approx(curve.survival, abs=0.04)
    assert film.lost == curve.lost == 0


@each_shape
@settings(max_examples=8)
@given(data=st.data(), cut=st.integers(0, 200))
def test_any_division_adds_up_to_the_same_tally(kind, data, cut):
    experiment = Experiment(data.draw(tables_of(kind)), t_max=30)
    assert experiment.simulate(0, cut) + experiment.simulate(cut, 200 - cut) == experiment.simulate(0, 200)


@each_shape
def test_runs_and_sweeps_are_stored_and_resumed(kind, tmp_path):
    scenario = Scenario(kind(), particles=500, times=[10])
    ranges = [(name, each.default) for name, each in kind.parameters.items() if each.kind == "range"]
    name, usual = (*ranges, ("hole-start", 0.3))[0]
    engine.run_scenario(scenario.replace(particles=200), out=tmp_path / "run.json")
    assert engine.resume(tmp_path / "run.json", particles=500).tally == scenario.experiment.simulate(0, 500)
    span = (usual, 0.9 * float(usual) or 0.1, 2)
    engine.run_sweep(scenario, {name: span, "hole-size": "0.1:0.2:2"}, out=tmp_path / "sweep.json")
    sweep = engine.read_file(tmp_path / "sweep.json")
    assert sweep.to_frame().escape_rate.tolist() == [
        engine.measures(sweep.table_at(row)).escape_rate for row in range(4)
    ]
    assert set(kind().to_dict()) <= set(sweep.to_csv().splitlines()[0].split(","))


@each_table
@pytest.mark.parametrize("name", ["approximations", "return_branches", "tail_landscape"])
def test_a_theory_that_a_table_lacks_is_refused_in_a_sentence(table, name):
    if "round hat" not in table.features:
        with pytest.raises(InputError, match=f"needs a round hat .* this {table.shape} table doesn't have"):
            getattr(engine, name)(table)


@pytest.mark.parametrize("name", ROWS)
def test_uniform_counts_agree_with_the_reference(name):
    table, counted = table_of(ROWS[name]), ROWS[name]["simulated"]
    curve = engine.simulate_survival(table, particles=100_000, times=counted["t"])
    share = np.divide(counted["survivors"], counted["particles"])
    error = np.sqrt(np.maximum(share * (1 - share), 1e-5) * (1 / 100_000 + 1 / counted["particles"]))
    assert (abs(curve.survival - share) < 4 * error).all() and curve.lost == 0
    assert table.solid or table.perimeter == pytest.approx(ROWS[name]["perimeter"], rel=1e-12)
    assert engine.measures(table).island_measure == pytest.approx(ROWS[name]["island_measure"], abs=4e-4)


def test_the_stadium_has_its_known_constant_and_exponent():
    theory = engine.theory_of(EXAMPLES["stadium"])
    assert (round(theory.total, 5), theory.c_is_lower_bound) == (0.23058, False)
    estimate = nth(engine.stream_lyapunov(engine.Stadium(radius=1, length=2)), 6)
    assert estimate.exponent == pytest.approx(0.429, abs=0.001 + 3 * estimate.error)


@pytest.mark.parametrize(("radius", "length"), [(0.4, 0.6), (0.9, 0.1), (0.05, 0.5)])
def test_a_drive_belt_needs_room_for_its_tangents(radius, length):
    with pytest.raises(InputError, match="length must be more than 1 − radius"):
        engine.Stadium(radius, length)
