import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import (
    InputError,
    Mushroom,
    find_mupos,
    nearest_mupo_free,
    rho_bounds,
    rho_from_continued_fraction,
    tail_constants,
    tail_landscape,
    verdict,
)
from tests.theory.naive import MP, every_mupo, xi_of

ALPHAS = ["0.02", "0.3", "1/pi", "1/2", "0.7", "0.98"]
TERMS = st.lists(st.integers(1, 30), min_size=1, max_size=4)


@pytest.mark.parametrize("text", ["[0; 1, 1, 3, {1, 4}]", "0;1,1,3,(1,4)", "[0, 1 1 3 1 {4 1}]"])
def test_the_example_of_the_paper_is_designed_from_its_terms(text):
    assert rho_from_continued_fraction(text) == "cos((5+sqrt(2))*pi/23)"


@given(TERMS, st.just([]) | TERMS, st.sampled_from(ALPHAS[1:]))
def test_a_designed_table_has_the_continued_fraction_that_was_typed(head, period, alpha):
    text = f"[0; 2, {str(head)[1:-1]}{f', {{{str(period)[1:-1]}}}' * bool(period)}]"
    expected = MP.mpf(0)
    for term in reversed([2, *head, *period * 200]):
        expected = 1 / (term + expected)
    assert abs(xi_of(Mushroom(rho_from_continued_fraction(text, alpha), alpha)) - expected) < 1e-60


@pytest.mark.parametrize(
    "text",
    ["", "[]", "[0; 1, 0]", "[0; -1]", "[0; 1.5]", "[0; {1}, 2]", "[0; 1, {}]", "[3; 2]", "[0; 1]", "[0; 99999]", None],
)
def test_a_bad_continued_fraction_is_refused(text):
    with pytest.raises(InputError, match="the continued fraction must"):
        rho_from_continued_fraction(text)


def test_a_design_whose_rho_would_be_too_long_to_type_is_refused():
    with pytest.raises(InputError, match="200 characters"):
        rho_from_continued_fraction(f"[0; 2, {'987654321, ' * 14}{{1, 4}}]")


def test_the_bounds_are_those_of_the_paper():
    assert [bound.rho for bound in rho_bounds()] == pytest.approx([0.390683, 1 / math.sqrt(2), 0.786439], abs=5e-7)


@pytest.mark.parametrize("alpha", ALPHAS)
def test_the_bounds_mean_what_they_say(alpha):
    third, last, one = (bound.rho for bound in rho_bounds(alpha))
    assert [verdict(Mushroom(rho, alpha)).k_limit for rho in (third, one)] == pytest.approx([1 / 3, 1])
    assert all(find_mupos(Mushroom(rho, alpha), 2) for rho in np.linspace(last + 1e-9, 0.999999, 20))
    assert last - 3e-4 < float(Mushroom(nearest_mupo_free(Mushroom(last - 1e-9, alpha))).rho) < last
    with pytest.raises(InputError, match="is a MUPO for every rho from"):
        nearest_mupo_free(Mushroom(last + 1e-9, alpha))


@given(st.sampled_from(ALPHAS), st.floats(0, 0.9999))
def test_the_nearest_mupo_free_hat_has_no_mupo_and_no_free_hat_is_much_nearer(alpha, share):
    rho = round(0.001 + share * (rho_bounds(alpha)[1].rho - 0.001), 7)
    free = Mushroom(nearest_mupo_free(Mushroom(rho, alpha)), alpha)
    assert verdict(free).kind == "mupo-free"
    assert every_mupo(free, 20_000) == []
    nearer = abs(float(free.rho) - rho) - 2e-4
    for between in np.linspace(rho - nearer, rho + nearer, 15 * (nearer > 0)):
        assert between < 0.001 or every_mupo(Mushroom(between, alpha), 10_000)


def test_a_mupo_free_hat_is_its_own_nearest():
    assert [nearest_mupo_free(Mushroom(rho)) for rho in ("1", "cos(pi/(5-sqrt(2)))")] == ["1", "cos(pi/(5-sqrt(2)))"]


@pytest.mark.parametrize(
    "table",
    [
        Mushroom(stem="rectangular", holes=[(0.1, 0.2), (0.5, 0.6)]),
        Mushroom(0.9, 0.3, 0.2, "rectangular", [(0.2, 0.3), (0.5, 0.7)]),
        Mushroom(alpha=0.7),
        Mushroom(alpha=0.02),
    ],
    ids=str,
)
@pytest.mark.parametrize("span", [None, (0.815, 0.8151)])
def test_the_landscape_agrees_with_the_constants_of_each_table(table, span):
    landscape = tail_landscape(table, rho_range=span, points=40)
    constants = [tail_constants(table.refit(rho=rho)) for rho in landscape.rho]
    assert (landscape.rho[0], landscape.rho[-1]) == (span or (0.001, 1))
    # Doubles lose the orbits of high q, and some of a width just beside its jump.
    np.testing.assert_allclose(landscape.c_hat, [c.c_hat for c in constants], rtol=1e-3, atol=1e-7)
    np.testing.assert_allclose(landscape.c_stem, [c.c_stem for c in constants], rtol=1e-9, atol=1e-15)
    assert landscape.c_is_lower_bound == any(c.c_is_lower_bound for c in constants)


def test_the_landscape_has_peaks_down_to_the_smallest_rho():
    landscape = tail_landscape(Mushroom(), points=600)
    # The tallest peaks there are those of the orbits (q − 1, q), at ρ = sin(π/2q).
    peak = tail_constants(Mushroom("sin(pi/150)+1e-20")).c_hat
    assert landscape.c_hat[(landscape.rho > 0.01) & (landscape.rho < 0.03)].max() > 0.9 * peak > 0


def test_the_landscape_shows_a_jump_at_its_full_height():
    landscape = tail_landscape(Mushroom(), points=100)
    sides = landscape.c_hat[abs(landscape.rho - 0.5) < 1e-12]
    assert sides == pytest.approx([0, 2 * tail_constants(Mushroom("1/2")).c_hat], rel=1e-5)


@pytest.mark.parametrize(
    "options", [{"rho_range": (0.6, 0.5)}, {"rho_range": (2, 3)}, {"rho_range": 0.5}, {"points": 1}], ids=str
)
def test_bad_options_of_the_landscape_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        tail_landscape(Mushroom(), **options)


def test_the_landscape_needs_a_hole():
    with pytest.raises(InputError, match="must have a hole"):
        tail_landscape(Mushroom(holes=[]))
