"""Files of format version 1, which every later release must open. Never write them again.

A later release may draw other particles from the same seed, so what it adds is compared only within errors.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from engine import InputError, Mushroom, Scenario, measures, read_file, resume, run_scenario

FOLDER = Path(__file__).parents[1] / "data/version-1"
TABLE = Mushroom("cos(0.3484*pi)", "1/2", 1.25, "rectangular", [(0.1, 0.2), (0.5, 0.75)])
SCENARIO = Scenario(TABLE, particles=20_000, t_max=1e4, seed=11, label="Version 1: ρ = cos 0.3484π")
FIRST_SHOWN = 21  # a row begins with t = 0 and twenty times below 1


def stored(name):
    return json.loads((FOLDER / name).read_bytes())


def assert_agree(first, second):
    plenty = (first.survival > 0.01) & (first.survival < 0.95)
    assert plenty.sum() > 10
    assert (np.abs(first.survival - second.survival) < 5 * np.hypot(first.stderr, second.stderr))[plenty].all()


def test_the_scenario_opens():
    assert read_file(FOLDER / "scenario.toml") == SCENARIO


@pytest.mark.parametrize(("method", "row"), [("uniform", "counts"), ("tail", "weights")])
def test_a_run_gives_the_curve_of_its_stored_numbers(method, row):
    run = read_file(FOLDER / f"run-{method}.json")
    numbers = [int(n, 16) if method == "tail" else n for n in stored(f"run-{method}.json")["tally"][row]]
    assert (run.scenario, run.particles, run.finished) == (SCENARIO.replace(method=method), 20_000, True)
    assert run.curve.t == pytest.approx(np.logspace(0, 4, 41))
    assert run.curve.survival == pytest.approx([n / numbers[0] for n in numbers[FIRST_SHOWN:]], rel=1e-9)


@pytest.mark.parametrize(
    ("name", "particles"), [("run-uniform.json", 30_000), ("run-tail.json", 30_000), ("run-unfinished.json", None)]
)
def test_a_run_goes_on_to_a_curve_like_a_new_ones(tmp_path, name, particles):
    path = shutil.copy(FOLDER / name, tmp_path)
    assert read_file(path).finished == (particles is not None)
    resume(path, particles=particles)
    run = read_file(path)
    assert (run.particles, run.finished) == (particles or 20_000, True)
    assert_agree(run.curve, run_scenario(SCENARIO.replace(seed=12)).curve)


def test_a_tail_run_is_never_added_to_but_kept_and_done_again(tmp_path, caplog):
    path, copy = Path(shutil.copy(FOLDER / "run-tail.json", tmp_path)), tmp_path / "copy.json"
    old, fresh = read_file(path), run_scenario(SCENARIO.replace(method="tail", particles=21_000))
    with pytest.raises(InputError, match="earlier tail method"):
        old.tally + fresh.tally
    assert resume(path, out=copy) == old and json.loads(copy.read_bytes())["version"] == 1 and not caplog.text
    resume(path, particles=20_500)
    assert resume(path, particles=21_000).tally == fresh.tally
    assert caplog.text.count("earlier tail method") == 1
    content = json.loads(path.read_bytes())
    assert (content["version"], content["superseded"]) == (2, stored("run-tail.json")["tally"])
    assert (old.scenario.experiment.curve(read_file(path).superseded).survival == old.curve.survival).all()


def test_the_sweep_opens_whole_and_extends(tmp_path):
    path = shutil.copy(FOLDER / "sweep.json", tmp_path)
    saved = read_file(path)
    frame = saved.to_frame()
    assert (saved.scenario, saved.varied, saved.finished) == (SCENARIO, ("rho", "length"), True)
    assert frame.rho.tolist() == [0.5, 0.5, 0.75, 0.75]
    assert frame.error.str.contains("overruns").tolist() == [True, False, True, False]
    assert saved.table_at(3) == TABLE.replace(rho="3/4", length=1.5)
    assert frame.escape_rate[3] == pytest.approx(measures(saved.table_at(3)).escape_rate)
    assert frame.fitted_rate[3] == stored("sweep.json")["points"][3]["fitted_rate"]["value"]
    extended = resume(path, particles=30_000).to_frame()
    assert extended.particles.tolist() == [0, 30_000, 0, 30_000]
    assert abs(extended.fitted_rate[3] - frame.fitted_rate[3]) < 5 * frame.fitted_rate_error[3]


def test_the_unfinished_sweep_keeps_its_first_row_and_gains_the_others(tmp_path):
    path = shutil.copy(FOLDER / "sweep-unfinished.json", tmp_path)
    before = read_file(path).summary()["rows"]
    assert [row["error"] for row in before] == ["", "not run yet", "not run yet"]
    after = resume(path).summary()["rows"]
    assert after[0] == before[0]
    assert [(row["particles"], len(row["survival"])) for row in after] == [(20_000, 2)] * 3
    points, old = json.loads(Path(path).read_bytes())["points"], stored("sweep-unfinished.json")["points"]
    assert (points[0]["tally"], points[1]["superseded"]) == (old[0]["tally"], old[1]["tally"])
