"""The manual stays true: its examples run, its links lead somewhere, and it names all that is public."""

import re
from pathlib import Path

import pytest

import engine
import explorer
from explorer import settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def read(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def run_examples(name):
    names = {}
    for code in re.findall(r"```python\n(.*?)```", read(name), re.DOTALL):
        exec(code, names)
    return names


def test_the_api_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert len(run_examples("api.md")["frame"]) > 50


def test_the_example_view_plots_the_shares():
    view = run_examples("architecture.md")["SharesView"]()
    view.draw(engine.find_mupos(view.state.table))
    assert view.data()["c"].sum() == pytest.approx(0.1495, abs=1e-4)


@pytest.mark.parametrize(
    ("page", "names"), [("api.md", [*engine.__all__, *explorer.__all__]), ("explorer.md", settings.SETTINGS)]
)
def test_every_public_name_is_described(page, names):
    text = read(page)
    assert [name for name in names if not re.search(rf"`{name}[`(=]", text)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(
        r"\]\((?!http)([^)#\s]+)", re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.S)
    )
    assert [target for target in targets if not (page.parent / target).exists()] == []
