"""Serving the page."""

import errno
import gc
import logging
import sys
import traceback
import webbrowser
from collections.abc import Sequence
from pathlib import Path

import panel as pn
from bokeh.document import Document
from panel.io.server import get_server
from panel.io.state import set_curdoc
from tornado.websocket import WebSocketClosedError

from engine import InputError, Mushroom
from explorer import link, style
from explorer.app import Explorer
from explorer.compiling import start_compiling
from explorer.lessons import check_folder
from explorer.resources import ASSETS, LOGO
from explorer.settings import quoted

_LOOPBACK = ("localhost", "127.0.0.1")
_EVERY_NETWORK = ("0.0.0.0", "::")
_SWITCH_SECONDS = 0.001  # how long a worker may keep the interpreter while the event loop waits for it
_OBJECTS_A_COLLECTION = 20_000
_MESSAGE_BYTES = 50_000_000  # the largest file that the page opens, in base64


def _is_news(record: logging.LogRecord) -> bool:
    """A tab that closes in the middle of a message is no fault."""
    _, error, trace = record.exc_info or (None, None, None)
    # Bokeh asserts that the connection of a message still has its session.
    orphaned = isinstance(error, AssertionError) and traceback.extract_tb(trace)[-1].name == "session"
    return (
        not (orphaned or isinstance(error, WebSocketClosedError)) and "connection was closed" not in record.getMessage()
    )


def page(table: Mushroom | None = None, lessons: Path | None = None) -> pn.Template:
    """The explorer for one tab, in the state that its URL asks for."""
    sys.setswitchinterval(_SWITCH_SECONDS)
    for name in ("asyncio", "bokeh.server.views.ws", "bokeh.server.protocol_handler"):
        logging.getLogger(name).addFilter(_is_news)
    pn.extension("mathjax", reconnect=False)
    state = link.read(_query(), table, lessons)
    document = pn.Template((ASSETS / "templates/document.html").read_text(encoding="utf-8"))
    document.add_variable("background", style.backdrop(state.theme == "dark"))
    document.add_variable("app_favicon", LOGO)
    document.add_panel("page", Explorer(state))
    return document


def _query() -> str:
    context = pn.state.curdoc and pn.state.curdoc.session_context
    return getattr(getattr(context, "request", None), "query", "") or ""


def _warm_up(table: Mushroom | None) -> None:
    """Pay now for what the first tab would wait for: Panel's own set-up, and the kernels of the survival curve."""
    with set_curdoc(document := Document()):
        page(table).server_doc(document)
    start_compiling()


def serve(
    table: Mushroom | None = None,
    *,
    port: int = 5006,
    address: str = "127.0.0.1",
    show: bool = True,
    lessons: Path | None = None,
    origins: Sequence[str] = (),
) -> None:
    """Serve the explorer until Ctrl-C. `origins` are the further names by which browsers reach this machine."""
    for origin in origins:
        if "/" in origin or not origin.strip():
            raise InputError(f"an origin must be HOST or HOST:PORT, without http:// or a path, not {quoted(origin)}")
    if lessons is not None:
        check_folder(lessons)
    try:
        server = get_server(
            {"/": lambda: page(table, lessons)},
            port=port,
            address=address,
            title="Open Mushrooms",
            start=False,
            show=False,
            verbose=False,
            location=False,
            ico_path=str(ASSETS / "logo.svg"),
            websocket_max_message_size=_MESSAGE_BYTES,
            unused_session_lifetime_milliseconds=30_000,
            check_unused_sessions_milliseconds=5_000,
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"port {port} is in use; stop what listens there, or choose another with --port") from None
        raise InputError(f"can't listen on {quoted(address)}, port {port}: {error.strerror or error}") from None
    hosts = [*_LOOPBACK, *([] if address in _EVERY_NETWORK else [address]), *origins]
    server._tornado.websocket_origins.update(host if ":" in host else f"{host}:{server.port}" for host in hosts)
    url = f"http://{'localhost' if address in _EVERY_NETWORK else address}:{server.port}/"
    _warm_up(table)
    gc.freeze()  # the libraries stay for good, and searching them for garbage stalls every tab
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    server.start()
    print(f"Open Mushrooms is at {url} (Ctrl-C stops it)", flush=True)
    if show:
        server.io_loop.add_callback(webbrowser.open, url)
    server.run_until_shutdown()
