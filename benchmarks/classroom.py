"""A class on one server: python -m benchmarks.classroom [lesson] [stall] [visits]

lesson: thirty light clients speak Bokeh's protocol, each on its own table, while one real browser moves a slider.
stall: the browser does so while one tab roams the slowest tables and another exports the largest file.
visits: 200 tabs open and close.
"""

import asyncio
import json
import re
import sys
import time
from typing import Any

import psutil
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from benchmarks.probes import RELEASES, move, percentile_95, redraws, summary
from benchmarks.targets import Targets
from tests.browser.driver import Tab, chromium, running_server

CLIENTS, VISITS, VISITS_AT_ONCE = 30, 200, 40
BREAK_SECONDS = 45  # after which closed tabs have been freed
SECONDS_MAX = 600
REDRAW_MS = 500
MEMORY_MB = 600  # of the server, at any time
KEPT_MB_A_TAB = 0.2  # once the caches are warm. An open tab takes 1.5 MB, so keeping its session would show
SLOW_TABLE = (
    "rho=0.999999&max-q=1e12&t-max=1e7&collisions=1e6&stem=rectangular&stem-time=1e4"
    "&mupos-as=list&mupo=1,2000&start=1,0.3&ensemble=1"
)

# Only a curve's data have the column "fill".
_POINTS = re.compile(r'"fill", ?\{"type": ?"ndarray".{0,2000}?"shape": ?\[(\d+)\]')
_IMAGE = re.compile(r'"image", ?\[\{"type": ?"ndarray"')

# Goes round the tabs of views, on a new table each time, so that the cache is no help.
_ROAM = """(field, tabs) => {
    let turn = 0
    setInterval(() => {
        const tab = tabs[turn++ % tabs.length]
        field.value = tab.value === "stem" ? "1/2" : (0.98 - turn / 1000).toFixed(3)
        field.dispatchEvent(new KeyboardEvent("keydown", {key: "Enter", bubbles: true}))
        tab.click()
    }, 2000)
}"""
_KEEP_EXPORTING = """(card) => setInterval(() =>
    card.querySelector(".working") || card.querySelector("[name=csv]").click(), 1000)"""


class Client:
    """A tab without a browser. It counts the updates of its curve and notes every ρ that it is shown."""

    def __init__(self, url: str, rho: str) -> None:
        self.url, self.rho = url, rho
        self.curves, self.seen = 0, set[str]()
        self.drawn, self.pictured = asyncio.Event(), asyncio.Event()

    async def open(self) -> None:
        page = await AsyncHTTPClient(max_clients=CLIENTS).fetch(
            f"{self.url}?rho={self.rho}", request_timeout=SECONDS_MAX
        )
        token = re.findall(r'"token":\s*"([^"]+)"', page.body.decode())[0]
        request = HTTPRequest(f"ws{self.url[4:]}ws", connect_timeout=SECONDS_MAX, request_timeout=SECONDS_MAX)
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token])
        for _ in range(3):  # the parts of the server's greeting
            await self._socket.read_message()
        self._reading = asyncio.create_task(self._read())
        self._send("PULL-DOC-REQ", {})

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": kind, "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _read(self) -> None:
        has_document = False
        while (message := await self._socket.read_message()) is not None:
            if not isinstance(message, str):
                continue
            self.seen.update(re.findall(r"data-link=\\\"\?rho=([0-9.]+)", message))
            if message.startswith('{"doc"'):
                has_document = True
                ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
                self._send(
                    "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready}]}
                )
            if _IMAGE.search(message):
                self.pictured.set()
            self.curves += any(map(int, _POINTS.findall(message)))
            if self.curves and has_document:
                self.drawn.set()

    async def close(self) -> None:
        self._socket.close()
        await self._reading


def lecturer(url: str) -> list[float]:
    with chromium() as browser:
        return redraws(Tab(browser, url).settle(), 700)


def hindered_lecturer(url: str) -> tuple[list[float], list[float], int]:
    """The delays of the table and of all views, and how many files were saved."""
    with chromium() as browser:
        # These two stand for other machines, whose animations would not take the server's cores.
        exporter = Tab(browser, url, "enlarge=sticky", reduced_motion="reduce").settle()
        slow, third = Tab(browser, url, SLOW_TABLE, reduced_motion="reduce").settle(), Tab(browser, url).settle()
        files: list[Any] = []
        exporter.page.on("download", lambda file: files.append(file))
        exporter.view("sticky").evaluate(_KEEP_EXPORTING)
        tabs = slow.page.locator("nav [name=tab]").element_handles()
        slow.page.locator("[type=text][name=alpha]").evaluate(_ROAM, tabs)
        delays = redraws(third, 700)
        releases = [move(third, 0.303 + 0.061 * step)[1] for step in range(RELEASES)]
        exporter.until(lambda: files, SECONDS_MAX / 2)
        return delays, releases, len(files)


