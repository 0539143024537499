"""The block of modes that the tab Waves shares, and the line that its solver waits in."""

import math
import subprocess
import sys
import threading

import numpy as np
import pytest

from engine import InputError, Mushroom, Outline, Stadium, Stop
from explorer.cards import levels
from explorer.cards.levels import Block, has_rotation, stream_levels
from explorer.cards.wave_view import orbits_of
from explorer.drawing.spacing_bars import spacing_bars
from explorer.runtime.jobs import Pool
from explorer.runtime.turns import TURNS

BOX = Outline("M0 0H1V0.7H0Z")
EXACT = np.sort([math.pi * math.hypot(m, n / 0.7) for m in range(1, 40) for n in range(1, 30)])


@pytest.mark.parametrize("weyl_factor", [1, 0.3])
def test_a_block_has_the_modes_of_its_numbers_even_where_weyls_law_misses(monkeypatch, weyl_factor):
    weyl_k = levels._weyl_k
    monkeypatch.setattr(levels, "_weyl_k", lambda table, number: weyl_factor * weyl_k(table, number))
    *early, whole = stream_levels(Block.around(BOX, 400), Stop())
    assert [list(each.modes) for each in early] == ([[400]] if weyl_factor == 1 else [])
    assert list(whole.modes) == list(range(201, 401)) and whole.is_complete
    assert [mode.k for mode in whole.modes.values()] == pytest.approx(EXACT[200:400], rel=1e-4)


def test_tabs_share_a_block_whatever_their_modes_and_holes():
    assert Block.around(Mushroom(), 1) == Block.around(Mushroom(holes=[]), 200) != Block.around(Mushroom(), 201)


def test_a_rotational_symmetry_is_found():
    triangle = Outline(f"M-1 0H1L0 {math.sqrt(3)}Z")
    tables = (Stadium(), BOX, triangle, Outline("M0 0H2L3 1H1Z"), Mushroom(), Outline("M-1 0H1L0 1.6Z"))
    assert [has_rotation(table) for table in tables] == [True] * 4 + [False] * 2


def test_a_table_too_narrow_for_weyls_law_is_known_as_such():
    for length, is_narrow in ((1, False), (100, True)):
        *_, block = stream_levels(
            Block.around(Mushroom("0.001", length=length, stem="rectangular", holes=[]), 1), Stop()
        )
        assert block.is_narrow == is_narrow == (abs(block.statistics[None].spacings.mean() - 1) > 0.1)


def test_a_hole_in_the_hat_changes_no_mupo():
    opened = Mushroom(holes=[("arc", 1.5, 1.6)])
    listed = orbits_of(opened, None, Stop()).listed
    assert list(listed.values()) == list(orbits_of(opened.closed, None, Stop()).listed.values())
    assert all(orbits_of(opened, selection, Stop()).chosen == mupo for selection, mupo in listed.items())


def test_the_bars_are_a_density_of_all_spacings():
    bars = spacing_bars(np.array([-0.01, 0.1, 1.1, 9]))
    assert list(bars["density"][:4]) == [1.5, 0, 0, 0.75] and bars["stderr"][0] == pytest.approx(0.75)


def test_two_solvers_work_at_a_time_and_hold_up_no_picture_and_a_failed_one_is_not_kept():
    pool, gate, posted, drawn = Pool(TURNS), threading.Event(), threading.Semaphore(0), threading.Event()

    def work(stop):
        yield "early"
        gate.wait(30)
        raise InputError("too fine")

    jobs = [pool.solve(owner, owner, work, posted.release) for owner in range(30)]
    assert posted.acquire(timeout=30) and posted.acquire(timeout=30)
    pool.compute(0, None, lambda stop: 1, drawn.set)
    assert drawn.wait(30) and [job.result for job in jobs if job.begun] == ["early"] * 2
    gate.set()
    assert all(posted.acquire(timeout=30) for _ in range(58))
    assert {job.error for job in jobs} == {"too fine"} and not any(map(pool.knows, range(30)))


@pytest.mark.slow
def test_the_first_screen_loads_nothing_of_the_solver():
    script = (
        "import sys, explorer.server, explorer; explorer.Explorer().open(); assert 'engine.waves' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
