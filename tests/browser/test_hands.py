"""Controls do what the hand meant, also when the server answers late."""

from urllib.parse import parse_qs, urlsplit

import pytest

LATE_SECONDS = 0.8
STILL = "running=0&example=0"


def slider(tab, name):
    return tab.page.locator(f'[type=range][name="{name}"]')


def field(tab, name):
    return tab.page.locator(f'[type=text][name="{name}"]')


def test_a_slider_stops_at_its_valid_range_or_is_fixed_with_its_reason(open_tab):
    tab = open_tab(STILL)
    assert "from -0.185 to 0.185" in tab.page.locator(".rail:has([name=offset])").get_attribute("title")
    tab.drag_slider(slider(tab, "offset"), 1)
    assert slider(tab, "offset").input_value() == field(tab, "offset").input_value() == "0.185"
    assert tab.answered().link()["offset"] == ["0.185"] and not tab.page.locator(".wrong").count()
    assert slider(tab, "alpha").is_disabled()
    assert "alpha" in tab.page.locator(".rail:has([name=alpha]) .explained").get_attribute("aria-description")


def test_a_late_server_loses_no_key_and_each_gesture_is_one_undo(open_tab, line):
    tab = open_tab(STILL, url=line.url)
    line.delay = LATE_SECONDS
    slider(tab, "rho").focus()
    for _ in range(10):
        tab.page.keyboard.press("ArrowLeft", delay=150)
    assert field(tab, "rho").input_value() == "0.805"
    tab.drag_slider(slider(tab, "rho"), 0.5, pause_ms=800)
    tab.page.get_by_label("Remove hole").dblclick()
    assert "no-hole" in tab.answered().link() and tab.link()["running"] == ["0"]
    for _ in range(2):
        tab.page.keyboard.press("Control+z")
    assert tab.answered().link()["rho"] == ["0.805"] and "hole" in tab.link()


def test_a_hole_follows_its_handles_without_the_server(open_tab, line):
    tab = open_tab(f"{STILL}&stem=rectangular", url=line.url)
    line.stall()
    tab.slide("slide-start:0", 0.8)
    tab.page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    drawn = tab.page.evaluate("document.querySelector('.stage').stage.body.holes")
    assert [drawn[0], drawn[-2]] == [pytest.approx(point, abs=1e-4) for point in ([0.815, -0.2], [0.815, -0.19])]
    assert field(tab, "hole-end:0").input_value() == "0.81"
    line.mend()
    assert tab.answered().link()["hole"] == ["0.8,0.81"]


def test_a_hole_is_dragged_round_the_table_past_another_without_the_server_and_is_one_undo(open_tab, line):
    tab = open_tab(f"{STILL}&stem=rectangular&hole=0.3,0.5&hole-on=foot,0.5,0.7", url=line.url)
    line.stall()
    tab.drag("table", (0.815, -0.6), (-0.9, -0.5))
    tab.page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    *_, start, end, _ = tab.page.evaluate("document.querySelector('.stage').stage.body.holes")
    assert [*start, *end] == pytest.approx([-0.815, -0.4, -0.815, -0.6], abs=0.011)
    line.mend()
    assert tab.answered().link()["hole-on"] == ["left stem,0.4,0.6", "foot,0.5,0.7"]
    assert not tab.link().keys() & {"hole", "start"}
    tab.page.keyboard.press("Control+z")
    assert tab.answered().link()["hole"] == ["0.3,0.5"]

    tab.page.get_by_label("Hole 2 wall").select_option("arc")
    assert tab.answered().link()["hole-on"] == ["arc,1.47,1.67", "foot,0.5,0.7"] and tab.fact("island") == "0"
    tab.slide("slide-end:1", 1)
    assert tab.answered().link()["hole-on"][1] == "foot,0.5,1"


def test_a_dragged_hole_can_be_grabbed_again_before_the_server_has_answered(open_tab, line):
    tab = open_tab(f"{STILL}&stem=rectangular&hole=0.3,0.5&hole-on=foot,0.5,0.7", url=line.url)
    line.stall()
    tab.drag("table", (0.815, -0.6), (-0.815, -0.5))
    tab.drag("table", (-0.215, -1), (0.185, -1))
    tab.drag("table", (-0.815, -0.5), (-0.815, -0.3))
    line.mend()
    assert tab.answered().link()["hole-on"] == ["left stem,0.2,0.4", "foot,0.9,1.1"]
    assert not tab.link().keys() & {"hole", "start"}


def test_a_hole_is_grabbed_where_a_slider_has_put_it_before_the_server_has_answered(open_tab, line):
    tab = open_tab(f"{STILL}&stem=rectangular", url=line.url)
    stage = tab.page.locator(".stage")
    tab.until(lambda: stage.evaluate("({stage}) => Boolean(stage.scene.keyframes)"))
    line.stall()
    tab.slide("rho", 0.5)
    tab.until(lambda: stage.evaluate("({stage}) => stage.body.holes[0][0] < 0.51"))
    tab.drag("table", (0.5, -0.6), (0.5, -0.3))
    line.mend()
    tab.until(lambda: tab.link().get("hole") == ["0.6,0.8"])
    assert tab.link()["rho"] == ["0.5"] and "start" not in tab.link()


def test_a_holes_ends_are_typed_in_either_order_and_a_double_click_removes_one(open_tab):
    tab = open_tab(f"{STILL}&hole=0.3,0.5&hole=1,1.1&hole=1.2,1.25")
    field(tab, "hole-start:0").fill("0.6")
    tab.page.keyboard.press("Tab")
    tab.page.keyboard.type("0.7\n")
    tab.page.get_by_label("Remove hole 2").dblclick(delay=150)
    assert tab.answered().link()["hole"] == ["0.6,0.7", "1.2,1.25"]
    assert tab.page.evaluate("document.activeElement.ariaLabel") == "Remove hole 2"


def test_a_row_is_not_edited_in_anothers_place_while_one_is_being_removed(open_tab, line):
    tab = open_tab(f"{STILL}&hole=0.1,0.2&hole=0.4,0.5&hole=0.8,0.9", url=line.url)
    line.stall()
    tab.page.get_by_label("Remove hole 1").click()
    assert field(tab, "hole-end:1").is_disabled()
    line.mend()
    tab.answered().type("hole-end:0", "0.6")
    assert tab.answered().link()["hole"] == ["0.4,0.6", "0.8,0.9"]


def test_a_button_heeds_the_input_before_it_that_is_not_yet_answered(open_tab, line):
    tab = open_tab(f"{STILL}&tab=numbers&rho=cos((5%2Bsqrt(2))*pi/23)", url=line.url)
    first, line.delay = tab.link()["rho"], LATE_SECONDS
    tab.type("rho", "0.6")
    tab.page.locator("[name=undo]").click(force=True)
    assert tab.answered().link()["rho"] == first

    field(tab, "terms").fill("[0; 1, {1, 4}]")
    tab.page.locator("[name=take]").click(force=True)
    tab.page.get_by_label("Share", exact=True).click()
    tab.press("Copy link")
    tab.page.get_by_text("Copied").wait_for()
    copied = parse_qs(urlsplit(tab.page.evaluate("navigator.clipboard.readText()")).query)
    assert copied["rho"] == ["cos((1+2*sqrt(2))*pi/14)"]
