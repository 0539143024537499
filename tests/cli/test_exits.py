"""Exits, injection and glass in the command and its files."""

import json
import shutil
from pathlib import Path

import pandas as pd

from engine import Mushroom, Scenario, read_file, simulate_survival

DATA = Path(__file__).parents[1] / "data"
TABLE = Mushroom(holes=[(0.1, 0.2), (0.5, 0.7)])
RUN = "run --hole 0.1 0.2 --hole 0.5 0.7 --times 10,100 --seed 3"


def version_of(name):
    return json.loads(Path(name).read_text())["version"]


def test_an_injection_is_reported_saved_and_resumed(command):
    text = command.text(f"{RUN} --inject 2 --particles 1000 --out run.json")
    assert "injected through hole 2" in text
    assert "left by hole 2" in text
    assert "theory's γ" not in text
    result = command.json("run --resume run.json --particles 2000 --csv run.csv")
    curve = simulate_survival(TABLE, inject=2, times=(10, 100), seed=3, particles=2000)
    assert (result["escaped"], result["escaped_stderr"]) == (curve.escaped.tolist(), curve.escaped_stderr.tolist())
    assert result["by_exit"]["share"] == curve.by_exit.share.tolist()
    frame = pd.read_csv("run.csv")
    assert (frame.escaped_2.tolist(), frame.inject[0], version_of("run.json")) == (result["escaped"][1], 2, 3)
    assert "inject = 2" in command.refusal("run --resume run.json --inject 1")


def test_an_older_run_with_two_holes_goes_on_without_exits(command):
    shutil.copy(DATA / "version-1/run-two-holes.json", "old.json")
    fresh = command.json(f"{RUN} --particles 2000 --out new.json")
    assert (len(fresh["escaped"]), version_of("new.json")) == (2, 1)
    assert read_file("old.json").tally.counts == read_file("new.json").tally.counts
    assert "counted without their holes" in command.text("run --resume old.json --particles 3000")
    old, new = (command.json(f"run --resume {name}.json --particles 4000") for name in ("old", "new"))
    assert (old["survival"], old["escaped"], len(new["escaped"])) == (new["survival"], None, 2)
    assert "no inject" in command.refusal("run --resume old.json --inject 1")


def test_glass_without_a_hole_is_reported_saved_and_resumed(command):
    glass = "--no-hole --index 3.3 --polarisation te --emission-window 2 50"
    text = command.text(f"run {glass} --particles 1000 --out run.json")
    assert "all starts, glass of index 3.3, TE polarisation" in text
    assert ("357.5" in text, "nothing was simulated" in text, "theory's" in text) == (True, False, False)
    result = command.json(f"run {glass} --resume run.json --particles 2000 --csv run.csv")
    options = {"index": 3.3, "polarisation": "te", "emission_window": (2, 50)}
    far = simulate_survival(TABLE.closed, particles=2000, **options).far_field
    expected = {"angle": far.angle.tolist(), "share": far.share.tolist(), "stderr": far.stderr.tolist()}
    assert (result["far_field"], result["starts"], version_of("run.json")) == (expected | {"window": [2, 50]}, "all", 3)
    assert pd.read_csv("run.csv")["far_field_at_92.5"][0] == far.share[18]
    assert "emission_window = (2.0, 50.0)" in command.refusal("run --resume run.json --emission-window 2 60")
    assert "polarisation = te" in command.refusal("run --resume run.json --polarisation tm")
    assert command.json("run --no-hole --index 2 --seconds 0.05")["survival"][-1] < 0.5

    scenario = read_file("run.json").scenario
    assert read_file(scenario.to_toml().encode()) == scenario == Scenario(TABLE.closed, particles=2000, **options)
    assert scenario.replace(index=None) == Scenario(TABLE.closed, particles=2000)


def test_a_sweep_says_where_the_hole_drains_fastest(command):
    text = command.text("sweep --vary hole-position=0:0.84:2 --t-max 1e3 --particles 5000")
    assert "at hole-position = 0.84: hole (0.4" in text
    rows = command.json("sweep --vary index=2:3:2 --polarisation te --particles 100")["rows"]
    assert [len(row["far_field"]["share"]) for row in rows] == [72, 72]
    assert "P_hat" not in command.text("sweep --vary index=2:3:2 --times 10 --particles 100")


def test_a_resumption_names_the_flag_that_differs_and_takes_those_that_made_the_file(command):
    command.text("run --index 2 --times 3 --emission-window 1 9 --particles 10 --out run.json")
    assert "emission_window = (1.0, 9.0)" in command.refusal("run --resume run.json --emission-window 1 8")
    command.text("run --index 2 --times 3 --particles 10 --out usual.json")
    assert "t_max = 3" in command.refusal("run --resume usual.json --t-max 4")
    shutil.copy(DATA / "version-2" / "run-beziers.json", "old.json")
    outline = json.loads(Path("old.json").read_text())["scenario"]["outline"]
    assert command.json(["run", "--resume", "old.json", "--shape", "custom", "--outline", outline])["particles"] == 2000


def test_a_stored_run_with_glass_and_an_injection_opens_whole_and_goes_on(command):
    shutil.copy(DATA / "version-3/run-glass.json", "run.json")
    tally = json.loads(Path("run.json").read_text())["tally"]
    result = command.json("run --resume run.json")
    assert result["far_field"]["share"] == [count / 2000 for count in tally["far_field"]]
    assert result["far_field"]["window"] == [12, 100]
    assert result["by_exit"]["share"] == [part["particles"] / 2000 for part in tally["by_hole"]]
    assert command.json("run --resume run.json --particles 3000")["escaped"][1][-1] > 0


def test_each_particle_gets_a_row_and_a_resumption_adds_its_own(command):
    command.text(f"{RUN} --particles 300 --out run.json --escapes rows.csv")
    result = command.json("run --resume run.json --particles 500 --escapes rows.csv")
    rows = pd.read_csv("rows.csv")
    assert rows.particle.tolist() == list(range(500))
    assert [(rows.time > t).sum() for t in result["t"]] == [round(500 * share) for share in result["survival"]]
