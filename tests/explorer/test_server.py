"""The server in this process, with clients that are no browsers."""

import asyncio
import contextlib
import gc
import json
import logging
import os
import re
import shlex
import signal
import socket
import sys
import time
import weakref
from urllib.parse import urlsplit

import pytest
from bokeh.document.events import TitleChangedEvent
from bokeh.util.token import generate_jwt_token, get_session_id, get_token_payload
from panel.io import document as panel_document
from tornado.httpclient import AsyncHTTPClient, HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from engine import InputError
from explorer import server
from explorer.gate import Gate, allowed_names
from explorer.runtime.feed import Feed
from explorer.runtime.session import Session
from tests.browser.driver import running_server
from tests.explorer.test_components import until


@contextlib.asynccontextmanager
async def serving(*origins):
    sockets, home = server._listen("127.0.0.1", 0)
    running = server._server(None, None, allowed_names(origins), sockets)
    running.start()
    try:
        yield running, str(home)
    finally:
        await until(lambda: not any(session.connection_count for session in running.get_sessions()))
        await running._tornado.applications["/"]._cleanup_sessions(-1)
        running.stop()


async def fetch(home, path, **headers):
    return await AsyncHTTPClient().fetch(f"http://{home}{path}", headers=headers, raise_error=False)


def token_of(response):
    return re.search(r'"token":"([^"]+)"', response.body.decode())[1]


