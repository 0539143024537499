from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.tables import REFERENCE

SMALL = "--particles 2000 --t-max 1000"


def without_seconds(result):
    return result | {"seconds": None}


def test_a_run_agrees_with_the_reference_counts(command):
    reference = REFERENCE["fig5"]["simulated"]
    result = command.json("run --particles 1e5 --times 10,30,100,300")
    expected = np.array(reference["survivors"][:4]) / reference["particles"]
    assert (result["t"], result["particles"], result["lost"]) == ([10, 30, 100, 300], 10**5, 0)
    assert result["stderr"] == pytest.approx(np.sqrt(expected * (1 - expected) / 1e5), rel=0.2)
    assert (np.abs(result["survival"] - expected) < 4 * np.array(result["stderr"])).all()
    assert result["measured_c"] is None


@pytest.mark.parametrize(("method", "decades"), [("uniform", 5), ("tail", 6)])
def test_the_default_times_are_ten_a_decade(command, method, decades):
    result = command.json(f"run --particles 2000 --method {method}")
    assert result["t"] == pytest.approx(np.logspace(0, decades, 10 * decades + 1))
    assert result["fitted_rate"].keys() == {"value", "error", "window"}


def test_the_command_says_what_limits_its_fits(command):
    ellipse = "--rho 0.8 --height 0.8 --length 1.5 --hole 0.3 0.8 --method tail --particles 6e4"
    text = command.text(f"run {ellipse} --tail-window 1e4 1e6 --out run.json")
    assert "island bound" in text and "5e-05: the run could have missed" in text
    assert text.count("t = 1e+04 to 1e+06; provisional, as more particles may withdraw it; measured below") == 2
    command.text("plot run.json --tail-window 1e3 1e5")
    page = Path("run.html").read_text()
    assert "missed an island of up to <b>5·10⁻⁵" in page and "to 10⁵, provisional, measured below the island" in page
    assert "a missed island, 95% bound" in page
    text = command.text(f"sweep {ellipse} --vary length=1.5:1.5:1")
    assert "plateau" in text and " ?!" in text and "! marks a fit that is measured below the island bound" in text
    assert "rate_window must run from a time above 0" in command.refusal("run --rate-window 10 12")


def test_flags_override_a_scenario(command):
    Path("mine.toml").write_text('rho = "1/2"\nseed = 4\nseconds = 99\nt_max = 10\nholes = [[0.1, 0.2]]')
    flags = "--seed 5 --particles 500 --times 20,40 --hole 0.5 0.9"
    from_file, from_flags = command.json(f"run mine.toml {flags}"), command.json(f"run --rho 1/2 {flags}")
    assert without_seconds(from_file) == without_seconds(from_flags)
    assert from_file["particles"] == 500


def test_a_flag_shrinks_a_scenarios_hole_only_if_it_is_the_default(command):
    Path("default.toml").write_text('stem = "rectangular"')
    Path("chosen.toml").write_text('stem = "rectangular"\nholes = [[0.3, 0.5]]')
    assert command.json(f"run default.toml --length 0.25 {SMALL}")["scenario"]["holes"] == [[0.15, 0.25]]
    assert "overruns" in command.refusal("run chosen.toml --length 0.25")


def test_a_label_is_printed_as_plain_text(command):
    Path("mine.toml").write_text('label = "[bold]a[/x] :smile:\\u001b[2J"')
    assert command.text(f"run mine.toml {SMALL}").startswith("[bold]a[/x] :smile: [2J\n")


def test_a_file_is_overwritten_only_with_force(command):
    command.text(f"run {SMALL} --out run.json --csv run.csv")
    before = Path("run.json").read_bytes()
    assert "--force" in command.refusal("run --out run.json")
    assert "--force" in command.refusal("run --resume run.json --particles 3000 --csv run.csv")
    assert Path("run.json").read_bytes() == before
    result = command.json(f"run {SMALL} --seed 1 --out run.json --csv run.csv --force")
    assert pd.read_csv("run.csv").survival.tolist() == pytest.approx(result["survival"])


