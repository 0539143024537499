"""The mushroom in space, in the page."""

import io
from xml.etree import ElementTree

from PIL import Image

from tests.browser.test_touch import Hand


def drawn(tab, name):
    return tab.page.locator(f".stage .{name}").evaluate("(each) => each.outerHTML")


def changes(tab, name, action):
    before = drawn(tab, name)
    action()
    tab.until(lambda: drawn(tab, name) != before, seconds=10)


def test_the_solid_turns_by_itself_follows_each_slider_and_drains(open_tab):
    tab = open_tab("running=0", has_touch=True)
    sent = []
    devtools = tab.context.new_cdp_session(tab.page)
    devtools.send("Network.enable")
    devtools.on("Network.webSocketFrameSent", sent.append)
    tab.choose("shape", "mushroom-3d")
    tab.until(lambda: len(tab.data("survival-points")["t"]) > 10)
    assert sent and tab.settle().page.locator(".masthead nav button").all_inner_texts() == ["Explore", "Number theory"]

    home, box = drawn(tab, "walls"), tab.page.locator(".stage").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    sent.clear()

    def drag():
        tab.page.mouse.move(x, y)
        tab.page.mouse.down()
        tab.page.mouse.move(x + 50, y + 20, steps=3)
        tab.page.mouse.up()

    changes(tab, "walls", drag)
    changes(tab, "walls", lambda: Hand(tab).down((x, y)).move((x - 80, y)).lift())
    changes(tab, "walls", lambda: tab.page.keyboard.press("ArrowUp"))
    changes(tab, "walls", lambda: tab.page.keyboard.press("Home"))
    frame = tab.moving()
    tab.until(lambda: tab.moving() != frame)
    messages = [text for frame in sent if '"events"' in (text := frame["response"]["payloadData"])]
    assert drawn(tab, "walls") == home and all('"ping"' in text for text in messages)

    for name in ("log-base", "rho", "log-length", "log-depth"):
        changes(tab, "walls", lambda name=name: tab.page.locator(f"[type=range][name={name}]").press("PageUp"))
    tab.page.locator("[type=range][name=log-base]").press("End")
    tab.answered()
    assert tab.page.locator("[type=text][name=base]").input_value() == "100"  # its range is no whole number of decades
    changes(tab, "holes", lambda: tab.slide("slide-start:0", 0.1))
    tab.settle().until(lambda: len(tab.data("survival-points")["t"]) > 10)
    tab.press("Run")
    count = tab.fact("progress")
    tab.until(lambda: tab.fact("progress") != count)


def test_a_mupo_a_survivor_and_the_exports(open_tab):
    tab = open_tab("shape=mushroom-3d&rho=0.5&length=0.2&base=1&depth=0.2&hole=0,0.2&t-max=1e4&theme=dark")
    tab.click("intervals", 0.55, 3)
    tab.view("solid").get_by_text("MUPO (3, 1)").wait_for()
    tab.press("Show a survivor")
    tab.view("solid").get_by_text("a survivor, still inside").wait_for()
    assert len(tab.link()["start"][0].split(",")) == 6 and len(tab.settle().data("sticky-orbit")["x"]) > 100
    picture = ElementTree.fromstring(tab.export("solid", "Picture as SVG"))
    assert {each.get("class") for each in picture.iter()} >= {"walls", "holes", "mupo"}
    pixels = Image.open(io.BytesIO(tab.export("solid", "Picture as PNG"))).convert("RGB")
    assert pixels.getpixel((0, 0)) == (0x17, 0x1C, 0x24) and len(set(pixels.tobytes())) > 200
    assert b"\r\nmupo,1," in tab.export("solid", "Data as CSV")
    tab.type("start", "1, 0.5")
    tab.page.get_by_role("alert").filter(has_text="start must have the form x, y, z, vx, vy, vz").wait_for()