@contextlib.asynccontextmanager
async def open_tab(running, home, query, token=None):
    """Yields the messages that a loaded tab gets, and its Session."""
    token, messages = token or token_of(await fetch(home, f"/?{query}")), []
    client = await websocket_connect(
        f"ws://{home}/ws?{query}", subprotocols=["bokeh", token], on_message_callback=messages.append
    )
    ready = {"type": "event", "name": "document_ready", "values": {"type": "map"}}
    patch = {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": ready}]}
    for kind, content, answer in (("PULL-DOC-REQ", {}, "ACK"), ("PATCH-DOC", patch, "PULL-DOC-REPLY")):
        await until(lambda answer=answer: any(answer in str(message) for message in messages))
        for part in ({"msgid": kind, "msgtype": kind}, {}, content):
            await client.write_message(json.dumps(part))
    document = running.get_session("/", get_session_id(token)).document
    [session] = (each for each in gc.get_objects() if type(each) is Session and each._document is document)
    try:
        yield messages, session
    finally:
        client.close()


@pytest.mark.parametrize(
    ("allowed", "host", "origin", "stranger"),
    [
        ("", "localhost:5006", "http://localhost:5006", None),
        ("", "[::1]:5006", "http://127.0.0.1:5006", None),
        ("", "localhost:8000", "http://localhost:8000", None),  # a tunnel
        ("", "localhost:5006", "http://localhost:8000", "localhost:8000"),  # another site on this machine
        ("", "other.example:5006", "http://other.example:5006", "other.example:5006"),
        ("", "other.example:5006", None, "other.example:5006"),
        ("", "other.example", "http://localhost:5006", "other.example"),
        ("", "localhost:5006", "http://other.example:5006", "other.example:5006"),
        ("", "localhost.other.example:5006", None, "localhost.other.example:5006"),
        ("hall.example:443", "hall.example", "https://hall.example", None),
        ("hall.example:443", "127.0.0.1:5006", "https://hall.example", None),
        ("hall.example:443", "hall.example", "http://hall.example", "hall.example:80"),
        ("hall.example:443", "hall.example:5006", None, "hall.example:5006"),
        ("hall.example:80", "hall.example:80", "http://hall.example", None),
        ("hall.example:8443", "hall.example", "https://hall.example:8443", None),
        ("hall.example", "hall.example", "https://hall.example", None),
        ("hall.example", "a.hall.example:5006", None, "a.hall.example:5006"),
        ("Hall.Example.", "hall.example:5006", "http://hall.example:5006", None),
        ("hall.example", "HALL.example.:5006", "http://hall.example.:5006", None),
        ("my_pc:05006", "my_pc:5006", "http://my_pc:5006", None),
        ("Hörsaal.example", "xn--hrsaal-wxa.example:5006", "http://xn--hrsaal-wxa.example:5006", None),
        ("straße.example", "xn--strae-oqa.example:5006", None, None),
        ("straße.example", "strasse.example:5006", None, "strasse.example:5006"),
        ("2001:DB8:0::7", "[2001:db8::7]:5006", "http://[2001:db8::7]:5006", None),
        ("[2001:db8::7]:443", "[2001:db8::7]", "https://[2001:db8::7]", None),
        ("*", "[2001:db8::7]:5006", "http://other.example:5006", None),
        ("*.example", "hall.example:5006", "http://hall.example:5006", None),
        ("*.example", "a.hall.example:5006", None, "a.hall.example:5006"),
        ("192.0.*.*", "192.0.2.7:5006", "http://192.0.2.7:5006", None),
        ("hall.example:*", "localhost:5006", "http://hall.example:1234", None),
    ],
)
def test_allowed_names_connect_and_no_others(allowed, host, origin, stranger):
    found = Gate({}, allowed_names(allowed.split()), 5006)._stranger(host, origin)
    assert (found and str(found)) == stranger


@pytest.mark.parametrize(
    "origin", ["", "http://hall", "hall/x", "hall:x", "hall:0", "hall:70000", "a b", "a,b", "a..b"]
)
def test_an_origin_that_no_browser_could_send_is_refused(origin):
    with pytest.raises(InputError, match=f"HOST or HOST:PORT.* not '{origin}'"):
        server.serve(origins=[origin])


def test_names_are_checked_on_every_route_and_any_folder_has_the_routes(caplog):
    async def websocket(home, **headers):
        try:
            (await websocket_connect(HTTPRequest(f"ws://{home}/ws", headers=headers))).close()
        except HTTPClientError as error:
            return error.code

    async def scenario():
        async with serving("hall.example:443") as (running, home):
            for path in ("/", "/static/js/bokeh.min.js", "/autoload.js", "/metadata"):
                refused = await fetch(home, path, Host="other.example")
                assert refused.code == 403 and b"--allow-origin other.example\n" in refused.body
            for origin in ("http://other.example", "null", "https://hall.example@other.example"):
                assert await websocket(home, Origin=origin) == 403
            assert await websocket(home, Host="other.example", Origin="http://other.example") == 403
            assert not running.get_sessions() and caplog.text.count("--allow-origin other.example\n") == 1

            for path in ("//static/js/bokeh.min.js", "/a/static/b/static/js/bokeh.min.js", "/a/favicon.ico"):
                assert (await fetch(home, path)).code == 200
            for path in ("/robots.txt", "/.git/config", "/a/static/nothing"):
                assert (await fetch(home, path)).code == 404
            noise = os.urandom(2000).hex()
            page = await fetch(home, f"/~me/v1.0/?running=0&x={noise}", Cookie=f"a={noise}", Referer=noise)
            assert len(token_of(page)) < 500
            assert get_token_payload(token_of(page))["session_expiry"] > time.time() + 3600

    asyncio.run(scenario())


@pytest.mark.parametrize("address", ["::1", "[::1]"])
def test_an_ipv6_address_gets_its_brackets(address):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("no IPv6")
    [listening], home = server._listen(address, 0)
    with listening:
        assert str(home) == f"[::1]:{listening.getsockname()[1]}"


def test_every_network_in_ipv6_includes_ipv4():
    sockets, home = server._listen("::", 0)
    with contextlib.ExitStack() as stack:
        assert ("0.0.0.0", int(home.port)) in [stack.enter_context(each).getsockname() for each in sockets]
    assert home.host == "localhost"


@pytest.mark.parametrize("address", ["127.0.0..1", "localhost:5006", "http://localhost", "a" * 64, "\udcff"])
def test_a_bad_address_is_named(address):
    with pytest.raises(InputError, match="address must be a host name or an IP address"):
        server.serve(address=address)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the system has a browser")
def test_a_text_browser_is_not_started(tmp_path, monkeypatch):
    for name in ("w3m", "chosen"):
        (tmp_path / name).write_text(f'#!/bin/sh\necho {name} "$1" >> {shlex.quote(str(tmp_path))}/started')
        (tmp_path / name).chmod(0o755)
    monkeypatch.setattr(os, "environ", {"PATH": str(tmp_path), "TERM": "xterm"})
    server._open_browser("http://localhost:1/")
    os.environ["BROWSER"] = "chosen"
    server._open_browser("http://localhost:2/")
    assert (tmp_path / "started").read_text() == "chosen http://localhost:2/\n"


# A stand-in for the first compile stays inside LLVM until the server exits, and one for the browser never returns.
AWKWARD_START = """
import atexit, threading, time
from llvmlite.binding import ffi
from explorer import server

def compile():
    with ffi.lib._lock:
        exiting.wait()
        time.sleep(0.3)
        print("left LLVM", flush=True)

def warm_up(table):
    atexit.register(exiting.set)
    threading.Thread(target=compile, daemon=True).start()

exiting = threading.Event()
atexit.register(print, "exiting", flush=True)
server._warm_up, server._open_browser = warm_up, lambda url: threading.Event().wait()
server._BLOCKED_PORTS = " ".join(map(str, range(2**16)))
server.serve(port=0)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="no SIGINT")
def test_the_server_answers_while_a_browser_runs_and_exits_outside_llvm():
    with running_server(program=(sys.executable, "-c", AWKWARD_START)) as process:
        home = urlsplit(process.url)
        assert asyncio.run(fetch(home.netloc, "/favicon.ico")).code == 200
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
    hint, _, *last = process.output().splitlines()
    assert hint.startswith(f"Browsers refuse port {home.port}.") and last == ["left LLVM", "exiting"]


def test_a_page_that_outwaits_its_session_gets_a_new_one():
    async def scenario():
        token = generate_jwt_token("long-gone")
        async with serving() as (running, home), open_tab(running, home, "rho=0.6&running=0", token) as (messages, tab):
            await until(lambda: any("survival-points" in str(message) for message in messages))
            assert str(tab.state.table.rho) == "0.6"
            assert set(re.findall(r'"url":\s*"(\w+)', "".join(map(str, messages)))) == set()

    asyncio.run(scenario())


def test_head_is_answered_like_get_and_starts_no_session():
    async def scenario():
        async with serving() as (running, home):
            for path, kind in (("/", "html"), ("/a/b?rho=0.6", "html"), ("/static/js/bokeh.min.js?v=1", "javascript")):
                answer = await AsyncHTTPClient().fetch(f"http://{home}{path}", method="HEAD", raise_error=False)
                assert answer.code == 200 and kind in answer.headers["Content-Type"] and not answer.body
            assert not running.get_sessions()

    asyncio.run(scenario())


def test_a_page_changes_no_setting_of_the_process():
    async def scenario():
        async with serving() as (_, home):
            assert (await fetch(home, "/?running=0")).code == 200

    asyncio.run(scenario())
    assert sys.getswitchinterval() == pytest.approx(0.005) and not logging.getLogger("asyncio").filters


def test_a_message_that_panel_strands_is_sent(monkeypatch):
    write = panel_document._run_write_futures

    async def scenario():
        async with serving() as (running, home), open_tab(running, home, "running=0") as (messages, session):
            document = session._document
            connections = document.session_context.session._subscribed_connections

            def queue(tag):
                panel_document.schedule_write_events(document, connections, [TitleChangedEvent(document, tag)])

            async def queue_as_a_write_ends(document):
                monkeypatch.undo()
                await write(document)
                queue("second title")

            # With nothing to draw, no later change can carry the message along.
            for component in session.components:
                component.cancel_all()
            session.components.clear()
            await until(lambda: document not in panel_document._WRITE_BLOCK)
            monkeypatch.setattr(panel_document, "_run_write_futures", queue_as_a_write_ends)
            queue("first title")
            await until(lambda: any("second title" in str(message) for message in messages))

    asyncio.run(scenario())


def test_nothing_of_a_closed_tab_is_kept():
    async def visit():
        async with serving() as (running, home), open_tab(running, home, "rho=0.6180") as (_, session):
            await until(lambda: session.state.curve and not any(it.shown and it.busy for it in session.components))
            [feed] = (each for each in session.components if isinstance(each, Feed))
            parts = [session, session.state, session._document, *feed._samplers.values(), *session.components]
            return running, [weakref.ref(part) for part in parts]

    async def scenario():
        _running, parts = await visit()

        def kept():
            gc.collect()
            return [type(part()).__name__ for part in parts if part()]

        with contextlib.suppress(AssertionError):
            await until(lambda: not kept())
        assert kept() == []

    asyncio.run(scenario())
