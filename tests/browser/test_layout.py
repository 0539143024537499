"""Plots first: on every screen, each plot on show can be read."""

import pytest

from engine import Table
from explorer.model import link
from explorer.model.lessons import find_sources, read_lesson
from explorer.model.presets import all_presets
from explorer.model.query import join
from explorer.parts.board import tabs_of, wanted_views
from tests.browser.legibility import layout_faults

PROJECTOR = (1280, 720)
SCREENS = [(1024, 768), PROJECTOR, (1366, 768), (1920, 1080)]
# The middle of a picture, and the heights at which a finger would meet it there.
IN_SIGHT = """(picture) => { const {x, width} = picture.getBoundingClientRect(), middle = x + width / 2
    const heights = [...Array(innerHeight).keys()]
    return [middle, ...heights.filter((y) => picture.contains(document.elementFromPoint(middle, y)))] }"""
ON_A_PHONE = (200, 160)  # the least frame
SIX_PINS = join([("pin", f"rho=cos((5+sqrt(2))*pi/23)&hole=0.{n},0.9&t-max=100&particles=9") for n in range(1, 7)])

SIXTEEN_HOLES = "&".join(f"hole-on=arc,{n / 6:.2f},{n / 6 + 0.1:.2f}" for n in range(16))
EXITS = (
    "index=3.3&inject=1&start=1,0.6&t-max=100",
    "hole=0.1,0.2&hole=0.3,0.4&hole=0.5,0.6&hole=0.7,0.8&index=2&tab=exits&each-hole",
    f"{SIXTEEN_HOLES}&index=2&tab=exits&views=transmissions,basins,all",
)
WAVES = ("tab=waves&mupo=1,2&index=2&views=spectrum,spacings,all", "tab=waves&shape=oval&views=husimi,spacings,all")


def scenes():
    """The queries of every lesson's step and preset, and of every tab of every shape with and without a drawer."""
    for lesson in map(read_lesson, find_sources(None)):
        yield from (f"lesson={lesson.name}&step={number + 1}" for number in range(len(lesson.steps)))
    yield from (f"preset={name}" for name in all_presets())
    for shape, kind in Table.shapes().items():
        for name in tabs_of(kind().features):
            if name not in ("sweep", "exits", "waves") or shape == "mushroom":
                stem = "&stem=rectangular" * (name == "stem")
                yield from (f"shape={shape}&tab={name}{stem}&drawer={drawer}" for drawer in ("closed", "files"))
    yield "rho=cos((5%2Bsqrt(2))*pi/23)&slope=1&inset=1&ripple=1&views=survival,all"
    yield from EXITS
    yield from WAVES


def resize(tab, size):
    tab.page.set_viewport_size({"width": size[0], "height": size[1]})


@pytest.mark.parametrize("present", [0, 1])
def test_every_scene_is_legible_on_every_screen(open_tab, present):
    tab, faults, screens = open_tab("running=0", reduced_motion="reduce"), [], SCREENS
    for number, query in enumerate(scenes()):
        wanted = wanted_views(link.read(query))
        # A scene with curves gets the pins in one of the two types, which take turns, since pins are slow to draw.
        gets_pins = any(view.slug == "survival" for view in wanted) and number.bit_count() % 2 == present
        for pins in ("", SIX_PINS)[: 1 + gets_pins]:
            tab.go_to(f"{query}&running=0&present={present}&{pins}")
            for size in (screens := screens[::-1]):
                resize(tab, size)
                faults += [f"{query}{', pins' * bool(pins)} at {size}: {fault}" for fault in layout_faults(tab)]
                if size == PROJECTOR and not pins and query.startswith(("lesson", "preset")):
                    left_out = {view.slug for view in wanted[:2]} - set(shown_views(tab))
                    faults += [f"{query} at {size}: {slug} is left out" for slug in left_out]
    assert not faults, "\n".join(faults)


def shown_views(tab):
    return tab.page.locator(".card:visible").evaluate_all("(all) => all.map((card) => card.dataset.view)")


def test_a_small_board_shows_fewer_views_and_offers_the_others(open_tab):
    tab = open_tab("running=0&drawer=files", size=(1024, 768))
    assert shown_views(tab) == ["table", "survival"]
    tab.press("Sticky sets")
    tab.until(lambda: shown_views(tab) == ["table", "sticky"])
    assert shown_views(open_tab(tab.query(), size=(1024, 768))) == ["table", "sticky"]
    tab.press("Survival")
    tab.tick("slope")
    assert "survival" in shown_views(tab.answered())
    resize(tab, (1920, 1080))
    tab.until(lambda: len(shown_views(tab)) == 4)
    assert not tab.page.locator(".other-views").is_visible()
    tab.press("Enlarge Table")
    tab.press("Closed table")
    tab.view("lyapunov").wait_for()


def test_a_step_shows_its_own_views_and_controls_until_all_are_asked_for(open_tab):
    tab = open_tab("lesson=island-and-sea&step=4", size=(1920, 1080))
    sliders = tab.page.locator(".controls [type=range]:visible")
    assert shown_views(tab) == ["table", "birkhoff"] and sliders.count() == 1
    tab.press("All controls")
    tab.press("All views")
    tab.until(lambda: len(shown_views(tab)) == 4 and sliders.count() == 5)


@pytest.mark.parametrize("present", [0, 1])
def test_the_header_has_room_for_every_tab_from_360_px_up(open_tab, present):
    tab = open_tab(f"running=0&tab=sweep&present={present}")
    for width in (360, 480, 700, 860, 1001, 1024, 1180, 1280, 1440, 1920):
        resize(tab, (width, 800))
        boxes = [each.bounding_box() for each in tab.page.locator(".masthead :is(button, summary):visible").all()]
        assert len(boxes) >= 15 and all(0 <= box["x"] <= width - box["width"] for box in boxes)
        assert layout_faults(tab, ON_A_PHONE) == []
        assert width < 1180 or tab.page.locator(".masthead").bounding_box()["height"] < 50


@pytest.mark.parametrize("size", [(360, 740), (740, 360)])
@pytest.mark.parametrize("query", ["slope=1&inset=1", "lesson=what-a-mupo-is&step=5"])
def test_a_phone_keeps_a_view_in_sight_of_a_slider_and_scrolls_by_a_swipe(open_tab, size, query):
    tab = open_tab(f"running=0&{query}", size=size, has_touch=True, is_mobile=True)
    assert layout_faults(tab, ON_A_PHONE) == []
    tab.page.locator("[type=range][name=rho]").scroll_into_view_if_needed()
    x, *heights = tab.page.locator(".picture:visible").first.evaluate(IN_SIGHT)
    assert len(heights) > 120
    touch = tab.context.new_cdp_session(tab.page)
    for step, kind in enumerate(["touchStart", *["touchMove"] * 8, "touchEnd"]):
        points = [{"x": x, "y": heights[-1] - 60 - 10 * step}] * (kind != "touchEnd")
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    tab.until(lambda: tab.page.evaluate("scrollY") > 30, seconds=10)
    assert "start" not in tab.settle().link()
