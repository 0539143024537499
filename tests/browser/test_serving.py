"""The server: starting, sharing it, idling and losing it."""

import subprocess
import sys
from urllib.parse import urlsplit

import psutil

from engine import Scenario, run_scenario
from tests.browser.driver import ROOT, free_port, running_server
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


def test_a_lost_server_is_reported_and_a_reload_restores_the_table(open_tab):
    port = free_port()
    with running_server("--port", port) as server:
        tab = open_tab(url=server.url)
        tab.type("rho", "2/3")
        tab.until(lambda: tab.link().get("rho") == ["2/3"])
    tab.page.get_by_text("connection to the server is lost").wait_for()
    with running_server("--port", port):
        with tab.page.expect_navigation():
            tab.press("Reload")
        assert tab.settle().data("intervals-rho")["x"] == [2 / 3]


def test_panel_serves_the_launcher_and_takes_a_file_larger_than_a_message(open_tab):
    program = (sys.executable, "-m", "panel", "serve", "launch.py", "--address", "127.0.0.1")
    port = free_port()
    flags = ("--port", port, "--allow-websocket-origin", f"127.0.0.1:{port}", "--websocket-max-message-size", "1000000")
    with running_server(*flags, program=program) as server:
        tab = open_tab("rho=0.6&drawer=files", url=server.url)
        assert tab.data("intervals-rho")["x"] == [0.6] and len(tab.data("survival-points")["t"])
        padded = "{" + " " * 2_000_000 + run_scenario(Scenario(particles=100, t_max=100)).to_json()[1:]
        assert "pinned" in upload(tab, "large.json", padded)


def test_the_server_listens_on_loopback_only_and_names_a_busy_port(server):
    listening = [each.laddr for each in psutil.Process(server.pid).net_connections() if each.status == "LISTEN"]
    port = urlsplit(server.url).port
    assert listening == [("127.0.0.1", port)]
    command = [sys.executable, "launch.py", "--no-browser", "--port", str(port)]
    second = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=90)
    assert second.returncode == 2 and f"port {port} is in use" in second.stderr and second.stderr.count("\n") == 1
