"""The four views of the first tab, and how they follow each other."""

import math
import re

import numpy as np
import pytest

from engine import Mushroom
from tests.tables import REFERENCE

SURVIVES = 255


def rows(tab):
    return tab.view("list").locator("td:first-child").all_inner_texts()


def test_an_orbit_is_launched_from_anywhere_and_drawn_everywhere(open_tab):
    tab = open_tab("running=0&zoom=all")
    status = tab.view("table").locator(".sentence")
    tab.drag("table", (0, 0.92), (0.5, 0.92))
    status.get_by_text("regular").wait_for()
    assert np.hypot(tab.stage("orbit")["x"], tab.stage("orbit")["y"]).min() > 0.815
    frame = tab.moving()
    tab.until(lambda: tab.moving() != frame)

    tab.type("start", "1, 0.3")
    status.get_by_text("escaped at").wait_for()
    assert tab.stage("orbit")["x"][0] == pytest.approx(math.cos(1), abs=1e-4)

    tab.click("sticky", 2.0, 0.5)
    tab.until(lambda: abs(tab.stage("orbit")["x"][:1] - math.cos(2)).max(initial=0) < 0.03)
    marks = tab.settle().data("sticky-orbit")
    assert (marks["x"][0], marks["y"][0]) == pytest.approx((2.0, 0.5), abs=0.03)

    tab.choose("phase", "birkhoff")
    tab.view("birkhoff").wait_for()
    tab.settle().click("birkhoff", 1.5, -0.9)
    status.get_by_text("regular").wait_for()
    marks = tab.settle().data("birkhoff-orbit")
    assert np.abs(marks["y"][marks["x"] < math.pi]) == pytest.approx(0.9, abs=0.02)
    band = tab.data("birkhoff-holes")
    assert (band["x0"][0], band["x1"][0]) == pytest.approx(Mushroom().hole_bands[0])
    island = (tab.data("birkhoff-image")["image"][0] == 2).mean()
    assert island == pytest.approx(REFERENCE["fig5"]["theory"]["island_measure"], abs=0.01)

    tab.drag("table", (-0.9, -0.9), (0, 0))
    assert "inside the table" in tab.view("table").get_by_role("alert").inner_text()


def test_a_ball_tells_how_long_it_first_stays_and_blank_sticky_sets_tell_why(open_tab):
    tab = open_tab("start=1.4,0.7072&running=0")
    assert "first lasts 359 collisions" in tab.view("table").inner_text()
    assert "Nothing sticks" not in tab.view("sticky").inner_text()
    for smooth in ("rho=0.6&height=0.8", "shape=annulus&offset=0&phase=sticky"):
        assert "Nothing sticks" in tab.go_to(f"{smooth}&running=0").view("sticky").inner_text()


def test_a_selected_mupo_is_drawn_and_its_dashes_lie_on_its_sticky_set(open_tab):
    tab = open_tab("running=0&mupos-as=list")
    assert (tab.data("sticky-image")["image"][0] == SURVIVES).any(axis=1).sum() >= 2
    assert rows(tab)[:3] == ["(4, 1)", "(5, 1)", "(66, 13)"]
    for s, j in ((4, 1), (5, 1), (66, 13)):
        theta = math.pi / 2 - math.pi * j / s
        tab.press(f"({s}, {j})")
        tab.view("table").get_by_text(f"MUPO ({s}, {j})").wait_for()
        x0, x1, y0, y1 = tab.settle().window("sticky")
        assert y0 < theta < y1 < y0 + 0.02
        path = tab.stage("mupo")
        assert (path["x"][0], path["y"][0]) == pytest.approx((path["x"][-1], path["y"][-1]))
        image, dashes = tab.data("sticky-image")["image"][0], tab.data("sticky-dashes")
        own = np.isclose(dashes["y"], theta, rtol=0, atol=1e-12)
        phi = np.linspace(x0, x1, 2 * image.shape[1] + 1)[1::2]
        dashed = ((dashes["x0"][own] < phi[:, None]) & (phi[:, None] < dashes["x1"][own])).any(axis=1)
        survives = image[int((theta - y0) / (y1 - y0) * len(image))] == SURVIVES
        assert dashed.any() and survives[dashed].all() and survives.mean() < dashed.mean() + 0.06
    tab.view("list").locator("[name=sort][value=theta]").click()
    tab.view("list").locator("[name=sort][value=theta]").click()
    assert tab.until(lambda: rows(tab)[-1] == "(4, 1)")


