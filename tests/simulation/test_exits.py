"""Exits and injection, against stored counts, each particle's own exit, reciprocity and Kac's lemma."""

import math
import pickle
import random
from dataclasses import replace

import numpy as np
import pytest

from engine import (
    Annulus,
    Experiment,
    Honey,
    InputError,
    Mushroom,
    Mushroom3D,
    Outline,
    Stadium,
    Stop,
    Tally,
    escapes,
    measures,
    simulate_survival,
    stream_transmissions,
)
from engine.kernels.random import uniform
from engine.simulation import transmissions
from engine.simulation.flights.round import RoundFlight
from tests.outlines import path_of, wobbly_loops

STADIUM = Outline("M1 -2 L1 0 A1 1 0 0 1 -1 0 L-1 -2 A1 1 0 0 1 1 -2 Z", [(0.7, 0.9), (3.0, 3.2)])
TIMES = (3, 10, 30, 100, 300, 1000)
# Of 2·10⁶ particles of an independent program, those that have left by each hole: uniform ones, and then injected ones.
COUNTS = {
    None: [[39947, 147200, 416543, 835958, 981824, 986644], [35719, 164732, 428229, 854515, 1009066, 1012764]],
    1: [[0, 159383, 475322, 962346, 1111959, 1115874], [18737, 111732, 325291, 727565, 880360, 884063]],
    2: [[18770, 112478, 325030, 728295, 881118, 884802], [3430, 142638, 475573, 944039, 1111206, 1115198]],
}
TOUCHING = [(0.1, 0.2), (0.2, 0.25), (0.6, 0.8)]
SETUPS = {
    "round, sea": (Mushroom(holes=TOUCHING), {}),
    "round, all": (Mushroom(0.5, stem="rectangular", holes=TOUCHING), {"starts": "all"}),
    "round, injected": (Mushroom(holes=TOUCHING), {"inject": 2}),
    "plane, sea": (Mushroom(height=0.7, holes=TOUCHING), {}),
    "plane, all": (Mushroom(height=0.7, holes=TOUCHING), {"starts": "all"}),
    "measured sea": (Outline.of(Mushroom(holes=TOUCHING)), {"starts": "sea"}),
}


def with_random_holes(table, seed):
    """Three holes of unequal widths, anywhere on the boundary."""
    draw = random.Random(seed)
    middles = [table.perimeter * (third + draw.uniform(0.1, 0.9)) / 3 for third in range(3)]
    halves = [table.perimeter * draw.uniform(0.003, 0.015) for _ in middles]
    return table.replace(holes=[table.hole_at(z - half, z + half) for z, half in zip(middles, halves, strict=True)])


RANDOM_TABLES = [
    with_random_holes(table, seed)
    for seed, table in enumerate(
        [Stadium(), Annulus(), Honey(), Mushroom(height=0.6)]
        + [Outline(path_of(wobbly_loops(random.Random(seed)))) for seed in (0, 3)]
    )
]


def widths_of(table):
    return np.diff(table.hole_bands).ravel()


@pytest.mark.parametrize(("inject", "starts"), [(None, "all"), (None, "sea"), (1, None), (2, None)])
def test_the_shares_are_the_stored_ones(inject, starts):
    curve = simulate_survival(STADIUM, particles=500_000, times=TIMES, inject=inject, starts=starts)
    stored = np.array(COUNTS[inject]) / 2e6
    error = np.hypot(curve.escaped_stderr, np.sqrt(stored * (1 - stored) / 2e6))
    assert (abs(curve.escaped - stored) < 4 * error).all()
    assert curve.escaped_stderr.max() < 0.002


@pytest.mark.parametrize("name", SETUPS)
def test_the_exits_add_up_with_the_survival_however_the_run_is_cut(name):
    table, options = SETUPS[name]
    experiment = pickle.loads(pickle.dumps(Experiment(table, times=(3, 30), t_max=100, **options)))
    whole = experiment.simulate(0, 3000)
    parts = experiment.simulate(1001, 1999) + experiment.empty() + experiment.simulate(0, 1001)
    assert Tally.from_dict(parts.to_dict()).by_hole == whole.by_hole
    curve = experiment.curve(whole)
    exits = curve.by_exit
    assert curve.escaped.shape == curve.escaped_stderr.shape == (3, 2)
    assert curve.escaped.sum(axis=0) + curve.survival == pytest.approx(1, abs=1e-12)
    assert exits.survival.sum(axis=0) + exits.inside == pytest.approx(curve.survival, abs=1e-12)
    assert exits.share[:, None] - exits.survival == pytest.approx(curve.escaped, abs=1e-12)


