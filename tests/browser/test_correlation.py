import math

import numpy as np
import pytest


def test_the_band_is_chosen_on_the_sticky_sets_or_from_a_mupo(open_tab):
    tab = open_tab("tab=correlation&mupos-as=list")

    def band():
        return np.sin(np.resize(list(tab.data("sticky-band").values()), 2))

    def at(t):
        points = tab.data("correlation-points")
        return np.interp(t, points["t"], points["c"]) if len(points["t"]) else math.nan

    assert band().mean() == pytest.approx(math.sqrt(0.5), abs=1e-4)
    tab.until(lambda: abs(at(100) - 0.087) < 0.01)
    guides = [tab.data(f"slope{power}") for power in (-1, -2)]
    assert [np.polyfit(np.log(each["t"]), np.log(each["c"]), 1)[0] for each in guides] == pytest.approx([-1, -2])

    tab.drag("sticky", (2, 0.2), (2.5, 0.4))
    tab.until(lambda: band() == pytest.approx(np.sin([0.2, 0.4]), abs=0.01) and abs(at(100)) < 0.02)
    assert "zoom" not in tab.link() and "band" in tab.link()
    tab.view("list").get_by_text("(5, 1)").click()
    tab.until(lambda: band().mean() == pytest.approx(math.cos(math.pi / 5), abs=1e-4))

    tab.type("band", "0.85, 0.9")
    tab.view("correlation").get_by_text("within 0 to ρ = 0.815").wait_for()
    tab.choose("observable", "stem")
    tab.tick("linear")
    tab.until(lambda: abs(at(2) + 0.5221) < 0.01)
    assert tab.window("correlation-linear")[2] < -0.52
