"""Theory claims no more than it proves: its bounds hold, a near miss is no proof, and it says what it leaves out."""

import math
from fractions import Fraction

import pytest

import engine
from engine import Annulus, Honey, Mushroom, Mushroom3D, Stadium, Stop, find_mupos, search_mupos, verdict
from engine.exact.budget import Budget
from engine.exact.build import call, constant, subtract
from engine.exact.prove.zero_test import algebraic_is_zero
from engine.theory.rooms import proofs
from tests.theory.naive import MP, every_mupo, xi_of

FREE = "cos((5+sqrt(2))*pi/23)"


def polygons(max_q):
    """Every (p, q) of a regular polygon or star, the diameter among them, in order of q."""
    return [(p, q) for q in range(2, max_q + 1) for p in range(1, q // 2 + 1) if math.gcd(p, q) == 1]


@pytest.mark.parametrize(("radius", "length"), [(0.4, 1.5), (0.2, 0.85), (0.5, 0.51), (0.9999, 2)])
def test_a_belt_s_bound_is_the_last_polygon_that_can_miss_its_mouth(radius, length):
    mouth = 2 * math.acos((1 - radius) / length)
    last_q = max(q for q in range(2, 100) if 2 * math.pi / q > mouth)
    table = Stadium(radius, length)
    found = verdict(table)
    assert (found.kind, found.checked_to) == ("finite", last_q)
    assert f"q above {last_q}." in found.reasons[0]
    assert [mupo.key for mupo in find_mupos(table)] == polygons(last_q)


def test_a_complete_search_that_finds_nothing_proves_a_room_mupo_free():
    table = Stadium(holes=[("upper arc", 1, 1.2)])
    assert (verdict(table).kind, find_mupos(table)) == ("mupo-free", ())


def test_a_search_that_is_cut_short_proves_nothing_and_is_complete_as_far_as_it_says():
    table = Stadium(0.5, 0.500000002)  # whose mouth lets every polygon up to q = 35,000 pass
    found, search = verdict(table), search_mupos(table)
    assert (found.kind, found.checked_to) == ("undecided", search.max_q)
    assert [mupo.key for mupo in search.mupos] == polygons(search.max_q)


@pytest.mark.parametrize("rho", ["cos(pi/40)", "cos(2*pi/81)"])
def test_a_rational_xi_has_no_mupo_beyond_its_bound(rho):
    table = Mushroom(rho)
    found = verdict(table)
    mupos = every_mupo(table, 3 * found.checked_to + 1000)
    assert found.checked_to / 2 < mupos[-1][1] <= found.checked_to
    assert f"finds {len(mupos)} MUPOs" in found.reasons[-1]


def test_no_fraction_beyond_the_direct_check_is_under_the_stated_bound():
    """This α puts K only 2·10⁻⁶ under the least limit of q²(p/q − ξ), so the check must go far."""
    alpha = "0.4448206"
    table = Mushroom(engine.rho_from_continued_fraction("[0; 1, 1, 3, {1, 4}]", alpha), alpha)
    found, xi = verdict(table), xi_of(table)
    assert found.kind in ("finite", "mupo-free") and 0 < 1 / math.sqrt(2) - found.k_limit < 3e-6
    qualities = (q * (MP.ceil(q * xi) - q * xi) for q in range(found.checked_to, found.checked_to + 10_000))
    assert min(qualities) > found.k_bound > found.k_limit


def test_a_xi_that_is_recognised_but_not_proved_is_undecided():
    found = verdict(Mushroom("cos((4*atan(1/5)-atan(1/239))*4/7)"))  # Machin's formula for π/4
    assert found.kind == "undecided" and "ξ matches 2/7 numerically" in found.reasons[0]


def test_the_best_approximations_of_a_root_are_not_proved_equal_to_it():
    root, fraction = call("sqrt", constant(2)), Fraction(3, 2)
    for _ in range(8):  # Newton's steps give convergents, each with twice the digits
        assert not algebraic_is_zero(subtract(root, constant(fraction)), Budget(10, Stop()))
        fraction = fraction / 2 + 1 / fraction
    assert algebraic_is_zero(subtract(call("mul", root, root), constant(2)), Budget(10, Stop()))


def test_a_mouth_that_is_nearly_the_whole_hat_still_has_mupos():
    table = Mushroom("0.99999", height=0.5)
    assert find_mupos(table, 20) and verdict(table).kind == "undecided"


@pytest.mark.parametrize("last_digits", [-3, 3])
def test_a_height_that_rounds_from_another_number_does_not_put_the_foci_on_the_corners(last_digits):
    height = math.sqrt(1 - 0.815**2)
    assert verdict(Mushroom("0.815", height=height + last_digits * math.ulp(height))).kind == "undecided"


def test_a_proof_about_the_foci_that_runs_out_of_time_is_none(monkeypatch):
    monkeypatch.setattr(proofs, "_PROOF_SECONDS", 0)
    assert verdict(Mushroom("sqrt(1-0.7^2)+1e-12", height=0.7)).kind == "undecided"


@pytest.mark.parametrize("other", [FREE, "0.5"])
def test_one_undecided_hat_leaves_the_honey_mushroom_undecided(other):
    assert verdict(Honey([(1, other), (1, "0.35")])).kind == "undecided"


@pytest.mark.parametrize(
    ("table", "may_have_more_islands"),
    [
        (Mushroom(), False),
        (Honey(), False),
        (Stadium(0.4, 1.5), False),
        (Mushroom("0.6", height=0.8), True),
        (Mushroom("0.5", offset=0.1), True),
        (Annulus(), True),
        (Mushroom3D(), True),
    ],
    ids=str,
)
def test_the_verdict_warns_of_further_islands_wherever_no_theorem_excludes_them(table, may_have_more_islands):
    found = verdict(table)
    assert ("no further island" in found.caveat) == may_have_more_islands
    assert not found.caveat or found.reasons[-1] == found.caveat


@pytest.mark.parametrize("height", [1, 0.9])
def test_the_verdict_says_that_the_search_keeps_off_the_foci(height):
    reasons = verdict(Mushroom("0.5", height=height, offset=0.1)).reasons
    assert any("of the foci are not searched" in reason for reason in reasons) == (height < 1)


@pytest.mark.parametrize(
    ("table", "c_hat_is_bound", "c_is_bound"),
    [
        (Mushroom(), False, False),
        (Mushroom(alpha=0.3, stem="rectangular"), False, True),
        (Mushroom(alpha=0.7), True, True),
        (Annulus(), True, True),
    ],
    ids=str,
)
def test_c_hat_is_a_bound_only_where_orbits_beside_bouncing_balls_are_left_out(table, c_hat_is_bound, c_is_bound):
    constants = engine.tail_constants(table)
    assert (constants.c_hat_is_lower_bound, constants.c_is_lower_bound) == (c_hat_is_bound, c_is_bound)


def test_the_listed_mupos_and_the_rest_add_up_to_the_limit_of_t_times_p_hat():
    table = Honey([(3, "0.9"), (0.5, "0.815")])
    search = search_mupos(table, 2)
    listed = sum(mupo.c for mupo in search.mupos)
    assert search.c_rest == pytest.approx(1e7 * engine.hat_survival(table, 1e7) - listed, rel=0.02)
