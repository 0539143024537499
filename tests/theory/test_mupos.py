import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from engine import (
    InputError,
    Mushroom,
    find_mupos,
    mupo_intervals,
    mupo_path,
    mupo_phases,
    start_from_phase,
    trace_orbit,
)
from tests.tables import REFERENCE, each_reference, reference_table, tables
from tests.theory.naive import MP, every_mupo, is_mupo

ALPHAS = st.sampled_from(["1/2", "1/3", "1/pi", "sqrt(1/2)", "0.02", "0.98"])


def pairs(table, max_q=10**6):
    return [(mupo.p, mupo.q) for mupo in find_mupos(table, max_q)]


@st.composite
def orbits(draw):
    """An α, and the text of ψ and of απ/q for one of its periodic orbits."""
    alpha, q = draw(ALPHAS), draw(st.integers(2, 400))
    p = draw(st.integers(1, math.ceil(q / (2 * float(Mushroom(alpha=alpha).alpha))) - 1))
    assume(math.gcd(p, q) == 1 and 0.002 < math.pi * float(Mushroom(alpha=alpha).alpha) * p / q < 1.56)
    return alpha, (p, q), f"({alpha})*pi*{p}/{q}", f"({alpha})*pi/{q}"


@each_reference
def test_lists_match_the_reference(name):
    assert pairs(reference_table(name)) == [tuple(pair) for pair in REFERENCE[name]["mupos_pq_to_q_1e6"]]


@settings(max_examples=100)
@given(tables())
def test_lists_match_trying_every_q(table):
    assert pairs(table, 5000) == every_mupo(table, 5000)


@given(st.integers(1, 30_000), ALPHAS)
def test_lists_are_complete_where_k_is_large(millionths, alpha):
    table = Mushroom(f"1-{millionths}e-6", alpha)
    assert pairs(table, 20_000) == every_mupo(table, 20_000)


@given(orbits())
def test_an_interval_holds_its_lower_end_which_is_the_border(orbit):
    alpha, pair, psi, _ = orbit
    on, above, below = (Mushroom(f"cos({psi}){shift}", alpha) for shift in ("", "+1e-70", "-1e-70"))
    assert [(mupo.p, mupo.q) for mupo in find_mupos(on) if mupo.on_border] == [pair]
    assert not any(mupo.on_border for mupo in find_mupos(above))
    assert pair in pairs(above)
    assert pair not in pairs(below)
    assert pairs(on, 5000) == every_mupo(on, 5000)


@given(orbits())
def test_an_interval_lacks_its_upper_end(orbit):
    alpha, pair, psi, step = orbit
    assume(pair[0] > 1)
    on, below = (Mushroom(f"cos({psi})/cos({step}){shift}", alpha) for shift in ("", "-1e-70"))
    assert pair not in pairs(on)
    assert pair in pairs(below)


@pytest.mark.parametrize("rho", ["0.815", "0.64013", "0.99"])
def test_every_orbit_up_to_the_largest_q_satisfies_eq_6(rho):
    table = Mushroom(rho)
    found = pairs(table, "1e12")
    assert found[-1][1] > 10**9
    assert all(is_mupo(table, *pair) for pair in found)


def test_no_convergent_is_missed_up_to_the_largest_q():
    table = Mushroom("0.815")
    rest, (p, q, p0, q0), expected = 2 * MP.acos(MP.mpf("0.815")) / MP.pi, (1, 0, 0, 1), set()
    while q <= 10**12:
        if q and is_mupo(table, p, q):
            expected.add((p, q))
        p, q, p0, q0, rest = int(rest) * p + p0, int(rest) * q + q0, p, q, 1 / (rest % 1)
    assert len(expected) > 8
    assert expected <= set(pairs(table, 10**12))


def test_half_disc_orbits_have_the_names_of_the_paper():
    assert [mupo.label for mupo in find_mupos(Mushroom("0.815"), 500)] == ["(4, 1)", "(5, 1)", "(66, 13)", "(920, 181)"]
    assert find_mupos(reference_table("fig10-left"))[-1].label == "(2500, 871)"
    assert find_mupos(reference_table("narrow-hat"))[1].label == "(2, 3)"


