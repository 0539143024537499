"""The experiment's options, its stream and its edge cases."""

import threading
import time
import tracemalloc

import numpy as np
import pytest

from engine import Experiment, InputError, Mushroom, Scenario, Stop, Stopped, run_scenario, simulate_survival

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


def test_the_threads_of_a_cluster_are_checked_too():
    with pytest.raises(InputError, match="threads"):
        Experiment(Mushroom()).stream(threads="many", submit=print)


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
    for particles in (140_000, 500_000):
        tracemalloc.start()
        experiment.simulate(0, particles)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_a_slow_progress_function_does_not_shrink_the_batches(monkeypatch):
    own, counts = threading.local(), [0]
    monkeypatch.setattr(time, "perf_counter", lambda: getattr(own, "now", 0))

    def note(run):
        own.now = 10 * len(counts)  # to this thread each call takes 10 s, and to the others a batch takes no time
        counts.append(run.particles)

    run_scenario(Scenario(particles=50_000, t_max=10), threads=1, progress=note)
    assert counts[-1] == 50_000
    assert len(counts) < 20
