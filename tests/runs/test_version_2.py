"""Files of format version 2, which every later release must open. Never write them again."""

import json
import shutil
from pathlib import Path

import pytest

from engine import Annulus, Honey, Mushroom, Outline, Scenario, Stadium, read_file, resume, run_scenario
from tests.runs.test_version_1 import FIRST_SHOWN, assert_agree

FOLDER = Path(__file__).parents[1] / "data/version-2"
TABLES = {
    "stadium": Stadium(0.4, 1.5, [(0.4, 0.8)]),
    "ellipse": Mushroom("0.2", "1/2", 1.5, "rectangular", [(0.3, 1.2)], height=0.8, offset=0.3),
    "honey": Honey([(1, "1/2"), (0.7, "cos(0.3484*pi)")], 0.8, [(0.1, 1)]),
    "annulus": Annulus(0.25, 0.5, [(0.3, 0.8)]),
    "custom": Outline("M1 1h6v4H1z\nm2 1a1 .5 30 010 1z", [(19, 21)]),
}


def scenario(name):
    return Scenario(TABLES[name], particles=20_000, t_max=1e3, seed=11, label=f"Version 2: {name}")


@pytest.mark.parametrize("name", TABLES)
def test_a_scenario_opens(name):
    assert read_file(FOLDER / f"{name}.toml") == scenario(name)


def test_a_run_opens_whole_and_goes_on(tmp_path):
    path = Path(shutil.copy(FOLDER / "run-honey.json", tmp_path))
    run, counts = read_file(path), json.loads(path.read_bytes())["tally"]["counts"]
    assert run.scenario == scenario("honey")
    assert run.curve.survival == pytest.approx([count / 20_000 for count in counts[FIRST_SHOWN:]])
    assert_agree(resume(path, particles=30_000).curve, run_scenario(run.scenario.replace(seed=12)).curve)


def test_a_sweep_opens_whole_and_extends(tmp_path):
    path = shutil.copy(FOLDER / "sweep-stadium.json", tmp_path)
    saved = read_file(path)
    assert (saved.scenario, saved.table_at(3)) == (scenario("stadium"), Stadium(1, 2, [(0.4, 0.8)]))
    assert saved.to_frame().c_total[3] == pytest.approx(0.28380, abs=1e-5)
    assert resume(path, particles=30_000).to_frame().particles.tolist() == [0, 30_000, 0, 30_000]
