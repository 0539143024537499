"""Components on an event loop, without a browser."""

import asyncio
import threading
from dataclasses import replace

import numpy as np
import pytest

from engine import Mushroom, Stadium, Table, csv_text, find_mupos, simulate_survival
from explorer import MupoListView, State, SurvivalView, TableView
from explorer.cards import export, flat_stage, survival_csv
from explorer.model.state import VIEWS, Pin
from explorer.parts import board, facts, lessons
from explorer.runtime import session
from explorer.text.notation import number, with_error
from explorer.views import View, intervals, mupo_list, survival
from tests.explorer.loop import on_a_loop, until


def test_a_failing_view_says_so_and_the_others_go_on(monkeypatch):
    def broken(*args, **options):
        raise ZeroDivisionError("<b>oops</b>")

    async def scenario(state):
        monkeypatch.setattr(intervals, "mupo_intervals", broken)
        failing, drawn, curve = intervals.IntervalsView(state), TableView(state), SurvivalView(state)
        state.start = (1, 0.3)
        await until(lambda: "ZeroDivisionError: &lt;b&gt;oops" in failing.fragment.html)
        await until(lambda: state.curve and "escaped at" in drawn.fragment.html)
        assert not drawn.error and not curve.error
        monkeypatch.undo()
        failing.on_retry("")
        failing.repaint()
        await until(lambda: failing.intervals is not None and not failing.error)

    on_a_loop(scenario)


def test_the_survival_view_holds_back_a_provisional_constant_and_says_when_it_is_below_the_island_bound():
    table = Mushroom("0.8", length=1.5, height=0.8, holes=[(0.3, 0.8)])
    curve = simulate_survival(table, method="tail", particles=60_000)
    assert curve.measured_c.provisional and curve.measured_c.below_island_bound

    async def scenario(state):
        state.table, view = table, SurvivalView(state)
        state.running = False
        await until(lambda: state.curve and not view.busy)
        state.tally = state.experiment.simulate(0, 200)  # with more particles than the paused run, so that it stays
        state.curve = curve
        await until(lambda: view.settled.particles == curve.particles)
        assert "not yet measured" in view.fragment.html
        state.curve = replace(curve, measured_c=replace(curve.measured_c, provisional=False))
        await until(lambda: "(below the island bound)" in view.fragment.html)
        assert with_error(curve.measured_c.value, curve.measured_c.error) in view.fragment.html

    on_a_loop(scenario)


def test_a_key_names_no_line_that_lies_outside_its_frame():
    async def scenario(state):
        state.running, view = False, SurvivalView(state)
        await until(lambda: "exp(−γt)" in view.fragment.html)
        state.reshape(rho="0.001")  # where exp(−γt) is 10⁻⁹ at t = 1
        await until(lambda: state.curve and not view.busy and "exp(−γt)" not in view.fragment.html)
        assert "simulated" in view.fragment.html

    on_a_loop(scenario)


def oops(*args, **options):
    raise ZeroDivisionError("oops")


def test_a_view_that_cannot_be_built_says_why_and_the_others_go_on(monkeypatch):
    async def scenario(state):
        monkeypatch.setattr(intervals.IntervalsView, "build", oops)
        shelf = board.Board(state)
        shelf.repaint()
        await until(lambda: state.curve and not any(part.busy for part in shelf.session.components))
        assert "ZeroDivisionError: oops" in shelf.fragment.html and len(shelf.fragment.parts) == 3
        assert not any(part.error for part in shelf.session.components)
        monkeypatch.undo()
        shelf.fragment.receive("retry", "")
        await until(lambda: len(shelf.fragment.parts) == 4 and "oops" not in shelf.fragment.html)

    on_a_loop(scenario)


def test_a_served_tab_gets_its_cards_before_any_plot_is_built(monkeypatch):
    monkeypatch.setattr(session.Session, "served", True)
    state = State(running=False, mupo=(1, 2), max_q=99)
    views = [kind(state) for kind in View.registry.values()]
    for view in views:
        view.update(flowing=False)
    assert [(view.slug, view.error) for view in views if view.error or view.plots] == []
    assert all("data-view" in view.fragment.html for view in views)
    views[0].session.close()


def test_a_table_without_a_hole_is_soon_done():
    async def scenario(state):
        state.table = Mushroom(holes=[])
        view = SurvivalView(state)
        view.repaint()
        await until(lambda: state.curve and state.curve.particles >= 1000)
        await asyncio.sleep(0.5)
        assert state.curve.particles == 1000 and (state.curve.survival == 1).all()
        state.table = Mushroom(holes=[])
        await until(lambda: state.curve)

    on_a_loop(scenario)


