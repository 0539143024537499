import math
import re
import tomllib

import numpy as np
import pytest

import engine
from engine import Mushroom, find_mupos, measures, tail_constants, verdict
from explorer.model import link, settings
from explorer.model.presets import all_presets
from explorer.model.state import State
from explorer.parts.board import views_of
from explorer.parts.presets import PresetList
from explorer.resources import ASSETS
from tests.explorer.claims import (
    have_tails,
    largest_change_of_tilt,
    level,
    mupo,
    share,
    simulated,
    state_of,
    stay,
    tail_power,
    unsupported,
    words,
)
from tests.tables import reference_table

each_preset = pytest.mark.parametrize("name", all_presets())


def fig2_mupos(table, state):
    assert stay(table, *state.start) == math.inf and state.start[1] == pytest.approx(math.sin(mupo(table, 2, 5).theta))
    yield from (f"The orbit {mupo(table, *state.mupo).label}", f"orange orbit is {mupo(table, 2, 5).label}")
    yield "two MUPOs"


def fig2(table, state):
    yield from (f"ρ = {table.rho.text}", f"{measures(table).island_measure:.1%} of all")


def fig3_narrow(table, state):
    yield f"α = {table.alpha.text}, opens {math.degrees(table.walls[0].z_end):.0f}°"
    yield f"{mupo(table, *state.mupo).label}, holds {share(table, state.mupo):.0%}"


def fig3_wide(table, state):
    tail = tail_constants(table)
    assert tail.c_is_lower_bound and simulated(table).survival[8] * 1e4 > 1.2 * tail.total
    yield from (f"α = {table.alpha.text}", f"C = {tail.total:.2f}")


def fig11(table, state):
    yield from (mupo(table, *state.mupo).label, f"C ≥ {tail_constants(table).total:.3f}")


def short_stem(table, state):
    assert engine.trace_ray(table, *state.start, collisions=10**5).kind == "undecided"
    yield f"about {level(table).value:.1%}"


def fig5(table, state):
    yield from (f"last {state.collisions} collisions", f"θ = {math.asin(float(table.rho)):.3f}")


def fig5b(table, state):
    square = mupo(table, *state.mupo)
    yield from (square.label, f"θ = {square.theta:.3f}", f"through {square.width:.3f}")


def fig5c(table, state):
    five = mupo(table, *state.mupo)
    yield from (five.label, f"θ = {five.theta:.3f}, only {five.border_distance:.3f} below")
    yield f"{five.width:.3f} wide, and it holds {share(table, state.mupo):.0%}"


def fig5d(table, state):
    long = mupo(table, *state.mupo)
    yield from (long.label, f"{long.s} collisions and {long.j} turns, just {long.border_distance:.4f} below")
    yield from (f"{long.width:.3f} wide", f"mere {share(table, state.mupo):.1%}")


def fig7(table, state):
    yield "after {}, {} or {} collisions".format(*np.unique(engine.stem_returns(table).collisions))
    yield f"2ρ + 1 = {largest_change_of_tilt(table):.2f}"


def fig8(table, state):
    early, late = (engine.stem_survivors(table, t, shape=(20, 20)).theta_range[1] for t in (200, 400))
    assert early / late == pytest.approx(2, rel=0.05)
    yield "as 1/t"
    yield from (f"t = {state.stem_time:g}", f"Cstem = {tail_constants(table).c_stem:.3f}")


def fig10_left(table, state):
    assert [each.on_border for each in find_mupos(table)] == [False, False, False, True]
    yield f"C = {tail_constants(table).total:.4f}"
    yield "{}, {} and {}, and there is one more, {}".format(*(each.label for each in find_mupos(table)))


def fig10_middle(table, state):
    assert verdict(table).kind == "mupo-free"
    assert simulated(table).measured_c.value == pytest.approx(tail_constants(table).total, rel=0.1)
    yield f"C = {tail_constants(table).total:.3f}"


