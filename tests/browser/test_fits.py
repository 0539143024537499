"""The fits under the survival curve, their windows, the local slope and the island bound."""

import re

import numpy as np
import pytest


def fitted(tab, part):
    found = re.search(r"([\d.]+) ± ", tab.view("survival").locator(part).inner_text())
    return found and float(found[1])


def test_a_window_moves_the_fit_also_while_paused_and_is_in_the_link(open_tab):
    tab = open_tab("enlarge=survival")
    assert tab.until(lambda: tab.view("survival").locator(".exponent").count())
    assert tab.until(lambda: fitted(tab, ".rate")) == pytest.approx(0.029, rel=0.05)
    assert len(tab.data("survival-island")["t"]) == 0
    tab.press("Pause")
    tab.tick("slope")
    tab.until(lambda: tab.page.locator('[aria-label="Plot of the local slope"] canvas').count())
    slope = tab.until(lambda: len((points := tab.data("survival-slope-points"))["t"]) and points)
    assert np.median(slope["y"][-20:]) == pytest.approx(1, abs=0.05)

    tab.type("tail-window", "1e4, 1e6")
    tab.until(lambda: tab.data("survival-slope-fit")["first"].tolist() == [1e4])
    tab.type("rate-window", "100, 3000")
    tab.view("survival").locator(".rate").get_by_text("no fit").wait_for()
    tab.type("rate-window", "10, 11")
    tab.view("survival").get_by_text("at least 3 times as late").wait_for()
    assert (tab.link()["rate-window"], tab.link()["tail-window"]) == (["100,3000"], ["10000,1000000"])
    tab.type("rate-window", "")
    assert tab.until(lambda: fitted(tab, ".rate")) == pytest.approx(0.029, rel=0.05)


def test_the_island_bound_is_drawn_and_sinks_as_particles_come(open_tab):
    tab = open_tab("rho=0.8&height=0.8&length=1.5&hole=0.3,0.8&enlarge=survival&example=0")
    early = tab.until(lambda: tab.data("survival-island")["p"].tolist())[0]
    tab.until(lambda: tab.data("survival-island")["p"][0] < early)
    tab.go_to("shape=custom&enlarge=survival")  # Sinai's table, whose walls rule out an island
    tab.view("survival").get_by_text("missed survivors, 95% bound").wait_for()