@pytest.mark.parametrize("name", ["round, sea", "round, all", "plane, sea", "plane, all"])
def test_telling_the_exits_apart_changes_no_count(name):
    table, options = SETUPS[name]
    joined = table.replace(holes=[(0.1, 0.25)])
    parted = table.replace(holes=TOUCHING[:2])
    one, two = (Experiment(each, t_max=30, **options).simulate(0, 3000) for each in (joined, parted))
    assert (one.counts, len(one.by_hole), len(two.by_hole)) == (two.counts, 0, 2)


@pytest.mark.parametrize("stem", ["triangular", "rectangular"])
def test_the_round_kernel_gives_each_particle_the_general_kernels_hole(stem):
    table = Mushroom(stem=stem, holes=TOUCHING)
    _, holes = RoundFlight(table, 15, with_islands=True).exits(4, 0, 2000, Stop())
    place, sine = np.array([[uniform(4, n, draw) for n in range(2000)] for draw in (0, 1)])
    assert holes.tolist() == escapes(table, table.perimeter * place, 2 * sine - 1, t_max=15).hole.tolist()
    assert set(holes) == {0, 1, 2, 3}


def test_a_measured_sea_has_the_exits_of_the_known_one_within_its_errors():
    table = Mushroom(holes=TOUCHING)
    known = simulate_survival(table, particles=1_000_000, times=(3, 30, 300))
    drawn = Experiment(Outline.of(table), starts="sea", times=(3, 30, 300))
    curves = [drawn.curve(drawn.simulate(2000 * run, 2000)) for run in range(40)]
    scores = np.array([(curve.escaped - known.escaped) / curve.escaped_stderr for curve in curves])
    assert 0.6 < np.sqrt(np.mean(scores**2)) < 1.25
    late = [(curve.by_exit.survival - known.by_exit.survival) / curve.by_exit.survival_stderr for curve in curves]
    assert 0.4 < np.sqrt(np.mean(np.square(late))) < 1.25


def test_holes_that_meet_at_z_0_are_the_first_and_the_last():
    circle = Outline("M1 0 A1 1 0 0 1 -1 0 A1 1 0 0 1 1 0 Z", [])
    table = circle.replace(holes=[(circle.perimeter - 0.3, circle.perimeter), (0, 0.1)])
    curve = simulate_survival(table, particles=20_000, times=[1])
    # So early, almost no particle has had two collisions, and each hole has its share of the first ones.
    assert curve.escaped[1, 0] / curve.escaped[0, 0] == pytest.approx(3, rel=0.35)


@pytest.mark.parametrize("table", RANDOM_TABLES, ids=lambda table: table.shape)
def test_reciprocity_holds_at_every_time(table):
    *_, last = stream_transmissions(table, particles=20_000, t_max=100)
    widths = widths_of(table)[:, None, None]
    flux = widths * [curve.escaped for curve in last.curves]
    error = widths * [curve.escaped_stderr for curve in last.curves]
    assert (abs(flux - flux.swapaxes(0, 1)) < 4.5 * np.hypot(error, error.swapaxes(0, 1))).all()
    assert last.matrix.sum(axis=1) + last.inside == pytest.approx(1)
    assert (
        last.matrix[1].tolist()
        == simulate_survival(table, particles=20_000, t_max=100, inject=2).by_exit.share.tolist()
    )


def test_the_first_transmissions_wait_for_more_than_one_batch(monkeypatch):
    monkeypatch.setattr(transmissions, "_FIRST_WAIT", math.inf)
    first = next(stream_transmissions(RANDOM_TABLES[0], particles=1000, t_max=100))
    assert {curve.particles for curve in first.curves} == {1000}


