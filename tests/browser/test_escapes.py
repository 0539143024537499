"""The map of escape times."""

import pytest

from explorer.cards.escape_map import SURVIVES


def test_a_table_without_a_room_shows_escape_times_that_zoom_launch_and_export(open_tab):
    tab = open_tab("preset=sinai&views=escapes,all&running=0")
    tab.until(lambda: "still inside at t = 10000" in tab.view("escapes").inner_text())
    tab.until(lambda: tab.data("escapes-image")["image"][0].size > 50_000)
    assert 0 < (tab.data("escapes-image")["image"][0] == SURVIVES).mean() < 0.01
    assert tab.data("escapes-head-on")["x0"] == pytest.approx([0, 1.5, 3.5, 5.7, 7.5], abs=0.03)  # bouncing balls
    assert tab.data("escapes-holes")["x0"] == pytest.approx([0.3])

    tab.drag("escapes", (1, -0.3), (3, 0.3))
    tab.until(lambda: tab.data("escapes-image")["dw"][0] == pytest.approx(2, abs=0.1))
    tab.settle().click("escapes", 1.7, 0.1)
    tab.until(lambda: "start" in tab.link() and "map-zoom" in tab.link())
    assert tab.settle().data("escapes-orbit")["x"][0] == pytest.approx(1.7, abs=0.02)
    assert tab.export("escapes", "Data as CSV").decode().startswith("z,sin_theta,time,hole,in_island,t_max")
    assert "followed to t" in tab.export("escapes", "Picture as SVG").decode()

    closed = tab.go_to("phase=escapes&no-hole=1&running=0").view("escapes")
    assert "no hole" in closed.inner_text()
    tab.press("Open a hole")
    closed.get_by_text("island").wait_for()
