"""The new shape and the new view of architecture.md, each dropped into a copy of the source as one file."""

import json
import math
import shutil
import subprocess
import sys

import pytest

from tests.browser.driver import running_server
from tests.manual import ROOT, blocks

FILES = ("engine/shapes/lens.py", "explorer/views/shares.py", "assets/templates/views/shares.html")


@pytest.fixture
def grown(tmp_path):
    for name in ("engine", "explorer", "assets"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("kernels"))
    (tmp_path / "engine/kernels").symlink_to(ROOT / "engine/kernels")  # with what has been compiled
    for name in ("launch.py", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    additions = [block.code for block in blocks(ROOT / "docs/architecture.md") if "test_additions" in block.note]
    for name, code in zip(FILES, additions, strict=True):
        (tmp_path / name).write_text(code, "utf-8")
    return tmp_path


def test_a_shape_and_a_view_are_found_by_being_there(grown, open_tab):
    def run(line):
        return subprocess.run([sys.executable, *line.split()], cwd=grown, check=True, stdout=subprocess.PIPE).stdout

    for check in ("check", "format --check"):
        run(f"-m ruff {check} {FILES[0]} {FILES[1]}")
    disc = json.loads(run("launch.py theory --shape lens --bulge 1 --json"))
    assert (disc["perimeter"], disc["sea_area"]) == pytest.approx((2 * math.pi, math.pi))
    with running_server(cwd=grown) as server:
        tab = open_tab("tab=numbers&views=shares,all", url=server.url)
        assert tab.data("shares-points")["c"].sum() == pytest.approx(0.1495, abs=1e-4)
        tab.view("shares").get_by_text("Each point is one MUPO.").wait_for()
        tab.choose("shape", "lens")
        tab.slide("bulge", 0.3)
        tab.view("survival").wait_for()
        tab.until(lambda: abs(tab.stage("walls")["y"].max() - 0.3) < 1e-3)
        tab.until(lambda: len(tab.data("survival-points")["t"]) > 10)
        assert tab.link()["bulge"] == ["0.3"] and not tab.view("shares").is_visible()
