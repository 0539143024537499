"""Who survives, against theory at a late time and against uniform survivors at an early one."""

import itertools
import math

import numpy as np
import pytest

from engine import (
    Honey,
    InputError,
    Mushroom,
    Mushroom3D,
    Outline,
    Stadium,
    Stop,
    escapes,
    find_families,
    stream_shares,
    tail_constants,
    trace_orbit,
)
from engine.dynamics.billiard import billiard_of, times_of_escape
from engine.kernels.scalar.step import FLYING
from engine.simulation.flights.plane import PlaneFlight
from tests.kernels.twin import any_starts

SINAI = Outline("M0 0 H2 V2 H0 Z M1.5 1 A.5 .5 0 0 1 .5 1 A.5 .5 0 0 1 1.5 1 Z", holes=[(0.3, 0.5)])
TABLES = {
    "sinai": SINAI,
    "cut circle": Outline("M-0.5 0.866025403784439 V-0.866025403784439 A1 1 0 1 1 -0.5 0.866025403784439 Z"),
    "open circle": Outline("M1 0 A1 1 0 0 1 -1 0 A1 1 0 0 1 1 0 Z", holes=[(0.3, 0.8)]),
    "hole in the hat": Outline("M1 0 A1 1 0 0 1 -1 0 L-0.5 0 L0 -1 L0.5 0 Z", holes=[(0.4, 0.7)]),
    "mushroom": Mushroom(stem="rectangular"),
    "ellipse": Mushroom(height=0.8),
    "stadium": Stadium(),
    "honey": Honey(),
}


def with_samples(table, t, samples):
    return next(shares for shares in stream_shares(table, t) if shares.samples >= samples)


def share_of(shares, name):
    index = shares.names.index(name)
    return shares.share[index], shares.stderr[index]


@pytest.mark.parametrize("name", TABLES)
def test_late_shares_are_theorys(name):
    table = TABLES[name]
    shares, total = with_samples(table, 1e5, 500), tail_constants(table).total
    expected = [*(family.c / total for family in shares.families), 0, 0, 0]
    assert shares.share.sum() == pytest.approx(1) and shares.stderr.max() < 0.04
    assert (abs(shares.share - expected) < 4 * shares.stderr).all()
    assert abs(shares.survival - total / 1e5) < 4 * shares.survival_stderr
    assert shares.together(slice(1)) == pytest.approx((shares.share[0], shares.stderr[0]))
    assert len(set(shares.names)) == len(shares.names)


def test_a_drive_belts_returns_stay_unexplained():
    table = Stadium(radius=0.5)
    shares = with_samples(table, 1e5, 1000)
    unexplained, error = share_of(shares, "unexplained")
    beyond_theory = 1 - tail_constants(table).total / (1e5 * shares.survival)
    assert unexplained > 0.3 and abs(unexplained - beyond_theory) < 4 * error


def test_an_unknown_island_is_not_called_chaotic():
    lemon = Outline("M1 0 A1.2 1.2 0 0 1 -1 0 A1.2 1.2 0 0 1 1 0 Z", holes=[(0.1, 0.3)])
    shares = with_samples(lemon, 50, 300)
    times = escapes(lemon, *any_starts(lemon, 5000), t_max=2000).time
    regular, error = share_of(shares, "regular")
    assert abs(regular - np.isinf(times).sum() / (times > 50).sum()) < 4 * error < share_of(shares, "chaotic")[0]


def longest_run(is_in, t):
    """The time and the middle row of the longest run of collisions that are all in a region."""
    edges = np.flatnonzero(np.diff(np.r_[False, is_in, False])).reshape(-1, 2)
    clocks = np.r_[t[1] / 2, (t[1:] + t[:-1]) / 2, t[-1]]
    first, after = max(edges, key=lambda run: clocks[run[1]] - clocks[run[0]])
    return clocks[after] - clocks[first], (first + after) // 2


def test_early_shares_are_those_of_uniform_survivors():
    """A traced orbit is sorted by the walls that it meets in the middle of its longest time away from the disc."""
    t, billiard, particles = 250, billiard_of(SINAI), 100_000
    shares = with_samples(SINAI, t, 20_000)
    z, sin_theta = any_starts(SINAI, particles)
    states, fates = billiard.states(z, sin_theta), np.full(particles, FLYING, np.uint8)
    billiard.advance(states, fates, t, Stop())
    survivors = np.flatnonzero(np.isinf(times_of_escape(states, fates)))
    cycles = {(1, 3, 1, 3): "walls 1–3", (2, 4, 2, 4): "walls 2–4", (1, 2, 3, 4): "1–2–3–4", (1, 4, 3, 2): "1–4–3–2"}
    counts = dict.fromkeys([*cycles.values(), "chaotic"], 0)
    for row in survivors:
        orbit = trace_orbit(SINAI, z[row], sin_theta[row], collisions=500)
        rows = slice(np.searchsorted(orbit.t, t) + 1)
        length, middle = longest_run(orbit.z[rows] < 8, orbit.t[rows])
        walls = (1 + orbit.z[middle - 8 : middle + 8] // 2).astype(int).tolist()
        seen = (cycles.get(tuple(walls[first : first + 4])) for first in range(12))
        counts[next(filter(None, seen)) if length > shares.long else "chaotic"] += 1

    assert abs(shares.survival * particles - len(survivors)) < 4 * math.sqrt(len(survivors))
    for words, count in counts.items():
        expected = len(survivors) * sum(itertools.compress(shares.share, (words in name for name in shares.names)))
        assert count > 5 and abs(count - expected) < 4 * math.sqrt(expected * (1 - expected / len(survivors)))


def test_a_familys_name_says_where_it_is():
    places = {family.name: family.corridor.polygons.mean(axis=(0, 1)) for family in find_families(SINAI)}
    assert places["bouncing balls, walls 1–3 (right)"] == pytest.approx((1.75, 1))
    assert places["bouncing balls, walls 2–4 (lower)"] == pytest.approx((1, 0.25))
    assert {"(3, 1) of hat 1", "bouncing balls, roof 1–bed"} <= {family.name for family in find_families(Honey())}


@pytest.mark.parametrize(
    ("table", "t", "words"),
    [(Mushroom(holes=[]), 9, "hole"), (Mushroom3D(), 9, "in the plane"), (SINAI, 0, "t must"), (SINAI, 1e8, "t must")],
)
def test_bad_input_is_refused_at_once(table, t, words):
    with pytest.raises(InputError, match=words):
        stream_shares(table, t)


def test_the_survivors_in_an_island_that_leaks_by_rounding_are_all_counted():
    table = Outline("M.866 .5 A1 1 0 0 1 -.866 -.5 L-.6928 -.4 L.5 -.866 L.6928 .4 Z", holes=[(3.6, 3.8)])
    counted = np.isinf(PlaneFlight(table, 2000).uniform(1, 0, 300_000)).mean()
    shares = next(each for each in stream_shares(table, 2000) if each.survival_stderr < 0.05 * each.survival)
    assert shares.survival == pytest.approx(counted, rel=0.2)
