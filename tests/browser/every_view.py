"""Tries an installed `mushrooms` from an empty folder: python -m tests.browser.every_view COMMAND

It runs on Dask, sweeps and plots, and opens every view and drawer in Chromium.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import param

from engine import Table
from explorer.model import link
from explorer.model.state import VIEWS, State
from explorer.parts.board import views_of
from tests.browser.driver import Tab, chromium, running_server

LINES = (
    "mupos",
    "run --method tail --particles 1e4 --scheduler local --threads 1 --out run.json --csv run.csv",
    "sweep --vary rho=0.6:0.8:3 --particles 1e4 --out sweep.json",
    "modes --count 3",
    "theory --outline-file disc.svg",
    "plot run.json",
    "plot sweep.json",
)


def tour():
    """Queries that between them show every view, each with the views that it shows."""
    selectors = [each for each in State.param.objects().values() if isinstance(each, param.Selector)]
    unseen, stops = set(VIEWS), []
    queries = [f"{each.name}={choice}" for each in selectors for choice in each.objects]
    for query in [*queries, "index=2", *(f"shape={shape}" for shape in Table.shapes())]:
        state = link.read(query)
        slugs = {view.slug for view in views_of(state)}
        if slugs & unseen and not state.notices:  # which a setting leaves if it needs another
            stops.append((query, slugs))
            unseen -= slugs
    assert not unseen, f"no single setting shows {unseen}"
    return stops


def visit(tab, slugs, sweep_file):
    if "sweep" in slugs:
        tab.press("Files")
        tab.page.get_by_label("Open a file", exact=True).set_input_files(sweep_file)
        tab.view("sweep").locator(".sweep-point").wait_for()
        tab.settle()
    for slug in slugs:
        # A view that can't show the opening table offers one that it can.
        if (offer := tab.view(slug).locator("button[name=offer]")).count():
            offer.click()
            offer.wait_for(state="detached")
            tab.settle()
        tab.view(slug).wait_for()
        for plot in tab.view(slug).locator(".plot:visible").all():
            plot.locator("canvas").first.wait_for(state="attached")
    faults = tab.page.locator("[role=alert]:visible").all_inner_texts() + tab.faults
    assert not faults, (tab.page.url, faults)


def main(command):
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        (Path(folder) / "disc.svg").write_text('<svg><style>*{fill:red}</style><circle r="1"/></svg>')
        for line in LINES:
            subprocess.run([command, *line.split()], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        with running_server("serve", "--no-browser", "--port", "0", program=[command], cwd=folder) as server:
            for query, slugs in tour():
                tab = Tab(browser, server.url, query).settle()
                visit(tab, slugs, Path(folder) / "sweep.json")
                tab.close()
            tab = Tab(browser, server.url).settle()
            assert len(tab.data("survival-points")["t"]) > 10
            for drawer, words in (("Presets", "golden mean"), ("Lessons", "island and sea")):
                tab.press(drawer)
                tab.page.locator(".drawer").get_by_text(words).first.wait_for()
            assert not tab.faults and "Traceback" not in server.output(), (tab.faults, server.output())
    print(f"The installed command runs, plots and shows all {len(VIEWS)} views.")


if __name__ == "__main__":
    main(*sys.argv[1:])
