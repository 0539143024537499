"""How quickly the page opens and answers: python -m benchmarks.page [opening] [sliders] [drawing] [crowd] [cold]"""

import argparse
import asyncio
import contextlib
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks import probes
from benchmarks.classroom import join
from benchmarks.targets import Targets
from tests.browser.driver import ROOT, Tab, chromium, free_port, running_server

TURNS, CROWDS = 9, (30, 100)
targets = Targets()


def serving(folder: Path) -> Any:
    return running_server(cwd=folder, env=os.environ | {"PYTHONPATH": str(folder)})


@contextlib.contextmanager
def servers(given: argparse.Namespace) -> Iterator[dict[str, str]]:
    """The address of this checkout's page, and of any other's."""
    folders = {"ours": ROOT} | ({"the other": given.against} if given.against else {})
    with contextlib.ExitStack() as stack:
        yield {name: stack.enter_context(serving(folder)).url for name, folder in folders.items()}


def opening(given: argparse.Namespace) -> None:
    panel = sys.executable, "-m", "panel", "serve", str(given.bare)
    with servers(given) as urls, running_server("--port", free_port(), program=panel) as bare, chromium() as browser:
        urls["bare"] = bare.url
        times: dict[str, list[list[float]]] = {name: [] for name in urls}
        for _ in range(1 + TURNS):  # the first warms the servers
            for name, url in urls.items():
                times[name].append(probes.opening(browser, url))
    medians = {name: [median(column) for column in zip(*rows[1:], strict=True)] for name, rows in times.items()}
    for name, (first, plots) in medians.items():
        print(f"{name}: sliders and table after {first:.0f} ms, four plots after {plots:.0f} ms")
    targets.at_most("The sliders and the table, against the bare page", medians["ours"][0] / medians["bare"][1], 0.4)
    targets.at_most("All four plots, against the bare page", medians["ours"][1] / medians["bare"][1], 1)


def sliders(given: argparse.Namespace) -> None:
    with servers(given) as urls, chromium() as browser:
        delays: dict[str, list[float]] = {name: [] for name in urls}
        for turn in range(3):
            for name, url in urls.items():
                with contextlib.closing(Tab(browser, url).settle()) as tab:
                    for step in range(probes.RELEASES):
                        tab.page.wait_for_timeout(800)
                        delays[name].append(probes.move(tab, 0.303 + 0.061 * step + 0.017 * turn)[1])
        for name, row in delays.items():
            print(f"{name}: all four views have answered a slider after a", probes.summary(row))
        targets.at_most("Milliseconds until all views have answered", median(delays["ours"]), 300)
        if given.against:
            print(f"That is {median(delays['ours']) / median(delays['the other']):.2f} of the other checkout's time")
        for shape in ("mushroom", "mushroom-3d"):
            with contextlib.closing(Tab(browser, urls["ours"], f"shape={shape}").settle()) as tab:
                frames = []
                for step in range(probes.RELEASES):
                    tab.page.wait_for_timeout(500)
                    frames.append(probes.frames_to_outline(tab, 0.5 + 0.04 * step))
                targets.at_most(f"Frames until the {shape}'s outline has moved", max(frames), 1)
                if shape == "mushroom-3d":
                    targets.at_least("Frames a second while the solid turns", probes.turning_rate(tab), 50)


def drawing(_: argparse.Namespace) -> None:
    """Move a corner of a drawn mushroom's mouth. Each table is new to the server, so no result is cached."""
    delays = []
    with running_server() as server, chromium() as browser:
        for turn in range(1 + TURNS):  # the first warms the server
            outline = f"M0 -1.{turn} L.75 0 L1 0 A1 1 0 0 1 -1 0 L-.7 0 Z"
            with contextlib.closing(Tab(browser, server.url, f"shape=custom&starts=sea&outline={outline}")) as tab:
                tab.settle().page.wait_for_timeout(1000)
                delays.append(probes.drop_corner(tab, 1, 6))
    listed, simulated = zip(*delays[1:], strict=True)
    print("From a drag's end, the families are listed with theory's shares after a", probes.summary(listed))
    print("All four views have a first result after a", probes.summary(simulated))
    targets.at_most("Milliseconds from a drag's end to the explanation", median(simulated), 1000)


def crowd(given: argparse.Namespace) -> None:
    async def seconds(url: str, count: int) -> tuple[float, float]:
        [first] = await join(url, count, 1)
        await asyncio.sleep(3)  # which warms the server
        await first.close()
        began = time.perf_counter()
        clients = await join(url, 0, count)
        curves = time.perf_counter() - began
        await asyncio.gather(*(client.pictured.wait() for client in clients))
        pictures = time.perf_counter() - began
        await asyncio.gather(*(client.close() for client in clients))
        return curves, pictures

    spent = {}
    other = [("the other", CROWDS[0])] if given.against else []
    for name, count in [("ours", CROWDS[0]), *other, ("ours", CROWDS[1])]:
        with serving(given.against if name != "ours" else ROOT) as server:
            spent[name, count], pictures = asyncio.run(seconds(server.url, count))
        print(f"{name}: {count} tabs have curves after {spent[name, count]:.1f} s, sticky sets after {pictures:.1f} s")
    targets.at_most(f"Seconds for {CROWDS[0]} tabs", spent["ours", CROWDS[0]], 10)
    if given.against:
        print(f"That is {spent['ours', CROWDS[0]] / spent['the other', CROWDS[0]]:.2f} of the other checkout's time")


def cold(_: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as cache, chromium() as browser:
        with running_server(env=os.environ | {"NUMBA_CACHE_DIR": cache}) as server:
            seconds = probes.opening(browser, server.url)[1] / 1000
        targets.at_most("Seconds to all four plots on the very first start", seconds, 15)


def main() -> None:
    parts = {part.__name__: part for part in (opening, sliders, drawing, crowd, cold)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="some parts alone")
    parser.add_argument("--against", type=Path, metavar="FOLDER", help="also time another checkout, in turns")
    parser.add_argument("--bare", type=Path, metavar="FILE", default=ROOT / "benchmarks/bare.py", help="the yardstick")
    given = parser.parse_args()
    if not parts.keys() >= set(given.parts):
        parser.error(f"the parts are {', '.join(parts)}, not {' '.join(given.parts)}")
    with targets:
        for name in given.parts or parts:
            parts[name](given)


if __name__ == "__main__":
    main()
