import io
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import engine
from engine import Mushroom, Scenario
from explorer.figures import save_html
from tests.browser.driver import ROOT, Tab

LABEL = '=1+1 <img id="planted" src=x> </script> $$x$$'
SMALL = Scenario(Mushroom(rho="cos(0.3484*pi)", stem="rectangular"), particles=4000, t_max=1000, seed=3, label=LABEL)


@pytest.fixture(scope="module")
def run():
    return engine.run_scenario(SMALL)


@pytest.fixture(scope="module")
def line():
    return engine.run_sweep(SMALL, {"alpha": "0.25:1:4"})


@pytest.fixture(scope="module")
def grid():
    return engine.run_sweep(SMALL, {"rho": "1/3:1:3", "length": "0.4:1.4:3"})


def upload(tab, name, text):
    """Returns what the drawer then says."""
    if isinstance(text, Path):
        file = text
    else:
        file = {"name": name, "mimeType": "text/plain", "buffer": text if isinstance(text, bytes) else text.encode()}
    tab.page.get_by_label("Open a file", exact=True).set_input_files(file)
    answer = tab.page.locator('[aria-label="Back into the page"] > [role]:not(.warning)').filter(has_not_text="Reading")
    return answer.filter(has_text=name).inner_text()


def download_scenario(tab):
    with tab.page.expect_download() as download:
        tab.press("Download the scenario")
    return download.value


def test_the_copied_command_runs_the_downloaded_scenario(open_tab, tmp_path):
    tab = open_tab("drawer=files&rho=sqrt(1/2)&method=uniform&seed=5&t-max=300")
    tab.page.locator(".forecast", has_text="Estimate:").wait_for()
    tab.press("Pause")
    tab.type("size", "1e15")
    tab.page.locator(".forecast", has_text=re.compile("years|days")).wait_for()

    tab.type("size", "lots")
    tab.page.locator(".files .wrong", has_text="'lots'").wait_for()
    tab.type("length", "2")
    tab.until(lambda: tab.link()["length"] == ["2"])
    tab.press("Stem")  # which stops the simulation
    assert tab.page.locator("[name=size]").input_value() == "lots"
    assert tab.page.locator("[name=download]").is_disabled()

    tab.type("size", "2e3")
    saved = download_scenario(tab)
    saved.save_as(tmp_path / saved.suggested_filename)
    tab.press("Copy the command")
    program, *words = shlex.split(tab.page.evaluate("navigator.clipboard.readText()"))
    assert program == "mushrooms"
    subprocess.run([sys.executable, ROOT / "launch.py", *words], cwd=tmp_path, check=True, capture_output=True)
    result = engine.read_file(tmp_path / words[-1])
    assert result.finished
    assert result.scenario == Scenario(Mushroom(rho="sqrt(1/2)", length=2), particles=2000, t_max=300, seed=5)


def test_a_guessed_encoding_is_told_with_the_label_as_it_was_read(open_tab):
    tab, text = open_tab("drawer=files&running=0&enlarge=table"), 'rho = 0.6\nlabel = "Brontë <b>1</b>"'
    assert "has its table" in upload(tab, "old.toml", text.encode("cp1252"))
    [warning] = tab.page.locator(".files .warning").all_inner_texts()
    assert "Windows-1252; if its label is not 'Brontë <b>1</b>', save it as UTF-8" in warning
    upload(tab, "new.toml", text)
    assert not tab.page.locator(".files .warning").count()


def test_a_scenario_comes_back_whole_and_bad_files_change_nothing(open_tab, run, tmp_path):
    (tmp_path / "huge.json").write_bytes(b" " * (engine.limits.FILE_MAX + 5))
    tab = open_tab("drawer=files&running=0")
    for size in ({"particles": 123_450_000}, {"seconds": 0.5}):
        scenario = SMALL.replace(times=[2, 30, 1000], **size)
        upload(tab, f"{next(iter(size))}.toml", scenario.to_toml().encode("utf-16"))
        assert engine.read_file(Path(download_scenario(tab).path())) == scenario
    tab.until(lambda: tab.link().get("seed") == ["3"])
    before = tab.link()
    assert before["rho"] == ["cos(0.3484*pi)"]
    for name, text, cause in (
        ("empty.toml", "", "empty"),
        ("misspelt.toml", "rho = 0.5\nlenght = 2", "length"),
        ("newer.toml", "version = 99", "newer"),
        ("<b>cut.json", run.to_json()[:-40], "truncated"),
        ("huge.json", tmp_path / "huge.json", "too large"),
    ):
        assert cause in upload(tab, name, text).replace(name, "")
    assert tab.settle().link() == before


