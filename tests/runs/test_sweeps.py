import json
from fractions import Fraction

import pandas as pd
import pytest

import engine
from engine import InputError, Mushroom, Scenario, Stop, Stopped, read_file, resume, run_scenario, run_sweep

BASE = Scenario(particles=2000, t_max=1000, seed=5, default_hole=True)


def test_each_row_is_theory_and_a_run_of_its_exact_table():
    sweep = run_sweep(BASE, {"rho": "1/3:2/3:3"})
    for rho, row in zip(["1/3", "1/2", "2/3"], sweep.summary()["rows"], strict=True):
        table = Mushroom(rho)
        assert row["rho"] == float(Fraction(rho))
        assert row["escape_rate"] == engine.measures(table).escape_rate
        assert row["c_hat"] == engine.tail_constants(table).c_hat
        assert row["verdict"] == engine.verdict(table).kind
        assert row["fitted_rate"]["value"] == run_scenario(BASE.replace(rho=rho)).curve.fitted_rate.value


def test_two_names_make_a_grid_whose_invalid_points_stay_in_their_rows(tmp_path):
    vary = {"hole-start": "0:1.2:2", "hole_size": (0.05, 0.1, 2)}
    sweep = run_sweep(BASE, vary, out=tmp_path / "sweep.json", csv=tmp_path / "sweep.csv")
    assert [sweep.table_at(row).holes for row in range(3)] == [((0, 0.05),), ((0, 0.1),), ((1.2, 1.25),)]
    frame = pd.read_csv(tmp_path / "sweep.csv")
    assert frame["hole-size"].tolist() == [0.05, 0.1, 0.05, 0.1]
    assert frame.particles.tolist() == [2000, 2000, 2000, 0]
    assert frame.error.isna().tolist() == [True, True, True, False]
    assert "overruns" in frame.error[3]
    assert frame.fitted_rate_error[:3].tolist() == sweep.to_frame().fitted_rate_error[:3].tolist()
    assert sweep.finished
    assert read_file(tmp_path / "sweep.json") == sweep


@pytest.mark.parametrize("method", ["uniform", "tail"])
def test_a_stopped_sweep_resumes_and_extends_to_the_uninterrupted_result(tmp_path, method):
    path, stop, scenario = tmp_path / "sweep.json", Stop(), BASE.replace(method=method)
    vary = {"length": "0:2:4"}
    with pytest.raises(Stopped):
        run_sweep(scenario, vary, out=path, stop=stop, progress=lambda sweep: len(sweep.points) == 3 and stop.set())
    assert read_file(path).to_frame().error.iloc[-1] == "not run yet"
    assert resume(path).summary()["rows"] == run_sweep(scenario, vary, threads=1).summary()["rows"]
    larger = run_sweep(scenario.replace(particles=3001), vary)
    assert resume(path, particles=3001).summary()["rows"] == larger.summary()["rows"]


def test_sorting_a_files_keys_does_not_swap_the_axes():
    sweep = run_sweep(BASE.replace(particles=10), {"rho": "0.5:0.6:2", "length": "1:2:2"})
    assert read_file(json.dumps(json.loads(sweep.to_json()), sort_keys=True).encode()) == sweep


def test_with_times_a_row_has_the_survival_beside_the_hats(tmp_path):
    scenario = BASE.replace(times=[0.5, 100])
    sweep = run_sweep(scenario, {"rho": "0.5:1.5:2"}, out=tmp_path / "sweep.json")
    frame, table = sweep.to_frame(), Mushroom("0.5")
    assert frame.survival_at_100[0] == run_scenario(scenario.replace(rho="0.5")).curve.survival[1]
    assert frame["hat_survival_at_0.5"][0] == engine.hat_survival(table, [0.5])[0]
    assert frame.stderr_at_100.isna().tolist() == [False, True]
    assert read_file(tmp_path / "sweep.json") == sweep


def test_a_point_that_was_cut_short_has_results_once_the_size_is_lowered_to_it(tmp_path):
    path, stop, vary = tmp_path / "sweep.json", Stop(), {"rho": "0.5:0.6:2"}
    with pytest.raises(Stopped):
        run_sweep(BASE.replace(particles=10**9), vary, out=path, stop=stop, progress=lambda _: stop.set())
    done = read_file(path).particles
    assert (
        resume(path, particles=done).summary()["rows"]
        == run_sweep(BASE.replace(particles=done), vary).summary()["rows"]
    )


def test_only_the_default_hole_shrinks_with_its_wall():
    box, vary = BASE.replace(stem="rectangular"), {"length": "0.25:0.25:1"}
    assert run_sweep(box, vary).table_at(0).holes == ((0.15, 0.25),)
    assert "overruns" in run_sweep(box.replace(holes=[(0.3, 0.5)]), vary).to_frame().error[0]


def test_a_closed_table_has_no_tail_constant():
    (row,) = run_sweep(BASE.replace(holes=[]), {"alpha": "0.3:0.3:1"}).summary()["rows"]
    assert (row["escape_rate"], row["c_hat"], row["measured_c"], row["error"]) == (0, None, None, "")


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        ({}, "one or two"),
        ({"rho": "0.1:0.2:2", "alpha": "0.1:0.2:2", "length": "1:2:2"}, "one or two"),
        ({"radius": "0.1:0.2:2"}, "length, height, offset, hole-start, hole-size, .* or index"),
        ({"rho": "0.1:0.2"}, "FROM:TO:COUNT"),
        ({"rho": "0.1:0.2:0"}, "count of 2 or more"),
        ({"rho": "0.1:0.2:2.5"}, "whole number"),
        ({"rho": "0.1:pi/4:3"}, "decimals or fractions"),
        ({"rho": "0.1:0.2:1e300"}, "at most 10201"),
        ({"hole-size": "0.1:0.2:2", "Hole_Size": "0.1:0.2:2"}, "twice"),
    ],
)
def test_a_bad_grid_is_refused(vary, cause):
    with pytest.raises(InputError, match=cause):
        run_sweep(BASE, vary)


def test_a_sweep_whose_file_could_not_be_opened_again_is_refused_at_once(tmp_path):
    with pytest.raises(InputError, match="fewer points"):
        run_sweep(BASE.replace(times=range(1, 1000)), {"rho": "0.1:0.9:10001"}, out=tmp_path / "sweep.json")


def test_a_row_says_whether_its_island_is_only_a_lower_bound():
    sweep = run_sweep(Scenario(particles=10, t_max=10), {"height": "0.8:1:2"})
    assert [row["island_is_lower_bound"] for row in sweep.summary()["rows"]] == [True, False]
