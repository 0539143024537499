"""Files of format version 1, which every later release must open. Never write them again."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from engine import Mushroom, Scenario, read_file, resume

FOLDER = Path(__file__).parent / "version-1"
TABLE = Mushroom("cos(0.3484*pi)", "1/2", 1.25, "rectangular", [(0.1, 0.2), (0.5, 0.75)])
SCENARIO = Scenario(TABLE, particles=20_000, t_max=1e4, seed=11, label="Version 1: ρ = cos 0.3484π")


def test_the_scenario_opens():
    assert read_file(FOLDER / "scenario.toml") == SCENARIO


@pytest.mark.parametrize("method", ["uniform", "tail"])
def test_a_run_opens_whole_and_extends(tmp_path, method):
    path = shutil.copy(FOLDER / f"run-{method}.json", tmp_path)
    saved = read_file(path)
    assert saved.scenario == SCENARIO.replace(method=method)
    assert (saved.particles, saved.finished, saved.curve.t[-1]) == (20_000, True, 1e4)
    extended = resume(path, particles=40_000)
    assert read_file(path).particles == 40_000
    early = saved.curve.survival > 0.01
    assert early.sum() > 10
    assert (np.abs(extended.curve.survival - saved.curve.survival) <= 4 * saved.curve.stderr)[early].all()


def test_the_sweep_opens_whole_and_extends(tmp_path):
    path = shutil.copy(FOLDER / "sweep.json", tmp_path)
    saved = read_file(path)
    frame = saved.to_frame()
    assert (saved.scenario, saved.varied, saved.finished) == (SCENARIO, ("rho", "length"), True)
    assert frame.rho.tolist() == [0.5, 0.5, 0.75, 0.75]
    assert frame.error.str.contains("overruns").tolist() == [True, False, True, False]
    assert saved.table_at(3) == TABLE.replace(rho="3/4", length=1.5)
    extended = resume(path, particles=30_000).to_frame()
    assert extended.particles.tolist() == [0, 30_000, 0, 30_000]
    assert extended.fitted_rate[1] == pytest.approx(frame.fitted_rate[1], rel=0.05)
