"""Injection and glass in the page's state: links, pins, copies and files, and the views' numbers."""

import shlex

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from engine import Experiment, InputError, Mushroom, Outline, Scenario, Stadium, Stop
from explorer import State
from explorer.cards.escape_map import finished_escape_map
from explorer.cards.survival_csv import curve_rows
from explorer.drawing.sweep_data import SweepData
from explorer.drawing.sweep_holes import fastest, walls_along
from explorer.model import holes, link, snippets
from explorer.model.settings import change
from explorer.model.state import Pin
from explorer.parts.backup import _as_run_file, _with_results
from explorer.parts.board import tabs_of, views_of
from explorer.parts.files import FileDesk
from explorer.views import View
from explorer.views.basins import BasinsView
from explorer.views.by_exit import ByExitView, _branches
from tests.explorer.loop import on_a_loop, until

THREE = "hole=0.1,0.2&hole=0.5,0.7&hole-on=arc,1,1.3"
EVERYTHING = f"{THREE}&inject=2&index=2.5&polarisation=te&emission-window=3,2000"


def test_the_options_reach_the_experiment_and_return_from_links_pins_backups_and_scenarios():
    state = link.read(EVERYTHING)
    options = {"inject": 2, "index": 2.5, "polarisation": "te", "emission_window": (3, 2000)}
    experiment = Experiment(state.table, **options)
    assert (state.experiment, state.notices) == (experiment, [])
    state.pin(Pin(experiment, 50))
    again = link.read(link.write(state))
    assert again.experiment == again.pins[0].experiment == experiment

    kept = engine.read_file(_as_run_file(experiment, experiment.simulate(0, 50)).encode())
    assert _with_results(again.pins[0], [kept]).complete
    assert not _with_results(Pin(Experiment(state.table, **options | {"inject": 1}), 50), [kept]).complete

    scenario = FileDesk(state)._scenario()
    other = link.read("hole=0.3,0.4&hole=0.8,0.9&inject=2&starts=all")
    FileDesk(other).take(scenario, "file")
    assert scenario.experiment == other.experiment == experiment and other.notices == []
    FileDesk(other).take(Scenario(), "file")
    assert other.experiment == Scenario().experiment


def test_the_copied_python_and_command_name_every_option():
    state = link.read(EVERYTHING)
    state.curve = curve = state.experiment.curve(state.experiment.simulate(0, 3000))
    exec(snippets.as_python(state), names := {})
    assert names["curve"].far_field.share.tolist() == curve.far_field.share.tolist() and curve.far_field.share.any()
    words = " ".join(shlex.split(snippets.as_command(state)))
    assert "--inject 2 --index 2.5 --polarisation te --emission-window 3 2000" in words


@pytest.mark.parametrize(
    "query, named",
    [
        ("inject=2", "inject must be 1"),
        ("no-hole&inject=1", "no hole"),
        ("index=1", "index must be"),
        ("polarisation=te", "index"),
        ("emission-window=1,2", "index"),
        ("index=2&emission-window=5,5", "emission_window must"),
        ("index=2&emission-window=5,500&t-max=100", "t_max = 100"),
        ("shape=mushroom-3d&index=2", "only in the plane"),
    ],
)
def test_a_bad_option_is_refused_by_name_and_leaves_a_state_that_runs(query, named):
    state = link.read(query)
    assert len(state.notices) == 1 and named in state.notices[0] and state.experiment
    *earlier, (name, text) = [pair.partition("=")[::2] for pair in query.split("&")]
    state = link.read("&".join(map("=".join, earlier)))
    before = link.write(state)
    with pytest.raises(InputError, match=named):
        change(state, name, text)
    assert link.write(state) == before


def test_the_last_time_follows_the_glass_and_its_window_unless_chosen():
    state, times = State(), []
    for name, text in [("index", "2"), ("emission-window", "1,5000"), ("index", "")]:
        change(state, name, text)
        times.append(state.t_max)
    assert times == [1e3, 5000, 1e6] and state.emission_window is None
    assert link.read("index=2&t-max=1e6").experiment.t_max == 1e6


@settings(max_examples=40, deadline=None)
@given(
    st.booleans(),
    st.integers(1, 3),
    st.lists(st.tuples(st.integers(0, 3), st.integers(0, 2), st.floats(0, 1)), max_size=5),
)
def test_an_injection_keeps_to_its_own_hole_which_is_known_by_its_width(is_drawn, number, edits):
    table = Stadium(holes=[("upper arc", 1, 1.011), ("left wall", 1, 1.013), (0.5, 0.517)])
    state = State(table=Outline.of(table) if is_drawn else table, inject=number)
    width = np.ptp(table.hole_bands[number - 1])
    for kind, index, share in edits:
        table = state.table
        others = [*table.holes[:index], *table.holes[index + 1 :]]
        try:
            if kind == 0:
                state.move_holes(others)
            elif kind == 1 and index < len(table.holes):
                z = share * (table.perimeter - 0.1)
                state.move_holes([*others, table.hole_at(z, z + np.ptp(table.hole_bands[index]))])
            elif kind == 2:
                state.move_holes(holes.added(table))
            elif not is_drawn:
                state.reshape(length=1.5 + share)
        except InputError:
            continue
        own = [n for n, band in enumerate(state.table.hole_bands, 1) if abs(np.ptp(band) - width) < 5e-4]
        assert [state.experiment.inject] == (own or [None]) and bool(state.notices) == (not own)


