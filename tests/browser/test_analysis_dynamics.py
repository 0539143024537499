"""The tabs of the stem and of the closed table, and what the first tab shows of the same theory."""

import io
import math
import re
import sys

import numpy as np
import pandas as pd
import pytest

from engine import Mushroom, trace_orbit
from tests.browser.driver import running_server
from tests.tables import REFERENCE

# A server that prints a line for each call of the engine by these tabs, and for each step of their simulations.
WATCHED = """
import functools, runpy, engine

def told(name, items):
    for item in items:
        print("<" + name + ">", flush=True)
        yield item

def watch(name):
    function = getattr(engine, name)

    @functools.wraps(function)
    def watched(*args, **options):
        print("<" + name + ">", flush=True)
        result = function(*args, **options)
        return told(name, result) if name.startswith("stream") else result

    setattr(engine, name, watched)

for name in "approximations tail_landscape stem_returns stem_survivors stream_recurrences stream_lyapunov".split():
    watch(name)
runpy.run_path("launch.py", run_name="__main__")
"""


@pytest.fixture(scope="module")
def server(browser):
    with running_server("--no-browser", "--port", "0", program=(sys.executable, "-c", WATCHED)) as process:
        yield process


def saved(tab, slug):
    return pd.read_csv(io.BytesIO(tab.export(slug, "Data as CSV")))


def parting_rate(table):
    """The mean rate at which pairs of nearby orbits part between t = 10 and 35."""
    random, logs = np.random.default_rng(1), []
    for z, sin_theta in random.uniform((table.walls[2].z_start, -1), (table.walls[2].z_end, 1), (400, 2)):
        pair = [trace_orbit(table, z + shift, sin_theta, collisions=100) for shift in (0, 1e-12)]
        one, other = (np.interp([10, 35], orbit.t, orbit.x + 1j * orbit.y) for orbit in pair)
        logs.append(np.log(abs(one - other)))
    return np.diff(logs).mean() / 25


def test_the_stem_views_offer_a_table_and_show_figures_7_and_8(open_tab):
    tab = open_tab("tab=stem&rho=0.6&alpha=0.3&no-hole=1&stem-time=200")
    assert "parallel walls" in tab.view("returns").inner_text()
    tab.press("Use a rectangular stem and α = ½")
    tab.press("Use a hole")
    tab.until(lambda: len(tab.data("survivors-holes")["x0"]) and len(tab.data("returns-traced")["x"]))
    rho, traced = 0.6, tab.settle().data("returns-traced")
    k = np.select([traced["x"] < 0.96 / 2.2, traced["x"] < 0.72 / 1.4], [1, 3], 2)  # eq. 45
    assert set(k) == {1, 2, 3}
    assert traced["y"] == pytest.approx(4 * k * traced["x"] - 2 * k * rho - 1, abs=0.01)
    assert saved(tab, "returns").collisions.tolist() == k.tolist()
    first = tab.data("returns-branch-0")
    assert [*first["x"], *first["y"]] == pytest.approx([0, 0.96 / 2.2, -2.2, -1 / 2.2])

    # Below the hole (0.3, 0.5), a ball drifts to it at the speed θ, straight up or by way of the foot.
    starts = saved(tab, "survivors")
    below = starts[starts.x < 0.29]
    assert set(below.kind) == {"no return"} and set(starts.kind) >= {"k = 1", "k = 2", "k = 3"}
    way = np.where(below.theta > 0, 0.3 - below.x, 0.3 + below.x)
    assert (way / below.theta.abs()).min() == pytest.approx(200, abs=3)
    image = tab.data("survivors-image")
    cover = image["image"][0].astype(np.uint32) >> 24
    assert cover.sum() / 255 == pytest.approx(len(starts), rel=0.03)
    tab.until(lambda: len(np.unique(tab.data("survivors-image")["image"])) > 100)  # mixed, which leaves no moiré

    tab.slide("log-time", 3)
    tab.until(lambda: tab.window("survivors")[3] == pytest.approx((image["y"] + image["dh"])[0] / 5, rel=1e-3))
    assert tab.link()["stem-time"] == ["1000"]
    tab.click("survivors", 0.1, 1e-4)
    (x,), (theta,) = tab.until(lambda: len((start := tab.data("survivors-start"))["x"]) and start).values()
    assert x == pytest.approx(0.1, abs=0.005) and theta == pytest.approx(1e-4, abs=2e-5)
    tab.until(lambda: len(tab.stage("orbit")["x"]))
    orbit = tab.stage("orbit")
    assert (orbit["x"][0], orbit["y"][0]) == pytest.approx((rho, x - 1), abs=1e-4)
    assert orbit["t"][-1] == pytest.approx((0.3 - x) / theta, abs=3)

    tab.press("Zoom in")
    tab.until(lambda: tab.data("survivors-image")["dw"] == pytest.approx([0.5]))
    assert tab.link()["stem-zoom"] == ["0.5,1"]


