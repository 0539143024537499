"""One seed gives one result, however the particles are divided."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import pairwise
from operator import mul

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import Experiment, InputError, Mushroom, Stop, Stopped, Tally
from engine.simulation.batches import timed
from engine.simulation.results.binning import Counter, ParticleScores, Scores
from engine.simulation.results.tally import WEIGHT_BITS
from engine.simulation.time_grid import grid_of
from tests.tables import tables

each_method = pytest.mark.parametrize("method", ["uniform", "tail"])
GRID = grid_of(1e4, (0.001, 7.5, 7.5000001))


@each_method
@given(table=tables(), cuts=st.lists(st.integers(0, 600), max_size=4))
def test_any_division_adds_up_to_the_same_tally(method, table, cuts):
    experiment = Experiment(table, method=method, t_max=300, seed=5)
    edges = [0, *sorted(cuts), 600]
    parts = [experiment.simulate(first, end - first) for first, end in pairwise(edges)]
    whole = experiment.simulate(0, 600)
    assert sum(reversed(parts), experiment.empty()) == whole
    assert (whole.particles, whole.lost) == (600, 0)
    assert Tally.from_dict(json.loads(json.dumps(whole.to_dict()))) == whole


@each_method
def test_threads_workers_and_resuming_change_nothing(method):
    experiment = Experiment(Mushroom(stem="rectangular"), method=method, seed=2**64 - 1)
    whole, empty = experiment.simulate(0, 150_000), experiment.empty()
    for threads in (1, 3):
        assert sum(experiment.stream(particles=150_000, threads=threads), empty) == whole

    saved = Tally.from_dict(experiment.simulate(0, 12_345).to_dict())
    with ThreadPoolExecutor(2) as pool:
        elsewhere = pickle.loads(pickle.dumps(experiment))
        rest = experiment.stream(
            first=12_345,
            particles=150_000 - 12_345,
            submit=lambda *batch: pool.submit(timed, elsewhere.simulate, *batch, None),
        )
        assert sum(rest, saved) == whole


@each_method
def test_another_seed_gives_other_particles(method):
    first, second = (Experiment(Mushroom(), method=method, seed=seed).simulate(0, 1000) for seed in (0, 1))
    assert first.counts != second.counts


escape_times = st.sampled_from([*GRID, np.inf, np.nan]) | st.floats(0, 2e4)


@given(st.lists(escape_times, min_size=1))
def test_counts_are_those_of_plain_comparisons(times):
    tally = Counter(GRID).count(np.array(times))
    assert tally.counts == tuple(sum(time > t for time in times) for t in (-1, *GRID))
    assert tally.lost == np.isnan(times).sum()


@given(st.lists(st.lists(st.tuples(escape_times, st.integers(1, 2**20)), min_size=1, max_size=4), min_size=1))
def test_a_lineage_is_weighed_as_one_sample(lineages):
    unit = Fraction(1, 2**45)
    lineage, times, weights = zip(*((n, *one) for n, members in enumerate(lineages) for one in members), strict=True)
    scores = Scores(np.array(lineage), np.array(times), np.array(weights) * float(unit))
    is_split = np.diff(lineage, prepend=-1) > 0  # each lineage's first member
    parts = (Scores(*(row[part][::-1].copy() for row in scores)) for part in (is_split, ~is_split))
    tally = Counter(GRID).weigh(len(lineages), [ParticleScores(np.empty(0), *parts)])
    whole = [sum(w for time, w in members if time > -1) * unit * 2**WEIGHT_BITS for members in lineages]
    for cell, t in enumerate((-1, *GRID)):
        alive = [sum(w for time, w in members if time > t) * unit * 2**WEIGHT_BITS for members in lineages]
        assert (tally.weights[cell], tally.heaviest[cell]) == (sum(alive), max(alive))
        assert tally.squares[cell] == sum(weight**2 for weight in alive)
        assert tally.products[cell] == sum(map(mul, alive, whole))
        split = [w * (time > t) * unit * 2**WEIGHT_BITS for (time, w), *_ in lineages]
        assert (tally.split_weights[cell], tally.split_heaviest[cell]) == (sum(split), max(split))
    assert tally.lost == sum(any(np.isnan(time) for time, _ in members) for members in lineages)


def test_unlike_tallies_are_refused():
    table = Mushroom()
    uniform = Experiment(table, t_max=100)
    for other in (Experiment(table, t_max=99), Experiment(table, t_max=100, method="tail")):
        with pytest.raises(InputError, match="same method and times"):
            uniform.empty() + other.empty()
        with pytest.raises(InputError, match="this method"):
            uniform.curve(other.empty())


@pytest.mark.parametrize(
    "damage",
    [
        {"particles": -1},
        {"lost": 501},
        {"grid": "grid"},
        {"counts": [1, 2]},
        {"counts": None},
        {"weights": ["0"]},
        {"revisions": []},
        {"products": None},
        {"products": ["0"] * 82},
        {"split_weights": ["0"] * 82},
        {"split_weights": ["1p999"] * 82},
        {"split_heaviest": None},
    ],
    ids=str,
)
def test_a_damaged_tally_is_refused(damage):
    content = Experiment(Mushroom(), method="tail").simulate(0, 500).to_dict()
    with pytest.raises(InputError, match="damaged"):
        Tally.from_dict(content | damage)


def test_a_sampler_goes_on_after_a_stop():
    experiment, stop = Experiment(Mushroom(), t_max=100), Stop()
    sampler = experiment.sampler(5000)
    with pytest.raises(Stopped):
        for _ in sampler.steps(stop):
            stop.set()
    list(sampler.steps(Stop()))
    assert sampler.tally == experiment.simulate(0, 5000)


def test_a_stored_tally_keeps_its_products_when_the_revision_rises(monkeypatch):
    stored = Experiment(Mushroom(), method="tail", t_max=100).simulate(0, 100)
    monkeypatch.setattr("engine.simulation.results.tally.TAIL_REVISION", stored.revisions[0] + 1)
    assert Tally.from_dict(stored.to_dict()) == stored
