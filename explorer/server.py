"""Serving the page."""

import atexit
import errno
import functools
import gc
import ipaddress
import logging
import os
import signal
import socket
import subprocess
import sys
import threading
import traceback
from collections.abc import Sequence
from pathlib import Path

from bokeh.document import Document
from bokeh.server.server import BaseServer
from bokeh.settings import settings as bokeh_settings
from panel.io.application import Application
from panel.io.handlers import FunctionHandler
from panel.io.state import set_curdoc
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.netutil import bind_sockets
from tornado.websocket import WebSocketClosedError

from engine import InputError, Table
from explorer.document import page
from explorer.gate import Gate, Name, allowed_names, compressed_script
from explorer.model.lessons import check_folder
from explorer.resources import ASSETS
from explorer.runtime.compiling import start_compiling, stop_compiling
from explorer.text.wording import quoted

_SWITCH_SECONDS = 0.001  # how long a worker may keep the interpreter while the event loop waits for it
_OBJECTS_A_COLLECTION = 20_000
_UNUSED_SECONDS = 30  # how long a tab's session outlives it, or waits for it. A later one gets a new session
_LOADING_SECONDS = 86_400  # how late that may be
_LINK_BYTES = 1 << 21  # Chromium's own limit. A link holds an outline, and one more for each pin
# The "bad ports" of the Fetch standard.
_BLOCKED_PORTS = """1 7 9 11 13 15 17 19 20 21 22 23 25 37 42 43 53 69 77 79 87 95 101 102 103 104 109 110 111 113 115
117 119 123 135 137 139 143 161 179 389 427 465 512 513 514 515 526 530 531 532 540 548 554 556 563 587 601 636 989 990
993 995 1719 1720 1723 2049 3659 4045 4190 5060 5061 6000 6566 6665 6666 6667 6668 6669 6679 6697 10080"""


def _is_news(record: logging.LogRecord) -> bool:
    """A tab that closes in the middle of a message is no fault."""
    _, error, trace = record.exc_info or (None, None, None)
    # Bokeh asserts that the connection of a message still has its session.
    orphaned = isinstance(error, AssertionError) and traceback.extract_tb(trace)[-1].name == "session"
    return (
        not (orphaned or isinstance(error, WebSocketClosedError)) and "connection was closed" not in record.getMessage()
    )


@functools.cache
def prepare_process() -> None:
    """The settings of a process that is there to serve the page, which a notebook's is not."""
    sys.setswitchinterval(_SWITCH_SECONDS)
    for name in ("asyncio", "bokeh.server.views.ws", "bokeh.server.protocol_handler"):
        logging.getLogger(name).addFilter(_is_news)
    atexit.register(stop_compiling)


def _warm_up(table: Table | None) -> None:
    """Pay now for what the first tab would wait for: the templates, the example and the kernels."""
    with set_curdoc(document := Document()):
        page(document, table)
    compressed_script()
    start_compiling()


def _listen(address: str, port: int) -> tuple[list[socket.socket], Name]:
    """The sockets, and the name under which this machine reaches them."""
    try:
        name = Name.parse(address)
        if name.port:
            raise ValueError(address)
        # Tornado keeps IPv4 off an IPv6 socket. Without an address it opens one of each.
        sockets = bind_sockets(port, None if name.host == "[::]" else name.host.strip("[]"))
    except ValueError:
        forms = "a host name or an IP address, such as 127.0.0.1, without a port"
        raise InputError(f"address must be {forms}, not {quoted(address)}") from None
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"port {port} is in use; stop what listens there, or choose another with --port") from None
        raise InputError(f"can't listen on {quoted(address)}, port {port}: {error.strerror or error}") from None
    bound, port = sockets[0].getsockname()[:2]
    return sockets, Name("localhost" if ipaddress.ip_address(bound).is_unspecified else name.host, str(port))


def _open_browser(url: str) -> None:
    """`webbrowser` may wait for the browser to exit, so it runs apart. With no terminal it tries no text browser."""
    subprocess.run(
        [sys.executable, "-P", "-m", "webbrowser", url],
        env={name: value for name, value in os.environ.items() if name != "TERM"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        check=False,
    )


def _server(table: Table | None, lessons: Path | None, names: list[Name], sockets: list[socket.socket]) -> BaseServer:
    gate = Gate(
        {"/": Application(FunctionHandler(lambda tab: page(tab, table, lessons)))},
        names,
        sockets[0].getsockname()[1],
        ico_path=str(ASSETS / "logo.svg"),
        # Bokeh would copy these into a header of the websocket, which proxies limit.
        include_cookies=[],
        include_headers=[],
        session_token_expiration=_LOADING_SECONDS,
        unused_session_lifetime_milliseconds=1000 * _UNUSED_SECONDS,
        check_unused_sessions_milliseconds=1000 * _UNUSED_SECONDS / 6,
    )
    http = HTTPServer(gate, max_header_size=_LINK_BYTES)
    http.add_sockets(sockets)
    return BaseServer(IOLoop.current(), gate, http)


def serve(
    table: Table | None = None,
    *,
    port: int = 5006,
    address: str = "127.0.0.1",
    show: bool = True,
    lessons: Path | None = None,
    origins: Sequence[str] = (),
) -> None:
    """Serve the explorer until Ctrl-C. `origins` are the further names by which browsers reach this machine."""
    names = allowed_names([*origins, *bokeh_settings.allowed_ws_origin()])
    if lessons is not None:
        check_folder(lessons)
    sockets, home = _listen(address, port)
    server = _server(table, lessons, [*names, Name(home.host)], sockets)
    prepare_process()
    _warm_up(table)
    gc.freeze()  # the libraries stay for good, and searching them for garbage stalls every tab
    gc.set_threshold(_OBJECTS_A_COLLECTION)

    def interrupt(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a second Ctrl-C waits for nothing
        server.io_loop.asyncio_loop.call_soon_threadsafe(server.io_loop.stop)

    signal.signal(signal.SIGINT, interrupt)
    if home.port in _BLOCKED_PORTS.split():
        print(f"Browsers refuse port {home.port}. Unless a proxy is in front, choose another --port.", file=sys.stderr)
    print(f"Open Mushrooms is at http://{home}/ (Ctrl-C stops it)", flush=True)
    if show:
        threading.Thread(target=_open_browser, args=[f"http://{home}/"], daemon=True).start()
    server.run_until_shutdown()