def test_holes_are_added_and_removed(open_tab):
    tab = open_tab("tab=stem&rho=0.64&stem=rectangular&hole=0,0.15")
    tab.press("Add a hole")
    tab.type("hole-end:1", "1")
    tab.type("hole-start:1", "0.85")
    tab.until(lambda: tab.data("survivors-holes")["x0"].tolist() == [0, 0.85])
    assert float(tab.settle().fact("c-stem")) == pytest.approx(0.0877, abs=3e-4)  # simulated
    heights = tab.stage("holes")["y"].astype(float)
    assert heights[np.isfinite(heights)] == pytest.approx([-1, -0.85, -0.15, 0])
    tab.press("Remove hole 1")
    tab.until(lambda: tab.data("survivors-holes")["x0"].tolist() == [0.85])
    tab.press("Remove hole")
    tab.until(lambda: "With no hole" in tab.view("survivors").inner_text())
    assert tab.link()["no-hole"] == ["1"] and len(tab.data("survivors-image")["image"]) == 0


def test_the_closed_table_meets_kac_and_shows_sticky_episodes(open_tab):
    tab = open_tab("tab=closed")
    tab.until(
        lambda: len(tab.data("lyapunov-history")["x"]) > 8 and tab.data("recurrences-points")["share"].min() < 1e-6
    )
    tab.press("Pause")
    kac = 0.2 / REFERENCE["fig5"]["theory"]["escape_rate"] / (2 * 0.815)  # πV/(2ρ), and γ = ε/(πV)
    assert tab.settle().data("recurrences-kac")["t"] == pytest.approx([kac])
    mean, error = map(float, re.findall(r"[\d.]+", tab.view("recurrences").locator(".mean b").inner_text()))
    assert abs(mean - kac) < 5 * error < 0.05
    points, guide = tab.data("recurrences-points"), tab.data("recurrences-slope")
    assert np.all((points["low"] <= points["share"]) & (points["share"] <= points["high"]))
    assert np.trapezoid(points["share"], points["t"]) == pytest.approx(kac, rel=0.03)
    assert np.diff(np.log(guide["share"])) / np.diff(np.log(guide["t"])) == pytest.approx([-2])
    assert saved(tab, "recurrences").share.to_numpy() == pytest.approx(points["share"])

    history = tab.data("lyapunov-history")
    band, exponent = history["high"] - history["low"], history["y"][-1]
    assert band[-1] < band[0] / 2 and np.all(abs(history["y"] - exponent) < 1.5 * band)
    assert exponent == pytest.approx(parting_rate(Mushroom(holes=[])), rel=0.06)
    assert saved(tab, "lyapunov").exponent.to_numpy() == pytest.approx(history["y"])

    tab.press("Look for a sticky orbit")
    orbit = tab.until(lambda: len((curve := tab.data("episodes-curve"))["t"]) and curve)
    chaotic = orbit["exponent"] > exponent / 3
    assert np.diff(orbit["t"][chaotic]).max() > 100
    assert np.median(orbit["exponent"][chaotic]) == pytest.approx(exponent, rel=0.2)
    assert tab.data("episodes-escape")["t"] == pytest.approx(tab.stage("orbit")["t"][-1:])

    tab.type("start", "1, 0.95")
    tab.until(lambda: "in the island" in tab.view("episodes").inner_text())
    assert saved(tab, "episodes").running.iloc[-1] < exponent / 20