def test_a_run_becomes_a_pin_with_its_label_as_text(open_tab, run):
    tab = open_tab("drawer=files&tab=sweep&method=uniform")
    assert "mushrooms sweep" in tab.view("sweep").inner_text()
    assert "pinned" in upload(tab, "run.json", run.to_json())
    tab.page.locator(".key .chip", has_text=LABEL).wait_for()
    alive = run.curve.survival[run.curve.survival > 0]
    assert np.array_equal(tab.settle().data("survival-pin-0")["p"][: len(alive)], alive)
    assert tab.until(lambda: "pin" in tab.link()) and tab.link()["rho"] == ["cos(0.3484*pi)"]
    assert tab.page.locator("#planted").count() == 0
    tab.until(lambda: len(tab.data("survival-points")["t"]))
    assert pd.read_csv(io.BytesIO(tab.export("survival", "Data as CSV"))).label.iloc[-1].startswith("'" + LABEL)

    for seed in range(5):
        upload(tab, f"more-{seed}.json", engine.run_scenario(SMALL.replace(seed=seed + 10)).to_json())
    other = engine.run_scenario(SMALL.replace(rho="0.5"))
    assert "at most 6" in upload(tab, "seventh.json", other.to_json())
    assert tab.page.locator("input[type=text][name=rho]").input_value() == "cos(0.3484*pi)"


def test_a_sweep_is_drawn_against_theory_and_a_click_sets_the_table(open_tab, line, grid):
    tab, frame = open_tab("drawer=files&running=0"), line.to_frame()
    upload(tab, "line.json", line.to_json())
    tab.page.locator(".sweep-label", has_text=LABEL).wait_for()
    assert list(tab.settle().data("sweep-provisional")["y"]) == list(frame.fitted_rate[:3])
    assert list(tab.data("sweep-theory")["y"]) == list(frame.escape_rate[:3])
    assert list(tab.data("sweep-invalid")["x"]) == [1]

    tab.click("sweep", 0.74, frame.fitted_rate[2])
    tab.until(lambda: tab.link()["alpha"] == ["0.75"])
    assert tab.link()["stem"] == ["rectangular"]
    tab.slide("row", 3)
    tab.page.locator(".sweep-point", has_text="not a table: alpha must be").wait_for()
    assert tab.link()["alpha"] == ["0.75"]

    tab.choose("quantity", "constant")
    tab.until(lambda: list(tab.data("sweep-bound")["x"]) == [0.25, 0.75])
    exported = tab.export("sweep", "Data as CSV")
    assert exported.decode() == line.to_csv()
    assert set(pd.read_csv(io.BytesIO(exported)).label) == {"'" + LABEL}

    upload(tab, "grid.json", grid.to_json())
    tab.choose("layer", "theory")
    theory = grid.to_frame().eval("c_hat + c_stem")
    tab.until(lambda: np.array_equal(tab.data("sweep-cells")["value"], theory, equal_nan=True))
    assert list(tab.data("sweep-invalid")["y"]) == [0.4] * 3
    tab.settle().click("sweep", 0.6, 1.3)
    tab.until(lambda: (tab.link()["rho"], tab.link()["length"]) == (["2/3"], ["1.4"]))
    assert tab.page.locator("#planted").count() == 0


@pytest.mark.parametrize("kind", ["run", "line", "grid"])
def test_a_saved_figure_draws_offline_with_its_label_as_text(browser, request, tmp_path, caplog, kind):
    result, path = request.getfixturevalue(kind), tmp_path / "figure.html"
    save_html(result, path)
    assert not caplog.records
    tab = Tab(browser, path.as_uri())
    tab.page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
    drawn = tab.page.evaluate(
        """() => [...Bokeh.documents[0].all_models].filter((model) => model.type === "ColumnDataSource")
            .flatMap((source) => Object.values(source.data).flatMap((column) => Array.from(column)))"""
    )
    assert (result.curve.survival[12] if kind == "run" else result.to_frame().fitted_rate[1]) in drawn
    assert tab.page.locator("canvas").first.bounding_box()["width"] > 500
    assert tab.page.locator("h1").inner_text() == LABEL
    assert tab.faults == []
    tab.close()