def test_an_injection_outlasts_a_redrawing_that_moves_z_and_a_solid_ends_it_and_the_glass():
    state = State(table=Outline("M0 0 H2 V2 H0 Z", holes=[(0.9, 1.1), (4.9, 5.1)]), inject=1, index=2)
    state.redraw("M2 2 H0 V0 H2 Z", [(0.9, 1.1), (4.9, 5.1)])
    assert state.inject == 2
    state.reshape(shape="mushroom-3d")
    assert (state.experiment.inject, state.experiment.index, len(state.notices)) == (None, None, 2)


@pytest.mark.parametrize("changes", [{"shape": "mushroom-3d"}, {"holes": [(0.5, 0.7)]}])
def test_undo_brings_back_the_options_that_a_change_of_the_table_ended(changes):
    state = link.read(EVERYTHING)
    experiment = state.experiment
    for gesture, step in enumerate((changes, {"rho": 0.7})):
        with state.in_gesture(str(gesture)):
            state.reshape(**step)
    assert state.inject is None and state.notices
    state.undo()
    state.undo()
    assert (state.experiment, state.notices) == (experiment, [])


def test_what_needs_mirrors_or_uniform_starts_is_not_offered():
    def slugs(query):
        return [view.slug for view in views_of(link.read(query))]

    assert slugs("index=2&mupos-as=families") == ["far-field", "escapes", "intervals", "survival"]
    assert slugs("inject=1&mupos-as=families") == ["table", "sticky", "intervals", "survival"]
    assert slugs("index=2&no-hole&tab=exits") == ["far-field", "escapes", "survival"]
    assert slugs("index=2&tab=closed")[0] == "table" and "landscape" not in slugs("inject=1&tab=numbers")
    assert "stem" not in tabs_of(Mushroom().features, link.read("index=2").conditions)
    for query in ("index=2", "inject=1"):
        experiment = link.read(query).experiment
        rows = curve_rows(experiment, experiment.curve(experiment.simulate(0, 10)))
        assert experiment.method == "uniform" and not [name for name in rows if "theory" in name or "island" in name]


@pytest.mark.parametrize("query", [EVERYTHING, "index=1.01&no-hole", "shape=custom&starts=sea&inject=1"])
def test_every_view_draws_with_these_options_or_says_what_it_needs(query):
    async def scenario(state):
        link.load(state, f"{query}&start=1,0.3&ensemble&inset&slope")
        views = [kind(state) for kind in View.registry.values()]
        for view in views:
            view.repaint()
        await until(lambda: state.curve and not any(view.busy for view in views))
        assert [view.error for view in views if view.error] == []
        told = {view.slug for view in views if "the glass is left out" in view.fragment.html}
        assert told >= {"lyapunov", "recurrences", "list"} if state.glass else not told

    on_a_loop(scenario)


def test_views_that_wait_for_another_shape_say_so_and_show_nothing_of_the_last():
    async def scenario(state):
        link.load(state, f"{THREE}&tab=exits&running=0")
        basins, by_exit = BasinsView(state), ByExitView(state)
        basins.repaint()
        await until(lambda: basins.picture and by_exit.curves)
        state.reshape(shape="stadium", holes=[(0.1, 0.2), (0.5, 0.7)])
        for view in (basins, by_exit):
            view.refresh()
        assert by_exit.activity and not len(basins._image.data["image"])

    on_a_loop(scenario)


def test_the_exits_tab_drops_a_tail_curve_and_no_other():
    for method, is_kept in (("tail", False), ("uniform", True)):
        state = State(method=method, rate=1.0)
        state.tab = "exits"
        assert state.experiment.method == "uniform" and (state.rate is not None) == is_kept


def test_the_ways_out_add_up_to_the_survival_and_the_glass_map_agrees_with_it():
    state = link.read(f"{THREE}&index=3.3")
    curve = state.experiment.curve(state.experiment.simulate(0, 40_000))
    branches = _branches(curve)
    total = sum(branch.share for branch in branches) + curve.by_exit.inside
    assert len(branches) == 4 and total == pytest.approx(curve.survival[: len(total)], abs=1e-9)
    picture = finished_escape_map(state.table, (0, state.table.perimeter, -1, 1), (151, 200), Stop(), **state.glass)
    assert [(picture.hole == hole).mean() for hole in (1, 2, 3)] == pytest.approx(curve.by_exit.share, abs=0.012)


def test_a_sweep_of_a_hole_names_the_walls_and_the_fastest_place():
    table = Stadium(holes=[(0.3, 0.9)])
    rows = SweepData(engine.run_sweep(Scenario(table, particles=4000, t_max=1e3), {"hole-position": "0.1:1.1:6"}))
    names, corners = walls_along(rows, 0, 1.2, 900, present=False)
    assert list(map(names.get, sorted(names))) == ["upper arc", "left wall", "lower arc", "right wall", "upper arc"]
    assert corners[1] == pytest.approx(np.pi / table.perimeter) and "0.9 (right wall)" in rows.notes[4]
    best = fastest(rows)
    assert best.row == rows.frame.half_life.idxmin() and rows.place_of(best.row) in best.words
