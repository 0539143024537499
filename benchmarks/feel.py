"""How quickly the page answers, timed inside Chromium: python -m benchmarks.feel"""

import os
import statistics
import tempfile
import time
from typing import Any

from benchmarks.targets import Targets
from tests.browser.driver import Tab, chromium, running_server

MOVES, RELEASES, DRAG_SECONDS, SLOW_SECONDS = 40, 10, 5, 5
targets = Targets()

# Drags the slider through the values, and returns the milliseconds from the last one until it is painted in the
# table, and until every view shows it.
_MOVE = """async (slider, [values, wait]) => {
    const [outline, image, line, points] = ["table-outline", "sticky-image", "intervals-rho", "survival-points"]
        .map((name) => Bokeh.documents[0].get_model_by_name(name))
    const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))
    const until = async (test) => {
        while (!test()) await new Promise((done) => setTimeout(done, 4))
        await frame()
        return performance.now() - began
    }
    const busy = (root) => [...root.querySelectorAll("*")].some((node) =>
        node.ariaBusy === "true" && node.checkVisibility() || node.shadowRoot && busy(node.shadowRoot))
    let began
    for (const value of values) {
        if (began) await new Promise((done) => setTimeout(done, began + 1000 / 60 - performance.now()))
        began = performance.now()
        slider.value = value
        slider.dispatchEvent(new Event("input", {bubbles: true}))
    }
    const rho = values.at(-1)
    const table = await until(() => outline.data.x.includes(rho))
    const current = () => Math.abs(image.data.dh[0] - Math.asin(rho)) < 1e-9
        && line.data.x[0] === rho && points.data.t.length && !busy(document)
    return [table, wait ? await until(current) : null]
}"""
# Turns the solid by a key on each of so many frames, and returns the frames a second.
_TURN = """async (stage, frames) => {
    const frame = () => new Promise(requestAnimationFrame), began = await frame()
    for (let count = 0; count < frames; count++) {
        stage.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowLeft"}))
        await frame()
    }
    return 1000 * frames / (performance.now() - began)
}"""
_MOVE_SOLID = """async (slider, [stage, value]) => {
    const walls = () => stage.querySelector(".walls").getAttribute("d"), before = walls(), began = performance.now()
    slider.value = value
    slider.dispatchEvent(new Event("input", {bubbles: true}))
    while (walls() === before) await new Promise((done) => requestAnimationFrame(() => setTimeout(done)))
    return performance.now() - began
}"""
_HAS_POINTS = """() => { const page = window.Bokeh?.documents[0]
    return page?.is_idle && page.get_model_by_name("survival-points").data.t.length > 0 }"""


def move(tab: Tab, *values: float, wait: bool = True) -> list[float]:
    return tab.page.locator("[type=range][name=rho]").evaluate(_MOVE, [[round(rho, 3) for rho in values], wait])


def redraws(tab: Tab, pause_ms: int) -> list[float]:
    """The table's delay after single moves, each made once the simulation has had time to start again."""
    delays = []
    for step in range(MOVES):
        delays.append(move(tab, 0.5 + 0.011 * step, wait=False)[0])
        tab.page.wait_for_timeout(pause_ms)
    return delays


def percentile_95(delays: list[float]) -> float:
    return statistics.quantiles(delays, n=20, method="inclusive")[-1]


def summary(delays: list[float]) -> str:
    median, high = statistics.median(delays), percentile_95(delays)
    return f"median {median:.0f} ms, 95th percentile {high:.0f} ms, longest {max(delays):.0f} ms"


def open_timed(browser: Any, url: str, label: str, limit: float) -> Tab:
    began, said_so = time.perf_counter(), False
    tab = Tab(browser, url)
    while not tab.page.evaluate(_HAS_POINTS):
        tab.page.wait_for_timeout(100)
        if not said_so and time.perf_counter() - began > SLOW_SECONDS:
            said_so = tab.page.get_by_text("compiling").count() > 0
    seconds = tab.page.evaluate("performance.now()") / 1000  # since the browser asked for the page
    print(f"{label}: first points after {seconds:.1f} s; said 'compiling': {said_so}")
    targets.at_most(f"{label}, seconds to the first points", seconds, limit)
    return tab.settle()


def solid(tab: Tab, flat: list[float]) -> None:
    stage, slider, delays = tab.page.locator(".stage"), tab.page.locator("[type=range][name=rho]"), []
    for step in range(MOVES):
        delays.append(slider.evaluate(_MOVE_SOLID, [stage.element_handle(), round(0.5 + 0.011 * step, 3)]))
        tab.page.wait_for_timeout(800)
    print("Solid redrawn after a move:", summary(delays))
    targets.at_most(
        "The solid's median delay against the flat table's", statistics.median(delays) / statistics.median(flat), 1.2
    )
    targets.at_least("Frames a second while the solid turns", stage.evaluate(_TURN, 300), 55)


def main() -> None:
    with targets, tempfile.TemporaryDirectory() as cache, chromium() as browser:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        with running_server(env=environment) as server:
            open_timed(browser, server.url, "First start", 15).close()
        with running_server(env=environment) as server:
            tab = open_timed(browser, server.url, "Later start", 5)
            print("Table redrawn after a move:", summary(moves := redraws(tab, 800)))
            releases = [move(tab, 0.303 + 0.061 * step)[1] for step in range(RELEASES)]
            print("All views current after a release:", summary(releases))
            table, views = move(tab, *(0.95 - 0.002 * step for step in range(60 * DRAG_SECONDS)))
            print(f"After a {DRAG_SECONDS} s drag: table current in {table:.0f} ms, all views in {views:.0f} ms")
            targets.at_most("Milliseconds to redraw the table, 95th percentile", percentile_95(moves), 150)
            targets.at_most("Milliseconds to all views, 95th percentile", percentile_95(releases), 700)
            targets.at_most("Milliseconds to all views after a drag", views, 700)
            tab.close()
            solid(Tab(browser, server.url, "preset=fig11").settle(), moves)


if __name__ == "__main__":
    main()
