import cmath
import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import jn_zeros, jv, yv
from threadpoolctl import threadpool_info, threadpool_limits

from engine import Annulus, InputError, Mushroom, Mushroom3D, Stop, Stopped, Table, stream_modes
from engine.waves import mesh, spectrum
from tests.outlines import path_of, wobbly_loops
from tests.waves.known import DISC, ROWS, SQUARE, assert_levels, column, drawn, polygon, reference_modes

SQUARE_K = np.sort([math.pi * math.hypot(m, n) for m in range(1, 60) for n in range(1, 60)])
ELL = np.array([0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j])
ELL_K = math.sqrt(9.6397238440219)  # Trefethen and Betcke


@pytest.mark.parametrize("name", ROWS)
def test_the_first_200_levels_are_the_reference(name):
    modes = reference_modes(name)
    assert_levels(modes, ROWS[name]["k"], 1e-6)
    assert column(modes, "number").tolist() == list(range(1, 201))
    assert (np.diff(column(modes, "k")) >= 0).all()


def test_levels_near_the_2000th_come_nearest_first():
    row = ROWS["fig5"]
    modes = list(stream_modes(Table.from_dict(row["table"]), 24, near=row["near"]))
    assert (np.diff(abs(column(modes, "k") - row["near"])) >= 0).all()
    assert_levels(modes, row["k_near"], 1e-6)
    assert column(modes, "error").max() < 0.05 * np.diff(row["k_near"]).mean()


def test_a_square_has_every_degenerate_level_with_its_parity_and_number():
    modes = sorted(stream_modes(drawn(SQUARE), 130, near=math.pi * math.sqrt(325)), key=lambda mode: mode.number)
    first = modes[0].number - 1
    assert first > 100
    assert_levels(modes, SQUARE_K[first : first + 130])
    sixfold = [mode.parity for mode in modes if mode.k == pytest.approx(math.pi * math.sqrt(325), 1e-4)]
    assert sorted(sixfold) == [-1, -1, -1, 1, 1, 1]


def test_a_disc_has_the_zeros_of_bessel_functions():
    zeros = sorted(k for m in range(-20, 21) for k in jn_zeros(abs(m), 8))
    assert_levels(stream_modes(drawn(DISC), 60), zeros[:60])


def test_a_ring_has_the_zeros_of_their_cross_products():
    def cross(k, m):
        return jv(m, k) * yv(m, k / 2) - jv(m, k / 2) * yv(m, k)

    grid = np.arange(3, 16, 0.1)
    brackets = [(m, k) for m in range(-14, 15) for k in grid[cross(grid, m) * cross(grid + 0.1, m) < 0]]
    zeros = sorted(brentq(cross, k, k + 0.1, (m,)) for m, k in brackets)
    assert_levels(stream_modes(drawn(DISC + "M.5 0A.5 .5 0 0 1-.5 0A.5 .5 0 0 1 .5 0Z"), 30), zeros[:30])


def test_the_isospectral_drums_sound_alike():
    one = list(stream_modes(polygon([-1 - 1j, 1 - 1j, 1 - 3j, 3 - 1j, 3 + 1j, -1 + 1j, -1 + 3j, -3 + 1j]), 40))
    other = list(stream_modes(polygon([1 + 1j, -1 + 1j, -1 + 3j, -3 + 3j, -3 + 1j, 1 - 3j, 1 - 1j, 3 - 1j]), 40))
    assert (abs(column(one, "k") - column(other, "k")) < column(one, "error") + column(other, "error")).all()
    assert_levels(one[:1], [math.sqrt(2.537943999798)])  # Driscoll
    assert one[0].parity is None


def test_the_count_follows_weyls_law():
    modes = reference_modes("barnett-betcke")
    table, k = modes[0].table, column(modes, "k")
    angles = np.array([1, 1, 1, 1, 3, 3]) * math.pi / 2
    constant = (math.pi / angles - angles / math.pi).sum() / 24 + 1 / 12
    weyl = (table.area * k**2 - table.perimeter * k) / (4 * math.pi) + constant
    assert abs(np.mean(column(modes, "number") - 0.5 - weyl)) < 0.05
    assert column(modes[:3], "parity").tolist() == [1, -1, 1]


@settings(max_examples=8)
@given(st.floats(0, 7), st.integers(-5, 6), st.sampled_from([0, 1e4j]), st.sampled_from([1, -1]))
def test_size_place_and_direction_change_neither_levels_nor_parities(angle, power, shift, sense):
    corners = np.insert(ELL, 1, 0.3)  # a joint that has no mirror image
    size = 10.0**power
    modes = list(stream_modes(polygon((corners[::sense] * cmath.rect(1, angle) + shift) * size), 3))
    assert_levels(modes[::2], np.array([ELL_K, math.pi * math.sqrt(2)]) / size)
    assert column(modes, "parity").tolist() == [1, -1, 1]


@pytest.mark.parametrize(
    ("path", "is_symmetric"),
    [
        ("M0 0H4V2H0ZM1 .5H1.5V1H1ZM3 .5H2.5V1H3Z", True),
        ("M0 0H4V2H0ZM1 .5H1.5V1H1ZM3 .501H2.5V1.001H3Z", False),
        ("M0 0H2L3 1H1Z", False),
    ],
)
def test_only_a_true_mirror_gives_parities(path, is_symmetric):
    assert (next(stream_modes(drawn(path), 1)).parity is not None) == is_symmetric


