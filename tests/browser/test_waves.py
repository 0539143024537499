"""The Waves tab."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import engine

TABLE = engine.Mushroom(rho="1/3", length="2/3", stem="rectangular")


def table_of(tab, slug):
    return pd.read_csv(io.BytesIO(tab.export(slug, "Data as CSV")))


def test_the_views_show_one_mode_which_keys_clicks_and_sliders_change(open_tab):
    tab = open_tab("rho=1/3&length=2/3&stem=rectangular&tab=waves&mode=1&running=0")
    assert "85 of 200" in tab.view("spectrum").inner_text() and "holes play no part" in tab.view("mode").inner_text()
    for key in ("ArrowLeft", "ArrowRight", ".", ","):
        tab.page.keyboard.press(key)
    assert tab.answered().link()["mode"] == ["2"]
    wave = table_of(tab, "mode")
    assert wave.k[0] == pytest.approx(1.5 * np.sqrt(11.507908982), rel=1e-4)  # Barnett and Betcke's
    assert (wave.psi**2).mean() * TABLE.area == pytest.approx(1, rel=0.02)
    assert table_of(tab, "husimi").husimi.mean() == pytest.approx(1, rel=0.02)

    spectrum = table_of(tab, "spectrum")
    regular = spectrum.loc[spectrum.island_share.idxmax()]
    tab.click("spectrum", regular.k, regular.island_share)
    tab.until(lambda: tab.link()["mode"] == [str(regular.number)])
    tab.settle().choose("parity", "odd")
    assert f"{(spectrum.parity == -1).sum() - 1} spacings" in tab.answered().view("spacings").inner_text()
    assert table_of(tab, "spacings").density.sum() / 3 == pytest.approx(1, abs=0.03)

    assert np.nanmin(abs(tab.data("husimi-border")["y"][tab.data("husimi-border")["x"] < 3])) == pytest.approx(
        1 / 3, abs=0.01
    )

    before = tab.data("mode-image")["image"]
    tab.slide("rho", 0.75)
    assert not np.array_equal(tab.answered().data("mode-image")["image"], before)
    tab.page.select_option("[name=scar]", label="MUPO (4, 1)")
    spectrum = table_of(tab.answered(), "spectrum")
    scar = spectrum.number[spectrum.scarring[spectrum.island_share <= 0.5].idxmax()]
    tab.view("spectrum").locator("button[name=mode]").first.click()
    assert tab.answered().link()["mode"] == [str(scar)] and len(tab.data("mode-mupo")["x"])
    assert abs(tab.data("husimi-mupo")["y"]) == pytest.approx(np.sqrt(0.5))
    assert f"mode {scar}, k = " in " ".join(
        re.findall(">([^<]+)</text>", tab.export("mode", "Picture as SVG").decode())
    )


def test_a_table_that_cannot_be_solved_gets_one_line_and_the_next_one_works(open_tab):
    tab = open_tab("shape=custom&outline=M0,0H1V0.00002H0Z&no-hole&tab=waves&running=0")
    assert len(set(tab.page.locator(".card [role=alert]").all_inner_texts())) == 1
    assert "failed" not in tab.view("mode").inner_text()
    tab.go_to("shape=oval&tab=waves&running=0")
    assert not tab.page.locator(".card [role=alert]").count() and len(tab.data("spectrum-others")["x"]) == 200
    assert "only counted" in tab.view("spectrum").inner_text() and "Berry" not in tab.view("spacings").inner_text()