def fig10_right(table, state):
    assert verdict(table).kind == "mupo-free" and tail_power(table) == 2
    yield from (f"C = {tail_constants(table).total:g}", "1/t²")


def half_stadium(table, state):
    assert measures(table).island_measure == 0 and not find_mupos(table)
    yield from (f"ρ = {table.rho.text}", f"C = {tail_constants(table).total:.4f}")


def golden_mean(table, state):
    assert math.acos(float(table.rho)) / (math.pi / 2) == pytest.approx((math.sqrt(5) - 1) / 2)
    assert verdict(table).kind == "infinite"
    near = engine.approximations(table)
    yield from ("(√5 − 1)/2", f"q²(p/q − ξ) tends to {near.quality[-1]:.3f}, below K = {near.k_limit:.3f}")


def stadium(table, state):
    assert measures(table).island_measure == 0
    yield from (f"C = {tail_constants(table).total:.4f}", "arXiv:0812.3095")


def drive_belt(table, state):
    assert "parallel walls" not in table.features and table.rooms[0].opening > math.pi
    yield from ("a half circle", "arXiv:1111.7124")


def island_of(table, state):
    assert state.start is None or engine.trace_orbit(table, *state.start).kind == "regular"
    return f"{measures(table).island_measure:.1%}"


def ellipse(table, state):
    yield island_of(table, state)


def honey(table, state):
    assert len(table.rooms) == 3
    yield from ("three hats", island_of(table, state))


def off_centre(table, state):
    yield from (f"at {table.rooms[0].reach:.2f}", island_of(table, state), island_of(table.replace(offset=0), state))


def annulus(table, state):
    yield from (f"than {table.rooms[0].reach:.2f}", island_of(table, state))


def two_holes(table, state):
    assert have_tails(table) == [[False, False], [False, True]] and table.holed_walls == {"upper arc", "right wall"}
    yield from ("two holes", "four curves only 2 → 2", "arXiv:1006.1316")


def sinai(table, state):
    late = engine.simulate_survival(table, particles=150_000, times=[800, 2400]).survival
    assert table == engine.Outline() and late[0] / late[1] == pytest.approx(3, rel=0.6)
    yield "like 1/t"


def islands_visited(table, start):
    """How many separate stretches of the wall an orbit keeps to."""
    orbit = engine.trace_orbit(table.closed, *start, collisions=3000)
    z = np.sort(orbit.z)
    assert orbit.kind == "undecided"
    return np.count_nonzero(np.diff(z, append=z[0] + table.perimeter) > 0.1)


def quadrupole(table, state):
    assert islands_visited(table, state.start) == 4
    yield "four islands"


def limacon(table, state):
    assert islands_visited(table, state.start) == 2
    return ()


def glass_limacon(table, state):
    far_field = engine.simulate_survival(
        table, particles=5e4, t_max=100, threads=1, emission_window=state.emission_window, **state.glass
    ).far_field
    ahead = far_field.share[np.cos(far_field.angle) > math.cos(math.pi / 6)].sum() / far_field.share.sum()
    assert ahead == pytest.approx(0.77, abs=0.015)
    yield from (f"index {state.index}", "t = {:g} and {:g}".format(*state.emission_window), "77% go within 30°")


@each_preset
def test_the_engine_supports_every_number_of_a_caption(name):
    preset = all_presets()[name]
    phrases = globals()[name.replace("-", "_")](preset.scene.table, state_of(preset.scene))
    assert unsupported(words(preset.title, preset.caption), phrases) == []


@pytest.mark.parametrize("text", ["C = 0.15 or 7", "C = 0.153", "C = 0.16", "C = 0.15, twice that", "C = 0.15 t²"])
def test_a_wrong_or_unchecked_number_is_noticed(text):
    assert unsupported(text, ["C = 0.15"])
    assert not unsupported("So C = 0.15.", ["C = 0.15"])


