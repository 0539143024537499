"""A short pass of the page in Firefox."""

import contextlib
import os

import pytest

from tests.browser.firefox import FIREFOX, firefox, until
from tests.browser.network import Line

POINTS = "Bokeh.documents[0].get_model_by_name('survival-points')?.data.t.length"
PLOT_HEIGHTS = "Bokeh.index.roots.filter((view) => view.el?.checkVisibility()).map((view) => view.frame?.bbox.height)"
ISLAND = "document.querySelector('.facts .island dd').textContent"


def linked(name):
    return f"new URLSearchParams(location.search).get('{name}')"


def test_the_page_draws_takes_input_exports_and_comes_back(server, tmp_path):
    if not FIREFOX:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no firefox on the PATH, and FIREFOX is not set")
    with firefox(tmp_path) as tab, contextlib.closing(Line(server.url)) as line:
        tab.go_to(f"{line.url}?example=0&running=0")
        tab.settle()
        tab.wait_for(f"{POINTS} > 10 && {PLOT_HEIGHTS}.filter((height) => height > 150).length === 3")
        assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth")

        tab.type("[type=text][name=rho]", "0.6")
        tab.wait_for(f"{ISLAND} === '0.278'")
        tab.drag("[type=range][name=rho]", (0.6, 0.5), (0.5, 0.5), (0.4, 0.5))
        tab.wait_for(f"Math.abs({linked('rho')} - 0.4) < 0.03")
        tab.drag(".stage", (0.5, 0.3), (0.6, 0.35))
        tab.wait_for(linked("start"))

        tab.settle()
        tab.click("[data-view=sticky] summary")
        tab.click("[data-view=sticky] [data-format=png]")
        picture = tmp_path / "sticky.png"
        until(lambda: picture.exists() and picture.read_bytes().startswith(b"\x89PNG"))

        tab.click("[name=shape][value=custom]")
        tab.wait_for("document.querySelectorAll('.of-corner .halo').length")
        tab.settle()
        outline = tab.wait_for(linked("outline"))
        tab.drag(".of-corner .halo", (0.5, 0.5), (2, -1))
        tab.wait_for(f"{linked('outline')} !== {outline!r}")
        tab.settle()

        link = tab.evaluate("document.querySelector('[data-link]').dataset.link")
        line.cut()
        tab.wait_for("document.querySelector('.offline').checkVisibility()")
        line.mend()
        tab.settle()
        assert tab.evaluate("document.querySelector('[data-link]').dataset.link") == link
        tab.wait_for(f"{POINTS} > 10")
        assert tab.faults == []
