"""Drawing a table by mouse, finger, keyboard and text."""

import math

import numpy as np
import pytest

import engine
from engine import Outline
from explorer.model import link
from tests.browser.test_touch import Hand, spot

ALONE = "tab=closed&enlarge=editor"  # where nothing is simulated


class Sheet:
    """The editor of a tab. It finds the plane on the screen from the first two corners, as a user would."""

    def __init__(self, tab):
        self.tab, self.page, self.card = tab, tab.page, tab.view("editor")
        self.svg = self.card.get_by_role("application")
        self.svg.locator(".of-corner").first.wait_for()

    @property
    def table(self):
        return link.read(self.tab.answered().page.locator("[data-link]").get_attribute("data-link")[1:]).table

    def handle(self, kind, index=0):
        return spot(self.svg.locator(f".of-{kind} .halo").nth(index))

    def measure(self):
        wall = self.table.pieces[0]
        start, end = complex(*wall.start), complex(*wall.end)
        first, second = (complex(*self.handle("corner", index)).conjugate() for index in (0, 1))
        self.scale = abs((second - first) / (end - start))
        self.origin = first - self.scale * start

    def pixel(self, x, y):
        """With the slip of a hand."""
        at = self.origin + self.scale * complex(x, y)
        return np.array([at.real + 2, -at.imag - 1.5])

    def drag(self, start, end, release=True):
        self.measure()
        self.page.mouse.move(*self.pixel(*start) - 1)
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(*end), steps=4)
        if release:
            self.page.mouse.up()

    def click(self, x, y, **options):
        self.measure()
        self.page.mouse.click(*self.pixel(x, y), **options)

    def press(self, words):
        self.card.get_by_role("button", name=words).click()

    def start_from(self, name):
        self.card.get_by_text("Start from").click()
        self.press(name)
        self.tab.settle()

    def keys(self, keys):
        for key in keys.split():
            self.page.keyboard.press(key)


def test_the_lessons_mushroom_is_drawn_by_pointer_and_loses_its_leading_mupo_to_a_corner_or_a_disc(open_tab):
    tab = open_tab("lesson=draw-a-sticky-table&present=1&running=0", size=(1280, 720))
    sheet, square = Sheet(tab), tab.view("families").get_by_role("button", name="MUPO (4, 1)")
    sheet.drag((0, 0), (0, 1))
    assert sheet.table == Outline("M0 -1 L1 0 A1 1 0 0 1 -1 0 Z", holes=[(0.3, 0.5)])

    tab.go_to("lesson=draw-a-sticky-table&step=2&present=1&running=0")
    sheet.drag((0.8, -0.2), (0.8, 0))
    assert not square.count()
    sheet.drag((-0.8, -0.2), (-0.7, 0))
    square.click()
    sheet.svg.locator(".band").first.wait_for(state="attached")
    assert sheet.table.corners.tolist() == [[0.8, 0], [1, 0], [-1, 0], [-0.7, 0], [0, -1]]

    sheet.drag((0.8, 0), (0.7, 0))
    tab.view("families").get_by_role("button", name="MUPO (628, 159)").wait_for()
    assert not square.count() and not sheet.svg.locator(".band").count()

    tab.page.keyboard.press("Control+z")
    square.wait_for()
    sheet.press("Add a disc")
    disc = sheet.table.loops[1][0]
    sheet.drag(disc.centre, (0.4, 0.4))
    assert sheet.table.loops[1][0].centre == pytest.approx((0.4, 0.4))
    tab.view("families").get_by_role("button", name="MUPO").first.wait_for()
    assert not square.count()


def test_sinais_table_drawn_by_pointer_alone_has_the_curve_of_the_typed_one(open_tab):
    sheet = Sheet(tab := open_tab(f"shape=custom&{ALONE}"))
    sheet.start_from("triangle")
    sheet.drag((0.7, 1.6), (2, 2))
    sheet.drag((0.6, 0.6), (0, 2))  # a new corner, out of the wall
    assert sheet.table.area == 4
    sheet.press("Add a disc")
    sheet.drag((1.5, 1), (1.2, 1))
    sheet.drag((1, 1), (0.5, 1.3))
    assert sheet.table.pieces[-1].centre == pytest.approx((0.5, 1.3))
    sheet.drag((0.5, 1.3), (1, 1))
    sheet.drag((1.2, 1), (1.5, 1))
    sheet.click(2, 0.4)
    sheet.press("Hole here")
    assert sheet.table.holes == ((2.3, 2.5),)
    sheet.drag((2, 0.4), (0.4, 0))
    assert sheet.table == Outline()

    tab.press("Explore")
    tab.press("Back to all views")
    tab.view("survival").wait_for()
    tab.until(lambda: np.isfinite(tab.settle().data("survival-points")["p"]).sum() >= 25)
    tab.press("Pause")
    shown = tab.settle().data("survival-points")
    tab.page.get_by_label("Share").click()
    command = tab.page.get_by_role("button", name="Copy as command").get_attribute("data-copy")
    words = command.split()
    asked = {name: words[words.index(f"--{name}") + 1] for name in ("method", "particles")}
    typed = engine.simulate_survival(Outline(), starts="sea", t_max=1e5, **asked)
    assert shown["p"][:25] == pytest.approx(typed.survival[:25], rel=1e-12)


