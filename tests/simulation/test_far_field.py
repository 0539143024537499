"""Experiments with glass walls, against stored counts, a ray's known direction, and sums that must hold."""

import pickle

import numpy as np
import pytest

from engine import Experiment, InputError, Mushroom, Mushroom3D, Outline, Tally, simulate_survival, stream_transmissions

DRAWN = Outline("M1 0 A1 1 0 0 1 -1 0 L-0.815 0 L0 -1 L0.815 0 Z", [])
TIMES = (3, 10, 30, 100)
# Of 2·10⁶ rays of an independent program at the index 3.3, with those from t = 10 to 100 in twelve sectors.
SURVIVORS = [1412266, 442135, 27619, 2512]
SECTORS = [37255, 31444, 32551, 32647, 31587, 37093, 42062, 39260, 37028, 37089, 39166, 42441]


@pytest.mark.parametrize("table", [DRAWN, Mushroom(holes=[])], ids=["drawn", "round"])
def test_a_glass_mushroom_has_the_stored_survivors_and_far_field(table):
    curve = simulate_survival(table, index=3.3, times=TIMES, emission_window=(10, 100))
    far = curve.far_field
    assert (abs(curve.survival - np.array(SURVIVORS) / 2e6) < 5 * curve.stderr).all()
    error = np.sqrt(1.5 * (far.stderr**2).reshape(12, 6).sum(axis=1))
    assert (abs(far.share.reshape(12, 6).sum(axis=1) - np.array(SECTORS) / 2e6) < 4 * error).all()
    assert far.share.sum() == pytest.approx(curve.survival[1] - curve.survival[3], abs=1e-12)
    assert np.degrees(far.angle) == pytest.approx(np.arange(2.5, 360, 5))
    assert (curve.starts, curve.escaped, curve.island_bound, curve.level) == ("all", None, None, None)


def test_the_polarisation_and_the_index_reach_the_walls():
    circle, n = Outline("M1 0 A1 1 0 0 1 -1 0 A1 1 0 0 1 1 0 Z", []), 1.5
    sine = (np.arange(20_000) + 0.5) / 20_000
    cos, outside = np.sqrt(1 - sine**2), np.sqrt(np.maximum(1 - (n * sine) ** 2, 0))
    for polarisation, (a, b) in {"tm": (n * cos, outside), "te": (cos, n * outside)}.items():
        curve = simulate_survival(circle, index=n, polarisation=polarisation, particles=200_000, times=(2.5, 1000))
        expected = np.mean(((a - b) / (a + b)) ** (2 * (2.5 // (2 * cos))))
        assert curve.survival[0] == pytest.approx(expected, abs=4 * curve.stderr[0])
        assert curve.level.value == pytest.approx(1 - 1 / n, abs=4 * curve.level.error)


@pytest.mark.parametrize("inject", [None, 2])
def test_leaks_and_holes_are_tallied_exactly_however_the_run_is_cut(inject):
    table = Mushroom(height=0.7, holes=[(0.1, 0.3), (0.6, 0.9)])
    experiment = pickle.loads(pickle.dumps(Experiment(table, index=2, inject=inject, emission_window=(0, 1000))))
    whole = experiment.simulate(0, 3000)
    parts = Tally.from_dict((experiment.simulate(1001, 1999) + experiment.simulate(0, 1001)).to_dict())
    assert (parts, parts.by_hole) == (whole, whole.by_hole)
    curve = experiment.curve(whole)
    assert curve.far_field.share.sum() == pytest.approx(1 - curve.survival[-1])
    assert 0.02 < curve.escaped[:, -1].sum() < 0.5
    for damage in ({"far_field": [1] * 71}, {"far_field": [3000] * 72}, {"by_hole": [parts.to_dict()] * 2}):
        with pytest.raises(InputError, match="damaged"):
            Tally.from_dict(whole.to_dict() | damage)


def test_reciprocity_holds_with_leaks():
    *_, last = stream_transmissions(Mushroom(holes=[(0.1, 0.2), (0.6, 0.9)]), index=3, particles=100_000)
    assert last.matrix[0, 1] == pytest.approx(3 * last.matrix[1, 0], abs=4 * np.hypot(1, 3) * last.stderr[1, 0] * 1.3)
    assert last.matrix.sum(axis=1).max() < 0.5


def test_the_usual_window_follows_the_table_and_the_end_of_the_run():
    assert Experiment(DRAWN, index=2).emission_window == (12, 1000)
    large = Outline("M100 0 A100 100 0 0 1 -100 0 L-81.5 0 L0 -100 L81.5 0 Z", [])
    assert Experiment(large, index=2).emission_window == (1200, 1e5)
    assert Experiment(DRAWN, index=2, t_max=10).emission_window == (5, 10)
    longer = Experiment(DRAWN, index=2, times=(3, 10), emission_window=(10, 100))
    assert (longer.t_max, longer.times) == (100, (3, 10))
    assert Experiment(DRAWN, index=2, emission_window=(10, 5000)).times[-1] == 5000


def test_what_leaks_undo_is_not_offered():
    glass, mirrors = Experiment(Mushroom(), index=2), Experiment(Mushroom())
    for topic in ("tail", "theory", "sea"):
        assert "leak" in glass.why_not(topic)
        assert not mirrors.why_not(topic)


@pytest.mark.parametrize("other", [{"index": 3}, {"polarisation": "te"}, {"emission_window": (1, 1000)}])
def test_the_tallies_of_other_glass_do_not_add(other):
    with pytest.raises(InputError, match="one table and seed"):
        Experiment(DRAWN, index=2).empty() + Experiment(DRAWN, **{"index": 2} | other).empty()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"index": 1}, "index must be from 1.01 to 10, not 1"),
        ({"table": Mushroom3D()}, "index .* only in the plane"),
        ({"polarisation": "s"}, "polarisation"),
        ({"starts": "sea"}, "starts must be all"),
        ({"method": "tail"}, "method must be uniform with an index"),
        ({"index": None, "emission_window": (1, 2)}, "emission_window .* needs an index"),
        ({"emission_window": (10, 10)}, "emission_window must run"),
        ({"emission_window": (-1, 10)}, "emission_window must run"),
        ({"emission_window": "10"}, "emission_window must be two times"),
        ({"emission_window": (1, float("nan"))}, "emission_window"),
        ({"emission_window": (10, 100), "t_max": 50}, "emission_window must end by t_max = 50, not at 100"),
    ],
)
def test_bad_glass_is_refused_by_name(options, words):
    with pytest.raises(InputError, match=words):
        Experiment(**{"table": DRAWN, "index": 2} | options)
