"""The numbers of the lessons that go beyond the round mushroom, for test_lesson_numbers.py."""

import math

import numpy as np
from pytest import approx

import engine
from engine import measures, tail_constants, trace_orbit, trace_ray, verdict
from explorer.cards.story import launched
from tests.explorer.claims import have_tails, level, mupo, parting, stay, survival


def foci(table, digits=3):
    return f"±{math.sqrt(1 - float(table.height) ** 2):.{digits}f}"


def no_sticking_1(table, state):
    assert stay(table, *state.start) == math.inf and stay(table, 1.5, 0.1) < 3
    orbit = trace_orbit(table, 1.5, 0.1, collisions=1)
    assert abs(np.interp(0, orbit.y[::-1], orbit.x[::-1])) < float(foci(table)[1:])
    yield from (foci(table), "1.5, 0.1")


def no_sticking_2(table, state):
    flatter, c = table.replace(height=0.85), tail_constants(table).total
    assert 1e4 * survival(table, 1e4) == approx(c, rel=0.15) and not mupo(flatter, *state.mupo)
    yield from (mupo(table, *state.mupo).label, f"C = {c:.3f}", "down to 0.85", foci(flatter))
    yield f"falls to {tail_constants(flatter).total:.4f}"


def no_sticking_3(table, state):
    free = table.replace(height=0.8)
    assert verdict(free).kind == "mupo-free" and survival(free, 1e3) < 1e-6 * survival(table, 1e3)
    assert engine.sticky_image(table, 200).survives.any() and not engine.sticky_image(free, 200).survives.any()
    yield from (foci(table), f"corners at {foci(free, 1)}", f"C = {tail_constants(table).total:.4f}")
    yield from ("Height to 0.8", f"C = {tail_constants(free).total:g}")


def no_sticking_4(table, state):
    yield from (foci(table, 1), f"about {level(table, 1e4).value:.0%}")


def in_space_1(table, state):
    assert trace_ray(table, *state.start).kind == "escaped" and mupo(table, *state.mupo).c > 0
    assert engine.find_mupos(table)[1].label == engine.find_mupos(engine.Mushroom(table.rho))[1].label
    yield from (mupo(table, *state.mupo).label, f"{measures(table).island_measure:.1%} of all")


def in_space_2(table, state):
    assert level(table).error < 0.1 * level(table).value > 10 * tail_constants(table).total / state.t_max
    assert state.t_max == 1e5
    yield from (f"about {level(table).value:.1%}", "t = 10⁵")


def in_space_3(table, state):
    assert trace_ray(table, *state.start, collisions=10**6).kind == "undecided"
    orbit = trace_ray(table, *state.start)
    assert orbit.z.min() == -table.length - table.depth
    assert abs(np.c_[orbit.x, orbit.y][orbit.z < -table.length]).max() < table.base / 2
    few, many = (parting(table, state.start, count) for count in (10**4, 10**5))
    assert many == approx(10 * few, rel=0.2)
    assert trace_ray(table, 0.7, *state.start[1:]).kind == "escaped"
    yield from ("a million collisions", "ten times as long", "ten times as far", f"{state.start[0]} to 0.7")


def drawn(outline):
    return engine.Outline(outline, holes=[(0.3, 0.5)])


def drawn_mushroom(right=0.8, obstacle=""):
    return drawn(f"M0 -1 L{right} 0 L1 0 A1 1 0 0 1 -1 0 L-0.7 0 Z {obstacle}")


def family_names(table):
    return [family.name for family in engine.find_families(table)]


def draw_a_sticky_table_1(table, state):
    cone = drawn("M0 -1 L1 0 A1 1 0 0 1 -1 0 Z")
    assert not family_names(cone) and engine.simulate_survival(cone, particles=1e4, times=[1000]).survival[0] == 0
    yield "half circle"


def draw_a_sticky_table_2(table, state):
    assert not family_names(table)
    yield from ("(0.8, 0)", "(−0.7, 0)", f"about {tail_constants(drawn_mushroom()).total:.2f}/t")


def draw_a_sticky_table_3(table, state):
    first = engine.find_families(table)[0]
    assert table == drawn_mushroom()
    yield from (first.mupo.label, f"{first.c / tail_constants(table).total:.0%} of the tail")
    yield from (f"distance of {math.sin(first.mupo.theta):.3f}", f"ends at {table.corners[0, 0]}")


def draw_a_sticky_table_4(table, state):
    narrow = drawn_mushroom(0.7)
    assert state.family == family_names(table)[0] and state.family not in family_names(narrow)
    yield from ("(0.7, 0)", f"from {tail_constants(table).total:.2f} to {tail_constants(narrow).total:.4f}")


def draw_a_sticky_table_5(table, state):
    blocked = drawn_mushroom(obstacle="M.7 .4 A.3 .3 0 0 1 .1 .4 A.3 .3 0 0 1 .7 .4 Z")
    assert state.family in family_names(table) and state.family not in family_names(blocked)
    assert (
        family_names(blocked)
        and engine.simulate_survival(blocked, starts="sea", method="tail", particles=2e4, t_max=1e4).level
    )
    yield state.family.removeprefix("MUPO ")


def transmissions(table):
    return list(engine.stream_transmissions(table, particles=40_000, t_max=1e4))[-1]


def ways_out_1(table, state):
    assert len(table.holes) == 2
    yield "two holes"


def ways_out_2(table, state):
    wider = transmissions(table.replace(holes=[table.holes[0], (table.holes[1][0], 1.1)])).matrix
    assert wider[0, 1] / wider[1, 0] == approx(2, rel=0.04)
    assert transmissions(table).matrix[[0, 1], [1, 0]] == approx(0.442, abs=0.01)
    yield from (
        "share of 0.44",
        "hole 2 twice as wide",
        "1.1",
        "from 1 to 2 is now twice that from 2 to 1",
        "two flows",
    )


def ways_out_3(table, state):
    assert have_tails(table) == [[False, False], [False, True]]
    assert have_tails(table.replace(holes=[table.holes[0], ("lower arc", 1.5, 1.7)])) == [[True, True], [True, True]]
    yield from ("One tail in four", "Three plunge", "only 2 → 2", "hole 2", "all four")


def ways_out_4(table, state):
    first, lower = (launched(table, state.start, 0, engine.Stop(), index=n).orbit for n in (state.index, 1.5))
    assert len(lower.t) == 2 and first.hole == lower.hole == -1
    yield from (f"n = {state.index}", "about 1.5", f"lasted for {len(first.t) - 1}")


def ways_out_5(table, state):
    usual, late = (
        engine.simulate_survival(table, particles=4e5, index=state.index, emission_window=window, threads=1).far_field
        for window in (None, (100, 1000))
    )
    beams = late.angle[late.share > 5 * late.share.mean()]
    assert usual.share.max() < 1.5 * usual.share.mean()
    assert (np.sin(beams) < 0).all() and set(np.sign(np.cos(beams))) == {-1, 1}
    z, sin_theta = np.random.default_rng(0).uniform((0, -1), (table.perimeter, 1), (200_000, 2)).T
    times = engine.escapes(table, z, sin_theta, t_max=1000, index=state.index, seed=0).time
    orbits = [trace_orbit(table, z[n], sin_theta[n], collisions=60) for n in np.flatnonzero(abs(times - 550) < 450)]
    assert np.mean([np.nanmedian(abs(orbit.theta - mupo(table, 1, 2).theta)) < 0.04 for orbit in orbits]) > 0.5
    yield "100, 1000"
