"""Clocks inside Chromium. Each stops once the browser has painted."""

import statistics
from typing import Any

from tests.browser.driver import Tab

MOVES, RELEASES = 40, 10
_WAITING = """
    const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))
    const until = async (test, began = 0) => {
        while (!test()) await new Promise((done) => setTimeout(done, 5))
        await painted()
        return performance.now() - began
    }
    const named = (name) => Bokeh.documents[0].get_model_by_name(name)
"""
# From the request for the page. A source that the page has must also have its data.
_OPENING = (
    "window.opening = (async () => {"
    + _WAITING
    + """
    const plots = () => [...window.Bokeh?.index?.query(({model}) => ["Figure", "Plot"].includes(model.type)) ?? []]
    const isFilled = (name) => named(name)?.get_length() !== 0
    const isDrawn = () => plots().length >= (document.querySelector(".stage") ? 3 : 4)
        && ["sticky-image", "intervals-all", "survival-points"].every(isFilled)
        && plots().every((plot) => plot.has_finished())
    const isBegun = () => document.querySelector("[type=range]") && document.querySelector(".stage .walls")
    const first = await until(() => isBegun() || isDrawn())
    return [first, await until(isDrawn)]
})()"""
)
# Drags the slider through the values. From the last, it times the server's table and then all four views.
_MOVE = (
    "async (slider, [values, wait]) => {"
    + _WAITING
    + """
    const [image, line, points] = ["sticky-image", "intervals-rho", "survival-points"].map(named)
    const busy = (root) => [...root.querySelectorAll("*")].some((node) =>
        node.ariaBusy === "true" && node.checkVisibility() || node.shadowRoot && busy(node.shadowRoot))
    let began
    for (const value of values) {
        if (began) await new Promise((done) => setTimeout(done, began + 1000 / 60 - performance.now()))
        began = performance.now()
        slider.value = value
        slider.dispatchEvent(new Event("input", {bubbles: true}))
    }
    const [rho, stage] = [values.at(-1), document.querySelector(".stage")?.stage]
    const table = until(() => !stage || stage.scene.body.values.rho === rho, began)
    const isCurrent = () => Math.abs(image.data.y[0] + image.data.dh[0] - Math.asin(rho)) < 1e-9
        && line.data.x[0] === rho && points.data.t.length && !busy(document)
    return [await table, wait ? await until(isCurrent, began) : null]
}"""
)
# Begun with a corner held. It moves that, off the grid, and lets go in one instant, so the server has no head start.
_DROP = (
    "async (sheet, [clientX, clientY]) => {"
    + _WAITING
    + """
    const table = () => document.querySelector(".editor").dataset.drawing, before = table()
    const cell = (column) => document.querySelector(`.shares .family td:nth-child(${column})`)?.textContent ?? ""
    const theory = cell(4), began = performance.now()
    for (const type of ["pointermove", "pointerup"]) {
        sheet.dispatchEvent(new PointerEvent(type, {pointerId: 1, altKey: true, clientX, clientY}))
    }
    const isListed = () => table() !== before && cell(4).includes("%") && cell(4) !== theory
    const listed = await until(isListed, began)
    const isSimulated = () => cell(3).includes("%") && named("survival-points").data.t.length
    return [listed, await until(() => isSimulated() && [...document.querySelectorAll(".card, .facts")].every(
        (each) => each.closest(".looks").ariaBusy !== "true"), began)]
}"""
)
_FRAMES_TO_OUTLINE = """async (slider, value) => {
    const walls = () => document.querySelector(".stage .walls").getAttribute("d"), before = walls()
    slider.value = value
    slider.dispatchEvent(new Event("input", {bubbles: true}))
    for (let frames = 1; ; frames++) {
        await new Promise(requestAnimationFrame)
        if (walls() !== before) return frames
    }
}"""
_TURN = """async (stage, frames) => {
    const frame = () => new Promise(requestAnimationFrame), began = await frame()
    for (let count = 0; count < frames; count++) {
        stage.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowLeft"}))
        await frame()
    }
    return 1000 * frames / (performance.now() - began)
}"""


def opening(browser: Any, url: str) -> list[float]:
    """With an empty cache, the milliseconds until the sliders and the table show, and until all four plots do."""
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        page = context.new_page()
        page.add_init_script(_OPENING)
        page.wait_for_timeout(1500)  # a new window keeps the cores busy for a while
        page.goto(url, wait_until="commit")
        return page.evaluate("opening")


def move(tab: Tab, *values: float, wait: bool = True) -> list[float]:
    return tab.page.locator("[type=range][name=rho]").evaluate(_MOVE, [[round(rho, 3) for rho in values], wait])


def drop_corner(tab: Tab, index: int, pixels: float) -> list[float]:
    """The milliseconds from the end of a corner's drag to the right until the families are listed, and simulated."""
    box = tab.page.locator(".of-corner .halo").nth(index).bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    tab.page.mouse.move(x, y)
    tab.page.mouse.down()
    delays = tab.view("editor").get_by_role("application").evaluate(_DROP, [x + pixels, y])
    tab.page.mouse.up()
    return delays


def frames_to_outline(tab: Tab, rho: float) -> int:
    return tab.page.locator("[type=range][name=rho]").evaluate(_FRAMES_TO_OUTLINE, round(rho, 3))


def turning_rate(tab: Tab) -> float:
    """Frames a second, while a key turns the solid on each."""
    return tab.page.locator(".stage").evaluate(_TURN, 300)


def redraws(tab: Tab, pause_ms: int) -> list[float]:
    """How long the server takes to answer single moves, each made once the simulation has had time to start again."""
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
