"""The shape picker, and what the page does for the tables beyond the round mushroom."""

import numpy as np
import pytest

from engine import Annulus, Honey, Mushroom, Table, find_mupos, measures, mupo_path, theory_of
from explorer.model.editing import usual_table


def outline(tab, source="walls"):
    points = tab.stage(source)
    return (points["x"] + 1j * points["y"])[np.isfinite(points["x"])]


def test_the_picker_gives_each_shape_its_sliders_a_full_screen_and_a_link(open_tab):
    tab = open_tab("stem=rectangular&length=3&hole=2.5,3", size=(1280, 720))
    for shape in reversed(Table.shapes()):
        tab.choose("shape", shape)
        tab.until(lambda shape=shape: tab.link().get("shape", ["mushroom"]) == [shape])
        link = tab.settle().link()
        start, end = map(float, link["hole"][0].split(","))
        assert end - start == pytest.approx(0.5)
        for parameter in usual_table(shape).parameters.values():
            assert tab.page.locator(f'.controls [name^="{parameter.name}"]').count()
        cards = [card.bounding_box() for card in tab.page.locator(".card:visible").all()]
        assert len(cards) == 4 - ("drawn outline" in usual_table(shape).features)  # the editor has both rows
        assert all(box["height"] > 280 and box["y"] + box["height"] <= 720 for box in cards)
        tab.until(lambda: len(tab.data("survival-points")["t"]) > 10)
        assert tab.page.get_by_role("button", name="Number theory").count() == bool(usual_table(shape).rooms)
        assert tab.page.locator("[role=alert]:visible").count() == 0
    assert (link["length"], link["hole"]) == (["3"], ["2.5,3"])


def test_hats_are_added_changed_and_removed(open_tab):
    tab = open_tab("shape=honey&hat=1,1/2&hat=0.5,0.8&running=0")
    assert tab.page.get_by_role("button", name="Remove hat 1").is_disabled()
    tab.press("Add a hat")
    tab.type("hats:2:0", "2")
    tab.slide("hats:2:1", 0.25)
    tab.until(lambda: tab.link()["hat"] == ["1,1/2", "0.5,0.8", "2,0.25"])
    tab.type("hats:0:1", "7")
    tab.page.get_by_role("alert").filter(has_text="a hat's rho must be").wait_for()
    tab.press("Remove hat 1")
    tab.until(lambda: outline(tab).real.max() == pytest.approx(5.2))
    expected = measures(Honey([(0.5, "0.8"), (2, "0.25")])).island_measure
    assert float(tab.settle().fact("island")) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(("sin_theta", "sign"), [(0.9, 1), (0.1, -1)], ids=["ellipse", "hyperbola"])
def test_an_elliptical_hat_shows_its_foci_and_the_orbits_caustic(open_tab, sin_theta, sign):
    tab = open_tab(f"height=0.8&start=1.4,{sin_theta}&running=0")
    foci, caustic, orbit = outline(tab, "foci"), outline(tab, "caustic"), outline(tab, "orbit")
    assert foci == pytest.approx([-0.6, 0.6])
    distances = abs(abs(caustic - foci[0]) + sign * abs(caustic - foci[1]))
    # A tangent's mirror image of one focus is the major axis away from the other.
    heading = (orbit[1] - orbit[0]) / abs(orbit[1] - orbit[0])
    image = orbit[0] + heading * np.conj((foci[0] - orbit[0]) / heading)
    assert distances == pytest.approx(np.full(len(caustic), abs(image - foci[1])), abs=1e-3)


