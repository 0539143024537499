import itertools
import json
import math
import signal

import pytest

import engine
from explorer.cli import main

SQUARE = "modes --shape custom --outline M0,0H1V1H0Z"


def test_the_levels_nearest_to_k_ascend(command):
    found = command.json(f"{SQUARE} --count 3 --near 8.5")
    assert found["k"] == pytest.approx([math.pi * math.sqrt(n) for n in (8, 10, 10)], rel=1e-4)
    assert (found["number"], found["parity"], found["island_share"]) == ([4, 5, 6], [-1, 1, 1], [None] * 3)
    assert all(0 < error < 1e-3 for error in found["error"])


def test_a_mushrooms_levels_are_printed_with_parity_and_share(command):
    rows = [line.split() for line in command.text("modes --rho 1/3 --length 2/3 --stem rectangular").splitlines()[-20:]]
    assert float(rows[1][1]) == pytest.approx(1.5 * math.sqrt(11.507908982), rel=1e-4)
    assert (rows[1][0], rows[1][3]) == ("2", "odd")
    assert 0 < float(rows[1][4]) < 1


def test_too_high_a_level_is_refused(command):
    assert "near must be from 0 to 200" in command.refusal(f"{SQUARE} --near 1e4")


def test_ctrl_c_prints_the_levels_so_far(monkeypatch, capsys):
    stream_modes = engine.stream_modes

    def interrupted(table, **options):
        yield from itertools.islice(stream_modes(table, **options), 2)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(engine, "stream_modes", interrupted)
    assert main([*SQUARE.split(), "--json"]) == 130
    printed = capsys.readouterr()
    assert json.loads(printed.out)["number"] == [1, 2] and "stopped early" in printed.err
