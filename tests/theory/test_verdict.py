import importlib
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import (
    Mushroom,
    approximations,
    find_mupos,
    hat_survival,
    parse_number,
    rho_from_continued_fraction,
    verdict,
)
from tests.theory.naive import MP, every_mupo, xi_of

FREE = "cos((5+sqrt(2))*pi/23)"


def test_the_mupo_free_example_has_the_figures_of_the_paper():
    result, near = verdict(Mushroom(FREE)), approximations(Mushroom(FREE))
    quality = dict(zip(near.q.tolist(), near.quality, strict=True))
    assert (result.kind, result.continued_fraction, result.checked_to) == ("mupo-free", "[0; 1, 1, 3, {1, 4}]", 95)
    assert result.k_bound == pytest.approx(0.654873, abs=5e-7)
    assert quality[43] == pytest.approx(0.706011, abs=5e-7)  # K₅
    assert ((near.k_bound > result.k_bound) == (near.q < 95)).all() and (near.k_bound >= near.k_limit).all()
    assert quality[43 + 52] == pytest.approx(1.2367, abs=5e-5)  # K̄₅(1)


@pytest.mark.parametrize(
    "rho",
    [
        "1",
        "cos(pi/(5-sqrt(2)))",
        "sin((13-2*sqrt(2))*pi/46)",
        "cos(pi/2/(1+1/(1+1/(3+2/(1+sqrt(2))))))",
        "cos(5*pi/23)*cos(pi*sqrt(2)/23)-sin(5*pi/23)*sin(pi*sqrt(2)/23)",
        "2*cos((5+sqrt(2))*pi/46)^2-1",
        "cos((4+sqrt(3+2*sqrt(2)))*pi/23)",
        "cos((5+2*cos(pi/4))*pi/23+2*pi)",
        "sqrt(1-sin((5+2^0.5)*pi/23)^2)",
        "cos(acos(-1)*(5+sqrt(2))/23)",
        "cos((5*pi+sqrt(2*pi^2))/23)",
        "cos(sqrt(pi^2*(27+10*sqrt(2)))/23)",
    ],
)
def test_a_mupo_free_hat_is_recognised_however_it_is_typed(rho):
    assert verdict(Mushroom(rho)).kind == "mupo-free"


@pytest.mark.parametrize(
    ("rho", "alpha", "xi"),
    [
        ("0.5", "1/2", "2/3"),
        ("1/sqrt(2)", "1/2", "1/2"),
        ("sqrt(3)/2", "1/2", "1/3"),
        ("(27/64)^(1/6)", "1/2", "1/3"),
        ("exp(log(3)/2)/2", "1/2", "1/3"),
        ("(1+sqrt(5))/4", "1/2", "2/5"),
        ("sqrt(5/8-sqrt(5)/8)", "1/2", "3/5"),
        ("sqrt(2+sqrt(2+sqrt(2+sqrt(2))))/2", "1/2", "1/16"),
        ("cos(0.3484*pi)", "1/2", "871/1250"),
        ("cos(sqrt(pi/7)^2)", "1/2", "2/7"),
        ("cos(20°)", "1/2", "2/9"),
        ("1/2+cos(2*pi/7)-cos(3*pi/7)", "1/2", "2/7"),
        ("cos(2*asin(1/2)/7)", "1/2", "2/21"),
        ("cos(pi*12345678901234567/80000000000000002)", "1/2", "12345678901234567/40000000000000001"),
        ("0.5", "0.02", "50/3"),
        ("sqrt(2)/2", "0.98", "25/98"),
        ("cos(1/2)", "1/pi", "1/2"),
        ("cos(pi*sqrt(2)/8)", "sqrt(2)/4", "1/2"),
        ("0.28", "acos(0.8)/pi", "2"),
    ],
)
def test_a_rational_xi_is_recognised_however_it_is_typed(rho, alpha, xi):
    result = verdict(Mushroom(rho, alpha))
    assert result.kind == "finite"
    assert result.reasons[0].startswith(f"ξ = {xi} exactly")


@pytest.mark.parametrize(
    "rho",
    [
        "0.64013",
        MP.nstr(MP.cos((5 + MP.sqrt(2)) * MP.pi / 23), 110),
        f"{FREE}+1e-60",
        f"{FREE}*cos(1e-100)",
        "0.5+1e-200",
        "sqrt(3)/2+1e-100",
        "sqrt(3)/2*cos(1e-200)",
        "cos(pi*2^(1/3)/4)",
        "1/e",
    ],
)
def test_a_near_match_is_undecided_and_gives_its_count(rho):
    table = Mushroom(rho)
    result, count = verdict(table), len(find_mupos(table))
    assert result.kind == "undecided"
    assert f"up to q = 1,000,000 finds {count or 'no'} MUPO" in result.reasons[-1]


def test_a_match_to_all_the_digits_that_the_parser_sees_is_no_proof():
    table = Mushroom("(cos(1e-299)^1e-299)^1e-299/2")
    assert table.rho == Mushroom("1/2").rho
    assert verdict(table).kind == "undecided"


@pytest.mark.parametrize(
    ("rho", "alpha", "kind"),
    [
        ("0.815", "1/2", "infinite"),
        ("0.7864392", "1/2", "infinite"),
        ("0.7864391", "1/2", "undecided"),
        ("0.815", "0.3", "undecided"),
        ("0.6", "0.9", "infinite"),
        ("0.9", "1/pi", "undecided"),
        ("sqrt(0.7)", "1/2", "undecided"),
    ],
)
def test_niven_s_theorem_needs_rational_numbers_and_k_above_1(rho, alpha, kind):
    assert verdict(Mushroom(rho, alpha)).kind == kind