def test_a_number_in_words_is_noticed():
    numbers = "zero Twelve a-billion a-tenth thirteen forty eighty twentieth fifths tenfold tripled halves dozens ⅔"
    assert [word for word in numbers.split() if not unsupported(word, [])] == []
    assert not unsupported("It often tends to the mouth's width, and is forthright.", [])


@each_preset
def test_a_preset_has_two_sentences_and_names_what_exists(name):
    preset = all_presets()[name]
    state = state_of(preset.scene)
    assert len(re.findall(r"\.(?: |$)", words(preset.caption))) == 2
    assert state.enlarge in ("", *(view.slug for view in views_of(state)))
    assert state.mupo is None or mupo(state.table, *state.mupo)


def test_the_files_hold_parameters_only():
    for path in ASSETS.glob("presets/*"):
        assert tomllib.loads(path.read_text(encoding="utf-8")).keys() == {"group", "title", "caption", "settings"}


@pytest.mark.parametrize("name", ["fig5", "fig10-left", "fig10-middle", "fig10-right"])
def test_the_figures_have_the_reference_tables(name):
    table, expected = all_presets()[name].scene.table, reference_table(name)
    assert (table.rho.text, table.length, table.stem) == (expected.rho.text, expected.length, expected.stem)
    assert table.holes == expected.holes


@each_preset
def test_a_name_alone_opens_the_preset_whatever_table_is_served(name):
    state = link.read(f"preset={name}", Mushroom("0.3", "0.2", 7, "rectangular", [(5, 6)]))
    expected = state_of(all_presets()[name].scene)
    expected.param.update(preset=name, drawer="presets")
    assert settings.dump(state) == settings.dump(expected)
    assert state.notices == [] and not state.can_undo


def test_values_in_the_link_win():
    state = link.read("rho=0.82&preset=Fig5B&hole=0.1,0.2&enlarge=&drawer=closed")
    assert (state.table.rho.text, state.table.holes) == ("0.82", ((0.1, 0.2),))
    assert (state.enlarge, state.drawer, state.mupo, state.preset) == ("", "closed", (1, 2), "fig5b")
    assert link.read("preset=fig2&hole=0.1,0.2").table.holes == ((0.1, 0.2),)
    assert link.read("preset=fig5&no-hole").table.holes == ()


def test_a_bad_value_leaves_the_presets_own():
    state = link.read("preset=fig8&rho=7&stem-time=x")
    assert (state.table.rho.text, state.stem_time, len(state.notices)) == ("0.6", 50, 2)


@each_preset
def test_a_link_of_the_page_round_trips_after_the_reader_undid_the_preset(name):
    state = link.read(f"preset={name}")
    assert link.write(link.read(link.write(state))) == link.write(state)
    state.param.update(enlarge="", zoom=None, mupo=None, inset=False, ripple=False, tab="explore", drawer="closed")
    assert settings.dump(link.read(link.write(state))) == settings.dump(state)


def test_an_unknown_name_gives_a_notice_and_keeps_the_rest():
    state = link.read("preset=golden&rho=0.7")
    assert state.notices == ["Left out of the link: there is no preset 'golden'; did you mean golden-mean?"]
    assert (state.preset, state.table.rho.text) == ("", "0.7")


def test_the_caption_goes_when_the_table_changes_and_the_readers_choices_stay():
    state = State(drawer="presets", theme="dark", lesson="the-tail", step=3)
    presets = PresetList(state)

    def shown():
        presets.update(flowing=False)
        return words(presets.fragment.html)

    presets.on_open("fig2")
    assert "36.7%" in shown()
    assert (state.drawer, state.theme, state.lesson, state.step) == ("presets", "dark", "the-tail", 3)
    state.index = 2
    assert "36.7%" not in shown()
    state.index = None
    state.reshape(rho="0.6")
    assert "36.7%" not in shown() and "no longer" in shown()
