"""Glass walls in the general kernel: against the plain tracer, stored counts, and the circle's exact survival."""

import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import Annulus, InputError, Mushroom, Outline, Stop
from engine.dynamics.billiard import billiard_of, leaks_of
from engine.glass import Glass, parse_glass
from engine.kernels.scalar.step import ESCAPED, LEAKED
from engine.kernels.scalar.tracer import VX, VY, T
from engine.simulation.flights import plane
from engine.simulation.flights.plane import PlaneFlight
from engine.simulation.flights.plane_table import build
from tests.kernels.test_plane_flight import TABLES, free_path
from tests.kernels.twin import any_starts
from tests.outlines import limacon

CIRCLE = Outline("M1 0 A1 1 0 0 1 -1 0 A1 1 0 0 1 1 0 Z", holes=[])
ELLIPSE = Outline("M8 9 A5 4 53.13010235415598 0 1 2 1 A5 4 53.13010235415598 0 1 8 9 Z", holes=[])
GLASSES = st.builds(Glass, st.floats(1.01, 10), st.sampled_from(["tm", "te"]))


def traced_departure(table, glass, start, seed, particle, t_max):
    """By the tracer, and Snell's law in angles."""
    billiard = billiard_of(table)
    path, fate = billiard.trace(start, 400, Stop(), leaks_of(glass, seed, particle))
    if path[-1, T] > t_max or fate not in (ESCAPED, LEAKED):
        return math.inf, 0, math.nan
    (z,), _ = billiard.birkhoff(path[-1:])
    inward = complex(*billiard.normals(path[-1:])[:, 0])
    theta = np.angle(complex(*path[-1, [VX, VY]]) / inward)
    if fate == LEAKED:
        return path[-1, T], -1, np.angle(-inward) - math.asin(glass.index * math.sin(theta))
    return path[-1, T], 1 + sum(end < z for _, end in table.hole_bands), np.angle(-inward) - theta


def assert_is_the_tracers(table, glass, count=100):
    t_max = 4 * free_path(table)
    flight = PlaneFlight(table, t_max, glass=glass)
    starts = flight.starts(7, 50 + np.arange(count))
    plain = np.array([traced_departure(table, glass, each, 7, 50 + k, t_max) for k, each in enumerate(starts)]).T
    for found in flight.departures(7, 50, count, Stop()), flight.fates(7, 50, count, Stop()):
        np.testing.assert_allclose(found.time, plain[0], rtol=0, atol=1e-5 * table.unit)
        np.testing.assert_array_equal(found.hole, plain[1])
        np.testing.assert_allclose(np.exp(1j * found.angle), np.exp(1j * plain[2]), rtol=0, atol=1e-4)
        assert not ((found.angle < 0) | (found.angle >= math.tau)).any()
    return plain[1]


@settings(max_examples=25)
@given(st.sampled_from(sorted(TABLES)), GLASSES)
def test_each_ray_leaves_when_and_as_the_tracer_says(name, glass):
    assert_is_the_tracers(TABLES[name], glass)


def test_the_fallback_to_the_tracer_decides_each_leak_alike(monkeypatch):
    monkeypatch.setattr(build, "_MARGIN", 0.1)  # so that about a third of the collisions fall back
    holes = assert_is_the_tracers(Mushroom(holes=[(0.2, 0.3), (0.5, 0.9)]), Glass(2.0, "te"), 600)
    assert set(holes) == {-1, 0, 1, 2}


def test_a_particle_does_not_depend_on_its_batch():
    flight, cuts = PlaneFlight(Annulus(), 100, glass=Glass(3.0, "tm")), [0, 1, 67, 500, 3000]
    parts = [flight.departures(3, first, end - first, Stop()) for first, end in pairwise(cuts)]
    whole = flight.departures(3, 0, 3000, Stop())
    np.testing.assert_array_equal(np.concatenate(parts, axis=1), whole)


def test_between_mirrors_recording_changes_no_time():
    flight = PlaneFlight(Annulus(), 100)
    np.testing.assert_array_equal(flight.departures(3, 9, 3000, Stop()).time, flight.uniform(3, 9, 3000))