def test_the_section_is_chosen_kept_in_the_link_and_given_up_with_its_wall(open_tab):
    tab = open_tab("tab=closed&rho=0.5&section=roof")
    card = tab.view("recurrences")
    menu = card.get_by_label("Section")
    assert menu.locator(":checked").inner_text() == "mouth"
    menu.select_option(label="arc")
    tab.until(lambda: "left out: 50%" in card.inner_text() and "Kac's lemma 2.9132" in card.inner_text())
    assert tab.link()["section"] == ["arc"]
    tab.go_to("tab=closed&section=arc&shape=custom&outline=M0,0H2L.7,1.6Z")
    tab.until(lambda: "No chaotic sea" in card.inner_text() and "polygon" in tab.view("lyapunov").inner_text())
    assert menu.locator(":checked").inner_text() == "wall 1" and tab.fact("island") == "unknown"


def test_the_unfolded_hat_and_the_lines_of_the_hat_and_of_one_mupo(open_tab):
    tab = open_tab("mupo=1,2&start=1,0.8&running=0")
    row, hat, own = REFERENCE["fig5"], tab.data("survival-hat"), tab.data("survival-mupo")
    drawn = np.exp(np.interp(np.log(row["hat_survival"]["t"]), np.log(hat["t"]), np.log(hat["p"])))
    assert drawn == pytest.approx(row["hat_survival"]["p"], rel=0.01)
    width = math.pi / 2 - 2 * math.acos(math.sqrt(0.5) / 0.815)
    sea = 2 * row["theory"]["perimeter"] * (1 - row["theory"]["island_measure"])
    assert len(own["t"]) and own["t"] * own["p"] == pytest.approx(3 * width**2 / sea)

    assert len(tab.stage("twin")["x"]) == 0
    tab.tick("unfold")
    tab.until(lambda: np.isfinite(tab.stage("unfolded")["x"]).any())
    twin = {f"twin_{axis}": tab.stage("unfolded")[axis] for axis in "xy"}
    circle, slit, orbit = (
        pd.DataFrame(lines).dropna() for lines in (tab.stage("twin"), tab.stage("slit"), tab.stage("orbit") | twin)
    )
    centre = circle.x.max() - 1
    assert np.hypot(circle.x - centre, circle.y).to_numpy() == pytest.approx(1, abs=1e-3)
    assert (slit.x.min() - centre, slit.x.max() - centre) == pytest.approx((-0.815, 0.815), abs=1e-3)
    # Reflections in the base walls keep the distance from the centre.
    assert np.hypot(orbit.twin_x - centre, orbit.twin_y).to_numpy() == pytest.approx(
        np.hypot(orbit.x, orbit.y), abs=1e-3
    )
    assert orbit.twin_y.min() < -0.5 and orbit.y.min() > -1e-9


def test_a_hidden_tab_computes_nothing(open_tab, server):
    def calls(since):
        return set(re.findall(r"<(\w+)>", server.output()[since:]))

    def show(name):
        tab.press(name)
        tab.page.get_by_role("button", name=name, pressed=True).wait_for()
        tab.settle()

    opened = len(server.output())
    tab = open_tab("tab=numbers&rho=0.57&stem=rectangular&length=1.1")
    assert calls(opened) == {"approximations", "tail_landscape"}
    show("Closed table")
    tab.until(lambda: calls(opened) >= {"stream_recurrences", "stream_lyapunov"})
    show("Stem")
    hidden = len(server.output())
    tab.type("rho", "0.58")
    tab.type("length", "1.2")
    tab.until(lambda: tab.data("survivors-image")["dw"] == pytest.approx([1.2]))
    assert calls(hidden) == {"stem_returns", "stem_survivors"}
    show("Number theory")
    tab.until(lambda: calls(hidden) == {"stem_returns", "stem_survivors", "approximations", "tail_landscape"})
