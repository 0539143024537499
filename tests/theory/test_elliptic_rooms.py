"""Whole ellipses, halves and quarters with holes and obstacles, against the plain tracer."""

import math

import numpy as np
import pytest

from engine import (
    Mushroom,
    Outline,
    Stop,
    find_mupos,
    findings_of,
    mupo_path,
    simulate_survival,
    sticky_image,
    theory_of,
)
from engine.dynamics.billiard import billiard_of
from engine.dynamics.chords import chords_of
from engine.kernels.scalar.tracer import PIECE, VY, T, X
from engine.numerics import own_numerics
from engine.theory.choice import survival_in
from tests.theory.test_derived_rooms import stays_in_room, traced_stayers, turned

WHOLE = "M1 0 A1 .7 0 0 1 -1 0 A1 .7 0 0 1 1 0 Z"
DISC = " M.6 .3 A.1 .1 0 0 1 .4 .3 A.1 .1 0 0 1 .6 .3 Z"
TABLES = {
    "a hole in a whole one": Outline(WHOLE, holes=[(0.3, 0.5)]),
    "a disc in a whole one": Outline(turned(Outline(WHOLE + DISC), 2.1, 1), holes=[("wall 3", 0, 0.3)]),
    "a hole in a hat": Mushroom("0.2", height=0.7, offset=0.5, holes=[("arc", 0.3, 0.45)]),
    "a hole in a hat's base": Mushroom("0.3", height=0.8, holes=[("left base", 0.1, 0.2)]),
    "a mouth on the foci": Mushroom("0.6", height=0.8, holes=[("arc", 0.2, 0.4)]),
    "a quarter": Outline("M1 0 A1 .7 0 0 1 0 .7 V0 H.3 L.5 -1 L.8 0 Z", holes=[("wall 4", 0.3, 0.6)]),
    "the other quarter": Outline("M0 .7 A1 .7 0 0 1 -1 0 H0 Z", holes=[("wall 3", 0.2, 0.3)]),
    "beside the short axis": Outline("M0 -.7 A1 .7 0 0 1 0 .7 Z" + DISC, holes=[("wall 3", 0, 0.3)]),
}
each_table = pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)


def uniform_states(table, count):
    random = np.random.default_rng(1)
    return billiard_of(table).states(random.uniform(0, table.perimeter, count), random.uniform(-1, 1, count))


@each_table
@own_numerics
def test_the_island_and_the_survivors_are_those_of_traced_orbits(table):
    [room], count, t = table.rooms, 60_000, 80.0
    least, most = survival_in([room], np.array([t + 4, t - 4]), Stop()) / (2 * table.perimeter)
    error = 3.5 * math.sqrt(most / count)
    assert least - error < traced_stayers(table, count, t) < most + error


@each_table
def test_a_mupo_stays_and_is_drawn_as_it_is_traced(table):
    mupos, billiard = find_mupos(table), billiard_of(table)
    assert mupos and sticky_image(table, 50, shape=(20, 20)).survives.any()
    for mupo in [*mupos[:4], *[each for each in mupos if each.between_foci][:3]]:
        drawn = mupo_path(table, mupo)
        assert stays_in_room(table, drawn.z, drawn.sin_theta)
        start = billiard.states(np.array([drawn.z]), np.array([drawn.sin_theta]))[0]
        path, _ = billiard.trace(start, len(drawn.x) - 1, Stop())
        assert path[:, X : X + 2] == pytest.approx(np.c_[drawn.x, drawn.y], abs=1e-6)
        assert path[-1, X : VY + 1] == pytest.approx(path[0, X : VY + 1], abs=1e-6)


@each_table
@own_numerics
def test_the_tail_methods_skips_and_draws_are_right(table):
    [room], billiard = table.rooms, billiard_of(table)
    chords, states = chords_of(billiard, room), uniform_states(table, 40_000)
    before = states[np.isin(states[:, PIECE], chords.arcs)][:150]
    skipped = chords.skipped(before, 100)
    assert (skipped[:, T] > 10).sum() > 5
    for start, after in zip(before, skipped, strict=True):
        path, _ = billiard.trace(start, 2000, Stop())
        assert after == pytest.approx(path[abs(path[:, T] - after[T]).argmin()], abs=1e-5)

    s, other, coin = np.random.default_rng(2).uniform(size=(3, len(states)))
    drawn, area = chords.states(s, other, coin < 0.5)
    for piece in chords.pieces:
        plain, weighted = ((each[:, PIECE] == piece) & (billiard.birkhoff(each)[1] > 0.3) for each in (states, drawn))
        weights = area[weighted] / (2 * table.perimeter)
        assert weights.sum() == pytest.approx(plain.sum(), abs=4 * math.sqrt(plain.sum() + weights @ weights))


@pytest.mark.parametrize(
    ("rho", "offset", "hole", "is_out_of_reach"),
    [(0.3, 0, (0.1, 0.39), True), (0.3, 0, (0.1, 0.6), False), (0.1, 0.8, (0.5, 1), True), (0.1, 0.8, (0.2, 1), False)],
)
def test_a_hole_across_a_focus_drains_nothing_that_meets_the_mouth(rho, offset, hole, is_out_of_reach):
    table = Mushroom(rho, stem="rectangular", height=0.8, offset=offset, holes=[("left base", *hole)])
    assert any("ever escapes" in finding for finding in findings_of(table)) == is_out_of_reach
    known = theory_of(table).to_dict()
    assert known["island_is_lower_bound"]
    assert (known["escape_rate"] is None) == (known["c_total"] is None) == is_out_of_reach
    assert (simulate_survival(table, particles=300, times=[1000]).survival[0] > 0.2) == is_out_of_reach
