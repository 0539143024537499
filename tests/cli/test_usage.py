import re
import sys
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

import explorer
from engine import Mushroom

COMMANDS = ["serve", "theory", "mupos", "run", "sweep", "plot"]
MANUAL = Path(__file__).parents[2] / "docs/command.md"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("theory --rho 1.5", "rho must be from 0.001 to 0.999999, or exactly 1, not '1.5'"),
        ("theory --rho -0.5", "rho must be from"),
        ("theory --rho 9**9**9**9", "rho cannot be"),
        ("theory --rho a\nb", "rho cannot be"),
        ("theory --alpha nan", "alpha must be a finite number"),
        ("theory --stem round", "triangular or rectangular"),
        ("theory --hole 0.3", "--hole"),
        ("theory --hole 0.3 9", "overruns"),
        ("theory --hole 0.1 0.3 --hole 0.2 0.4", "overlap"),
        ("theory --hole 0.1 0.3 --no-hole", "not both"),
        ("theory --times 1e8", "time"),
        ("theory --times 1,,2", "--times"),
        ("theory --roh 1", "--rho"),
        ("teory", "the commands are serve, theory"),
        ("mupos --max-q 1e13", "max.q must be from 1 to"),
        ("run --particles 0", "particles must be from 1"),
        ("run --particles 1.5", "whole number"),
        ("run --particles 1 --seconds 1", "not both"),
        ("run --seconds -1", "seconds must be"),
        ("run --threads 0", "threads"),
        ("run --threads 1e9", "threads"),
        ("run --seed -1", "seed"),
        ("run --seed 1e99", "seed"),
        ("run --method fast", "uniform or tail"),
        ("run --t-max 1e8", "t.max"),
        ("run --t-max 10 --times 100", "t.max"),
        ("run --scheduler nowhere", "local or an address"),
        ("run --out no/run.json", "folder does not exist"),
        ("run missing.toml", "no such file"),
        ("run --resume missing.json", "no such file"),
        ("sweep", "needs --vary"),
        ("sweep --vary rho", "NAME=FROM:TO:COUNT"),
        ("sweep --vary rho=0.1:0.2:2 --vary RHO=0.3:0.4:2", "twice"),
        ("sweep --vary hole-size=0.1:0.2:2 --no-hole", "exactly one hole"),
        ("plot", "FILE"),
        ("serve --port 70000", "port must be"),
        ("--json theory", "put the command before its flags"),
        ("--rho 7", "rho must be"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(command, line, cause):
    assert re.search(cause, command.refusal(line))
    assert not list(Path().iterdir())


@pytest.mark.parametrize("name", COMMANDS)
def test_the_manual_has_every_flag_in_the_help(command, name):
    flags = set(re.findall(r"--[a-z-]+", command.text(f"{name} --help")))
    assert "--rho" in flags
    pages = (MANUAL, MANUAL.with_name("tables.md"))
    assert flags <= {flag for page in pages for flag in re.findall(r"--[a-z-]+", page.read_text("utf-8"))}


def test_serve_is_the_default_and_stays_on_this_machine(command, monkeypatch):
    calls = []
    server = SimpleNamespace(serve=lambda table, **options: calls.append(options | {"table": table}))
    monkeypatch.setitem(sys.modules, "explorer.server", server)
    monkeypatch.setattr(explorer, "server", server, raising=False)
    command.text("")
    command.text("--rho 1/2 --port 6000 --no-browser --allow-origin class:6000")
    defaults = {"table": Mushroom(), "port": 5006, "address": "127.0.0.1", "show": True, "lessons": None, "origins": []}
    changes = {"table": Mushroom("1/2"), "port": 6000, "show": False, "origins": ["class:6000"]}
    assert calls == [defaults, defaults | changes]


def test_a_clone_that_is_not_installed_knows_its_version(command, monkeypatch):
    installed = command.text("--version")
    monkeypatch.setattr(metadata, "version", Mock(side_effect=metadata.PackageNotFoundError))
    assert command.text("--version") == installed


def test_a_missing_library_is_named(command, monkeypatch):
    monkeypatch.delitem(sys.modules, "explorer.cli.commands", raising=False)
    monkeypatch.setitem(sys.modules, "typer", None)
    assert "'typer' is not installed" in command.refusal("theory")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows keeps a folder that is in use")
def test_only_theory_can_do_without_the_working_folder(command):
    Path.cwd().rmdir()
    assert command.json("theory")["perimeter"]
    for line in ("serve --port 0 --no-browser", "plot run.json", "run --particles 100"):
        assert "working folder no longer exists" in command.refusal(line)
