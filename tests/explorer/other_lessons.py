"""The numbers of the lessons that go beyond the round mushroom, for test_lesson_numbers.py."""

import functools
import math
import re
from pathlib import Path

import numpy as np
from pytest import approx
from scipy import special

import engine
from engine import measures, tail_constants, trace_orbit, trace_ray, verdict
from explorer.cards.levels import BLOCK, Block, is_regular, stream_levels
from explorer.cards.story import launched
from tests.explorer.claims import have_tails, level, mupo, parting, stay, survival, tail_power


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


@functools.cache
def levels(table, number):
    return list(stream_levels(Block.around(table, number), engine.Stop()))[-1]


def mode_of(table, state):
    return levels(table, (state.mode - 1) // BLOCK * BLOCK + 1).modes[state.mode]


def share_in_stem(mode):
    x = np.linspace(-1, 1, 120)
    density = np.nan_to_num(mode.values(x, x[:, None])) ** 2
    return density[x < 0].sum() / density.sum()


def the_quantum_mushroom_1(table, state):
    mode = mode_of(table, state)
    assert mode.island_share > 0.75 and share_in_stem(mode) < 1e-3
    assert min(abs(special.jn_zeros(order, 1)[0] - mode.k) for order in range(40, 50)) < 1e-3
    yield from (f"Mode {state.mode}", "|ψ|²")


def the_quantum_mushroom_2(table, state):
    mode, block = mode_of(table, state), levels(table, 401)
    assert mode.island_share < 0.05 and share_in_stem(mode) > 0.2 and mode.k == approx(block.modes[473].k, rel=0.03)
    yield from (f"Mode {state.mode}", f"modes 401 to 600, only {sum(map(is_regular, block.modes.values()))} are")


def the_quantum_mushroom_3(table, state):
    orbit, modes = mupo(table, *state.mupo), levels(table, 401).modes.values()
    scars = sorted((mode for mode in modes if not is_regular(mode)), key=lambda mode: -mode.scarring(orbit))[:3]
    usual = np.median([share_in_stem(mode) for mode in list(modes)[::10]])
    assert scars[0].number == state.mode and all(share_in_stem(mode) < usual / 2 for mode in scars)
    yield from (f"Mode {state.mode}", orbit.label)


def the_quantum_mushroom_4(table, state):
    first, second = (levels(table, 1).modes[state.mode + step] for step in (0, 1))
    # They share one mode of the half disc, J₂₄(kr)·sin 24φ, whose caustic is in the island.
    k, (r, phi) = special.jn_zeros(24, 1)[0], np.meshgrid(np.arange(0.5, 60) / 60, np.arange(0.5, 120) * np.pi / 120)
    ring = special.jv(24, k * r) * np.sin(24 * phi)
    overlaps = [(mode.values(r * np.cos(phi), r * np.sin(phi)) * ring * r).sum() for mode in (first, second)]
    weights = np.square(overlaps) / (ring**2 * r).sum() * np.pi / 7200
    assert first.k < k < second.k and 24 / k > float(table.rho) and weights.min() > 0.3 and weights.sum() > 0.85
    yield from (f"Mode {first.number}", f"mode {second.number}")
    yield f"{first.island_share:.2f} of the one and {second.island_share:.2f}"


def the_quantum_mushroom_5(table, state):
    now, wider = (levels(each, 1).statistics[None] for each in (table, table.replace(rho="0.6")))
    yield from (f"here {now.island_of_flow:.3f}", f"first 200 modes, {200 * now.regular_share:.0f} are", "to 0.6,")
    yield f"to {wider.island_of_flow:.3f}, and the count to {200 * wider.regular_share:.0f} of 200"


def the_quantum_mushroom_6(table, state):
    """The long run's figures are the manual's, which benchmarks/quantum_stickiness.py measures."""
    assert verdict(table).kind == "mupo-free"
    manual = (Path(__file__).parents[2] / "docs/waves.md").read_text(encoding="utf-8")
    for row in ("Spacings under ¼", "Share of them with over 3 there"):
        for value, error in re.findall(r"([\d.]+) ± ([\d.]+)", manual.partition(f"| {row} |")[2])[:2]:
            yield f"{100 * float(value):.1f} ± {float(error):.1%}"
    assert "modes 201 to 2000" in manual
    yield from ("0.63", engine.find_mupos(table.replace(rho="0.63"))[0].label, "modes 201 to 2000", "s < ¼")


def two_borders_1(table, state):
    z0, z1, low, high = state.map_zoom
    picture = engine.birkhoff_map(table, shape=(20, 20), z_range=(z0, z1), sin_range=(low, high))
    assert picture.island[10:].all() and picture.visits[:10].all() and not picture.visits[10:].any()
    yield f"ρ = {(low + high) / 2:g}"


def two_borders_2(table, state):
    circle = trace_orbit(table.replace(quadrupole=0, holes=[]), 1, 0.3, collisions=50)
    assert circle.sin_theta == approx(0.3) and trace_orbit(table, table.perimeter / 4, 0.2).kind == "undecided"
    yield "down to 0"


def two_borders_3(table, state):
    z, sine = np.reshape(state.map_zoom, (2, 2)).mean(axis=1)
    window = {"z_range": (z - 0.02, z + 0.02), "sin_range": (sine - 0.006, sine + 0.006)}
    pictures = engine.stream_phase_portrait(table, shape=(100, 100), **window)
    assert any(picture.chaotic.any() and picture.regular.max() > 3 for picture in pictures)
    return ()


def two_borders_4(table, state):
    yield f"It is {tail_power(table)} within"


def two_borders_5(table, state):
    tally = state.experiment.simulate(0, state.particles)
    curve, early = (state.experiment.curve(tally, tail_window=window) for window in (state.tail_window, (30, 300)))
    fit, slopes = curve.fitted_exponent, curve.local_slope[curve.t > 60]
    assert fit.provisional and fit.value + 3 * fit.error < 1 and early.fitted_exponent is None
    yield from ("t = {:g} to {:g}".format(*fit.window), f"about {fit.value:.1f}", "30, 300")
    yield f"between {np.nanmin(slopes):.1f} and {round(np.nanmax(slopes), 1):g}"