def assert_counts_agree(counts, others, particles):
    """Of two independent runs of one size."""
    others = np.array(others)
    assert (abs(counts - others) < 4 * np.sqrt(2 * others * (1 - others / particles))).all()


def test_a_glass_mushroom_has_the_stored_survival_and_far_field():
    table = Outline("M1 0 A1 1 0 0 1 -1 0 L-0.815 0 L0 -1 L0.815 0 Z", holes=[])
    time, _, angle = PlaneFlight(table, 100, glass=Glass(3.3, "tm")).departures(0, 0, 2_000_000, Stop())
    assert_counts_agree([(time > t).sum() for t in (3, 10, 30, 100)], [1412266, 442135, 27619, 2512], len(time))
    far_field = [37255, 31444, 32551, 32647, 31587, 37093, 42062, 39260, 37028, 37089, 39166, 42441]
    assert_counts_agree(np.histogram(angle[time > 10], 12, (0, math.tau))[0], far_field, len(time))


def test_a_glass_limacon_has_the_stored_survival_and_far_field():
    table = Outline(limacon(0.43, 48), holes=[])
    time, _, angle = PlaneFlight(table, 100, glass=Glass(3.3, "te")).departures(0, 0, 200_000, Stop())
    assert_counts_agree([(time > t).sum() for t in (3, 10, 30, 100)], [151956, 119406, 90021, 45199], len(time))
    far_field = [28765, 756, 467, 175, 2572, 4336, 4479, 2587, 174, 515, 806, 28575]
    assert_counts_agree(np.histogram(angle[time > 10], 12, (0, math.tau))[0], far_field, len(time))


@pytest.mark.parametrize("glass", [Glass(1.01, "tm"), Glass(1.5, "te"), Glass(3.3, "te"), Glass(10.0, "tm")])
def test_a_circle_has_its_exact_survival(glass):
    """P(t) = ½∫R^⌊t/(2 cos θ)⌋ d(sin θ), with R in Fresnel's own form. Following the trapped rays would take hours."""
    theta = np.arcsin((np.arange(100_000) + 0.5) / 100_000)
    outside = np.arcsin(np.minimum(glass.index * np.sin(theta), 1))
    function = np.sin if glass.polarisation == "tm" else np.tan
    reflectance = (function(theta - outside) / function(theta + outside)) ** 2
    time = PlaneFlight(CIRCLE, 1e7, glass=glass).uniform(1, 0, 400_000)
    for t in (0.7, 1.9, 2.5, 4.1, 9, 1e7):
        exact = np.mean(reflectance ** (t // (2 * np.cos(theta))))
        assert abs((time > t).mean() - exact) < 4 * math.sqrt(exact * (1 - exact) / len(time)) + 1e-5


@pytest.mark.parametrize("table", [ELLIPSE, Annulus(), Annulus(0.1, 0.1, holes=[]), Mushroom()], ids=repr)
def test_rays_that_are_not_followed_would_have_stayed(table, monkeypatch):
    def times_and_work():
        flight, fates = PlaneFlight(table, 300, glass=Glass(1.5, "tm")), plane.empty_fates(3000)
        flight.follow(*any_starts(table, 3000), fates, Stop())
        return fates.time, fates.collisions.sum()

    times, work = times_and_work()
    monkeypatch.setattr(plane, "marking_trapped_starts", lambda walls, *_: walls.pieces.rows)
    followed, more_work = times_and_work()
    np.testing.assert_array_equal(times, followed)
    assert work == more_work if table == Mushroom() else work < more_work / 4


def test_glass_is_read_as_users_write_it():
    assert parse_glass("3/2", " TE") == (1.5, "te") and parse_glass(10, None) == (10, "tm")
    assert parse_glass(None, None) is None


@pytest.mark.parametrize(
    ("index", "polarisation", "words"),
    [
        (1, "tm", "index must be from 1.01 to 10, not 1"),
        (math.nan, "tm", "index"),
        (2, "s", "polarisation must be tm or te, not 's'"),
        (None, "te", "polarisation 'te' .* needs an index"),
    ],
)
def test_bad_glass_is_refused_by_name(index, polarisation, words):
    with pytest.raises(InputError, match=words):
        parse_glass(index, polarisation)
