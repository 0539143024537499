"""Runs and sweeps give every fit with its caveats, in any window, also from files that were stored without them."""

import io
import json
from pathlib import Path

import pandas as pd
import pytest

from engine import Experiment, Mushroom, Scenario, read_file, resume, run_scenario, run_sweep
from engine.runs.envelope import seal
from engine.runs.sweep import _BYTES_PER_ENTRY, _BYTES_PER_POINT
from explorer.drawing.sweep_data import SweepData
from tests.tables import PLANE_TABLES

WITH_PLATEAU = Scenario(PLANE_TABLES["ellipse-further-island"], particles=2000, t_max=1e4)


def test_a_sweep_over_the_holes_place_has_the_plateau(tmp_path):
    sweep = run_sweep(WITH_PLATEAU, {"hole-start": "0:0.1:2"}, out=tmp_path / "sweep.json")
    for each in (sweep, read_file(tmp_path / "sweep.json")):
        frame = pd.read_csv(io.StringIO(each.to_csv()))
        assert frame.level.tolist() == pytest.approx([0.18, 0.18], abs=0.04) and (frame.level_error < 0.02).all()
        assert frame.island_bound.tolist() == pytest.approx([3 / 2000] * 2, rel=0.01) and frame.measured_c.isna().all()


def test_a_runs_summary_and_csv_name_each_fits_caveats():
    run = run_scenario(Scenario(PLANE_TABLES["ellipse"], method="tail", particles=60_000))
    summary, frame = run.summary(), pd.read_csv(io.StringIO(run.to_csv()))
    assert summary["below_island_bound"] == ["measured_c", "fitted_exponent"]
    assert frame.measured_c_caveat[0] == "provisional, below island bound"
    assert frame.fitted_exponent[0] == pytest.approx(summary["fitted_exponent"]["value"]) == pytest.approx(1, abs=0.1)
    assert frame.local_slope[30] == pytest.approx(summary["local_slope"][30]) == pytest.approx(1, abs=0.3)


def test_a_window_changes_the_fits_and_not_the_file(tmp_path):
    scenario, window = Scenario(particles=50_000, t_max=1e3), (10, 40)
    for start in (run_scenario, lambda *given, **options: run_sweep(*given, {"rho": "0.8:0.9:2"}, **options)):
        first = start(scenario, out=tmp_path / "work.json", force=True, rate_window=window)
        stored = (tmp_path / "work.json").read_bytes()
        again, usual = resume(tmp_path / "work.json", rate_window=window), read_file(tmp_path / "work.json")
        rates = [each.summary().get("rows", [each.summary()])[0]["fitted_rate"] for each in (first, again, usual)]
        assert rates[0] == rates[1] != rates[2] and rates[0]["window"] == pytest.approx(window, rel=0.01)
        assert (tmp_path / "work.json").read_bytes() == stored


def test_an_older_sweep_gains_the_plateau_and_keeps_its_own_rate_as_provisional():
    content = json.loads(run_sweep(WITH_PLATEAU, {"length": "1:1:1"}).to_json())
    (point,) = content["points"]
    level = point["level"]
    for key in ("level", "fitted_exponent", "island_bound", "provisional", "below_island_bound"):
        del point[key]
    point["measured_c"] = stale = {"value": 180.0, "error": 5.0, "window": [100.0, 1000.0]}
    older = read_file(
        seal("sweep", {key: content[key] for key in ("scenario", "vary", "default_hole", "points")}).encode()
    )
    (row,), (refitted,) = older.summary()["rows"], older.refit().summary()["rows"]
    assert (row["level"], row["measured_c"], refitted["measured_c"]) == (level, stale, None) and level
    assert "measured_c" in row["provisional"] and json.loads(older.to_json())["points"] == [point]


def test_a_tail_tally_stays_within_the_size_that_a_sweep_allows_for():
    slow = Experiment(Mushroom(holes=[(0.3, 0.30001)]), method="tail", t_max=1e4)
    tally = slow.simulate(0, 101)
    for _ in range(13):  # to about a million particles
        tally += tally
    size = len(json.dumps(tally.to_dict(), separators=(",", ":")))
    assert size < _BYTES_PER_ENTRY["tail"] * len(tally.counts) + _BYTES_PER_POINT / 2


def test_a_stored_tally_of_the_last_revision_gains_the_rows_of_splitting():
    stored = read_file(Path(__file__).parents[1] / "data/version-2/run-tail.json")
    more = stored.scenario.experiment.simulate(stored.particles, 500)
    assert (stored.tally.split_weights, (stored.tally + more).split_weights) == ((), more.split_weights)
    assert (stored.tally + more).revisions == (2, *more.revisions)


def test_a_sweep_has_its_windows_and_its_picture_marks_what_is_in_doubt():
    scenario = Scenario(PLANE_TABLES["ellipse"], method="tail", particles=150_000)
    rows = SweepData(run_sweep(scenario, {"length": "1:2:2"}))
    frame, marks = rows.frame, rows.picture("constant").marks
    assert (frame.measured_c_to / frame.measured_c_from).tolist() == pytest.approx([10, 10])
    assert marks["provisional"]["y"].tolist() == marks["below"]["y"].tolist() == frame.measured_c.tolist()
    assert not len(marks["simulated"]["y"])
    assert rows.picture("plateau").marks["island"]["y"].tolist() == frame.island_bound.tolist()
