"""Figs. 7 and 8: returns from the hat, and the stem wall's survivors."""

import math

import numpy as np
import pytest

from engine import (
    InputError,
    Mushroom,
    measures,
    return_branches,
    stem_returns,
    stem_survivors,
    tail_constants,
    trace_orbit,
)
from engine.dynamics.arguments import centres
from tests.kernels.twin import traced


def box(rho, holes=((0.28, 0.3),), length=1):
    return Mushroom(rho, "1/2", length, "rectangular", holes)


def starts_of(table, picture):
    rows, columns = picture.kind.shape
    x, theta = np.meshgrid(centres(picture.x_range, columns), centres(picture.theta_range, rows))
    return table.wall("right stem").z_start + x, np.sin(theta)


@pytest.mark.parametrize("rho", ["0.05", "0.2", "1/3", "0.45", "0.5", "0.6", "0.815", "0.999999", "1"])
def test_traced_returns_lie_on_the_branches(rho):
    traced, on_a_branch = stem_returns(box(rho), count=500, theta=1e-6), 0
    for branch in return_branches(box(rho)):
        here = (traced.omega > branch.omega[0]) & (traced.omega < branch.omega[1])
        assert (traced.collisions[here] == branch.collisions).all()
        assert traced.ratio[here] == pytest.approx(np.interp(traced.omega[here], branch.omega, branch.ratio), abs=1e-3)
        on_a_branch += here.sum()
    assert on_a_branch == 500


@pytest.mark.parametrize("rho", ["0.001", "0.02", "0.6"])
@pytest.mark.parametrize("length", [0.01, 100])
def test_the_default_angle_is_small_enough_to_see_the_branches(rho, length):
    table = box(rho, [], length)
    traced, branches = stem_returns(table), return_branches(table)
    omega, ratio = (np.concatenate([getattr(branch, name) for branch in branches]) for name in ("omega", "ratio"))
    assert np.mean(np.abs(traced.ratio - np.interp(traced.omega, omega, ratio)) < 0.02) > 0.97


@pytest.mark.parametrize(
    "table", [box("0.6"), box("0.3", [(0, 0.1)]), box("1", [(0.1, 0.2), (0.9, 1)]), box("0.815", [(0, 1)])], ids=repr
)
@pytest.mark.parametrize("t", [0, 30, 1000])
def test_the_survivors_are_those_of_the_plain_tracer(table, t):
    picture = stem_survivors(table, t, shape=(41, 53))
    assert picture.names[0] == "escaped"
    # An orbit that has wandered for long has lost the digits that would tell.
    assert (
        np.mean((picture.kind > 0) != (traced(table, *starts_of(table, picture), t) > t).reshape(picture.kind.shape))
        < 0.01
    )


def test_a_survivors_kind_counts_the_arc_collisions_of_its_first_return():
    table = box("0.6")
    picture = stem_survivors(table, 300, shape=(30, 20))
    assert {picture.collisions[kind] for kind in np.unique(picture.kind)} == {None, 1, 2, 3}
    for kind, z, sin_theta in zip(
        *(image.ravel() for image in (picture.kind, *starts_of(table, picture))), strict=True
    ):
        if picture.collisions[kind] or picture.names[kind] == "no return":
            orbit = trace_orbit(table, z, sin_theta, collisions=30_000)
            on_arc = np.isfinite(orbit.phi)
            returned = np.cumsum((np.cumsum(on_arc) > 0) & (orbit.y < 0)) > 0
            assert on_arc[~returned].sum() == (picture.collisions[kind] or 0)


@pytest.mark.parametrize("table", [box("0.55", [(0, 0.1)]), box("0.64", [(0, 0.15), (0.85, 1)]), box("1")], ids=repr)
def test_the_survivors_area_is_the_stems_tail_constant(table):
    picture, sizes = stem_survivors(table, 1e5, shape=(400, 300)), measures(table)
    area = np.mean(picture.kind > 0) * table.length * np.ptp(picture.theta_range)
    sea = 2 * sizes.perimeter * (1 - sizes.island_measure)
    assert 2 * area / sea * picture.t == pytest.approx(tail_constants(table).c_stem, rel=0.02)


def test_starts_that_wander_for_too_long_are_undecided_and_not_guessed():
    picture = stem_survivors(box("0.6", [(0.5, 0.5 + 1e-9)]), 1e7, shape=(4, 4), theta_range=(0.1, math.pi / 2))
    assert picture.names[picture.kind.max()] == "undecided"


@pytest.mark.parametrize("table", [Mushroom(), Mushroom(alpha="0.3", stem="rectangular")], ids=repr)
def test_other_tables_are_refused(table):
    with pytest.raises(InputError, match="rectangular stem"):
        stem_returns(table)
    with pytest.raises(InputError, match="rectangular stem"):
        stem_survivors(table, 100)


def test_a_closed_table_has_no_picture_of_survivors():
    with pytest.raises(InputError, match="with a hole"):
        stem_survivors(box("0.6", []), 100)
