"""Every script in examples/ makes its picture, and docs/gallery.md shows them all."""

import ast
import re
import runpy

import pytest

import engine
import explorer
from docs.make_gallery import EXAMPLES, NAMES, PAGE, PICTURES, page_text, run_script
from explorer.drawing import style
from tests.browser.driver import Tab

SCRIPTS = sorted(path.stem for path in EXAMPLES.glob("[!_]*.py"))
# For each figure, the most points that one of its layers has.
POINTS = """Bokeh.documents[0].roots().map((plot) =>
    Math.max(...plot.renderers.filter((each) => each.visible).map((each) => each.data_source.get_length())))"""


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_draws_its_picture_without_the_internet(name, browser, tmp_path, caplog):
    path = run_script(name, tmp_path)
    assert list(tmp_path.iterdir()) == [path] and not caplog.records
    tab = Tab(browser, path.as_uri(), offline=True)
    tab.page.wait_for_function("Bokeh.documents[0]?.is_idle")
    points, question = tab.page.evaluate(POINTS), tab.page.locator("h1").inner_text()
    assert tab.page.locator(".bk-Figure:visible").count() == len(points) and min(points) > 0
    assert question.endswith("?") and tab.faults == []
    tab.close()


def test_the_gallery_is_up_to_date_and_small():
    assert sorted(NAMES) == SCRIPTS == sorted(path.stem for path in PICTURES.iterdir())
    assert PAGE.read_text("utf-8") == page_text(), "run python -m docs.make_gallery"
    assert max(path.stat().st_size for path in PICTURES.iterdir()) < 80_000


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.name)
def test_only_public_names_are_used(path):
    code = path.read_text("utf-8")
    imports = [ast.unparse(node) for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Import | ast.ImportFrom)]
    ours = {line for line in imports if re.search(r"\b(engine|explorer)\b", line)}
    assert ours <= {"import engine", "import explorer", "from engine import limits"}
    for package in (engine, explorer):
        assert set(re.findall(rf"\b{package.__name__}\.(\w+)", code)) <= set(package.__all__)


def test_the_colours_mean_what_they_do_in_the_explorer():
    names = runpy.run_path(str(EXAMPLES / "_slide.py"))
    colors = {name: value for name, value in names.items() if isinstance(value, str) and value.startswith("#")}
    assert colors == {name: getattr(style, name) for name in colors} != {}
    assert set(names["CASES"]) <= set(style.CATEGORIES)
