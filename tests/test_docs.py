"""The manual's links and paths lead somewhere, and it names all that is public. test_examples.py runs its code."""

import re
from importlib.util import find_spec
from urllib.parse import unquote, urlsplit

import pytest

import engine
import explorer
from explorer.model import settings
from tests.manual import PAGES, ROOT, anchors, inline

DOCS = ROOT / "docs"
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.mark.parametrize(
    ("page", "names"), [("api.md", [*engine.__all__, *explorer.__all__]), ("lessons.md", settings.SETTINGS)]
)
def test_every_public_name_is_described(page, names):
    text = (DOCS / page).read_text("utf-8")
    assert [name for name in names if not re.search(rf"`{name}[`(=]", text)] == []


@each_page
def test_links_lead_somewhere(page):
    for token in inline(page, "link_open", "image"):
        link = urlsplit(unquote(token.attrs.get("href") or token.attrs["src"]))
        if not link.scheme:
            target = page.parent / link.path if link.path else page
            assert target.exists()
            assert not link.fragment or link.fragment in anchors(target)


@each_page
def test_the_files_and_modules_that_a_page_names_exist(page):
    spans = [token.content for token in inline(page, "code_inline")]
    paths = [span for span in spans if re.fullmatch(r"(assets|benchmarks|engine|examples|explorer|tests)/\S*", span)]
    assert [path for path in paths if not (ROOT / path).exists()] == []
    assert [name for name in re.findall(r"python -m ([\w.]+)", "\n".join(spans)) if not find_spec(name)] == []
