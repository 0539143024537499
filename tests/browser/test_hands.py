"""Controls do what the hand meant, also when the server answers late."""

import contextlib
import random

import numpy as np
import pytest

from engine import Table
from tests.browser.network import Line

LATE_SECONDS = 0.8
STILL = "running=0&example=0"
# What two pages with one link must share: the controls, the views and the facts of theory.
CONTENT = """() => [...document.querySelectorAll("input, .card h2, .facts > :not(.progress, .rate) dd")]
    .filter((each) => each.getClientRects().length)
    .map((each) => [each.name, each.checked, each.disabled, each.value ?? each.textContent].join())"""


@pytest.fixture
def line(server):
    with contextlib.closing(Line(server.url)) as line:
        yield line


def slider(tab, name):
    return tab.page.locator(f'[type=range][name="{name}"]')


def field(tab, name):
    return tab.page.locator(f'[type=text][name="{name}"]')


def drag(tab, handle, share, pause_ms=0):
    """From where the handle is to a share of its track."""
    handle.scroll_into_view_if_needed()
    box, now = handle.bounding_box(), handle.evaluate("(each) => (each.value - each.min) / (each.max - each.min)")
    mouse, y = tab.page.mouse, box["y"] + box["height"] / 2
    for step, at in enumerate(np.linspace(now, share, 4)):
        mouse.move(box["x"] + 8 + at * (box["width"] - 16), y)
        if not step:
            mouse.down()
        tab.page.wait_for_timeout(pause_ms)
    mouse.up()


def test_a_slider_stops_at_its_valid_range_or_is_fixed_with_its_reason(open_tab):
    tab = open_tab(STILL)
    assert "from -0.185 to 0.185" in tab.page.locator(".rail:has([name=offset])").get_attribute("title")
    drag(tab, slider(tab, "offset"), 1)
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
    drag(tab, slider(tab, "rho"), 0.5, pause_ms=800)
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
    assert [drawn[0], drawn[-2]] == [pytest.approx(point) for point in ([0.815, -0.2], [0.815, -0.19])]
    assert field(tab, "hole-end:0").input_value() == "0.81"
    line.mend()
    assert tab.answered().link()["hole"] == ["0.8,0.81"]


def test_a_holes_ends_are_typed_in_either_order_and_a_double_click_removes_one(open_tab):
    tab = open_tab(f"{STILL}&hole=0.3,0.5&hole=1,1.1&hole=1.2,1.25")
    field(tab, "hole-start:0").fill("0.6")
    tab.page.keyboard.press("Tab")
    tab.page.keyboard.type("0.7\n")
    tab.page.get_by_label("Remove hole 2").dblclick(delay=150)
    assert tab.answered().link()["hole"] == ["0.6,0.7", "1.2,1.25"]
    assert tab.page.evaluate("document.activeElement.ariaLabel") == "Remove hole 2"


def act_at_random(tab, chance):
    def pick(selector):
        found = tab.page.locator(f":is({selector}):visible:enabled")
        # A late answer may take the control away just then.
        return found.nth(chance.randrange(count)) if (count := found.count()) else None

    kind = chance.choice(["drag", "drag", "keys", "type", "click", "click"])
    if kind == "drag" and (handle := pick(".controls [type=range]")):
        drag(tab, handle, chance.choice([0, 1, chance.random(), chance.random()]))
    elif kind == "keys" and (handle := pick(".controls [type=range]")):
        handle.focus()
        for key in chance.choices(["ArrowLeft", "ArrowRight"], k=4):
            tab.page.keyboard.press(key)
    elif kind == "type" and (box := pick(".holes [type=text]")):
        box.fill(f"{chance.random():.2f}")
        box.press("Enter")
    elif button := pick(
        ".choice-parameter input, [name$=-hole], [name*=-row], .card header input:not([type=range], [type=text])"
    ):
        button.click()


@pytest.mark.parametrize("shape", Table.shapes())
@pytest.mark.parametrize("delay", [0, LATE_SECONDS])
def test_random_inputs_leave_a_sound_page_that_its_link_gives_and_undo_takes_back(open_tab, line, shape, delay):
    tab, chance = open_tab(f"shape={shape}&{STILL}", url=line.url), random.Random(f"{shape} {delay}")
    first, line.delay = tab.link(), delay
    for _ in range(10):
        act_at_random(tab, chance)
        if not delay:
            tab.answered()
    tab.press("Restart")  # which also dismisses any refusal of a typed value
    tab.press("Pause")
    assert tab.answered().page.locator(".card .wrong, .controls .wrong, .facts .wrong").all_inner_texts() == []
    assert tab.page.evaluate(CONTENT) == open_tab(tab.query()).page.evaluate(CONTENT)

    line.delay = 0
    for _ in range(10):
        tab.page.keyboard.press("Control+z")
    of_the_table = {name for name, _ in Table.shapes()[shape]().to_texts()} | {"no-hole", "height", "offset"}
    last = tab.answered().link()
    assert {name: last.get(name) for name in of_the_table} == {name: first.get(name) for name in of_the_table}
