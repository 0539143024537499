"""What a visitor gets at once, and how it teaches."""

import asyncio
import contextlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe

from benchmarks.classroom import Client
from benchmarks.probes import frames_to_outline
from engine import Mushroom
from tests.browser.driver import Tab

DRAWN_WALLS = """() => { const {body} = document.querySelector(".stage").stage
    return body.walls.filter(Boolean) }"""
UNEXPLAINED = """() => [...document.querySelectorAll("var")]
    .filter((each) => each.checkVisibility() && !each.closest("[aria-description], [title], .prose"))
    .map((each) => each.textContent)"""
OVERFLOWING = """() => [document.documentElement, ...document.querySelectorAll(".text, .side, .field, .badge")]
    .filter((each) => each.scrollWidth > each.clientWidth + 1).map((each) => each.outerHTML.slice(0, 90))"""


def test_the_first_screen_is_html(browser, server):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        assert page.goto(f"{server.url}?rho=0.6").headers["content-encoding"] == "gzip"
        assert page.locator("[type=range][name=rho]").input_value() == "0.6" and page.locator(".card").count() == 4
        assert page.locator(".sketch path").bounding_box()["height"] > 200


def test_what_is_done_while_the_rest_loads_is_kept(browser, server):
    with contextlib.closing(Tab(browser, "about:blank")) as tab:
        held = []
        tab.page.route("**/bokeh.min.js*", lambda route: held.append(route))
        requests = []
        tab.page.on("response", requests.append)
        tab.page.goto(server.url, wait_until="commit")
        tab.page.locator(".stage .walls").wait_for()
        tab.slide("rho", 0.6)
        tab.choose("stem", "rectangular")
        tab.page.locator("[type=text][name=length]").fill("2.")
        tab.until(lambda: held)[0].continue_()
        tab.until(lambda: tab.settle().link().get("stem") == ["rectangular"])
        tab.page.keyboard.type("5\n")
        tab.until(lambda: (tab.link()["rho"], tab.link()["length"]) == (["0.6"], ["2.5"]))
        [script] = [each.headers for each in requests if each.url.startswith(server.url + "static")]
        assert script["content-encoding"] == "gzip" and "max-age=31536000" in script["cache-control"]


def test_every_tab_of_a_joining_class_gets_its_curve_and_its_pictures(open_tab, server):
    """The order in which they come depends on the load, and tests/explorer/test_scheduling.py holds it."""

    async def join():
        clients = [Client(server.url, f"0.4{number}") for number in range(10)]
        await asyncio.gather(*(client.open() for client in clients))
        await asyncio.gather(*(event.wait() for client in clients for event in (client.pictured, client.drawn)))
        await asyncio.gather(*(client.close() for client in clients))

    with ThreadPoolExecutor() as thread:
        joined = thread.submit(asyncio.run, asyncio.wait_for(join(), 180))
        assert open_tab("running=0").data("sticky-image")["image"].any()
        joined.result()


def test_the_outline_follows_a_slider_in_the_next_frame(open_tab):
    tab = open_tab("running=0")
    tab.until(lambda: tab.page.evaluate("document.querySelector('.stage').stage.scene.keyframes"))
    tab.page.evaluate("WebSocket.prototype.send = () => {}")
    assert frames_to_outline(tab, 0.4) == 1
    tab.slide("alpha", 0.83)
    drawn = np.array(tab.page.evaluate(f"() => new Promise(requestAnimationFrame).then({DRAWN_WALLS})"))
    assert np.linalg.norm(drawn[:, None] - Mushroom(alpha="0.83").corners, axis=2).min(axis=0).max() < 0.01


def test_an_orbit_wanders_sticks_and_leaves_and_its_point_moves(open_tab):
    tab = open_tab("running=0")
    chapter, marker, places = tab.page.locator(".chapter"), tab.page.locator(".marker.orbit"), set()
    for words in ("sticks near the MUPO (4, 1)", "leaves by the hole", "wanders"):
        chapter.get_by_text(words).wait_for()
        places.add(marker.get_attribute("style"))
    assert len(places) == 3 and "sticks" in tab.view("table").locator(".sentence").inner_text()
    assert 0.6 < tab.window("sticky")[2] < np.pi / 4 and (tab.data("sticky-image")["image"] > 1).mean() > 0.4
    tab.tick("example")
    marker.wait_for(state="hidden")


def test_with_reduced_motion_nothing_moves(open_tab):
    tab = open_tab("running=0", reduced_motion="reduce")
    tab.view("table").get_by_text("sticks").wait_for()
    still = tab.settle().view("table").screenshot()
    tab.page.wait_for_timeout(300)
    assert tab.view("table").screenshot() == still


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_every_tab_has_sentences_explains_its_symbols_and_passes_axe(open_tab, theme):
    tab = open_tab(f"running=0&stem=rectangular&start=1,0.3&theme={theme}&lesson=the-tail&rho=0.6")
    for name, drawer in zip(
        ("Explore", "Number theory", "Stem", "Closed table"), ("Presets", "Files") * 2, strict=True
    ):
        tab.press(name)
        tab.press(drawer)
        tab.until(lambda name=name: tab.page.locator("nav [aria-pressed=true]").inner_text() == name)
        assert all(tab.settle().page.locator(".card:visible .sentence").all_inner_texts())
        assert tab.page.evaluate(UNEXPLAINED) == []
        found = Axe().run(tab.page).response["violations"]
        serious = [each for each in found if each["impact"] in ("serious", "critical")]
        assert [(each["id"], [node["html"][:120] for node in each["nodes"][:4]]) for each in serious] == []


def test_a_symbol_explains_itself_on_hover_and_focus(open_tab):
    tab = open_tab("running=0")
    tooltip = tab.page.get_by_role("tooltip")
    tab.view("survival").locator(".rate var").hover()
    tooltip.get_by_text("exponential escape").wait_for()
    tab.view("survival").locator(".rate var").press("Tab")
    tooltip.get_by_text("constant of the tail").wait_for()
    tab.page.keyboard.press("Escape")
    tooltip.wait_for(state="hidden")


@pytest.mark.parametrize("size", [(1280, 720), (820, 1180), (1180, 820), (390, 844)])
def test_nothing_scrolls_sideways_or_is_clipped_and_a_verdict_moves_no_slider(open_tab, size):
    tab = open_tab("running=0&mupos-as=list&drawer=presets&rho=cos(0.3484*pi)", size=size)
    assert tab.page.evaluate(OVERFLOWING) == []
    before = tab.page.locator("[type=range][name=height]").evaluate("(each) => each.offsetTop")
    tab.choose("stem", "rectangular")
    tab.type("rho", "cos((5+sqrt(2))*pi/23)+0")
    tab.page.locator(".controls .badge").get_by_text("bouncing balls, but no MUPO").wait_for()
    assert tab.page.locator("[type=range][name=height]").evaluate("(each) => each.offsetTop") == before
    assert tab.page.evaluate(OVERFLOWING) == []