def test_a_loop_may_start_on_the_axis_or_within_rounding_of_it():
    def ring(low, high):
        outer = "M256 464C141.601 464 48 370.399 48 256S141.601 48 256 48S464 141.601 464 256S370.399 464 256 464Z"
        left = f"C164.482 {low} {low} 164.483 {low} 256S164.482 {high} 256 {high}"
        return drawn(f"{outer}M256 {low}{left}S{high} 347.518 {high} 256S347.518 {low} 256 {low}Z")

    rounded, even = (list(stream_modes(ring(low, 422.4), 3)) for low in (89.601, 89.6))
    assert rounded[0].parity == 1 and column(rounded, "k") == pytest.approx(column(even, "k"), rel=1e-4)


def test_it_does_not_matter_where_an_obstacle_starts():
    kite = "M2.1 -1.7L.6 .3L-.9 -1.7L.6 -3.2Z"
    rim = ["0.85 -1.25", "0.6 -1", "0.35 -1.25", "0.6 -1.5"]
    discs = [f"M{rim[i]}A.25 .25 0 0 1 {rim[i - 2]}A.25 .25 0 0 1 {rim[i]}Z" for i in range(4)]
    levels = [next(stream_modes(drawn(kite + disc), 1)).k for disc in discs]
    assert levels == pytest.approx(levels[:1] * 4, rel=1e-4)


AWKWARD = {
    "thin stem": Mushroom("0.001", length=100, stem="triangular", holes=[]),
    "narrow shelf": Mushroom("0.9999958", length=10, stem="rectangular", holes=[]),
    "cusps": drawn("M1 0A1 1 0 0 1-1 0A.9 .9 0 0 0 .8 0A.1 .1 0 0 0 1 0Z"),
    "inward cusp": drawn("M1 0A.6 .6 0 0 1-.2 0A.4 .4 0 0 1-1 0A1 1 0 0 1 1 0Z"),
    "cubic horn": drawn("M0 0C1 0 2 .1 3 1C2 .3 1 0 0 0Z"),
    "near miss": drawn(SQUARE + "M.60001 .4A.3 .3 0 0 0 .00001 .4A.3 .3 0 0 0 .60001 .4Z"),
    **{f"random {seed}": drawn(path_of(wobbly_loops(random.Random(seed)))) for seed in range(2)},
}


@pytest.mark.parametrize("name", AWKWARD)
def test_errors_cover_the_distance_to_a_finer_solution(name, monkeypatch):
    modes = list(stream_modes(AWKWARD[name], 4))
    monkeypatch.setattr(spectrum, "_ORDERS", dict.fromkeys((13, 12), (9, 2000)))
    monkeypatch.setattr(mesh, "_CORNER_ERROR", 1e-8)
    assert_levels(modes, column(list(stream_modes(AWKWARD[name], 4)), "k"))


def test_a_mesh_that_is_too_coarse_is_refined(monkeypatch):
    monkeypatch.setattr(spectrum, "_ORDERS", {8: (5, 1), 4: (6, 5000)})
    monkeypatch.setattr(mesh, "_CORNER_ERROR", 1)
    modes = list(stream_modes(polygon(ELL), 3))
    assert_levels(modes[::2], [ELL_K, math.pi * math.sqrt(2)])


def test_the_count_notices_levels_that_the_iteration_misses(monkeypatch):
    """Blocks of one vector find only one of two degenerate levels, until rounding brings in the other."""
    monkeypatch.setattr(spectrum, "_BLOCK", 1)
    monkeypatch.setattr(spectrum, "_WINDOW", 8)
    assert_levels(stream_modes(drawn(SQUARE), 50), SQUARE_K[:50])


def test_a_stop_ends_the_stream_and_blas_gets_its_threads_back():
    stop = Stop()
    modes = stream_modes(drawn(SQUARE), 2000, stop=stop)
    with threadpool_limits(2, "blas"):
        before = threadpool_info()
        next(modes)
        assert threadpool_info() == before
    stop.set()
    with pytest.raises(Stopped):
        next(modes)


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (Mushroom3D(), {}, "need a table in the plane"),
        (drawn(SQUARE), {"count": 0}, "count must be from 1 to 3000"),
        (drawn(SQUARE), {"near": 201}, "near must be from 0 to 200 "),
        (drawn(SQUARE), {"near": -1}, "near must be from 0"),
        (drawn(SQUARE), {"near": 199, "count": 3000}, "ask for fewer"),
    ],
)
def test_what_is_out_of_range_is_refused_before_any_work(table, options, words):
    with pytest.raises(InputError, match=words):
        stream_modes(table, **options)


@pytest.mark.parametrize("table", [Annulus(radius=0.999, offset=0), drawn("M0 0V1H.0001V0Z")])
def test_a_table_that_is_narrow_everywhere_is_refused_without_a_mesh(table, monkeypatch):
    monkeypatch.delattr(spectrum, "triangulate")
    with pytest.raises(InputError, match=r"it is nowhere .* wide"):
        next(stream_modes(table))


def test_one_wide_place_is_enough_for_a_table_that_is_narrow_in_the_mean():
    table = drawn("M0 0H.001V.0005H1V.0006H.001V.001H0Z")
    assert next(stream_modes(table, 1)).k == pytest.approx(1000 * SQUARE_K[0], rel=0.01)


def test_a_table_that_needs_too_many_elements_gets_one_line(monkeypatch):
    monkeypatch.setattr(spectrum, "_ORDERS", {12: (14, 5), 10: (10, 5)})
    with pytest.raises(InputError, match=r"^this table's modes can't be found: its walls have too much fine detail"):
        next(stream_modes(polygon(ELL)))