def test_flattening_the_hat_to_the_foci_keeps_the_screen_and_clears_the_sticky_sets(open_tab):
    def places():
        return [
            each.bounding_box() for each in tab.page.locator(".card:visible, .masthead nav button, .rail, .span").all()
        ]

    def survivors():
        return (np.array(tab.data("sticky-image")["image"]) == 255).sum()

    leading = max(find_mupos(Mushroom("0.6")), key=lambda mupo: mupo.c)
    tab = open_tab(f"rho=0.6&mupo={leading.p},{leading.q}&running=0", size=(1280, 720))
    before, whole = places(), survivors()
    tab.slide("offset", 0.001)
    tab.until(lambda: tab.link()["mupo"] == [f"{leading.j},{leading.s}"])
    assert f"MUPO {leading.label}" in tab.settle().view("table").inner_text() and places() == before
    assert survivors() == pytest.approx(whole, rel=0.3) and len(tab.data("survival-hat")["t"]) > 10
    tab.slide("offset", 0)
    tab.slide("height", 0.8)
    tab.page.get_by_role("button", name="MUPO-free", exact=True).wait_for()
    assert (tab.settle().fact("mupos"), survivors(), places()) == ("0", 0, before)
    tab.slide("height", 0.79)
    tab.page.get_by_role("button", name="MUPOs: none up to q = 10⁶").click()
    tab.view("reasons").get_by_text("there is none up to q").wait_for()


def test_a_mupo_of_the_annulus_is_clicked_drawn_and_shadowed(open_tab):
    tab = open_tab("shape=annulus&running=0")
    tab.click("intervals", 0.15, 3)
    tab.until(lambda: tab.link().get("mupo") == ["1,3"])
    table = Annulus(tab.link()["radius"][0])
    mupo = next(mupo for mupo in find_mupos(table) if mupo.key == (1, 3))
    assert outline(tab.settle(), "mupo").real == pytest.approx(mupo_path(table, mupo).x, abs=1e-4)
    assert tab.fact("c-hat") == f"≥ {theory_of(table).c_hat:.4g}"
    dashes = tab.data("sticky-dashes")
    widest = np.argmax(dashes["x1"] - dashes["x0"])
    tab.click("sticky", (dashes["x0"][widest] + dashes["x1"][widest]) / 2, mupo.theta)
    tab.until(lambda: "start" in tab.link() and len(tab.stage("orbit")["x"]) > 200)
    assert abs(outline(tab, "orbit")[:200]) == pytest.approx(1, abs=1e-3)


def test_each_hat_of_the_honey_mushroom_has_its_own_pictures(open_tab):
    tab = open_tab("shape=honey&running=0&mupos-as=intervals")
    tab.view("sticky").locator('input[name="room"][value="3"]').click()
    tab.until(lambda: tab.window("sticky")[3] == pytest.approx(np.arcsin(0.35)))
    tab.settle().click("intervals", 0.83, 5)
    tab.until(lambda: tab.link()["hat"][2] == "1.2,0.83")
    tab.choose("mupos-as", "list")
    tab.press("(4, 1) in hat 2")
    tab.until(lambda: (tab.link()["room"], tab.link()["mupo"]) == (["2"], ["1,2"]))
    assert abs(outline(tab.settle(), "mupo") - 2.9).max() == pytest.approx(0.7, abs=1e-3)


def test_a_level_curve_is_called_an_island_and_shows_its_survivors(open_tab):
    tab = open_tab("rho=0.5&height=0.6&length=0.5&stem=rectangular&hole=0.1,0.4&t-max=1000&method=uniform")
    tab.view("survival").get_by_text("The curve levels off at 0.1").wait_for()
    assert "none fits a level curve" in tab.view("survival").inner_text()
    tab.press("Show the survivors")
    tab.view("table").get_by_text("a survivor").wait_for()
    tab.settle().until(lambda: len(tab.data("birkhoff-survivors")["x"]) == 300)
    tab.choose("stem", "triangular")
    for name, value in {"length": "1.5", "rho": "0.6", "height": "0.8"}.items():
        tab.type(name, value)
    tab.view("survival").locator(".finding").get_by_text("Bunimovich's non-sticky mushroom").wait_for()
    assert len(tab.settle().data("birkhoff-survivors")["x"]) == 0
