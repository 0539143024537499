"""The server: starting, sharing it and idling."""

import subprocess
import sys
from urllib.parse import urlsplit

import numpy as np
import psutil
import pytest

from engine import Scenario, run_scenario
from tests.browser.driver import ROOT, panel_server
from tests.browser.test_files import upload

HIDE = """(hidden) => { Object.defineProperty(document, "hidden", {value: hidden, configurable: true})
    document.dispatchEvent(new Event("visibilitychange")) }"""


def is_idle(server):
    return psutil.Process(server.pid).cpu_percent(0.5) < 10


def test_tabs_keep_apart_and_work_stops_when_nobody_looks(open_tab, server):
    first, second = open_tab("rho=0.5"), open_tab("rho=0.7&running=0")
    first.slide("rho", 0.4)
    first.until(lambda: first.data("intervals-rho")["x"] == [0.4])
    assert second.settle().data("intervals-rho")["x"] == [0.7]
    first.until(lambda: not is_idle(server))
    first.page.evaluate(HIDE, True)
    first.until(lambda: is_idle(server))
    first.page.evaluate(HIDE, False)
    first.until(lambda: not is_idle(server))
    first.page.close()
    second.until(lambda: is_idle(server))


def test_panel_serves_the_launcher_with_a_link_and_a_file_beyond_its_limits(open_tab):
    with panel_server("launch.py", "--websocket-max-message-size", "1000000") as server:
        corners = np.random.default_rng(0).uniform(0, 1e-3, (1000, 2)) + [(x, x * x / 1000) for x in range(1000)]
        outline = "M" + "L".join(f"{x:.25f},{y:.25f}" for x, y in corners) + "Z"
        tab = open_tab(f"shape=custom&outline={outline}&tab=closed&enlarge=editor", url=server.url)
        assert len(outline) > 58_000 and tab.link()["outline"] == [outline]
        assert tab.page.locator("[data-state]").first.get_attribute("data-state") == "0"  # the first session serves
        tab.close()

        tab = open_tab("rho=0.6&drawer=files", url=server.url)
        assert tab.data("intervals-rho")["x"] == [0.6] and len(tab.data("survival-points")["t"])
        padded = "{" + " " * 2_000_000 + run_scenario(Scenario(particles=100, t_max=100)).to_json()[1:]
        assert "pinned" in upload(tab, "large.json", padded)


# Panel warms a page up before it forks only from Python 3.12 on. This has it do so on any.
WARMING_PANEL = """import sys, types, panel.command.serve as serve
serve.sys = types.SimpleNamespace(**vars(sys) | {"version_info": (3, 12)})
from panel.command import main
main()"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_processes_that_panel_forks_after_a_warm_up_compute(open_tab):
    with panel_server("launch.py", "--warm", "--num-procs", "2", panel=("-c", WARMING_PANEL)) as server:
        tab = open_tab("rho=0.6&running=0&enlarge=survival", url=server.url)
        tab.until(lambda: len(tab.data("survival-points")["t"]))
        assert tab.fact("mupos") != "–"
        tab.close()


def test_the_server_listens_on_loopback_only_and_names_a_busy_port(server):
    listening = [each.laddr for each in psutil.Process(server.pid).net_connections() if each.status == "LISTEN"]
    port = urlsplit(server.url).port
    assert listening == [("127.0.0.1", port)]
    command = [sys.executable, "launch.py", "--no-browser", "--port", str(port)]
    second = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=90)
    assert second.returncode == 2 and f"port {port} is in use" in second.stderr and second.stderr.count("\n") == 1
