"""The Exits tab, and glass walls."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import engine
from explorer.model import link

BARS = "document.querySelector('.stage').stage.scene.emission.share"


def table_of(tab, slug):
    return pd.read_csv(io.BytesIO(tab.export(slug, "Data as CSV")))


def test_two_holes_give_basins_a_matrix_and_four_curves_and_an_injection_follows_its_hole(open_tab):
    tab = open_tab("preset=two-holes&views=all&controls=all&drawer=closed")
    tab.until(lambda: tab.view("by-exit").locator(".entry").all_inner_texts() == ["1 → 1", "1 → 2", "2 → 1", "2 → 2"])
    tab.press("Pause")
    cells = table_of(tab.answered(), "transmissions")
    assert (abs(cells.share - [0.558, 0.442, 0.442, 0.558]) < 5 * cells.stderr + 0.001).all()
    assert f"{cells.share[1]:.2f}"[:3] in tab.view("transmissions").locator("td[style]").nth(1).inner_text()
    assert tab.view("table").locator(".hole-number").all_text_contents() == ["1", "2"]

    def colours():
        return len(np.unique(tab.data("basins-image")["image"][0]))

    both = colours()
    tab.press("hole 2")
    tab.until(lambda: colours() < 0.7 * both)

    tab.page.select_option("[name=inject]", "2")
    tab.answered().press("Remove hole 1")
    assert tab.answered().link()["inject"] == ["1"] and tab.view("table").locator(".injection").count() == 1
    tab.press("Remove hole")
    assert "inject" not in tab.answered().link() and "no longer start in hole 1" in tab.page.inner_text(
        ".notice:visible"
    )


def test_glass_gives_a_far_field_that_follows_the_sliders_and_an_orbit_that_leaks(open_tab):
    tab = open_tab("no-hole=1&running=0")
    assert not tab.page.locator("[name=glass], [name=inject]").count()
    tab.press("Exits")
    tab.tick("glass")
    tab.view("far-field").locator(".rays").wait_for(state="attached")
    tab.answered().type("emission-window", "10, 100")
    far = table_of(tab.answered(), "far-field")
    assert far.share.sum() == pytest.approx(0.2198, abs=5 * np.sqrt(0.22 / far.particles[0]))
    for name, value in (("index", 2), ("rho", 0.5)):
        before = tab.page.evaluate(BARS)
        tab.slide(name, value)
        assert tab.answered().page.evaluate(BARS) != before
    assert list(tab.data("escapes-critical")["y"]) == [-0.5, 0.5]
    words = re.findall(">([^<]+)</text>", tab.export("far-field", "Picture as SVG").decode())
    assert "glass of index 2, TM polarisation" in " ".join(words) and "mean" in words

    tab.type("start", "1, 0.1")
    assert "leaked at" in tab.answered().view("far-field").inner_text()
    assert len(tab.stage("orbit")["t"]) == len(tab.data("escapes-orbit")["t"]) + 1  # with its way out
    assert "glass leaks" in tab.page.inner_text(".facts") and "theory" not in tab.view("survival").inner_text()
    assert not len(tab.data("survival-exponential")["t"])


def test_a_sweep_of_a_hole_opens_on_its_half_life_and_a_link_chooses_the_fastest(open_tab, tmp_path):
    scenario = engine.Scenario(engine.Stadium(), particles=2000, t_max=1e3, index=10)
    sweep = engine.run_sweep(scenario, {"hole-position": "0.1:0.9:5"})
    (path := tmp_path / "sweep.json").write_text(sweep.to_json(), encoding="utf-8")
    tab = open_tab("drawer=files&running=0")
    tab.page.locator("input[type=file][name=open]:not([accept])").first.set_input_files(path)
    tab.press("Choose that table")
    half_lives = sweep.to_frame().half_life
    assert list(tab.answered().data("sweep-simulated")["y"]) == list(half_lives)
    assert len(tab.data("sweep-corners")["x"]) >= 4 and not tab.page.locator("[value=constant]").count()
    state = link.read(tab.query())
    assert (state.index, state.table) == (10, sweep.table_at(int(half_lives.idxmin())))