@given(tables())
def test_each_mupo_carries_the_interval_of_eq_6(table):
    for mupo in find_mupos(table, 1000):
        step = math.pi * float(table.alpha) / mupo.q
        assert mupo.rho_min <= float(table.rho) <= mupo.rho_max
        assert mupo.rho_min == pytest.approx(math.cos(mupo.p * step), abs=1e-12)
        assert mupo.rho_max == pytest.approx(math.cos(mupo.p * step) / math.cos(step), abs=1e-9)


@pytest.mark.parametrize("alpha", ["1/2", "0.3", "0.7"])
@pytest.mark.parametrize("span", [(0.001, 1), (0.64, 0.65), (0.815, 0.8151), (0.99, 1)])
def test_intervals_are_all_those_that_meet_the_range(alpha, span):
    found, expected = mupo_intervals(alpha, span, limit=60), []
    for q in range(1, found.max_q + 1):
        step = math.pi * float(Mushroom(alpha=alpha).alpha) / q
        p = np.arange(1, math.ceil(math.pi / 2 / step - 1e-9))
        meets = (np.cos(p * step) <= span[1]) & (np.cos(p * step) > span[0] * math.cos(step)) & (np.gcd(p, q) == 1)
        expected += [(n, q) for n in p[meets].tolist()]
    assert 40 < len(expected) <= 60
    assert list(zip(found.p.tolist(), found.q.tolist(), strict=True)) == expected


@pytest.mark.parametrize("name", ["fig5", "narrow-hat", "wide-hat", "on-the-border"])
def test_traced_orbits_stay_in_the_hat_only_inside_the_phase_intervals(name):
    table = reference_table(name).replace(holes=[])

    def stays(phi, mupo):
        z = trace_orbit(table, *start_from_phase(table, phi, mupo.theta), collisions=8 * mupo.q + 8)
        radius = np.hypot(z.x, z.y)
        in_hat = np.arctan2(abs(z.x), z.y) < math.pi * float(table.alpha) + 1e-9
        return bool((in_hat & (radius > float(table.rho))).all() and np.ptp(z.theta[np.isfinite(z.theta)]) < 1e-9)

    for mupo in find_mupos(table, 100):
        whole = [(a, b) for a, b in mupo_phases(table, mupo) if b - a > 0.999 * mupo.width]
        assert len(whole) >= 2 * mupo.q - 1
        for low, high in whole[:: 1 + len(whole) // 6]:
            margin = 0.01 * mupo.width
            assert stays(low + margin, mupo)
            assert stays(high - margin, mupo)
            # Through-orbits of a wide hat, and orbits on the border, stay outside the intervals too.
            if name in ("fig5", "narrow-hat"):
                assert not stays(low - margin, mupo)
                assert not stays(high + margin, mupo)


@pytest.mark.parametrize("name", ["fig5", "narrow-hat", "wide-hat", "on-the-border"])
def test_a_mupo_s_path_is_closed_and_is_the_traced_orbit(name):
    table = reference_table(name)
    for mupo in find_mupos(table, 100):
        path = mupo_path(table, mupo)
        traced = trace_orbit(table, path.z, path.sin_theta, collisions=len(path.x) - 1)
        assert path.complete
        np.testing.assert_allclose([path.x, path.y], [traced.x, traced.y], atol=1e-9)
        assert (path.x[-1], path.y[-1]) == pytest.approx((path.x[0], path.y[0]), abs=1e-9)


def test_a_mupo_of_another_table_is_refused():
    with pytest.raises(InputError, match="another table"):
        mupo_path(Mushroom("0.5"), find_mupos(Mushroom("0.815"))[0])


@pytest.mark.parametrize("max_q", [0, -1, 2.5, "1e13", "many", None, math.nan])
def test_a_bad_max_q_is_refused(max_q):
    with pytest.raises(InputError, match="max_q"):
        find_mupos(Mushroom(), max_q)
