"""Live views in a real JupyterLab."""

from tests.browser.jupyter import notebook_in_jupyterlab, run_all

# No cell is drawn until the test says so, by which time the kernel has all its results.
HOLD_DRAWING = """%%javascript
const {prototype} = Bokeh.require("core/view_manager").ViewManager, build = prototype.build_view
const allowed = new Promise((allow) => { window.drawAll = allow })
window.undrawn = 0
prototype.build_view = function (...given) { undrawn++; return allowed.then(() => build.apply(this, given)) }"""
AWAIT_RESULTS = """import asyncio
while state.curve is None or listing.busy or any(each.shown and each.busy for each in view.session.components):
    await asyncio.sleep(0.05)
print("all", "computed")
late"""
CELLS = [
    "import engine, explorer\nexplorer.extension()\nstate = explorer.State(running=False, drawer='files')",
    HOLD_DRAWING,
    "view = explorer.SurvivalView(state)\nview",
    "explorer.Explorer(state)",
    "import panel as pn\npn.config.comms = 'ipywidgets'  # as in VS Code\n"
    "listing = explorer.MupoListView(explorer.State(table=engine.Mushroom('0.6')))\nlate = pn.ipywidget(listing)",
    "explorer.plot(state.table)",
    AWAIT_RESULTS,
]
POINTS = """() => Bokeh.documents.flatMap((each) => [...each.all_models])
    .filter((model) => model.name === "survival-points").map((source) => source.data.t.length)"""


def test_views_are_whole_however_late_their_cells_are_drawn_and_fetch_nothing(browser, tmp_path):
    with notebook_in_jupyterlab(browser, tmp_path, CELLS) as tab:
        run_all(tab)
        tab.page.locator(".jp-OutputArea").get_by_text("all computed").wait_for()
        tab.page.wait_for_function("undrawn >= 4")
        tab.page.evaluate("drawAll()")
        tab.until(lambda: sum(map(bool, tab.page.evaluate(POINTS))) == 2)
        assert "(10, 3)" in tab.settle().view("list").inner_text()

        tab.type("rho", "0.6")
        tab.until(lambda: tab.fact("island") == "0.278")
        with tab.page.expect_download() as download:
            tab.press("Download the scenario")
        assert 'rho = "0.6"' in download.value.path().read_text(encoding="utf-8")
        assert tab.faults == []
