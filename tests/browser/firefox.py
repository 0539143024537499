"""The system's Firefox, driven by WebDriver BiDi. Playwright supports only a Firefox of its own."""

import contextlib
import itertools
import json
import os
import shutil
import subprocess
import time

import websocket

from tests.browser.driver import PATIENCE_MS

FIREFOX = os.environ.get("FIREFOX") or shutil.which("firefox-esr") or shutil.which("firefox")


def until(condition):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


@contextlib.contextmanager
def firefox(folder):
    """Yields the one tab of a new profile, which saves its downloads in `folder`."""
    (profile := folder / "profile").mkdir()
    settings = {"browser.download.folderList": 2, "browser.download.dir": str(folder), "network.proxy.type": 0}
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});" for name, value in settings.items())
    (profile / "user.js").write_text("\n".join(lines))
    command = [FIREFOX, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "env": os.environ | {"HOME": str(profile)}}
    with subprocess.Popen(command, **quiet) as process:
        try:
            announcement = profile / "WebDriverBiDiServer.json"
            address = json.loads(until(lambda: announcement.exists() and announcement.read_text()))
            url = "ws://{ws_host}:{ws_port}/session".format(**address)
            options = {"suppress_origin": True, "timeout": PATIENCE_MS / 1000, "http_no_proxy": ["*"]}
            with contextlib.closing(websocket.create_connection(url, **options)) as socket:
                yield FirefoxTab(socket)
        finally:
            process.kill()


class FirefoxTab:
    """`faults` collects script errors."""

    def __init__(self, socket):
        self._socket, self._numbers, self.faults = socket, itertools.count(), []
        self.call("session.new", capabilities={})
        self.call("session.subscribe", events=["log.entryAdded"])
        self.context = self.call("browsingContext.create", type="tab")["context"]
        self.call("browsingContext.setViewport", context=self.context, viewport={"width": 1440, "height": 900})

    def call(self, method, **params):
        number = next(self._numbers)
        self._socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self._socket.recv())).get("id") != number:
            if message["params"]["type"] == "javascript" and message["params"]["level"] == "error":
                self.faults.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def go_to(self, url):
        self.call("browsingContext.navigate", context=self.context, url=url, wait="complete")

    def evaluate(self, expression):
        options = {"target": {"context": self.context}, "awaitPromise": False}
        answer = self.call("script.evaluate", expression=f"JSON.stringify(({expression}) ?? null)", **options)
        assert answer["type"] == "success", answer["exceptionDetails"]["text"]
        return json.loads(answer["result"]["value"])

    def wait_for(self, expression):
        return until(lambda: self.evaluate(expression))

    def settle(self):
        """Wait until every view on show is current."""
        self.wait_for("""document.querySelector("#screen.connected:not(.disconnected) .card")
            && ![...document.querySelectorAll("[aria-busy=true]")].some((each) => each.checkVisibility())""")

    def drag(self, selector, *places):
        """Press the mouse at the first place in an element, and release it at the last. (1, 1) is its far corner."""
        box = self.wait_for(f"""[...document.querySelectorAll({selector!r})]
            .find((each) => each.checkVisibility())?.getBoundingClientRect()""")
        first, *rest = (
            {"type": "pointerMove", "x": round(box["x"] + x * box["width"]), "y": round(box["y"] + y * box["height"])}
            for x, y in places
        )
        self._act("pointer", [first, {"type": "pointerDown", "button": 0}, *rest, {"type": "pointerUp", "button": 0}])

    def click(self, selector):
        self.drag(selector, (0.5, 0.5))

    def type(self, selector, text):
        """Replace a field's text, and press Enter."""
        self.evaluate(f"[document.querySelector({selector!r})].map((field) => [field.focus(), field.select()])")
        self._act("key", [{"type": kind, "value": key} for key in f"{text}\ue007" for kind in ("keyDown", "keyUp")])

    def _act(self, kind, actions):
        self.call(
            "input.performActions", context=self.context, actions=[{"type": kind, "id": kind, "actions": actions}]
        )
