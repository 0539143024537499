"""Who survives, in the page."""

from urllib.parse import quote

SINAI = "shape=custom&outline=" + quote("M0 0 H2 V2 H0 Z M1.5 1 A.5 .5 0 0 1 .5 1 A.5 .5 0 0 1 1.5 1 Z")
RIGHT = "bouncing balls, walls 1–3 (right)"


def test_a_family_is_listed_drawn_shadowed_and_cleared_with_its_walls(open_tab):
    tab = open_tab(f"{SINAI}&hole=0.3,0.5&table-as=table&running=0")
    view = tab.view("families")
    row = view.get_by_role("row").filter(has_text=RIGHT)
    row.get_by_text("±").wait_for()
    assert "21.4%" in row.inner_text() and "Ordinary chaos" not in view.inner_text()
    assert tab.export("families", "Data as CSV").decode("utf-8-sig").startswith("name,share,stderr,theory_share,c,t")

    tab.type("family-time", "100")
    view.get_by_text("Ordinary chaos").wait_for()
    row.get_by_role("button").press("Enter")
    tab.view("table").locator(".band").wait_for()
    tab.until(lambda: len(tab.stage("orbit")["x"]))
    assert tab.stage("orbit")["x"][:10].min() > 1.5
    assert (tab.link()["family"], tab.link()["family-time"]) == ([RIGHT], ["100"])

    tab.page.locator("textarea[name=outline]").fill("M0 0 H2 L2.2 2.2 L0 2 Z")
    tab.page.keyboard.press("Tab")
    tab.until(lambda: "family" not in tab.link())
    assert not tab.settle().view("table").locator(".band").count()
