"""What a real kernel puts into a notebook's cells needs no internet."""

import re

import nbformat
from nbclient import NotebookClient

from tests.browser.driver import PATIENCE_MS

CELLS = [
    "import engine, explorer\nexplorer.extension()\ntable = engine.Mushroom()",
    "explorer.plot(table)",
    "explorer.plot(table) + explorer.plot(engine.trace_orbit(table, 4, 0.3))",
    "explorer.Explorer(explorer.State(running=False))",
    "import holoviews as hv\nhv.save(explorer.plot(table), 'saved.html', resources='inline')",
]
FRAMES = {"notebook.html": 6, "saved.html": 1}


def as_html(output):
    """As a notebook shows it: a script runs, and HTML is put in the page."""
    if script := output.data.get("application/javascript"):
        return "<script>" + script.replace("</script", r"<\/script") + "</script>"
    return output.data.get("text/html", "")


def test_figures_and_the_page_are_drawn_without_a_request_to_the_outside(browser, tmp_path):
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, CELLS)])
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": str(tmp_path)}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.outputs if "data" in output]
    path = tmp_path / "notebook.html"
    path.write_text('<!DOCTYPE html><meta charset="utf-8"><body>' + "".join(map(as_html, outputs)), "utf-8")
    with browser.new_context(offline=True) as context:
        page, requests = context.new_page(), []
        context.route(re.compile("^https?:"), lambda route: (requests.append(route.request.url), route.abort()))
        for name, frames in FRAMES.items():
            page.goto((tmp_path / name).as_uri())
            page.locator(".bk-Figure").nth(frames - 1).wait_for(timeout=PATIENCE_MS)
            page.wait_for_timeout(500)
    assert requests == []
