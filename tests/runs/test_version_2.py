"""Files of format version 2, which every later release must open. Never write them again."""

import json
import shutil
from pathlib import Path

import pytest

from engine import Annulus, Honey, Mushroom, Mushroom3D, Outline, Scenario, Stadium, read_file, resume, run_scenario
from tests.outlines import EGG
from tests.runs.test_version_1 import FIRST_SHOWN, SCENARIO, assert_agree

FOLDER = Path(__file__).parents[1] / "data/version-2"
TABLES = {
    "stadium": Stadium(0.4, 1.5, [(0.4, 0.8)]),
    "ellipse": Mushroom("0.2", "1/2", 1.5, "rectangular", [(0.3, 1.2)], height=0.8, offset=0.3),
    "honey": Honey([(1, "1/2"), (0.7, "cos(0.3484*pi)")], 0.8, [(0.1, 1)]),
    "annulus": Annulus(0.25, 0.5, [(0.3, 0.8)]),
    "solid": Mushroom3D("1/2", 0.2, 1, 0.25, [(0, 0.2)]),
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


def test_beziers_keep_the_reading_that_the_run_was_made_with(tmp_path):
    path = Path(shutil.copy(FOLDER / "run-beziers.json", tmp_path))
    stored, run = json.loads(path.read_bytes()), read_file(path)
    assert run.scenario.table.perimeter == 9.144907775311593 != Outline(stored["scenario"]["outline"]).perimeter
    assert run_scenario(run.scenario).tally == run.tally
    assert resume(path, particles=3000).scenario.table == run.scenario.table
    again = json.loads(path.read_bytes())
    assert (again["version"], again["scenario"]["outline"]) == (2, stored["scenario"]["outline"])
    for kept in (run.scenario, run.scenario.replace(starts="sea")):
        assert read_file(kept.to_toml().encode()) == kept


def test_true_curves_need_version_3_but_open_under_any():
    text = Scenario(Outline(EGG)).to_toml()
    assert "version = 3" in text and read_file(text.replace("version = 3", "version = 2").encode()).table == Outline(
        EGG
    )


def test_a_sweep_opens_whole_and_extends(tmp_path):
    path = shutil.copy(FOLDER / "sweep-stadium.json", tmp_path)
    saved = read_file(path)
    assert (saved.scenario, saved.table_at(3)) == (scenario("stadium"), Stadium(1, 2, [(0.4, 0.8)]))
    assert saved.to_frame().c_total[3] == pytest.approx(0.28380, abs=1e-5)
    assert resume(path, particles=30_000).to_frame().particles.tolist() == [0, 30_000, 0, 30_000]


def test_a_tail_run_and_sweep_open_whole_and_go_on(tmp_path):
    run_path, sweep_path = (shutil.copy(FOLDER / f"{kind}-tail.json", tmp_path) for kind in ("run", "sweep"))
    run, weights = read_file(run_path), json.loads(Path(run_path).read_bytes())["tally"]["weights"]
    assert (run.scenario, run.superseded.revisions) == (SCENARIO.replace(method="tail", particles=25_000), (1,))
    assert run.curve.survival == pytest.approx([int(n, 16) / int(weights[0], 16) for n in weights[FIRST_SHOWN:]])
    assert_agree(resume(run_path, particles=30_000).curve, run_scenario(SCENARIO.replace(seed=12)).curve)
    before, after = read_file(sweep_path).to_frame(), resume(sweep_path, particles=30_000).to_frame()
    assert (before.particles.tolist(), after.particles.tolist()) == ([20_000] * 2, [30_000] * 2)
    assert (abs(after.survival_at_1000 - before.survival_at_1000) < 4 * before.stderr_at_1000).all()