@pytest.mark.parametrize(
    ("kind", "owner", "name"),
    [(facts.Facts, facts, "measures"), (SurvivalView, survival, "measures"), (TableView, TableView, "restyle")],
)
def test_the_first_error_is_the_one_shown(monkeypatch, kind, owner, name):
    monkeypatch.setattr(owner, name, oops)
    part = kind(State(running=False))
    for _ in range(2):
        part.update(flowing=False)
        assert "ZeroDivisionError: oops" in part.fragment.html
    part.session.close()


def saved_pieces(view, answered):
    """Stands in for the browser, which asks for more if `answered`."""
    pieces = []

    def download(filename, text, first, last):
        pieces.append(None if last else text)
        if answered and not last:
            asyncio.get_running_loop().call_soon(view.fragment.receive, "piece", filename)

    view.fragment.download = download
    view.fragment.receive("csv", "")
    return pieces


def test_the_axis_of_a_lone_interval_shows_real_periods():
    async def scenario():
        view = intervals.IntervalsView(State(table=Stadium()))
        view.repaint()
        await until(lambda: not view.busy)
        return view.plots[0].y_range

    periods = asyncio.run(scenario())
    assert 1 <= periods.start < 2 < 10 <= periods.end


def test_a_large_outline_stands_once_in_an_export_of_many_pieces(monkeypatch):
    monkeypatch.setattr(export, "_ROWS_A_PIECE", 2)
    columns = {"n": np.arange(7), "outline": ["M 0 0 " * 400] * 7, "note": ["", "", "", "ρ\n", "", "", ""]}
    pieces = list(export.csv_pieces(columns, Stadium()))
    assert len(pieces) == 4 and "".join(pieces) == csv_text(columns, table=Stadium()).removeprefix("\ufeff")


def test_an_export_waits_for_the_browser_and_outlives_its_table(monkeypatch):
    async def scenario(state):
        monkeypatch.setattr(export, "_ROWS_A_PIECE", 2)
        monkeypatch.setattr(export, "_LETTERS_A_PIECE", 200)
        state.table = Mushroom("cos(0.3484π)")
        view = MupoListView(state)
        view.repaint()
        await until(lambda: not view.busy)
        whole = csv_text(view.data(), table=state.table)
        pieces = saved_pieces(view, answered=False)
        await until(lambda: pieces and view.saving["list.csv"].job.done)
        view.update(flowing=True)
        assert len(pieces) == 1
        pieces = saved_pieces(view, answered=True)
        state.reshape(rho="0.5")
        await until(lambda: None in pieces)
        assert len(pieces) > 2 and "".join(pieces[:-1]) == whole and not view.saving

    on_a_loop(scenario)


def test_slow_work_stays_off_the_event_loop_and_ignores_numpys_settings(monkeypatch):
    slow = {
        export: "csv_text",
        survival_csv: "theory_of",
        flat_stage: "start_from_ray",
        mupo_list: "search_mupos",
        lessons: "find_sources",
    }
    threads = {}

    def noted(module, function):
        def call(*args, **options):
            threads.setdefault(module, set()).add(threading.current_thread().name)
            return function(*args, **options)

        return call

    async def scenario(state):
        views = [kind(state) for kind in (TableView, SurvivalView, MupoListView)]
        lessons.LessonPlayer(state).repaint()
        await until(lambda: state.curve and not any(view.busy for view in views))
        assert not any(view.error for view in views)
        state.running = False
        views[0].fragment.receive("launch", "0,0.3,0.3,0.2")
        await until(lambda: state.start and views[0].orbit and not any(view.busy for view in views))
        files = [saved_pieces(view, answered=True) for view in views]
        await until(lambda: not any(view.saving for view in views))
        assert all(pieces[0] for pieces in files) and not any(view.error for view in views)
        assert files[1][0] == await asyncio.to_thread(views[1].csv)

    for module, name in slow.items():
        monkeypatch.setattr(module, name, noted(module, getattr(module, name)))
    with np.errstate(all="raise"):
        on_a_loop(scenario)
    assert threads.keys() == slow.keys() and not any("MainThread" in names for names in threads.values())


