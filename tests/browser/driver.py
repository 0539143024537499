"""A real server and a real Chromium, and a tab that reads what is plotted. The benchmarks use them too."""

import contextlib
import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
PATIENCE_MS = 90_000  # the first page may have to wait for numba
_SERVE = (sys.executable, "launch.py", "--no-browser", "--port", "0")
_MODEL = "Bokeh.documents[0].get_model_by_name"
# Arrays travel as text, which is far quicker than Playwright's own encoding. JSON turns NaN into null.
_COLUMNS = f"""(name) => JSON.stringify({_MODEL}(name).data, function (key, value) {{
    const x = this[key]
    return ArrayBuffer.isView(x) ? {{shape: x.shape ?? [x.length], values: Array.from(x)}} : x
}})"""
_SCREEN = "document.querySelector('.piece').piece.screen"
_STAGE = "document.querySelector('.stage').stage"
SERVERS = []  # every server that was started, running or not


@contextlib.contextmanager
def running_server(*flags, program=_SERVE, **options):
    """Yields the process, with its address in `url` and what it printed in `output()`."""
    with tempfile.TemporaryDirectory() as folder, (log := Path(folder) / "log").open("w") as stream:
        options = {"cwd": ROOT, "stdout": stream, "stderr": stream} | options
        process = subprocess.Popen([*program, *flags], **options)
        process.output = lambda: log.read_text(encoding="utf-8")
        SERVERS.append(process)
        try:
            deadline = time.monotonic() + PATIENCE_MS / 1000
            while not (found := re.search(r"http://\S+", process.output())):
                assert process.poll() is None and time.monotonic() < deadline, process.output()
                time.sleep(0.05)
            process.url = found.group()
            yield process
        finally:
            with contextlib.suppress(psutil.NoSuchProcess):
                family = [parent := psutil.Process(process.pid), *parent.children(recursive=True)]
                for member in family:  # the parent first, which would replace its workers
                    member.kill()
            process.wait()
            printed = process.output()
            process.output = lambda: printed


def panel_server(script, *flags, panel=("-m", "panel")):
    """`panel serve` on a free port of this machine, which browsers may reach by way of another."""
    flags = ("--address", "127.0.0.1", "--port", free_port(), "--allow-websocket-origin", "*", *flags)
    return running_server(*flags, program=(sys.executable, *panel, "serve", str(script)))


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright, launched(playwright.chromium) as browser:
        yield browser


def launched(browser_type, *flags):
    flags = ["--disable-gpu", "--disable-background-networking", "--no-proxy-server", *flags]
    return contextlib.closing(browser_type.launch(executable_path=CHROMIUM, args=flags))


def free_port():
    """One below those that the system hands out, which any connection could take before a slow server does."""
    while True:
        port = 20_000 + secrets.randbelow(12_000)
        with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return str(port)


def _array(item):
    return np.reshape(np.array(item["values"], float), item["shape"]) if item.keys() == {"shape", "values"} else item


