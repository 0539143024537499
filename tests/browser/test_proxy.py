"""The page behind a real nginx, set up as docs/classroom.md says."""

import contextlib
import os
import re
import shutil
import subprocess
import time
from urllib.parse import quote, urlsplit

import pytest

from engine import limits
from tests.browser.driver import ROOT, Tab, free_port, launched, running_server

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
MANUAL = (ROOT / "docs/classroom.md").read_text(encoding="utf-8").partition("## Behind a proxy")[2]
PRINTED = re.search(r"```nginx\n(.*?)```", MANUAL, re.DOTALL)[1]
# The manual's opposite in every choice: the path is kept, Host is replaced, and nothing adds the slash.
OPPOSITE = (
    re.sub(r".*( Host |_buffers ).*\n", "", PRINTED).replace("/mushrooms/", "/physics/ws-24").replace("5006/", "5006")
)
SITE = """daemon off; master_process off; pid pid; error_log stderr; events {}
http {
    access_log off; port_in_redirect off; client_body_temp_path temp; proxy_temp_path temp;
    fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
    server { listen 127.0.0.1:%s ssl; ssl_certificate cert; ssl_certificate_key key; location / { return 404; } %s }
}"""
CERTIFY = (
    "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=hall.example -keyout key -out cert"
)


@contextlib.contextmanager
def nginx(folder, locations):
    """Yields the port on which it speaks https."""
    subprocess.run(CERTIFY.split(), cwd=folder, check=True, capture_output=True)
    (folder / "site.conf").write_text(SITE % (port := free_port(), locations))
    with subprocess.Popen([NGINX, "-p", folder, "-c", "site.conf"]) as process:
        try:
            while not (folder / "pid").exists():
                assert process.poll() is None
                time.sleep(0.02)
            yield port
        finally:
            process.kill()


@pytest.fixture(scope="module")
def visit(browser, tmp_path_factory):
    """Opens an address in a browser whose every name under .example leads to the proxy."""
    if not NGINX:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no nginx")
    folder, tabs = tmp_path_factory.mktemp("proxy"), []
    (folder / "mine.md").write_text("## Links\n[rooted](/?rho=0.3) [relative](?rho=0.3)")
    flags = re.search(r"mushrooms serve (.*)", MANUAL)[1].split()
    # A university's sign-on sets such cookies for all its sites. They fit nginx's 8 kB for a header only as they are.
    cookies = [{"name": name, "value": os.urandom(1900).hex(), "url": "https://hall.example"} for name in "ab"]
    options = {"ignore_https_errors": True, "storage_state": {"cookies": cookies}}

    def visit(url, query=""):
        tabs.append(Tab(visitor, url, query, **options))
        return tabs[-1]

    with (
        running_server(*flags, "--lessons", str(folder)) as server,
        nginx(folder, (PRINTED + OPPOSITE).replace("5006", str(urlsplit(server.url).port))) as port,
        launched(browser.browser_type, f"--host-resolver-rules=MAP *.example 127.0.0.1:{port}") as visitor,
    ):
        yield visit
    assert [fault for tab in tabs for fault in tab.faults] == []
    assert "Traceback" not in server.output(), server.output()


@pytest.mark.parametrize("url", ["https://hall.example/mushrooms", "https://hall.example/physics/ws-24"])
def test_the_page_works_under_a_path_and_its_links_keep_it(visit, url):
    tab = visit(url, "lesson=mine&rho=0.6&running=0").settle()
    assert tab.data("intervals-rho")["x"] == [0.6] and not tab.page.locator(".waiting").bounding_box()
    tab.type("rho", "0.7")
    tab.until(lambda: tab.link()["rho"] == ["0.7"])
    assert tab.page.locator("article a").evaluate_all("(links) => links.map((a) => a.href)") == [f"{url}/?rho=0.3"] * 2
    tab.page.get_by_label("Share").click()
    tab.press("Copy link")
    assert tab.until(lambda: tab.page.evaluate("navigator.clipboard.readText()")).startswith(f"{url}/?rho=0.7&")
    tab.close()


def test_a_visitor_under_another_name_is_told_why_not(visit):
    assert "--allow-origin other.example" in visit("https://other.example/mushrooms/").page.inner_text("body")

    # With Host replaced, only the websocket gives the name away.
    page = visit("https://other.example/physics/ws-24/").page
    page.wait_for_function("document.getAnimations().length")
    with page.expect_console_message(lambda message: "403" in message.text):
        page.reload()
    page.evaluate("document.getAnimations().forEach((each) => each.finish())")
    assert "must allow the name other.example:443" in page.inner_text("body")


def test_the_longest_outline_travels_in_a_link(visit):
    outline = "M0 0H2V1H0Z".ljust(limits.OUTLINE_MAX, "\n")
    tab = visit("https://hall.example/mushrooms/", f"shape=custom&outline={quote(outline)}&enlarge=editor&running=0")
    assert tab.settle().link()["outline"] == [outline] and tab.fact("area") == "2"
    tab.close()