def test_a_simulation_rests_after_its_budget_and_goes_on_from_there(monkeypatch):
    async def scenario(state):
        SurvivalView(state).repaint()
        await until(lambda: state.curve)
        monkeypatch.setattr(session, "BUDGET_SECONDS", 0.3)
        await until(lambda: state.resting and not state.running)
        before = state.curve.particles
        await asyncio.sleep(0.6)
        assert state.curve.particles == before
        state.running = True
        await until(lambda: state.curve.particles > before)

    on_a_loop(scenario)


def test_a_curve_never_belongs_to_an_earlier_table():
    async def scenario(state):
        SurvivalView(state)
        seen = []
        state.param.watch(lambda event: event.new and seen.append((state.table, event.new)), "curve")
        for hole in [(0.3, 0.301), (0.1, 1.2)] * 3:
            state.table = Mushroom(holes=[hole])
            await until(lambda: state.curve)
        assert len(seen) >= 6
        for shown, curve in seen:
            assert (curve.survival[curve.t == 100] > 0.5) == (shown.holes[0][1] < 1)

    on_a_loop(scenario)


def test_the_list_refills_when_a_drag_returns_to_its_start():
    async def scenario(state):
        view = MupoListView(state)
        view.repaint()
        await until(lambda: view.mupos)
        for rho in ("0.8", "0.815"):
            state.reshape(rho=rho)
            view.update(flowing=True)
        await until(lambda: not view.busy)
        assert len(view.mupos) == 7

    on_a_loop(scenario)


def test_a_deep_zoom_highlights_mupos_beyond_a_million():
    async def scenario(state):
        view = intervals.IntervalsView(state)
        state.param.update(table=Mushroom("0.9"), rho_zoom=(0.9 - 1e-10, 0.9 + 1e-10))
        await until(lambda: not view.busy)
        data = view.data()
        crossed = data["q"][np.flatnonzero(data["holds_rho"])].tolist()
        assert crossed == [mupo.q for mupo in find_mupos(state.table, data["q"].max())] and crossed[-1] > 10**6

    on_a_loop(scenario)


def test_a_pin_from_a_link_keeps_its_progress_when_the_table_changes():
    async def scenario(state):
        SurvivalView(state)
        state.pin(Pin(state.experiment, 10**12))
        counts = []
        state.param.watch(lambda event: counts.append(event.new[0].curve.particles), "pins")
        await until(lambda: len(counts) > 3)
        state.reshape(rho="0.6")
        await until(lambda: len(counts) > 7 and state.curve)
        assert counts == sorted(counts)

    on_a_loop(scenario)


def test_every_view_can_be_enlarged_and_has_data_before_it_is_drawn():
    assert sorted(View.registry) == sorted(VIEWS)
    assert all(view().data() is not None for view in View.registry.values())


def test_a_drag_is_undone_in_one_step():
    state = State()
    for rho in ("0.8", "0.7", "0.6"):
        state.reshape(rho=rho)
    state.undo()
    assert state.table == Mushroom() and not state.can_undo


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (number(0.028417), "0.02842"),
        (number(-8.7e-13), "−8.7·10⁻¹³"),
        (number(1e6), "10⁶"),
        (with_error(0.14951, 0.0093), "0.1495 ± 0.0093"),
        (with_error(8.71e-13, 2e-14), "(8.71 ± 0.20)·10⁻¹³"),
    ],
)
def test_numbers_read_well(text, expected):
    assert text == expected


@pytest.mark.parametrize("shape", Table.shapes())
def test_every_view_shows_a_shape_or_says_what_it_needs(shape):
    async def scenario(state):
        state.param.update(mupo=(1, 2), start=(1, 0.3), unfold=True, method="tail")
        views = [kind(state) for kind in View.registry.values()]
        for shown in (Mushroom(), Table.shapes()[shape](), Mushroom()):
            state.table = shown
            await until(lambda: not any(view.busy for view in views))
            assert [view.error for view in views if view.error] == []
            assert [("This view needs a table" in view.fragment.html) for view in views] == [
                not view.is_offered(state) for view in views
            ]
        assert "the None" not in "".join(view.fragment.html for view in views)
        assert sum(1 + view.is_tall for view in board.views_of(state)) == 4

    on_a_loop(scenario)


def test_another_shape_keeps_the_holes_and_the_first_one_comes_back_as_it_was():
    first = Mushroom("0.6", length=3, holes=[(2.5, 3)])
    state = State(table=first, start=(1, 0.3))
    state.reshape(shape="stadium")
    assert state.table == Stadium(holes=[(1.5, 2)]) and state.start is None
    state.reshape(shape="mushroom")
    assert state.table == first
