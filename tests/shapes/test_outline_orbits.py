"""Orbits on drawn tables: awkward joints, the mean free path, and other sizes."""

import csv
import io
import math
from random import Random

import numpy as np
import pytest

import engine
from engine import Experiment, Outline, Scenario, limits
from tests.dynamics.checks import nth, without_rooms
from tests.outlines import flights, path_of, states_aimed_at_corners, table_or_none, uniform_states, wobbly_loops

AWKWARD = {
    "four cusps": "M0 0A1 1 0 0 0 1-1A1 1 0 0 0 2 0A1 1 0 0 0 1 1A1 1 0 0 0 0 0",
    "horns between circles": "M0 0A2 2 0 0 0 4 0A1 1 0 0 1 2 0A1 1 0 0 1 0 0",
    "cusp on a line": "M0 0H1V1A1 1 0 0 0 0 0",
    "thorns": "M-1-2H3V2H-1ZM0 0A1 1 0 0 0 1-1A1 1 0 0 0 2 0A1 1 0 0 0 1 1A1 1 0 0 0 0 0",
    "sliver": "M0 0H1V1e-4Z",
    "needle": "M0 0H2V2H1.000001L1 .5L.999999 2H0Z",
    "reflex corners": "M0 0H3V3H2V1H1V3H0Z",
    "inflections": "M0 0A1 1 0 0 1 2 0A1 1 0 0 0 4 0A2 2 0 0 0 0 0",
    "tangent ellipses": "M0 0H2A.3 1 0 0 1 2 2H0A3 1 0 0 1 0 0",
    "nearly flat": "M0 0H2V1A1e8 1e8 0 0 1 0 1Z",
    "narrow gap": "M0 0H2V2H0ZM1.999999 1A.5 .5 0 0 1 .999999 1A.5 .5 0 0 1 1.999999 1",
}
RANDOM = {f"random {seed}": path_of(wobbly_loops(Random(seed))) for seed in range(12)}
TEXTS = AWKWARD | {name: text for name, text in RANDOM.items() if table_or_none(text)}


@pytest.mark.parametrize("name", TEXTS)
def test_no_orbit_leaks_and_the_mean_free_path_is_pi_area_over_perimeter(name):
    table, random = Outline(TEXTS[name], holes=[]), np.random.default_rng(0)
    means, *leaks = flights(table, uniform_states(table, 3000, random), 40)
    assert means.mean() == pytest.approx(math.pi * table.area / table.perimeter, abs=4.5 * means.std() / 3000**0.5)
    assert leaks == [0, 0]
    assert flights(table, states_aimed_at_corners(table, 500, random), 40)[1:] == (0, 0)


def test_a_particle_that_cannot_be_followed_is_counted_as_lost():
    """From the very tip of a cusp, a ray would take for ever to come out."""
    table = Outline(AWKWARD["four cusps"])
    orbit = engine.trace_orbit(table, 0, 0, collisions=10**5)
    assert orbit.kind == "lost" and len(orbit.t) < 10**4


def sinai(size):
    return Outline(f"M0 0H{2 * size}V{2 * size}H0Zm{1.5 * size} {size}a1e-9 1e-9 0 01{-size} 0 1e-9 1e-9 0 01{size} 0")


@pytest.mark.parametrize("size", [1e-3, 1e3])
def test_another_size_changes_only_the_unit_of_length_and_time(size):
    usual, other = sinai(1), sinai(size)
    assert np.array(other.holes) == pytest.approx(size * np.array(usual.holes))
    one, two = (Experiment(table) for table in (usual, other))
    assert two.times[:40] == pytest.approx(size * np.array(one.times[:40]))
    assert two.t_max == min(size * one.t_max, limits.TIME_MAX)
    one, two = (each.curve(each.simulate(0, 4000)) for each in (one, two))
    assert two.survival[:40] == pytest.approx(one.survival[:40], abs=0.03) and two.lost == 0
    assert two.fitted_rate.value * size == pytest.approx(one.fitted_rate.value, rel=0.1)
    one, two = (nth(engine.stream_lyapunov(table), 1) for table in (usual, other))
    assert two.exponent * size == pytest.approx(one.exponent, rel=0.02)
    one, two = (nth(engine.stream_recurrences(table), 1) for table in (usual, other))
    assert two.mean / size == pytest.approx(one.mean, rel=0.02)


def test_the_longest_outline_goes_through_files_and_is_not_repeated_in_every_row(tmp_path):
    text = "M0 0\tH2 V2".ljust(limits.OUTLINE_MAX - 1, "\n") + "Z"
    (tmp_path / "long.toml").write_text(Scenario(Outline(text), particles=100, times=[1, 2]).to_toml())
    engine.run_scenario(engine.read_file(tmp_path / "long.toml"), out=tmp_path / "run.json")
    assert engine.read_file(tmp_path / "run.json").scenario.table.outline.text == text

    def cells(text):
        rows = csv.DictReader(io.StringIO(engine.csv_text({"t": [1, 2]}, table=Outline(text))))
        return [row["outline"] for row in rows]

    assert cells(text) == ["M0 0 H2 V2 Z"] * 2
    assert cells(stairs := "M0 0" + "h1.5v1.5" * 300 + "H0Z") == [stairs, ""]


@pytest.mark.parametrize(
    ("text", "has_regular", "has_sea"),
    [
        (Outline.outline.default, False, True),
        ("M1 0A1 .7 0 0 1-1 0A1 .7 0 0 1 1 0", True, False),
        ("M0 0H2L.7 1.6Z", True, False),
    ],
)
def test_the_map_tells_regular_orbits_from_the_sea(text, has_regular, has_sea):
    picture = engine.birkhoff_map(Outline(text), collisions=1000)
    assert (picture.regular.any(), picture.visits.sum()) == (has_regular, 1000 * has_sea)


def test_the_probes_find_an_island_that_theory_does_not_know():
    mushroom = engine.Mushroom(0.5)
    known, drawn = (engine.birkhoff_map(table) for table in (mushroom, without_rooms(mushroom)))
    assert drawn.regular.sum() > 5000 and known.island[drawn.regular].mean() > 0.97
    assert drawn.visits[known.island].sum() < 0.01 * drawn.visits.sum()
