"""Nothing leaves a table without a hole, so no size of run takes any work."""

import pytest

import engine
from engine import Annulus, Experiment, Mushroom, Scenario
from explorer.cli import main

SIZES = [{"particles": 10**15}, {"seconds": 3600}]
each_size = pytest.mark.parametrize("size", SIZES, ids=str)
each_method = pytest.mark.parametrize("method", ["uniform", "tail"])


@pytest.fixture(autouse=True)
def no_sampler(monkeypatch):
    monkeypatch.setattr(Experiment, "_method", lambda *_: pytest.fail("it simulates"))


@each_size
@each_method
def test_a_curve_is_level_at_one(size, method):
    curve = engine.simulate_survival(Annulus(holes=[]), method=method, times=[1, 1e6], **size)
    assert (curve.survival.tolist(), curve.stderr.tolist(), curve.fitted_rate) == ([1, 1], [0, 0], None)
    assert (curve.particles, curve.lost) == (size.get("particles", 10**6), 0)


@each_size
@each_method
def test_a_run_and_a_sweep_finish_in_their_true_time_and_open_again(tmp_path, size, method):
    scenario = Scenario(Mushroom(holes=[]), method=method, **size)
    run = engine.run_scenario(scenario, out=tmp_path / "run.json")
    sweep = engine.run_sweep(scenario, {"rho": "0.5:0.6:2"}, out=tmp_path / "sweep.json")
    assert run.finished and sweep.finished and run.seconds + sweep.seconds < 60
    assert sweep.to_frame().error.tolist() == ["", ""]
    assert (engine.resume(tmp_path / "run.json"), engine.resume(tmp_path / "sweep.json")) == (run, sweep)


@each_method
def test_any_split_adds_up(method):
    experiment = Experiment(Mushroom(holes=[]), method=method)
    assert experiment.simulate(0, 0) == experiment.empty()
    assert sum(experiment.stream(first=3, particles=7), experiment.simulate(0, 3)) == experiment.simulate(0, 10)


@pytest.mark.parametrize("line", ["run", "sweep --vary rho=0.5:0.6:2"])
def test_the_command_says_that_it_simulated_nothing(capsys, line):
    assert main([*line.split(), "--no-hole", "--particles", "1e8"]) == 0
    assert "nothing was simulated" in capsys.readouterr().out