def test_k_is_shown_with_enough_digits_to_tell_it_from_1():
    assert "K tends to 1.0000003," in verdict(Mushroom("0.7864392")).reasons[1]


@pytest.mark.parametrize(("repeats", "q"), [(3, 1463), (4, 8527), (9, 57352603)])
def test_one_late_mupo_turns_mupo_free_into_finite(repeats, q):
    table = Mushroom(rho_from_continued_fraction(f"[0; 1, 1, 3, {'1, 4, ' * repeats} 2, {{4, 1}}]"))
    assert [mupo.q for mupo in find_mupos(table, 10**12)] == [q]
    assert verdict(table).kind == "finite"
    assert verdict(table).checked_to >= q


def test_a_mupo_beyond_the_largest_listed_q_still_counts():
    table = Mushroom(rho_from_continued_fraction(f"[0; 1, 1, 3, {'1, 4, ' * 17} 2, {{4, 1}}]"))
    assert find_mupos(table, 10**12) == ()
    assert verdict(table).kind == "finite"


@settings(max_examples=80)
@given(
    st.lists(st.integers(1, 4), min_size=2, max_size=5),
    st.lists(st.sampled_from([1, 1, 1, 2, 3, 6]), min_size=1, max_size=4),
    st.sampled_from(["1/2", "0.3", "1/4", "1/pi"]),
)
def test_the_verdict_on_a_quadratic_xi_agrees_with_its_mupos(head, period, alpha):
    table = Mushroom(rho_from_continued_fraction(f"[0; {str(head)[1:-1]}, {{{str(period)[1:-1]}}}]", alpha), alpha)
    result, found = verdict(table), find_mupos(table, 10**12)
    # A period of these terms multiplies q by less than 10⁴.
    assert result.kind == ("mupo-free" if not found else "infinite" if found[-1].q > 10**8 else "finite")
    assert result.kind != "mupo-free" or every_mupo(table, 20_000) == []


def test_a_period_of_millions_of_terms_ends_at_the_first_that_proves_infinite():
    assert verdict(Mushroom("cos(pi*(0.4995-sqrt(10^41+7)/1e25))")).kind == "infinite"


def test_a_proof_that_runs_out_of_time_is_undecided(monkeypatch):
    monkeypatch.setattr(importlib.import_module("engine.theory.verdict"), "PROOF_SECONDS", 0)
    result = verdict(Mushroom(FREE))
    assert result.kind == "undecided"
    assert "time allowed" in result.reasons[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [({}, []), ({"stem": "rectangular"}, ["bouncing balls"]), ({"rho": 0.9, "alpha": 0.7}, ["through-orbits"])],
)
def test_the_verdict_names_the_sticky_orbits_that_it_does_not_cover(changes, words):
    result = verdict(Mushroom(1).replace(**changes))
    assert [word for word in ("bouncing balls", "through-orbits") if word in result.caveat] == words
    assert (result.caveat in result.reasons) == bool(words)


@pytest.mark.parametrize(("rho", "alpha"), [(FREE, "1/2"), ("0.815", "1/2"), ("0.7", "0.3"), ("0.5", "1/2")])
def test_approximations_are_the_record_fractions_above_xi(rho, alpha):
    table, records = Mushroom(rho, alpha), []
    xi = xi_of(table) - MP.mpf(10) ** -100
    for q in range(1, 301):
        p = int(MP.ceil(q * xi))
        if not records or p * records[-1][1] < records[-1][0] * q:
            records.append((p, q))
    near, mupos = approximations(table, max_q=300), every_mupo(table, 300)
    assert list(zip(near.p.tolist(), near.q.tolist(), strict=True)) == records
    np.testing.assert_allclose(near.quality, [float(q * (p - q * xi)) for p, q in records], atol=1e-12)
    assert near.is_mupo.tolist() == [pair in mupos for pair in records]
    misses = [abs(q * xi - MP.nint(q * xi)) for q in range(1, 301)]  # a convergent beats every smaller q
    assert near.is_convergent.tolist() == [p - q * xi <= min(misses[:q]) for p, q in records]
    assert near.k_limit == pytest.approx(float(table.alpha) * math.pi / 2 / math.tan(math.acos(float(table.rho))))


def test_a_huge_run_of_intermediate_convergents_is_thinned_and_says_so():
    near = approximations(Mushroom("0.5-1e-11"), max_q=10**12)
    assert not near.complete
    assert len(near.q) < 2000


@pytest.mark.parametrize(
    ("terms", "factor"),
    [
        ("[0; 1, 1, 3, {1, 4}]", "3+2*sqrt(2)"),
        ("[0; 1, {1, 5}]", "(7+3*sqrt(5))/2"),
        ("[0; 1, 5, {1}]", "(3+sqrt(5))/2"),
    ],
)
def test_the_hats_curve_repeats_with_the_period_of_its_oscillation_and_no_sooner(terms, factor):
    table, t = Mushroom(rho_from_continued_fraction(terms)), np.geomspace(1e5, 1e6, 20)
    proof = verdict(table)
    assert (proof.ripple_factor, math.exp(proof.ripple_period)) == (factor, pytest.approx(parse_number(factor, "λ")))
    times = (t * math.exp(share * proof.ripple_period) for share in (0, 0.5, 1))
    now, halfway, later = (each**2 * hat_survival(table, each) for each in times)
    assert later == pytest.approx(now, rel=0.01)
    assert halfway != pytest.approx(now, rel=0.05)
    assert verdict(Mushroom("cos((sqrt(5)-1)*pi/4)")).ripple_period is None