def check_redraws(name: str, delays: list[float], targets: Targets) -> None:
    print(f"{name}:", summary(delays))
    targets.at_most(f"{name}, 95th percentile, ms", percentile_95(delays), REDRAW_MS)


def megabytes(server: psutil.Process) -> int:
    return round(server.memory_info().rss / 1e6)


async def join(url: str, first: int, count: int) -> list[Client]:
    clients = [Client(url, f"0.{300 + 3 * number:03d}1") for number in range(first, first + count)]
    await asyncio.gather(*(client.open() for client in clients))
    await asyncio.gather(*(client.drawn.wait() for client in clients))
    return clients


async def lesson(url: str, server: psutil.Process, targets: Targets) -> None:
    began = time.perf_counter()
    clients = await join(url, 0, CLIENTS)
    print(f"{CLIENTS} clients joined at once, and all had a curve after {time.perf_counter() - began:.1f} s")
    began, before, peak = time.perf_counter(), [client.curves for client in clients], 0
    dragging = asyncio.create_task(asyncio.to_thread(lecturer, url))
    while not (await asyncio.wait([dragging], timeout=0.5))[0]:
        peak = max(peak, megabytes(server))
    updates = [client.curves - count for client, count in zip(clients, before, strict=True)]
    check_redraws("The browser's table redrawn in a class", dragging.result(), targets)
    print(f"Each curve advanced {min(updates)} to {max(updates)} times in {time.perf_counter() - began:.0f} s")
    targets.at_least("Updates of the slowest client's curve", min(updates), 1)
    targets.at_least("Clients that saw only their own table", sum(each.seen == {each.rho} for each in clients), CLIENTS)
    targets.at_most("Peak memory of the server in the lesson, MB", peak, MEMORY_MB)
    began = time.perf_counter()
    await asyncio.gather(*(client.close() for client in clients))
    while await asyncio.to_thread(server.cpu_percent, 0.2) > 25:
        pass
    print(f"The server was idle {time.perf_counter() - began:.1f} s after the tabs closed")


async def stall(url: str, server: psutil.Process, targets: Targets) -> None:
    delays, releases, files = await asyncio.to_thread(hindered_lecturer, url)
    check_redraws("The table redrawn beside a slow tab and an export", delays, targets)
    print("All its views current after a release:", summary(releases))
    print(f"Files saved meanwhile: {files}. Memory of the server: {megabytes(server)} MB")


async def visits(url: str, server: psutil.Process, targets: Targets) -> None:
    sizes = []
    for first in range(0, VISITS, VISITS_AT_ONCE):
        await asyncio.gather(*(client.close() for client in await join(url, first, VISITS_AT_ONCE)))
        await asyncio.sleep(BREAK_SECONDS)
        sizes.append(megabytes(server))
        print(f"Memory after {first + VISITS_AT_ONCE} more tabs opened and closed: {sizes[-1]} MB")
    check_memory(sizes, targets)


def check_memory(sizes: list[int], targets: Targets) -> None:
    """`sizes` are the server's after each class. The first two classes fill its caches."""
    later = sizes[1:]
    kept = (later[-1] - later[0]) / ((len(later) - 1) * VISITS_AT_ONCE)
    targets.at_most("Memory of the server after any class, MB", max(sizes), MEMORY_MB)
    targets.at_most("Memory kept for each closed tab, MB", kept, KEPT_MB_A_TAB)


PARTS = {"lesson": lesson, "stall": stall, "visits": visits}


async def measure(parts: list[str], url: str, server: psutil.Process, targets: Targets) -> None:
    await (await join(url, 0, 1))[0].close()  # compiles the kernels
    for name in parts:
        async with asyncio.timeout(SECONDS_MAX):
            await PARTS[name](url, server, targets)


def main(parts: list[str]) -> None:
    if not PARTS.keys() >= set(parts):
        sys.exit(f"the parts are {', '.join(PARTS)}, not {' '.join(parts)}")
    with Targets() as targets, running_server() as process:
        asyncio.run(measure(parts, process.url, psutil.Process(process.pid), targets))
        targets.at_most("Faults in the server's log", process.output().count("Traceback"), 0)


if __name__ == "__main__":
    main(sys.argv[1:] or list(PARTS))
