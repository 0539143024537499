"""An SVG file becomes the table, whether it is dropped, pasted or chosen."""

import numpy as np
import pytest

from explorer.model import link
from tests.browser.test_editor import Sheet

EGG = '<svg><path d="M2 0C1.2 0 .5 1.6 .5 2.5C.5 3.6 1 4 2 4S3.5 3.6 3.5 2.5C3.5 1.6 2.8 0 2 0z"/></svg>'
TWO = """<svg onload="window.ran = 1"><script>window.ran = 1</script><rect width="4" height="3"/>
    <path id="&lt;img src=x onerror='window.ran = 1'&gt;" d="M9 0h1v1z"/></svg>"""
HAND_OVER = """([type, text]) => {
    const data = new DataTransfer(), options = {bubbles: true, cancelable: true}
    if (type === "drop") data.items.add(new File([text], "drawing.svg"))
    else data.setData("text/plain", text)
    const event = type === "drop" ? new DragEvent(type, {dataTransfer: data, ...options})
        : new ClipboardEvent(type, {clipboardData: data, ...options})
    return (type === "drop" ? document.querySelector(".card") : document.body).dispatchEvent(event) }"""


def hand_over(tab, how, text):
    assert not tab.page.evaluate(HAND_OVER, [how, text]), "the browser would go on with it"


def area_of(tab):
    return link.read(tab.query()).table.area


def test_a_file_is_pasted_or_chosen_and_its_shapes_are_offered_as_text_and_pictures(open_tab):
    tab = open_tab("running=0&example=0")
    bar = tab.page.locator(".svg-file")
    hand_over(tab, "paste", TWO)
    bar.get_by_label("Open shape 2: path '<img src=x").click()
    tab.until(lambda: area_of(tab) == pytest.approx(0.5))
    assert tab.link()["starts"] == ["sea"] and tab.page.evaluate("window.ran") is None and not bar.count()

    with tab.page.expect_file_chooser() as chooser:
        tab.press("Open an SVG file")
    bow = b'<svg><path d="M0 0L2 2V0L0 2Z"/></svg>'
    chooser.value.set_files({"name": "bow.svg", "mimeType": "image/svg+xml", "buffer": bow})
    bar.get_by_text("crosses itself").wait_for()
    assert area_of(tab) == pytest.approx(0.5)
    bar.get_by_text("Open it to mend").click()
    tab.page.get_by_text("not a table yet").wait_for()

    tab.page.locator("textarea").fill('<svg><rect width="2" height="3"/></svg>')
    tab.page.keyboard.press("Enter")
    tab.until(lambda: area_of(tab) == pytest.approx(6))
    assert tab.settle().page.locator("textarea").input_value().startswith("M0 ")


def test_a_file_with_curves_is_dropped_and_bent_and_gets_its_map_and_curve(open_tab):
    tab = open_tab("example=0&phase=birkhoff&views=editor,birkhoff,survival", size=(1920, 1080))
    hand_over(tab, "drop", EGG)
    sheet, mouse = Sheet(tab), tab.page.mouse
    egg = sheet.table.outline.drawn[0]
    assert len(egg) == 4 and not sheet.svg.locator(".of-control").count()

    def pull(kind, by):
        start = sheet.handle(kind)
        mouse.move(*start)
        mouse.down()
        mouse.move(*start + by, steps=4)
        mouse.up()
        return sheet.table.outline.drawn[0]

    bent = pull("wall", np.array([-12, -8]))
    assert bent[0] != egg[0] and bent[1:] == egg[1:] and sheet.svg.locator(".smooth").count() == 4
    kinked = pull("control", np.array([0, -40]))
    assert kinked[0].second == bent[0].second and sheet.svg.locator(".smooth").count() == 3
    sheet.keys("s")
    assert sheet.table.outline.drawn[0][0].first[1] == egg[0].first[1]
    sheet.keys("Control+z Control+z")
    tab.until(lambda: sheet.table.outline.drawn[0] == bent)
    tab.until(lambda: tab.data("birkhoff-image")["dw"] == pytest.approx([sheet.table.perimeter]))
    tab.until(lambda: np.isfinite(tab.data("survival-points")["p"]).sum() >= 10)
