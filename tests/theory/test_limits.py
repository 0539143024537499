"""Every corner of the limits gives finite answers."""

import math
from itertools import product

import numpy as np
import pytest

import engine
from engine import InputError, Mushroom, Stop, Stopped

each_hat = pytest.mark.parametrize(("rho", "alpha"), [*product(["0.001", "0.999999", "1"], ["0.02", "1/2", "0.98"])])


@each_hat
def test_constants_are_finite_for_every_stem_and_number_of_holes(rho, alpha):
    for length, stem, count in product([0.01, 100], ["triangular", "rectangular"], [0, 1, 16]):
        closed = Mushroom(rho, alpha, length, stem, [])
        table = closed.replace(holes=np.linspace(0, closed.wall_length, 2 * count).reshape(-1, 2).tolist())
        sizes, total = engine.measures(table), engine.tail_constants(table).total
        assert all(0 <= value < math.inf for value in vars(sizes).values())
        assert sizes.island_measure < 1
        assert 0 <= total < math.inf if count else total is None


@each_hat
def test_the_hat_curve_falls_from_at_most_1(rho, alpha):
    survival = engine.hat_survival(Mushroom(rho, alpha, 0.01), [0, 1e-300, 1, 100, 1e7])
    assert 0 <= survival[-1] < survival[0] <= 1
    assert (np.diff(survival) <= 1e-12).all()


@each_hat
def test_mupos_and_their_pictures_are_finite_up_to_the_largest_q(rho, alpha):
    table = Mushroom(rho, alpha)
    mupos, near = engine.find_mupos(table, 10**12), engine.approximations(table, max_q=10**12)
    without_base = "finite" if float(table.alpha) > 0.5 else "mupo-free"
    assert engine.verdict(table).kind == {"0.001": "undecided", "0.999999": "infinite", "1": without_base}[rho]
    assert all(0 < mupo.c < 2 and mupo.width > 0 for mupo in mupos)
    assert np.isfinite(near.quality).all()
    for mupo in mupos[:1] + mupos[-1:]:
        path = engine.mupo_path(table, mupo)
        assert (np.hypot(path.x, path.y) <= 1 + 1e-9).all()
        assert 0 < len(engine.mupo_phases(table, mupo, limit=50)) <= 50


@pytest.mark.parametrize("alpha", ["0.02", "0.98"])
@pytest.mark.parametrize("span", [(0, 0.0010001), (0.9999989, 2), (0.5, math.nextafter(0.5, 1))], ids=str)
def test_the_narrowest_zooms_are_finite(alpha, span):
    landscape = engine.tail_landscape(Mushroom(alpha=alpha, stem="rectangular"), rho_range=span, points=16)
    assert np.isfinite([landscape.c_hat, landscape.c_stem]).all()
    assert 0 < len(engine.mupo_intervals(alpha, span, limit=50).q) <= 50


@pytest.mark.parametrize(
    ("name", "arguments"),
    [("verdict", ()), ("nearest_mupo_free", ()), ("tail_landscape", ()), ("hat_survival", (100,))],
)
def test_long_work_can_be_stopped(name, arguments):
    stop = Stop()
    stop.set()
    with pytest.raises(Stopped):
        getattr(engine, name)(Mushroom("0.6"), *arguments, stop=stop)


@pytest.mark.parametrize(
    "name", ["measures", "find_mupos", "tail_constants", "verdict", "approximations", "nearest_mupo_free"]
)
def test_what_is_not_a_table_is_refused(name):
    with pytest.raises(InputError, match="must be a Mushroom"):
        getattr(engine, name)("0.815")
