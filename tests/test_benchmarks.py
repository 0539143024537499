"""The benchmarks take too long for CI, but they load, and a missed target fails them."""

import importlib
import math
import pkgutil
import sys

import pytest

import benchmarks
from benchmarks import classroom, errata
from benchmarks.targets import Targets


@pytest.mark.parametrize("name", [module.name for module in pkgutil.iter_modules(benchmarks.__path__)])
def test_a_benchmark_loads(name):
    assert importlib.import_module(f"benchmarks.{name}").__doc__


def test_the_errata_hold_at_a_small_size(monkeypatch, capsys):
    monkeypatch.setattr(errata, "PARTICLES", 20_000)
    monkeypatch.setattr(sys, "argv", ["errata", "all"])
    errata.main()
    assert capsys.readouterr().out.count("  met  ") == 9


@pytest.mark.parametrize(
    ("bound", "value"), [("at_most", 2.1), ("at_least", 1.9), ("at_most", math.nan), ("at_least", math.nan)]
)
def test_one_miss_among_met_targets_exits_1(bound, value, capsys):
    with pytest.raises(SystemExit, match="1"), Targets() as targets:
        getattr(targets, bound)("speed", value, 2)
        targets.at_most("size", 1, 2)
    assert "MISSED  speed" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("sizes", "missed"), [([300, 340, 380, 420, 460], "kept for each closed tab"), ([700] * 5, "of the server")]
)
def test_a_server_that_leaks_or_is_too_large_fails_the_classroom(sizes, missed, capsys):
    with pytest.raises(SystemExit, match="1"), Targets() as targets:
        classroom.check_memory(sizes, targets)
    [line] = [line for line in capsys.readouterr().out.splitlines() if "MISSED" in line]
    assert missed in line


def test_met_targets_are_listed_and_pass(capsys):
    with Targets() as targets:
        targets.at_most("size", 2, 2)
        targets.at_least("speed", 2, 2)
    assert capsys.readouterr().out.count("  met  ") == 2
