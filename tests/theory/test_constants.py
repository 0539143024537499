import math

import numpy as np
import pytest
from hypothesis import given

from engine import InputError, Mushroom, find_mupos, measures, return_branches, simulate_survival, tail_constants
from tests.tables import REFERENCE, each_reference, reference_table, tables
from tests.theory.naive import staying_measure


def sea_size(table):
    return 2 * table.perimeter * (1 - measures(table).island_measure)


@each_reference
def test_constants_match_the_reference(name):
    table = reference_table(name)
    found = vars(measures(table)) | vars(tail_constants(table))
    expected = REFERENCE[name]["theory"]
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-9)


@given(tables())
def test_island_measure_is_the_share_of_starts_with_high_angular_momentum(table):
    rho = float(table.rho)
    radii = rho + (1 - rho) * (np.arange(20_000) + 0.5) / 20_000
    on_arc = 2 * math.pi * float(table.alpha) * (1 - rho)
    on_base = 2 * (1 - rho) * np.mean(np.sqrt(1 - (rho / radii) ** 2))
    assert measures(table).island_measure == pytest.approx((on_arc + on_base) / table.perimeter, rel=1e-4, abs=1e-12)


@given(tables(min_holes=1))
def test_the_terms_of_the_mupos_add_up_to_c_hat(table):
    assert sum(mupo.c for mupo in find_mupos(table)) == pytest.approx(tail_constants(table).c_hat, rel=1e-9, abs=0)


@pytest.mark.parametrize(("name", "index"), [("fig5", 0), ("fig5", 1), ("narrow-hat", 0), ("wide-hat", 1)])
def test_a_mupo_s_term_is_the_measure_of_the_starts_that_stay_beside_it(name, index):
    table, t = reference_table(name), 2000
    mupo = find_mupos(table)[index]
    reach = 2 * mupo.width / t
    staying = staying_measure(table, t, (mupo.rho_min - reach, mupo.rho_min + reach)) / sea_size(table)
    assert mupo.c == pytest.approx(t * staying, rel=0.01)


def test_an_orbit_on_the_border_counts_half():
    on, above, below = (tail_constants(Mushroom(rho)).c_hat for rho in ("1/2", "1/2+1e-40", "1/2-1e-40"))
    assert on == pytest.approx(above / 2, rel=1e-12)
    assert below == 0


def test_the_half_stadium_has_its_known_constant():
    table = Mushroom(1, stem="rectangular", holes=[(0.3, 0.4)])
    expected = (4 * 0.3**2 + (2 + 1.5 * math.log(3)) * 0.6**2) / (2 * table.perimeter)
    assert tail_constants(table).total == pytest.approx(expected)


@pytest.mark.parametrize("rho", [0.001, 0.1, 0.3, 1 / 3, 0.5, 0.55, 0.815, 1])
def test_c_stem_averages_the_slowdown_over_the_return_branches(rho):
    table = Mushroom(rho, stem="rectangular", holes=[(0, 0.25)])
    steps = (np.arange(200_000) + 0.5) / 200_000
    slowdown = sum(
        np.ptp(branch.omega) / rho * np.mean(1 / abs(np.interp(steps, [0, 1], branch.ratio)))
        for branch in return_branches(table)
    )
    assert tail_constants(table).c_stem * sea_size(table) == pytest.approx((2 + 2 * slowdown) * 0.75**2, rel=1e-4)


@pytest.mark.parametrize("holes", [[(0.6, 1)], [(0, 0.3)], [(0.1, 0.2), (0.5, 0.6), (0.7, 0.8)]], ids=str)
def test_c_stem_agrees_with_simulation(holes):
    table = Mushroom("cos((5+sqrt(2))*pi/23)", stem="rectangular", holes=holes)
    curve = simulate_survival(table, particles=4e6, times=[1500], threads=1)
    assert tail_constants(table).c_stem / 1500 == pytest.approx(curve.survival[0], abs=3.5 * curve.stderr[0])


@pytest.mark.parametrize(
    ("table", "word"),
    [
        (Mushroom(), None),
        (Mushroom(stem="rectangular"), None),
        (Mushroom(alpha=0.3), None),
        (Mushroom(1, 0.3, 0.5, "rectangular", [(0.2, 0.5 + math.cos(0.3 * math.pi))]), None),
        (Mushroom(alpha=0.3, stem="rectangular"), "bouncing balls"),
        (Mushroom(alpha="1/2+1e-30"), "through the stem's mouth"),
    ],
    ids=str,
)
def test_a_lower_bound_says_why_it_is_one(table, word):
    constants = tail_constants(table)
    assert constants.c_is_lower_bound == (word is not None)
    assert word in constants.note if word else constants.note == ""


def test_without_a_hole_nothing_escapes_and_c_is_undefined():
    table = Mushroom(holes=[])
    assert measures(table).escape_rate == 0
    assert tail_constants(table).total is None
    assert {mupo.c for mupo in find_mupos(table)} == {None}


@pytest.mark.parametrize("table", [Mushroom(), Mushroom(alpha=0.3, stem="rectangular")], ids=str)
def test_return_branches_need_a_half_disc_on_a_rectangular_stem(table):
    with pytest.raises(InputError, match="alpha = 1/2 with a rectangular stem"):
        return_branches(table)