def test_zooming_recomputes(open_tab):
    tab = open_tab("running=0&zoom=all")
    tab.drag("sticky", (1, 0.7), (2, 0.9))
    tab.until(lambda: tab.data("sticky-image")["dw"][0] < 1.1)
    image = tab.settle().data("sticky-image")
    assert (image["x"][0], image["y"][0]) == pytest.approx((1, 0.7), abs=0.02)
    assert image["image"].shape[2] == pytest.approx(
        tab.pixel("sticky", 2, 0)[0] - tab.pixel("sticky", 1, 0)[0], rel=0.05
    )
    thick = (image["image"] == SURVIVES).sum()
    tab.slide("log-collisions", 6)
    tab.until(lambda: 0 < (tab.data("sticky-image")["image"] == SURVIVES).sum() < thick / 2)
    tab.choose("vertical", "distance")
    tab.until(lambda: tab.window("sticky")[2] < -8)

    longest = tab.data("intervals-all")["y"].max()
    assert tab.data("intervals-hit")["y"].tolist() == [4, 5, 66]
    for _ in range(4):
        width = np.ptp(tab.window("intervals")[:2])
        tab.view("intervals").get_by_role("button", name="Zoom in").click()
        tab.until(lambda width=width: np.ptp(tab.window("intervals")[:2]) < width)
    assert tab.settle().data("intervals-all")["y"].max() > 2 * longest
    tab.click("intervals", 0.82, 5)
    tab.view("table").get_by_text("MUPO (5, 1)").wait_for()


def test_the_survival_curve_meets_theory_and_follows_its_switches(open_tab):
    theory = REFERENCE["fig5"]["theory"]
    tab = open_tab()
    tab.view("survival").locator(".constant", has_text=re.compile(r"C measured \d")).wait_for()
    tab.press("Pause")
    tab.until(lambda: tab.fact("rate") == "paused")
    points = tab.data("survival-points")
    assert points["t"][-1] == 1e6 and tab.window("survival")[2] == 1e-8
    assert abs(points["p"][-1] - theory["c_hat"] / 1e6) < 2 * (points["high"][-1] - points["low"][-1])
    tail = tab.data("survival-tail")
    assert tail["t"] * tail["p"] == pytest.approx(theory["c_hat"], rel=1e-4)

    tab.tick("inset")
    tab.page.locator(".inset canvas").first.wait_for()
    tab.until(lambda: len(tab.data("survival-scaled")["t"]))
    assert tab.data("survival-scaled")["p"] == pytest.approx(points["t"] * points["p"])
    tab.choose("measure", "all")
    tab.until(lambda: tab.data("survival-points")["p"][-1] == pytest.approx(theory["island_measure"], rel=1e-4))
    tab.tick("semilog")
    tab.until(lambda: tab.window("survival")[1] < 1e4)
    x = [tab.pixel("survival", t, 0.5)[0] for t in (100, 200, 300)]
    assert x[2] - x[1] == pytest.approx(x[1] - x[0])

    tab.type("alpha", "0.7")
    tab.view("survival").get_by_text("only a lower bound").wait_for()
    assert tab.fact("c-hat").startswith("≥")


def test_a_mupo_free_table_shows_its_ripple_with_the_period(open_tab):
    tab = open_tab("preset=fig10-right")
    tab.until(lambda: tab.data("survival-period")["words"] == ["period ln(3 + 2√2)"])
    assert -np.diff(np.log(tab.data("survival-repeats")["t"])) == pytest.approx(np.log(3 + 8**0.5))
    tab.until(lambda: tab.data("survival-points")["fill"].sum() == 61)
    points, hat = tab.data("survival-ripple-points"), tab.data("survival-ripple-hat")
    assert abs(points["p"][-1] - hat["p"][-1]) < 2 * (points["high"][-1] - points["low"][-1])
    tab.type("rho", "0.64013")
    tab.until(lambda: not tab.page.locator("[name=ripple], .inset.wide:visible").count())


def test_the_ensemble_drains_and_a_marker_keeps_step(open_tab):
    tab = open_tab("ensemble=1")
    clock, marker = tab.page.locator(".chapter"), tab.page.locator(".marker.ensemble")

    def left():
        return len(tab.moving())

    marker.wait_for()
    early, start = left(), marker.bounding_box()
    assert early > 1000 and " left" in clock.inner_text()
    tab.until(lambda: left() < early / 10)
    assert marker.bounding_box()["x"] > start["x"] and marker.bounding_box()["y"] + 7 > tab.pixel("survival", 1, 0.2)[1]
    tab.tick("ensemble")
    tab.until(lambda: " left" not in tab.view("table").inner_text() and not marker.is_visible())
