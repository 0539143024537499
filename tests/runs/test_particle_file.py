"""The file with a row for each particle of a run."""

import numpy as np
import pandas as pd
import pytest

from engine import InputError, Mushroom, Mushroom3D, Outline, Scenario, Stop, Stopped, escapes, resume, run_scenario
from engine.runs import particle_file

HOLES = [(0.1, 0.2), (0.5, 0.55)]
DRAWN = Outline("M1 0 A1 1 0 0 1 -1 0 L-0.5 0 L0 -1 L0.5 0 Z", holes=[(3.7, 3.9), (4.5, 4.8)])
RUNS = {
    "round": {"table": Mushroom(holes=HOLES)},
    "round, with its island": {"table": Mushroom(0.6, stem="rectangular", holes=HOLES), "starts": "all"},
    "narrow hat": {"table": Mushroom(0.5, alpha=0.2, holes=HOLES)},
    "wide hat": {"table": Mushroom(0.7, alpha=0.7, length=2, holes=HOLES)},
    "elliptical, with its island": {"table": Mushroom(height=0.8, holes=HOLES), "starts": "all"},
    "drawn": {"table": DRAWN},
    "injected": {"table": Mushroom(holes=HOLES), "inject": 2},
    "glass": {"table": DRAWN, "index": 2.5, "polarisation": "te"},
}


def scenario_of(particles=3000, **settings):
    return Scenario(particles=particles, seed=3, times=[1, 10, 100, 300], **settings)


@pytest.mark.parametrize("name", RUNS)
def test_the_rows_are_the_particles_of_the_curve(name, tmp_path):
    scenario = scenario_of(**RUNS[name])
    run, rows = run_scenario(scenario, escapes=tmp_path / "rows.csv"), pd.read_csv(tmp_path / "rows.csv")
    assert run.tally == run_scenario(scenario).tally and rows.particle.tolist() == list(range(3000))
    left = rows.time.to_numpy()[:, None] <= run.curve.t
    np.testing.assert_allclose(1 - left.mean(axis=0), run.curve.survival, rtol=0, atol=1e-12)
    by_hole = [left[rows.hole == hole].sum(axis=0) / 3000 for hole in (1, 2)]
    np.testing.assert_allclose(by_hole, run.curve.escaped, rtol=0, atol=1e-12)
    assert (rows.z.notna() == (rows.hole != 0)).all() and (rows.hole == -1).any() == (name == "glass")
    if name == "glass":
        return
    # Whole orbits from the rows' starts, which chaos spares only if they are short.
    whole = escapes(scenario.table, rows.start_z, rows.start_sin_theta, t_max=300).to_frame()
    is_same = (abs(whole.time - rows.time) < 1e-8) | (whole.in_island & (rows.collisions == 0))
    assert is_same[rows.collisions < 15].mean() > 0.99 and (rows.time[is_same] > 25).sum() > 50
    for column in ("hole", "z", "sin_theta", "collisions", "angle"):
        np.testing.assert_allclose(rows[column][is_same], whole[column][is_same], rtol=0, atol=1e-4)


def test_a_round_mushrooms_survivors_have_their_collisions_up_to_t_max(tmp_path):
    table = Mushroom(holes=[(0.5, 0.51)])
    run_scenario(Scenario(table, particles=500, t_max=20), escapes=tmp_path / "rows.csv")
    rows = pd.read_csv(tmp_path / "rows.csv")
    assert (rows.collisions == escapes(table, rows.start_z, rows.start_sin_theta, t_max=20).collisions).all()


def test_the_rows_of_a_measured_sea_are_its_injected_orbits(tmp_path):
    run = run_scenario(scenario_of(table=DRAWN, starts="sea"), escapes=tmp_path / "rows.csv")
    rows = pd.read_csv(tmp_path / "rows.csv")
    assert rows.collisions.sum() == run.tally.collisions[0] and (rows.hole > 0).all()


def test_a_closed_table_keeps_every_particle(tmp_path):
    run_scenario(scenario_of(70, table=Mushroom(holes=[])), escapes=tmp_path / "rows.csv")
    assert pd.read_csv(tmp_path / "rows.csv").time.tolist() == [np.inf] * 70


def test_a_stopped_run_has_its_rows_and_resumes_them(tmp_path, monkeypatch):
    monkeypatch.setattr(particle_file, "_MOST_ROWS", 50)
    scenario, stop = scenario_of(1000, table=DRAWN), Stop()
    saved, path, whole = tmp_path / "run.json", tmp_path / "rows.csv", tmp_path / "whole.csv"
    tally = run_scenario(scenario, escapes=whole, threads=1).tally
    seen = []

    def progress(run):
        seen.append(run.particles)
        if run.particles > 400:
            stop.set()

    with pytest.raises(Stopped):
        run_scenario(scenario, out=saved, escapes=path, progress=progress, stop=stop)
    assert len(pd.read_csv(path)) == seen[-1] <= 450
    stopped = saved.read_bytes()
    # A crash may leave fewer rows than the run file has, or more, and half of the last.
    for size in (path.stat().st_size, 0, 10, 90, 5000, whole.stat().st_size - 9):
        saved.write_bytes(stopped)
        path.write_bytes(whole.read_bytes()[:size])
        assert resume(saved, escapes=path).tally == tally and path.read_bytes() == whole.read_bytes()
    path.unlink()
    assert resume(saved, escapes=path).finished and path.read_bytes() == whole.read_bytes()


def test_a_timed_run_ends_with_its_rows(tmp_path):
    run = run_scenario(Scenario(DRAWN, seconds=0.05, t_max=10), escapes=tmp_path / "rows.csv")
    assert run.finished and len(pd.read_csv(tmp_path / "rows.csv")) == run.particles


def test_no_other_file_is_overwritten_without_force(tmp_path):
    saved, path = tmp_path / "run.json", tmp_path / "rows.csv"
    run_scenario(scenario_of(20, table=DRAWN), out=saved)
    run_scenario(scenario_of(20, table=DRAWN, index=2), escapes=path)
    for text in (path.read_bytes(), b"notes\n"):
        path.write_bytes(text)
        with pytest.raises(InputError, match="exists"):
            run_scenario(scenario_of(table=DRAWN), escapes=path)
        with pytest.raises(InputError, match="does not have this run's particles"):
            resume(saved, escapes=path)
        assert path.read_bytes() == text
    resume(saved, escapes=path, force=True)
    assert len(pd.read_csv(path)) == 20
    with pytest.raises(InputError, match="its own name"):
        resume(saved, escapes=saved, force=True)


@pytest.mark.parametrize(
    ("settings", "words"), [({"method": "tail"}, "needs the uniform method"), ({"table": Mushroom3D()}, "in the plane")]
)
def test_a_run_without_rows_is_refused_before_any_file_is_made(settings, words, tmp_path):
    with pytest.raises(InputError, match=words):
        run_scenario(scenario_of(**settings), out=tmp_path / "run.json", escapes=tmp_path / "rows.csv")
    assert not list(tmp_path.iterdir())
