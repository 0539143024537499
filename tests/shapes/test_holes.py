"""Holes on any wall: how they are written and fitted, and that theory and the kernels heed them."""

import pickle

import numpy as np
import pytest

from engine import (
    Annulus,
    Experiment,
    Honey,
    InputError,
    Mushroom,
    Mushroom3D,
    Outline,
    Scenario,
    Stadium,
    Table,
    find_mupos,
    hat_survival,
    measures,
    run_sweep,
    simulate_survival,
    tail_landscape,
    theory_of,
)
from engine.runs.grid import Grid

HOLED = {
    "arc": Mushroom("0.5", holes=[("arc", 0.4, 0.7)]),
    "base": Mushroom("0.5", holes=[("left base", 0.25, 0.35), (0.3, 0.5)]),
    "left stem and foot": Mushroom("0.7", stem="rectangular", holes=[("left stem", 0.2, 0.5), ("foot", 0, 0.1)]),
    "stadium's arc": Stadium(holes=[("upper arc", 1, 1.3)]),
    "outer circle": Annulus(holes=[("outer circle", 2, 2.4)]),
    "one of three hats": Honey(holes=[("arc 2", 0.5, 0.9), ("bed", 1, 1.5)]),
}


def test_holes_come_in_order_of_z_and_those_on_the_usual_wall_name_none():
    table = Mushroom(holes=[("Right-Stem", 0.3, 0.5), ("left_stem", "1/10", 0.2), ("arc", 1, 2)])
    assert table.holes == (("arc", 1, 2), ("left stem", 0.1, 0.2), (0.3, 0.5))
    starts = [table.wall(name).z_start for name in ("arc", "left stem", "right stem")]
    assert np.array(table.hole_bands) == pytest.approx(np.c_[starts] + [(1, 2), (0.1, 0.2), (0.3, 0.5)])
    assert Table.from_dict(table.to_dict()) == pickle.loads(pickle.dumps(table)) == table
    assert table.to_words()["holes"] == "holes (1, 2) on 'arc', (0.1, 0.2) on 'left stem', (0.3, 0.5)"
    assert repr(Mushroom(holes=[("right stem", 0.3, 0.5)])) == repr(Mushroom())


@pytest.mark.parametrize(
    ("kind", "holes", "words"),
    [
        (Mushroom, [("ark", 0, 1)], "no wall 'ark' for a hole; did you mean 'arc'"),
        (Mushroom, [("foot", 0, 0.1)], "no wall 'foot' for a hole; allowed are arc, left base"),
        (Mushroom, [("arc", 3, 3.2)], "on 'arc' overruns its wall; it must lie between 0 and 3.14"),
        (Mushroom, [("right stem", 0.1, 0.4), (0.3, 0.5)], "overlap"),
        (Outline, [("wall 2", 0.1, 0.4), (2.3, 2.5)], "overlap"),
        (Mushroom, [(1, 2, 3)], r"or of \(wall, start, end\)"),
        (Mushroom3D, [("arc", 0.1, 0.2)], "needs a table in the plane"),
    ],
)
def test_a_bad_hole_is_refused(kind, holes, words):
    with pytest.raises(InputError, match=words):
        kind(holes=holes)


def test_refitting_slides_a_hole_along_its_own_wall_and_drops_it_with_that_wall():
    table = Mushroom("0.5", holes=[("left base", 0.3, 0.4), (0.3, 0.5)])
    assert table.refit(rho="0.75").holes[0] == ("left base", pytest.approx(0.15), pytest.approx(0.25))
    assert table.refit(rho=1).holes == table.refit(shape="stadium").holes == ((0.3, 0.5),)
    assert HOLED["arc"].refit(shape="annulus") == Annulus()
    for refused in (lambda: table.replace(rho=1), lambda: table.refit(holes=[("ark", 0, 1)])):
        with pytest.raises(InputError, match="no wall"):
            refused()


@pytest.mark.parametrize("table", [Mushroom(stem="rectangular"), Annulus(), Outline()], ids=lambda table: table.shape)
def test_any_range_of_z_becomes_a_hole_and_comes_back(table):
    for z in np.linspace(-1, table.perimeter + 1, 97).tolist():
        holed = table.replace(holes=[table.hole_at(z, z + 0.25)])
        [(start, end)], wall = holed.hole_bands, holed.wall_of(holed.holes[0])
        assert end - start == pytest.approx(min(0.25, wall.z_end - wall.z_start))
        assert start <= (z + 0.125) % table.perimeter <= end
        assert holed.replace(holes=[table.hole_at(start, end)]).hole_bands[0] == pytest.approx((start, end), abs=1e-9)


def test_files_and_sweeps_keep_the_wall():
    assert "version = 3" in Scenario(HOLED["arc"]).to_toml() and "version = 1" in Scenario(Mushroom()).to_toml()
    assert Grid.parse({"hole-start": "1:2:2"}, HOLED["arc"]).table(HOLED["arc"], 1).holes == (("arc", 2, 2.3),)


def test_the_papers_formulas_refuse_a_hole_outside_the_right_stem():
    table = HOLED["left stem and foot"]
    assert table.rooms == table.closed.rooms and "round hat" not in table.features
    with pytest.raises(InputError, match="this table has one in the foot"):
        tail_landscape(table)


def test_recurrences_stay_those_of_the_closed_table():
    table = HOLED["arc"]
    assert measures(table).island_measure == 0 < measures(table.closed).island_measure
    assert measures(table).mean_return_time == pytest.approx(measures(table.closed).mean_return_time)


@pytest.mark.parametrize("name", HOLED)
def test_theory_and_simulation_are_those_of_the_outline(name):
    table, times = HOLED[name], [3, 30, 300]
    drawn = Outline.of(table)
    own, other = theory_of(table), theory_of(drawn)
    assert (own.island_measure, own.c_hat) == pytest.approx((other.island_measure, other.c_hat), rel=1e-6, abs=1e-12)
    assert own.c_stem == pytest.approx(other.c_stem, rel=0.02, abs=1e-12)  # a shape's search for corridors is shorter
    assert sorted(mupo.key for mupo in find_mupos(table, 99)) == sorted(mupo.key for mupo in find_mupos(drawn, 99))
    assert hat_survival(table, [300]) == pytest.approx(hat_survival(drawn, [300]), rel=1e-3, abs=1e-12)
    count = 40_000
    sea = simulate_survival(table, particles=count, times=times).survival
    whole = simulate_survival(drawn, particles=count, times=times, seed=1).survival
    expected = own.island_measure + (1 - own.island_measure) * sea
    assert (abs(whole - expected) < 4 * np.sqrt(2 * whole * (1 - whole) / count) + 2 / count).all()
    assert Experiment(table).starts == "sea"


@pytest.mark.parametrize("starts", ["sea", "all"])
def test_a_sweep_of_an_outline_has_the_mean_free_path_of_its_starts(starts):
    table = Mushroom("0.5")
    scenario = Scenario(Outline.of(table), starts=starts, particles=10, t_max=10)
    row = run_sweep(scenario, {"hole-size": "0.2:0.2:1"}).to_frame().iloc[0]
    whole = np.pi * table.area / table.perimeter
    assert row["mean_free_path"] == pytest.approx(measures(table).mean_free_path if starts == "sea" else whole)


@pytest.mark.parametrize("height", [1, 0.8])
def test_no_orbit_slips_past_a_radius_that_is_all_open(height):
    assert not find_mupos(Mushroom("0.2", height=height, holes=[("left base", 0, 0.8), ("right base", 0.1, 0.2)]))