@pytest.mark.parametrize("seed", range(3))
def test_injected_particles_have_kacs_means(seed):
    draw = random.Random(seed)
    closed = Stadium(length=round(draw.uniform(0.5, 3), 2)) if seed else Mushroom(round(draw.uniform(0.4, 0.9), 2))
    table = with_random_holes(closed, seed) if seed else closed.replace(holes=TOUCHING)
    widths, sizes = widths_of(table), measures(table)
    t = np.r_[0, np.geomspace(0.01, 1e5, 700)]
    curves = [simulate_survival(table, particles=100_000, inject=hole, times=t[1:]) for hole in (1, 2, 3)]
    survival = np.r_[1, np.average([curve.survival for curve in curves], axis=0, weights=widths)]
    mean_time = np.sum(np.diff(t) * (survival[1:] + survival[:-1]) / 2)
    assert mean_time == pytest.approx(math.pi * sizes.sea_area / widths.sum(), rel=0.015)

    random_numbers = np.random.default_rng(seed)
    collisions = [
        escapes(table, random_numbers.uniform(*band, 100_000), random_numbers.uniform(-1, 1, 100_000)).collisions.mean()
        for band in table.hole_bands
    ]
    expected = (1 - sizes.island_measure) * table.perimeter / widths.sum()
    assert np.average(collisions, weights=widths) == pytest.approx(expected, rel=0.015)


def test_an_injected_curve_has_no_constant_and_no_island():
    experiment = Experiment(Mushroom(0.5, height=0.7), inject=1, starts="all", t_max=1e3)
    curve = experiment.curve(experiment.simulate(0, 20_000))
    assert (curve.measured_c, curve.level, curve.island_bound, curve.starts) == (None, None, None, "sea")
    assert curve.escaped[0, -1] > 0.99
    assert "1/t²" in experiment.why_not("theory")


def test_a_tally_without_exits_adds_to_one_with_them_and_invents_none():
    experiment = Experiment(STADIUM, t_max=30)
    old, new = replace(experiment.simulate(0, 100), by_hole=()), experiment.simulate(100, 100)
    for tally in (old + new, new + old, experiment.empty() + old + new):
        assert tally == experiment.simulate(0, 200)
        assert experiment.curve(tally).escaped is None
    assert (replace(experiment.empty(), by_hole=()) + new).by_hole == new.by_hole


@pytest.mark.parametrize("starts", ["all", "sea"])
def test_damaged_exits_are_refused(starts):
    content = Experiment(STADIUM, t_max=30, starts=starts).simulate(0, 100).to_dict()
    first, second = content["by_hole"]
    for parts in ([first], [first, second, second], [first, 3], [], [first, {"particles": 0, "counts": [0]}]):
        with pytest.raises(InputError, match="damaged"):
            Tally.from_dict(content | {"by_hole": parts})


@pytest.mark.parametrize(
    ("table", "method", "words"),
    [
        (Mushroom(), "uniform", "one way out"),
        (Mushroom(holes=TOUCHING), "tail", "uniform method"),
        (Mushroom3D(holes=[(0.1, 0.2), (0.3, 0.4)]), "uniform", "in the plane"),
    ],
)
def test_a_curve_without_exits_says_why(table, method, words):
    experiment = Experiment(table, method=method)
    assert words in experiment.why_not("exits")
    assert experiment.curve(experiment.empty()).escaped is None


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (STADIUM, {"inject": 3}, "inject must be the number of a hole, from 1 to 2, not 3"),
        (STADIUM, {"inject": 0}, "from 1 to 2, not 0"),
        (STADIUM, {"inject": 1.5}, "inject must be"),
        (STADIUM, {"inject": True}, "inject must be"),
        (STADIUM.closed, {"inject": 1}, "inject .* no hole"),
        (Mushroom3D(), {"inject": 1}, "inject .* in space"),
        (STADIUM, {"inject": 1, "method": "tail"}, "method must be uniform.* not in a hole"),
    ],
)
def test_a_bad_injection_is_refused_by_name(table, options, words):
    with pytest.raises(InputError, match=words):
        Experiment(table, **options)


def test_the_tallies_of_two_holes_do_not_add():
    with pytest.raises(InputError, match="one table and seed"):
        Experiment(STADIUM, inject=1).empty() + Experiment(STADIUM, inject=2).empty()
