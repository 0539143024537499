"""Each control of the side panel, judged by what the views then plot."""

import math

import numpy as np
import pytest

from engine import Mushroom, measures
from tests.tables import REFERENCE


def has_corner(tab, x, y):
    outline = tab.stage("walls")
    return np.hypot(outline["x"] - x, outline["y"] - y).min() < 1e-4


def holes(tab):
    """The heights at which the drawn holes start and end."""
    heights = tab.stage("holes")["y"]
    return heights[np.isfinite(heights)].round(9).tolist()


@pytest.mark.parametrize("size", [(1440, 900), (1280, 720)])
def test_the_first_screen_holds_four_running_views(open_tab, size):
    tab = open_tab(size=size)
    for slug in ("table", "sticky", "intervals", "survival"):
        box = tab.view(slug).bounding_box()
        assert box["x"] + box["width"] <= size[0] and box["y"] + box["height"] <= size[1] and box["height"] > 280
    assert tab.page.evaluate("document.documentElement.scrollHeight") <= size[1]
    assert has_corner(tab, 0.815, 0) and has_corner(tab, 0, -1)
    assert float(tab.fact("c-hat")) == pytest.approx(REFERENCE["fig5"]["theory"]["c_hat"], abs=1e-4)
    assert tab.fact("mupos") == str(len(REFERENCE["fig5"]["mupos_pq_to_q_1e6"]))
    before = tab.fact("progress")
    tab.until(lambda: tab.fact("progress") != before)
    (left, top), (right, bottom) = tab.pixel("table", -1, 1), tab.pixel("table", 1, -1)
    assert right - left == pytest.approx(bottom - top, rel=0.01)


def test_each_slider_reshapes_every_view(open_tab):
    tab = open_tab("method=uniform")
    tab.slide("rho", 0.6)
    tab.until(lambda: has_corner(tab, 0.6, 0))
    tab.settle()
    assert tab.data("intervals-rho")["x"] == [0.6]
    assert tab.window("sticky")[3] == pytest.approx(math.asin(0.6))
    assert float(tab.fact("island")) == pytest.approx(measures(Mushroom("0.6")).island_measure, abs=1e-4)

    tab.slide("alpha", 0.25)
    tab.until(lambda: has_corner(tab, math.sqrt(0.5), math.sqrt(0.5)))
    tab.view("sticky").get_by_label("Show all").click()
    tab.until(lambda: tab.window("sticky")[1] == pytest.approx(math.pi))

    tab.slide("log-length", 0.3)
    tab.until(lambda: has_corner(tab, 0, -2))
    tab.choose("stem", "rectangular")
    tab.until(lambda: has_corner(tab, 0.6 * math.sqrt(0.5), -2))
    tab.slide("slide-end:0", 0.9)
    tab.until(lambda: holes(tab) == [-1.7, -1.1])
    tab.slide("slide-start:0", 1.2)
    tab.until(lambda: holes(tab) == [-0.8, -0.79])

    tab.settle()
    rate = measures(Mushroom("0.6", "0.25", 2, "rectangular", [(1.2, 1.21)])).escape_rate
    line, points = tab.data("survival-exponential"), tab.data("survival-points")
    assert line["p"][0] == pytest.approx(math.exp(-rate * line["t"][0]))
    # A single batch of any earlier table, whose hole was twenty times as wide, would pull this point down.
    assert np.interp(100, points["t"], points["p"]) == pytest.approx(math.exp(-100 * rate), abs=0.06)


def test_a_hole_slides_down_a_shrinking_wall_and_returns(open_tab):
    tab = open_tab("stem=rectangular&hole=0.7,0.9&running=0")
    tab.type("length", "0.5")
    tab.until(lambda: holes(tab) == [-0.2, 0])
    tab.type("length", "1")
    tab.until(lambda: holes(tab) == [-0.3, -0.1])


def test_a_bad_value_is_explained_and_keeps_the_table(open_tab):
    tab = open_tab("running=0")
    bad = [
        ("rho", "1.5", "0.999999"),
        ("rho", "9**9**9**9", "9**9"),
        ("rho", "<img src=x onerror=alert(1)>", "<img"),
        ("alpha", "1/0", "1/0"),
        ("length", "nan", "nan"),
        ("hole-end:0", "7", "overruns"),
        ("start", "1, 2", "sin θ"),
    ]
    for name, text, cause in bad:
        tab.type(name, text)
        beside = tab.page.locator(f'.controls section:has([name="{name}"]) [role=alert]')
        beside.filter(has_text=cause).wait_for()
        assert has_corner(tab, 0.815, 0) and len(holes(tab)) == 2
    tab.type("rho", "cos((5+√2)π/23)")
    tab.page.locator(".badge.mupo-free").wait_for()
    assert tab.settle().fact("mupos") == "0"
    assert tab.page.locator(".controls [role=alert]").count() == 0


def test_typing_replaces_a_selected_value_that_the_server_has_just_changed(open_tab):
    tab = open_tab("running=0&rho=0.5")
    field = tab.page.locator("input[type=text][name=rho]")
    # The browser treats a field that was never typed in, as in the first round, unlike one that was.
    for value in ("0.6", "0.7"):
        field.select_text()
        tab.go_to(f"running=0&rho={value}")
        assert field.input_value() == value
        tab.page.keyboard.type("2/3\n")
        assert field.input_value() == "2/3"
        tab.answered()


def test_pause_run_and_restart(open_tab):
    tab = open_tab("method=uniform")
    tab.until(lambda: tab.data("survival-points")["low"][10] > 0.995 * tab.data("survival-points")["p"][10])
    tab.press("Pause")
    tab.until(lambda: tab.fact("rate") == "paused")
    paused = tab.data("survival-points")["low"]
    tab.page.wait_for_timeout(1200)
    assert np.array_equal(tab.data("survival-points")["low"], paused)
    tab.press("Run")
    tab.until(lambda: not np.array_equal(tab.data("survival-points")["low"], paused))
    tab.page.evaluate("""() => { window.emptied = false
        const source = Bokeh.documents[0].get_model_by_name("survival-points")
        source.properties.data.change.connect(() => { window.emptied ||= !source.data.t.length }) }""")
    tab.press("Restart")
    assert tab.until(lambda: tab.page.evaluate("emptied"))


def test_undo_and_the_keyboard(open_tab):
    tab = open_tab("running=0")
    tab.page.get_by_role("slider", name="Mouth rho").press("ArrowLeft")
    tab.until(lambda: has_corner(tab, 0.814, 0))
    tab.page.locator("[name=undo]:enabled").wait_for()
    tab.page.keyboard.press("Control+z")
    tab.until(lambda: has_corner(tab, 0.815, 0))
    tab.press("Enlarge Survival")
    tab.until(lambda: not tab.view("table").is_visible())
    tab.until(lambda: tab.pixel("survival", 1e6, 1)[0] - tab.pixel("survival", 1, 1)[0] > 900)
    tab.page.keyboard.press("Escape")
    tab.view("table").wait_for()
    controls = tab.page.locator("button:visible, input:visible, summary:visible, select:visible")
    names = controls.evaluate_all(
        "(all) => all.map((x) => (x.ariaLabel || x.innerText || x.labels[0]?.innerText) ?? '')"
    )
    assert len(names) > 40 and all(name.strip() for name in names)