def test_a_drawing_that_is_no_table_is_kept_and_marked_and_can_be_mended_or_undone(open_tab):
    sheet = Sheet(tab := open_tab("shape=custom&running=0", size=(1280, 720)))
    assert tab.view("survival").bounding_box()["y"] + tab.view("survival").bounding_box()["height"] <= 720
    sheet.drag((1, 1), (1.8, 1))
    bubble, text = sheet.card.locator(".bubble"), tab.page.locator("textarea")
    tab.until(lambda: "obstacle that crosses the outside at (2, 1.4583)" in bubble.inner_text())
    sheet.measure()
    assert spot(sheet.svg.locator(".fault")) == pytest.approx(sheet.pixel(2, 1.4583), abs=4)
    assert "M2.3 1" in text.input_value()
    sheet.drag((1.7, 1), (1.2, 1))
    assert sheet.table.pieces[-1].centre == pytest.approx((1.3, 1)) and not bubble.is_visible()
    sheet.press("Undo")
    bubble.wait_for()
    sheet.keys("Control+z")
    assert sheet.table == Outline()
    sheet.keys("Control+Shift+Z")
    bubble.wait_for()

    text.fill("M0 0 H3 V1 x")
    text.press("Enter")
    tab.until(lambda: tab.page.locator(".excerpt mark").inner_text() == "x")
    assert text.input_value() == "M0 0 H3 V1 x"
    text.fill("M0 0 H3000 V1000 <b>")
    text.press("Enter")
    tab.until(lambda: tab.page.locator(".excerpt").inner_text().endswith("<b>"))
    text.fill("M0 0 H3000 V1000")
    text.press("Enter")
    assert sheet.table.area == 1.5e6 and "no Z" in tab.page.locator(".read").inner_text()
    assert sheet.svg.locator(".of-corner").count() == 3 and tab.window("survival")[0] == 800


def test_a_drag_needs_no_server_and_snaps_to_a_smooth_joint(open_tab):
    sheet = Sheet(tab := open_tab(f"shape=custom&outline=M0 0H2V1.3H0Z&hole=4,4.2&{ALONE}"))
    sheet.drag((2, 0.65), (2.63, 0.65))
    table = sheet.table
    assert (table.area, table.notes) == (pytest.approx(2.6 + math.pi * 0.65**2 / 2), ())
    assert table.point(table.holes[0][0]) == pytest.approx((1.3, 1.3), abs=1e-4)
    assert sheet.svg.locator(".smooth").count() == 2

    sheet.drag((0, 0), (-0.2, -0.2), release=False)
    tab.page.evaluate("() => { WebSocket.prototype.send = () => {} }")
    tab.page.mouse.move(*sheet.pixel(0.5, 0.4))
    assert sheet.handle("corner") == pytest.approx(sheet.pixel(0.5, 0.4), abs=3)
    sheet.keys("Escape")
    assert sheet.handle("corner") == pytest.approx(sheet.pixel(0, 0), abs=3)


def test_a_shape_opens_in_the_editor_and_a_corner_in_its_curve_comes_and_goes_without_changing_it(open_tab):
    tab = open_tab("height=0.7&offset=0.1&tab=closed&enlarge=table")
    tab.press("Redraw")
    sheet = Sheet(tab)
    tab.page.locator("textarea").wait_for()
    for name, table in {"": engine.Mushroom(height=0.7, offset=0.1), "annulus": engine.Annulus()}.items():
        if name:
            sheet.start_from(name)
        assert sheet.table == Outline.of(table)
        sheet.page.mouse.dblclick(*sheet.handle("wall"))
        split = sheet.table
        sheet.page.mouse.dblclick(*sheet.handle("corner", 1))
        joined, z = sheet.table, np.linspace(0.01, table.perimeter - 0.01, 50)
        assert len(split.pieces) - 1 == len(joined.pieces) == len(Outline.of(table).pieces)
        for each in (split, joined):
            assert np.array(each.point(z)) == pytest.approx(np.array(table.point(z)), abs=1e-7) and not each.notes


def test_fingers_draw_and_a_cancelled_touch_or_a_pinch_changes_nothing(open_tab):
    tab = open_tab(f"shape=custom&{ALONE}", size=(1180, 820), has_touch=True, is_mobile=True)
    sheet, hand = Sheet(tab), Hand(tab)
    sheet.measure()
    hand.down(sheet.pixel(2, 2)).move(sheet.pixel(1.6, 1.8)).cancel()
    assert sheet.table == Outline() and sheet.card.get_by_label("Undo").is_disabled()
    hand.down(sheet.pixel(2, 2) + 9).move(sheet.pixel(1.6, 1.8) + 9).lift()
    assert sheet.table.pieces[1].end == (1.6, 1.8)
    hand.down(sheet.pixel(1, 1)).lift()
    hand.tap(sheet.card.get_by_role("button", name="Remove obstacle"))
    tab.until(lambda: len(sheet.table.loops) == 1)
    before, scale = sheet.table, sheet.scale
    hand.down(sheet.pixel(0, 0)).down(sheet.pixel(2, 0)).move(sheet.pixel(0.5, 0), sheet.pixel(1.5, 0)).lift()
    sheet.measure()
    assert sheet.table == before and sheet.scale == pytest.approx(scale / 2, rel=0.02)


def test_the_keyboard_draws_and_gets_out_again(open_tab):
    sheet = Sheet(tab := open_tab(f"shape=custom&outline=M0 0H2V2H0Z&{ALONE}"))
    sheet.card.get_by_label("Back to all views").focus()
    sheet.keys("Tab o")
    assert sheet.table == Outline()
    sheet.keys("ArrowRight ArrowRight Shift+ArrowUp -")
    assert "Disc of radius 0.45 about (1.1, 1.005)" in sheet.card.get_by_role("status").inner_text()
    sheet.keys("Delete Escape ArrowUp r Tab Tab Tab Tab h")
    table = sheet.table
    assert table.area == pytest.approx(4 - 0.65**2 * (1 - math.pi / 4)) and table.point(table.holes[0][0])[0] == 2
    sheet.keys("Tab")
    assert not sheet.svg.evaluate("(svg) => svg.matches(':focus')") and not tab.faults
