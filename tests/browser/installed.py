"""Checks an installed `mushrooms` command from an empty folder: python -m tests.browser.installed COMMAND"""

import sys
import tempfile

from tests.browser.driver import Tab, chromium, running_server

if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        running_server("serve", "--no-browser", "--port", "0", program=sys.argv[1:], cwd=folder) as server,
        chromium() as browser,
    ):
        tab = Tab(browser, server.url).settle()
        assert len(tab.data("survival-points")["t"]) > 10
        for drawer, words in (("Presets", "golden mean"), ("Lessons", "island and sea")):
            tab.press(drawer)
            tab.page.locator(".drawer").get_by_text(words).first.wait_for()
        assert not tab.faults and "Traceback" not in server.output(), (tab.faults, server.output())
    print("The installed command serves the page.")
