"""Remakes gallery.md and its pictures from the scripts in examples/: python -m docs.make_gallery [NAME ...]"""

import ast
import contextlib
import io
import runpy
import sys
import tempfile
import textwrap
from pathlib import Path
from unittest import mock

from PIL import Image

from tests.browser.driver import ROOT, chromium

EXAMPLES, PAGE, PICTURES = ROOT / "examples", ROOT / "docs/gallery.md", ROOT / "docs/gallery"
SECTIONS = {
    "The round mushroom": ["round_tail", "mupo_free", "tail_constant", "sticky_sets"],
    "Other tables": [
        "elliptical_hat",
        "off_centre",
        "stadium_hole",
        "drive_belt",
        "honey_islands",
        "annulus_returns",
        "solid_level",
    ],
    "Tables of your own": ["lemon_outline", "own_shape"],
}
NAMES = [name for names in SECTIONS.values() for name in names]
INTRODUCTION = """\
# Gallery

Each script in `examples/` asks one question and draws the answer, using only the [public names](api.md). In a clone:

<!-- run by tests/browser/test_gallery.py -->
```sh
uv run python examples/round_tail.py
```

That takes a few seconds, or longer while the first run compiles, and writes `round_tail.html` in the working folder. It
opens without internet. Where Open Mushrooms is installed with pip, leave out `uv run`.

To start a study of your own, copy a script together with [_slide.py](../examples/_slide.py), which has their layout.
The runs are small, so raise `particles` for smaller errors. Theory is never fitted to them.

`uv run python -m docs.make_gallery` remakes this page and its pictures from the scripts.
"""


def page_text() -> str:
    parts = [INTRODUCTION]
    for section, names in SECTIONS.items():
        parts.append(f"## {section}\n")
        for name in names:
            text = ast.get_docstring(ast.parse((EXAMPLES / f"{name}.py").read_text("utf-8"))) or ""
            question, answer = text.split("\n\n", 1)
            picture = textwrap.fill(f"![{answer}](gallery/{name}.png)", 120, break_on_hyphens=False)
            parts.append(f"### {question}\n\n{picture}\n\n[{name}.py](../examples/{name}.py)\n")
    return "\n".join(parts)


def run_script(name: str, folder: Path) -> Path:
    """Run it as Python would, but in this process, which loads the libraries only once. Gives the page that it owes."""
    with contextlib.chdir(folder), mock.patch.object(sys, "path", [str(EXAMPLES), *sys.path]):
        runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
    return folder / f"{name}.html"


def main(names: list[str]) -> None:
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        for name in names:
            page.goto(run_script(name, Path(folder)).as_uri())
            page.wait_for_function("Bokeh.documents[0]?.is_idle")
            picture = Image.open(io.BytesIO(page.locator("body").screenshot())).convert("RGB")
            picture.quantize(128, Image.Quantize.FASTOCTREE).save(PICTURES / f"{name}.png", optimize=True)
    PAGE.write_text(page_text(), "utf-8")


if __name__ == "__main__":
    main(sys.argv[1:] or NAMES)
