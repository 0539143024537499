"""Seeded sequences of real inputs. MUSHROOMS_SEQUENCES asks for more of them than CI has time for."""

import os
import random

import pytest

from engine import Table

SEQUENCES, INPUTS = int(os.environ.get("MUSHROOMS_SEQUENCES", 1)), 12
EXITS = "&tab=exits&hole=0.2,0.4&hole=1,1.3&hole-on=upper arc,1,1.2&inject=2&index=2"
WAVES = "&tab=waves&mupo=1,2"
# What two pages with one link must share: the controls, the views and the facts of theory.
CONTENT = """() => [...document.querySelectorAll("input, select, .card h2, .facts > :not(.progress, .rate) dd")]
    .filter((each) => each.getClientRects().length)
    .map((each) => [each.name, each.checked, each.disabled, each.value ?? each.textContent].join())"""
CLICKABLE = {
    "table": ".choice-parameter input, [name$=-hole], [name*=-row], [name=glass], [name=polarisation]",
    "view": ".card :is([type=checkbox], [type=radio], [name^=zoom], [name=select], [name=enlarge], [name=offer])",
    "family": "[name=mupos-as][value=families]:not(:checked), [data-view=families] [name=select]",
    "page": ".masthead nav button, [name=shape], .other-views button",
}
# A late answer may take a control away at any moment, so it is held and measured in one go.
PICK = """([selector, share]) => {
    const usable = [...document.querySelectorAll(selector)]
        .filter((each) => each.getClientRects().length && !each.disabled)
    const control = usable[Math.floor(share * usable.length)]
    if (!control) return null
    control.scrollIntoView({block: "nearest"})
    const {x, y, width, height} = control.getBoundingClientRect()
    const along = control.type === "range" ? (control.value - control.min) / (control.max - control.min) : 0.5
    return {left: x + 8, span: width - 16, y: y + height / 2, along} }"""
# The pixels of a point in a hole, and of a point on the walls.
PICK_HOLE = """([holeShare, wallShare]) => {
    const {element, camera, body} = document.querySelector("[data-view=table] .stage")?.stage ?? {}
    if (!body?.holes.length || !element.getClientRects().length) return null
    const {left, top} = element.getBoundingClientRect()
    return [[body.holes, holeShare], [body.walls, wallShare]].map(([line, share]) => {
        const points = line.filter(Boolean), [x, y] = camera.place(points[Math.floor(share * points.length)])
        return [left + x, top + y]
    }) }"""


def drag_a_hole(tab, chance):
    if pixels := tab.page.evaluate(PICK_HOLE, [chance.random(), chance.random()]):
        tab.page.mouse.move(*pixels[0])
        tab.page.mouse.down()
        tab.page.mouse.move(*pixels[1], steps=3)
        tab.page.mouse.up()


def act_at_random(tab, chance):
    """One input, by mouse and keyboard alone."""
    kind = chance.choice(
        ["drag", "drag", "keys", "type", "type", "undo", "hole", "hole", "menu", *CLICKABLE, *CLICKABLE]
    )
    mouse, keyboard = tab.page.mouse, tab.page.keyboard
    if kind == "undo":
        tab.page.evaluate("document.activeElement.blur()")
        keyboard.press(chance.choice(["Control+z", "Control+y"]))
        return
    if kind == "hole":
        drag_a_hole(tab, chance)
        return
    selector = (CLICKABLE | {"type": ".controls [type=text]", "menu": "select"}).get(kind, "[type=range]")
    if not (place := tab.page.evaluate(PICK, [selector, chance.random()])):
        return
    mouse.move(place["left"] + place["along"] * place["span"], place["y"])
    mouse.down()
    if kind == "drag":
        share = chance.choice([0, 1, chance.random(), chance.random()])
        mouse.move(place["left"] + share * place["span"], place["y"], steps=3)
    mouse.up()
    if kind == "keys":
        for key in chance.choices(["ArrowLeft", "ArrowRight"], k=4):
            keyboard.press(key)
    if kind == "menu":
        keyboard.press(chance.choice(["ArrowUp", "ArrowDown", "Home", "End"]))
        keyboard.press("Enter")
    if kind == "type":
        keyboard.press("Control+a")
        keyboard.type(f"{chance.random():.2f}\n")


@pytest.mark.parametrize(
    "shape, delay, more",
    [
        *((shape, delay, "") for shape in Table.shapes() for delay in (0, 0.8)),
        ("stadium", 0.8, EXITS),
        ("mushroom", 0.8, WAVES),
    ],
)
def test_random_inputs_leave_a_sound_page_that_its_link_gives_and_undo_takes_back(open_tab, line, shape, delay, more):
    first = f"shape={shape}&running=0&example=0{more}"
    tab = open_tab(first, url=line.url)
    table = Table.shapes()[shape]()
    of_the_table = {"shape", "hole", "hole-on", "no-hole", *(parameter.flag for parameter in table.parameters.values())}
    at_first = {name: tab.link().get(name) for name in of_the_table}

    for sequence in range(SEQUENCES):
        chance, line.delay = random.Random(f"{shape} {delay} {sequence}{more}"), delay
        for _ in range(INPUTS):
            act_at_random(tab, chance)
        tab.answered()
        line.delay = 0
        tab.press("Restart")  # which also dismisses any refusal of a typed value
        tab.answered().press("Pause")
        errors = tab.answered().page.locator(":is(.card, .controls, .facts) .wrong[role=alert]").all_inner_texts()
        # A late answer may move a hole from under the pointer, and then the drag is a launch.
        assert [error for error in errors if not error.startswith("Start the drag")] == [], tab.query()
        fresh = open_tab(tab.query())
        assert tab.page.evaluate(CONTENT) == fresh.page.evaluate(CONTENT), tab.query()
        fresh.page.close()

        for _ in range(INPUTS):
            tab.page.keyboard.press("Control+z")
        at_last = tab.answered().link()
        assert {name: at_last.get(name) for name in of_the_table} == at_first
        tab.go_to(first)
