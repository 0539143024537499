"""The experiment's options, its stream and its edge cases."""

import threading
import time
import tracemalloc

import numpy as np
import pytest
from hypothesis import given

from engine import Experiment, InputError, Mushroom, Scenario, Stop, Stopped, run_scenario, simulate_survival
from engine.simulation import splitting
from engine.simulation.flight import Flight
from engine.simulation.proposal import Proposal
from engine.simulation.splitting import Splitter
from engine.theory.measures import sea_size_of
from tests.tables import reference_table, tables

each_method = pytest.mark.parametrize("method", ["uniform", "tail"])


def test_the_times_are_ten_a_decade_or_exactly_those_asked_for():
    assert Experiment(Mushroom()).times == pytest.approx(np.logspace(0, 5, 51))
    assert Experiment(Mushroom(), method="tail").t_max == 1e6
    curve = simulate_survival(Mushroom(), particles=20_000, times=["300", 7.25, 300])
    assert curve.to_frame().t.tolist() == [7.25, 300]
    assert curve.fitted_rate.window[0] > 7.25  # the fit has times of its own


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"method": "fast"}, "method"),
        ({"seed": -1}, "seed"),
        ({"t_max": 1e8}, "t_max"),
        ({"times": []}, "times"),
        ({"times": [10, 0]}, "times"),
        ({"times": [10], "t_max": 5}, "t_max"),
        ({"particles": 0}, "particles"),
        ({"particles": 10, "seconds": 1}, "not both"),
        ({"seconds": 0}, "seconds"),
        ({"threads": 0}, "threads"),
        ({"stop": True}, "stop"),
    ],
    ids=str,
)
def test_bad_options_are_named(options, named):
    with pytest.raises(InputError, match=named):
        simulate_survival(Mushroom(), **options)


@each_method
def test_nothing_leaves_a_closed_table(method):
    curve = simulate_survival(Mushroom(holes=[]), method=method, particles=1000)
    assert (curve.survival == 1).all()
    assert (curve.stderr == 0).all()
    assert (curve.fitted_rate, curve.measured_c) == (None, None)


@each_method
def test_a_stop_ends_an_endless_stream_and_its_threads(method):
    stop, before = Stop(), threading.active_count()
    stream = Experiment(Mushroom(), method=method).stream(threads=2, stop=stop)
    next(stream)
    stop.set()
    with pytest.raises(Stopped):
        next(stream)
    assert threading.active_count() == before


def test_a_timed_run_ends_with_particles():
    assert simulate_survival(Mushroom(), seconds=1e-9).particles > 0


@each_method
def test_memory_does_not_grow_with_the_particles(method):
    experiment, peaks = Experiment(Mushroom(holes=[(0, 1)]), method=method), []
    experiment.simulate(0, 1)
    for particles in (200_000, 1_000_000):
        tracemalloc.start()
        experiment.simulate(0, particles)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@given(tables(min_holes=1))
def test_the_weighted_starts_fill_each_wall_by_its_measure(table):
    starts = Proposal(table, 1e6, Stop()).draw(1, 0, 40_000)
    z, sin = starts.coordinates
    rho, arc = float(table.rho), table.walls[0].z_end
    assert (np.abs(sin[z < arc]) <= rho).all()
    for weights in (starts.weights, starts.is_plain):
        for wall in (wall for wall in table.walls if "base" not in wall.name):
            size = (wall.z_end - wall.z_start) * (rho if wall.name == "arc" else 1) / sea_size_of(table)
            inside = (wall.z_start <= z) & (z < wall.z_end) & (sin > 0)
            assert weights @ inside.astype(float) / weights.sum() == pytest.approx(size, abs=0.035 * size**0.5 + 2e-4)


@pytest.mark.parametrize("options", [{}, {"rho": "0.001"}, {"length": 0.01}, {"length": 100}], ids=str)
def test_splitting_keeps_each_weight_and_few_clones_however_slow_the_decay(options):
    table = Mushroom(**options)
    starts = Proposal(table, 1e4, Stop()).draw(0, 0, 1000)
    fates = Splitter(Flight(table, 1e4), Stop()).follow(starts.coordinates, starts.weights, Stop())
    assert np.bincount(fates.family, fates.weights) == pytest.approx(starts.weights)
    assert np.array_equal(fates.times[fates.is_original], Flight(table, 1e4).from_starts(*starts.coordinates))
    assert (1100 if options == {} else 1000) <= len(fates.family) < 3000


def test_splitting_sharpens_the_end_of_the_exponential(monkeypatch):
    def estimates():
        table = reference_table("fig10-right")
        experiments = [Experiment(table, method="tail", seed=seed, times=[1300]) for seed in range(40)]
        return [experiment.curve(experiment.simulate(0, 5000)).survival[0] for experiment in experiments]

    split = estimates()
    monkeypatch.setattr(splitting, "_STAGES", 0)
    plain = estimates()
    assert np.std(split) < 0.5 * np.std(plain)
    assert abs(np.mean(split) - np.mean(plain)) < 4 * np.std(plain) / np.sqrt(len(plain))


def test_a_slow_progress_function_does_not_shrink_the_batches(monkeypatch):
    own, counts = threading.local(), [0]
    monkeypatch.setattr(time, "perf_counter", lambda: getattr(own, "now", 0))

    def note(run):
        own.now = 10 * len(counts)  # to this thread each call takes 10 s, and to the others a batch takes no time
        counts.append(run.particles)

    run_scenario(Scenario(particles=50_000, t_max=10), threads=1, progress=note)
    assert counts[-1] == 50_000
    assert len(counts) < 20
