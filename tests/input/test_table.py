import copy
import dataclasses
import itertools
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, Mushroom
from tests.tables import REFERENCE, each_reference, reference_table, tables


@each_reference
def test_perimeter_matches_the_reference(name):
    assert reference_table(name).perimeter == pytest.approx(REFERENCE[name]["theory"]["perimeter"], rel=1e-11)


@given(tables())
def test_the_boundary_is_closed_anticlockwise_and_measured_by_z(table):
    z = np.union1d(np.linspace(0, table.perimeter, 20_000), [wall.z_end for wall in table.walls])
    x, y = table.point(z)
    np.testing.assert_allclose(np.hypot(np.diff(x), np.diff(y)), np.diff(z), rtol=1e-4, atol=1e-12)
    area = np.sum(x[:-1] * y[1:] - x[1:] * y[:-1]) / 2
    assert area == pytest.approx(math.pi * float(table.alpha) + table.stem_area, rel=1e-4)
    assert table.point(0) == pytest.approx(tuple(table.corners[-1]))


@given(tables(min_holes=1))
def test_holes_are_measured_up_the_right_stem_wall(table):
    wall = next(wall for wall in table.walls if wall.name == "right stem")
    foot = table.point(wall.z_start)
    assert foot[1] == pytest.approx(min(0, float(table.rho) * math.cos(math.pi * float(table.alpha))) - table.length)
    for hole, band in zip(table.holes, table.hole_bands, strict=True):
        assert [math.dist(foot, table.point(z)) for z in band] == pytest.approx(hole, abs=1e-11)
        assert table.point(sum(band) / 2)[0] > 0


@pytest.mark.parametrize("rho", [1, "cos(0)", "sqrt(2)^2/2"])
def test_rho_one_has_no_base_walls(rho):
    table = Mushroom(rho, stem="rectangular")
    assert [wall.name for wall in table.walls] == ["arc", "left stem", "foot", "right stem"]
    assert table.corners.tolist() == [[-1, 0], [-1, -1], [1, -1], [1, 0]]


def test_every_corner_of_the_limits_is_a_table_with_a_hole():
    limits = (["0.001", "0.999999", "1"], ["0.02", "0.98"], [0.01, 100], ["triangular", "rectangular"])
    for values in itertools.product(*limits):
        table = Mushroom(*values)
        assert all(wall.z_end > wall.z_start for wall in table.walls)
        assert 0 < table.holes[0][0] < table.holes[0][1] <= table.wall_length


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        *[({"rho": rho}, "rho must be from") for rho in ["0.9999995", "0.001-1e-99", "1+1e-99", "cos(1e-100)", 0, -1]],
        *[({"alpha": alpha}, "alpha must be from") for alpha in ["0.98+1e-99", "0.0199", 1]],
        *[({"length": length}, "length") for length in [0.009, 101, math.nan, math.inf, True, None]],
        *[({"stem": stem}, "triangular or rectangular") for stem in ["round", None, ["triangular"]]],
        *[({"holes": holes}, "pairs") for holes in [(0.3, 0.5), "0.3", 3, [(1, 2, 3)], ["01"], {0.1: 0.2}, [None]]],
        *[({"holes": [hole]}, "start < end") for hole in [(0.5, 0.3), (0.3, 0.3), (-0.1, 0.3)]],
        ({"holes": [(0.1, math.nan)]}, "finite"),
        ({"holes": [(0.3, 0.5), (0.1, 0.31)]}, "overlap"),
        ({"holes": [(0.5, 1.000001)], "stem": "rectangular"}, "overruns"),
        ({"holes": [(k / 20, k / 20 + 0.01) for k in range(17)]}, "at most 16"),
        ({"holes": itertools.repeat((0.1, 0.2))}, "at most 16"),
        ({"lenght": 2}, "did you mean 'length'"),
    ],
)
def test_bad_tables_are_refused(values, cause):
    with pytest.raises(InputError, match=cause):
        Mushroom().replace(**values)


@pytest.mark.parametrize("z", [math.nan, [1, math.inf], "1", None, True, [[1], [1, 2]]])
def test_a_bad_z_is_refused(z):
    with pytest.raises(InputError, match="z must"):
        Mushroom().point(z)


def test_holes_are_sorted_may_touch_and_may_overrun_by_rounding():
    table = Mushroom(length=0.3, stem="Rectangular ", holes=np.array([(0.1, 0.1 + 0.2), (0, 0.1)]))
    assert table.holes == ((0, 0.1), (0.1, 0.3))


def test_the_wall_length_in_a_refusal_is_itself_accepted():
    with pytest.raises(InputError) as refusal:
        Mushroom(holes=[(0, 2)])
    table = Mushroom(holes=[(0, str(refusal.value).split()[-1])])
    assert table.holes[0][1] == pytest.approx(math.hypot(0.815, 1), rel=1e-11)


def test_the_default_hole_shrinks_and_a_given_one_slides_only_when_asked():
    box = Mushroom(stem="rectangular")
    assert Mushroom(length=0.25, stem="rectangular").holes == ((0.15, 0.25),)
    assert box.refit(length=0.4).holes[0] == pytest.approx((0.2, 0.4))
    assert box.refit(length=0.1).holes == ((0, 0.1),)
    with pytest.raises(InputError, match="overruns"):
        box.replace(length=0.4)


@given(tables(), st.floats(0.01, 100), st.sampled_from(["triangular", "rectangular"]))
def test_refit_keeps_every_hole(table, length, stem):
    moved = table.refit(length=length, stem=stem)
    assert len(moved.holes) == len(table.holes)
    assert moved.refit() == moved


def test_refit_copes_with_a_hole_as_thin_as_rounding():
    table = Mushroom(length=100, stem="rectangular", holes=[(0, 1e-322), (99, math.nextafter(99, 100))])
    assert all(start < end <= 0.01 for start, end in table.refit(length=0.01).holes)


@given(tables())
def test_a_table_survives_every_kind_of_copy(table):
    copies = [pickle.loads(pickle.dumps(table)), copy.deepcopy(table), Mushroom(**table.to_dict())]
    assert {table, *copies, dataclasses.replace(table)} == {table}
    assert all(each.to_dict() == table.to_dict() for each in copies)


def test_a_table_cannot_be_changed():
    table = Mushroom()
    with pytest.raises(dataclasses.FrozenInstanceError):
        table.length = 2
    with pytest.raises(ValueError, match="read-only"):
        table.corners[0, 0] = 2