def test_resuming_takes_the_first_commands_flags_and_no_others(command):
    first = "run --rho 0.5 --t-max 1000 --seed 2"
    command.text(f"{first} --particles 2000 --out run.json")
    for flag in ["--rho 0.6", "--seed 3", "--method tail", "--times 5", "--t-max 100", "--no-hole"]:
        assert "results are for" in command.refusal(f"run --resume run.json {flag}")
    extended = command.json(f"{first} --particles 3000 --out run.json --resume run.json")
    assert without_seconds(extended) == without_seconds(command.json(f"{first} --particles 3000"))


def test_resuming_with_a_scenario_takes_its_size(command):
    Path("mine.toml").write_text("particles = 3000\nt_max = 100")
    command.text("run mine.toml --particles 1000 --out run.json")
    assert command.json("run mine.toml --resume run.json")["particles"] == 3000


def test_each_kind_of_file_is_sent_to_its_own_command(command):
    Path("mine.toml").write_text("seed = 1")
    command.text(f"run {SMALL} --out run.json")
    assert "--resume" in command.refusal("run run.json")
    assert "mushrooms run --resume" in command.refusal("sweep --resume run.json")
    assert "mushrooms run FILE" in command.refusal("run --resume mine.toml")
    assert "no results" in command.refusal("plot mine.toml")
    assert ".html" in command.refusal("plot run.json --out run.json --force")


def test_a_sweep_has_theory_beside_simulation_and_reports_invalid_points(command):
    rows = command.json(f"sweep --vary rho=0.815:1.185:2 {SMALL} --out sweep.json --csv sweep.csv")["rows"]
    expected = REFERENCE["fig5"]["theory"]
    assert {key: rows[0][key] for key in expected} == pytest.approx(expected, rel=1e-6)
    assert rows[0]["fitted_rate"]["value"] == pytest.approx(expected["escape_rate"], rel=0.15)
    assert (rows[1]["rho"], rows[1]["fitted_rate"]) == (1.185, None)
    assert pd.read_csv("sweep.csv").error[1] == rows[1]["error"]
    assert "rho must be from" in command.text("sweep --resume sweep.json --vary rho=0.815:1.185:2")
    assert "leave --vary out" in command.refusal("sweep --resume sweep.json --vary rho=0.8:1.185:2")


def test_a_sweep_prints_the_survival_at_the_times_asked_for(command):
    line = f"sweep --vary rho=0.5:1.5:2 --times 25,50 {SMALL}"
    assert f"{command.json(line)['rows'][0]['survival'][1]:.6g}" in command.text(line).split()


@pytest.mark.parametrize("words", ["run", "sweep --vary rho=0.5:0.6:2"])
def test_plot_writes_a_page_beside_the_file_and_keeps_an_old_one(command, words):
    command.text(f"{words} {SMALL} --out mine.json")
    assert command.json("plot mine.json")["out"] == "mine.html"
    assert "<html" in Path("mine.html").read_text(encoding="utf-8")
    assert "--force" in command.refusal("plot mine.json")
    assert sorted(path.name for path in Path().iterdir()) == ["mine.html", "mine.json"]


def test_a_hole_need_only_fit_the_tables_of_the_sweep(command):
    rows = command.json(f"sweep --vary length=1:3:2 --hole 2 2.5 {SMALL}")["rows"]
    assert [row["particles"] for row in rows] == [0, 2000]


def test_correlation_gives_values_with_errors_and_null_where_it_has_none(command):
    result = command.json("correlation --observable band --band 0.702 0.712 --seconds 0.05 --times 10,1e6")
    assert (result["t"], result["correlation"][1], result["stderr"][1]) == ([10, 1e6], None, None)
    assert abs(result["correlation"][0] - 0.3142) < 4 * result["stderr"][0]
    assert "f = 1 in the stem" in command.text("correlation --observable stem --seconds 0.01 --times 1")
    assert "within 0 to ρ = 0.815" in command.refusal("correlation --band 0.9 0.95")
    assert "seconds must be" in command.refusal("correlation --seconds 0")