class Tab:
    """One tab of the explorer. `faults` collects script errors and requests to other machines.

    With `has_clock`, `page.clock` can stop and advance its timers. Further options, such as `has_touch`, go to
    Playwright's `new_context`.
    """

    def __init__(self, browser, url, query="", size=(1440, 900), has_clock=False, **options):
        self.url, self.faults = url, []
        viewport = {"width": size[0], "height": size[1]}
        defaults = {"viewport": viewport, "permissions": ["clipboard-read", "clipboard-write"]}
        self.context = browser.new_context(**defaults | options)
        self.page = page = self.context.new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: self.faults.append(error.stack or str(error)))
        home = urlsplit(url)
        local = (f"{home.scheme}://{home.netloc}/" if home.netloc else url, "data:", "blob:")
        page.on("request", lambda request: request.url.startswith(local) or self.faults.append(request.url))
        if has_clock:
            page.clock.install()
        page.goto(f"{url}?{query}")

    def close(self):
        self.context.close()

    def settle(self):
        """Wait until every view on show is current."""
        self.page.locator(".card").first.wait_for(state="attached")
        self.page.locator("#screen:not(.connected)").wait_for(state="detached")
        calm = 0
        for _ in range(PATIENCE_MS // 60):
            self.page.wait_for_timeout(60)
            calm = 0 if self.page.locator("[aria-busy=true]:visible").count() else calm + 1
            if calm == 4:
                return self
        busy = [text[:60] for text in self.page.locator("[aria-busy=true]:visible").all_inner_texts()]
        raise AssertionError(f"the page stays busy at {self.page.url}: {busy}")

    def answered(self):
        """Wait until the server has answered every input, and then settle."""
        self.page.wait_for_function(f"!{_SCREEN}.unanswered.length")
        return self.settle()

    def go_to(self, query):
        """Put the page where a link says, which is far quicker than opening a tab."""
        script = f"""(text) => {_SCREEN}.top.parts.find(({{model}}) => model.name === "backup").send("restore", text)"""
        self.page.evaluate(script, json.dumps({"link": query, "draft": None}))
        return self.answered()

    def until(self, condition, seconds=60):
        """The first true value of `condition()`."""
        deadline = time.monotonic() + seconds
        while not (value := condition()):
            assert time.monotonic() < deadline, "waited in vain"
            self.page.wait_for_timeout(50)
        return value

    def view(self, slug):
        return self.page.locator(f"[data-view={slug}]")

    def data(self, source):
        """The columns of a named data source, as the browser holds them."""
        columns = json.loads(self.page.evaluate(_COLUMNS, source), object_hook=_array)
        ragged = {name for name, rows in columns.items() if len({np.size(row) for row in rows}) > 1}
        return {name: rows if name in ragged else np.array(rows) for name, rows in columns.items()}

    def stage(self, name):
        """x and y of a line of the table, with nan for a gap. "orbit" is the launched one, and has its t."""
        scene = self.page.evaluate(f"JSON.stringify({_STAGE}.scene)")
        body, orbit, mupo = (json.loads(scene)[key] or {} for key in ("body", "orbit", "mupo"))
        orbit = {} if "chapters" in orbit else orbit
        tracks = dict(zip(("orbit", "unfolded"), orbit.get("tracks", ()), strict=False))
        points = (body | orbit | tracks | {"mupo": mupo}).get(name, ())
        x, y = np.reshape([point or (np.nan, np.nan) for point in points], (-1, 2)).T
        return {"x": x, "y": y} | ({"t": np.array(orbit["t"])} if name in tracks else {})

    def moving(self):
        """The strokes of the table's present frame."""
        return self.page.evaluate(f"{_STAGE}.moving")

    def window(self, plot):
        """(x0, x1, y0, y1) of a named plot."""
        script = f"""(name) => ["x_range", "y_range"]
            .map((axis) => {_MODEL}(name)[axis]).flatMap((range) => [range.start, range.end])"""
        return tuple(self.page.evaluate(script, plot))

    def pixel(self, plot, x, y):
        """Where on the screen a named plot has the point (x, y)."""
        script = f"""([name, x, y]) => {{
            if (name === "table") {{
                const {{camera, element}} = {_STAGE}, {{left, top}} = element.getBoundingClientRect()
                return camera.place([x, y]).map((pixel, axis) => pixel + [left, top][axis])
            }}
            const view = Bokeh.index.find_one({_MODEL}(name))
            if (!view) return null // Bokeh is still building it
            const box = view.el.getBoundingClientRect()
            return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)] }}"""
        return tuple(self.until(lambda: self.page.evaluate(script, [plot, x, y])))

    def click(self, plot, x, y):
        self.page.mouse.click(*self.pixel(plot, x, y))

    def drag(self, plot, start, end):
        start, end = self.pixel(plot, *start), self.pixel(plot, *end)
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=8)
        self.page.mouse.up()

    def type(self, name, text):
        field = self.page.locator(f'input[type=text][name="{name}"]:visible')
        field.fill(text)
        field.press("Enter")

    def slide(self, name, value):
        self.page.locator(f'input[type=range][name="{name}"]:visible').fill(str(value))

    def drag_slider(self, handle, share, pause_ms=0):
        """From where the handle is to a share of its track."""
        handle.scroll_into_view_if_needed()
        box = handle.bounding_box()
        now = handle.evaluate("(each) => (each.value - each.min) / (each.max - each.min)")
        mouse, y = self.page.mouse, box["y"] + box["height"] / 2
        for step, at in enumerate(np.linspace(now, share, 4)):
            mouse.move(box["x"] + 8 + at * (box["width"] - 16), y)
            if not step:
                mouse.down()
            self.page.wait_for_timeout(pause_ms)
        mouse.up()

    def choose(self, name, value):
        self.page.locator(f'input[name="{name}"][value="{value}"]:visible').click()

    def tick(self, name):
        self.page.locator(f'input[type=checkbox][name="{name}"]:visible').click()

    def press(self, words):
        self.page.get_by_role("button", name=words, exact=True).first.click()

    def fact(self, key):
        return self.page.locator(f".facts .{key} dd").inner_text()

    def link(self):
        return parse_qs(self.query())

    def query(self):
        """That of the address, once it has caught up with the page."""
        page = self.page.locator("[data-link]")
        self.until(lambda: page.evaluate("(page) => new URL(page.dataset.link, location).search === location.search"))
        return urlsplit(self.page.evaluate("location.href")).query

    def export(self, slug, words):
        """The bytes of the file that an entry of a view's export menu saves."""
        self.view(slug).locator("summary").click()
        with self.page.expect_download() as download:
            self.view(slug).get_by_role("button", name=words).click()
        return Path(download.value.path()).read_bytes()
