"""Runs every block of code in the manual, a page at a time and in order, in a scratch folder and at a small size.

A block marked `text` is no example. Any other that doesn't run here has one of these comments just above it:
`<!-- not run: REASON -->`, or `<!-- run by tests/FILE.py -->` where that test reads it from the page.
"""

import re
import shlex
import shutil
import sys
from pathlib import Path

import panel as pn
import pytest

import engine
from engine.runs import scenario
from engine.simulation import experiment
from explorer.cli import main
from explorer.model.lessons import parse_lesson
from tests.browser.driver import running_server
from tests.manual import PAGES, ROOT, blocks

CI_LINES = (ROOT / ".ci/run").read_text("utf-8").splitlines()
OUR_COMMAND = re.compile(r"(?:uv run (?:--\S+ \S+ )*)?(mushrooms|launch\.py)(?: (.*))?")
PARTICLES_MAX, SHRINK, SECONDS_MAX = 10**5, 10**4, 0.2


@pytest.fixture(autouse=True)
def small_and_apart(tmp_path, monkeypatch):
    def small_size(*size, parse=experiment.parse_size):
        particles, seconds = parse(*size)
        if particles is None:
            return None, min(seconds, SECONDS_MAX)
        return particles if particles <= PARTICLES_MAX else particles // SHRINK, None

    for module in (experiment, scenario):
        monkeypatch.setattr(module, "parse_size", small_size)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    with pn.config.set(inline=pn.config.inline):
        yield


def run_line(line):
    found = OUR_COMMAND.fullmatch(line)
    assert found or line in CI_LINES, f"neither this test nor .ci/run runs {line!r}"
    if not found:
        return
    words = shlex.split(found[2] or "")
    if words and not words[0].startswith(("serve", "-")):
        assert main(words) == 0
        return
    if "--lessons" in words:
        Path(words[words.index("--lessons") + 1]).mkdir(exist_ok=True)
    privately = ["--address", "127.0.0.1", "--port", "0", "--no-browser"]
    with running_server(*words, *privately, program=[sys.executable, ROOT / "launch.py"], cwd=".") as server:
        assert server.poll() is None and "Traceback" not in server.output()


def run_shell(code, _):
    for line in code.replace("\\\n", " ").splitlines():
        if command := re.sub(r"(^|\s)#.*", "", line).strip():
            run_line(command)


RUNNERS = {
    "sh": run_shell,
    "python": exec,
    "toml": lambda code, _: engine.run_scenario(engine.read_file(code.encode())),
    "markdown": lambda code, _: parse_lesson("example", code.encode()),
}


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_examples_run(page):
    names = {"__name__": "__main__"}
    for block in blocks(page):
        print(f"{page.name}, line {block.line}")  # shown if it fails
        if test := re.fullmatch(r"run by (\S+)", block.note):
            assert page.name in (ROOT / test[1]).read_text("utf-8")
        elif block.language != "text" and not re.match(r"not run: \w", block.note):
            assert block.language in RUNNERS, "add a runner for this language, or say why the block is not run"
            RUNNERS[block.language](block.code, names)
