"""Components on an event loop, without a browser."""

import asyncio
import time

import pytest

from engine import Mushroom
from explorer import State, SurvivalView, TableView, session
from explorer.notation import number, with_error
from explorer.views import intervals


async def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        await asyncio.sleep(0.02)


def on_a_loop(scenario):
    """Runs `scenario(state)` while the state's session ticks."""

    async def run():
        state = State(method="uniform")
        try:
            await scenario(state)
        finally:
            session.Session.of(state).close()

    asyncio.run(run())


def test_a_failing_view_says_so_and_the_others_go_on(monkeypatch):
    def broken(*args, **options):
        raise ZeroDivisionError("<b>oops</b>")

    async def scenario(state):
        monkeypatch.setattr(intervals, "mupo_intervals", broken)
        failing, table, survival = intervals.IntervalsView(state), TableView(state), SurvivalView(state)
        state.start = (1, 0.3)
        await until(lambda: "ZeroDivisionError: &lt;b&gt;oops" in failing.fragment.html)
        await until(lambda: state.curve and "escaped at" in table.fragment.html)
        assert not table.error and not survival.error
        monkeypatch.undo()
        failing.on_retry("")
        failing.repaint()
        await until(lambda: failing.intervals is not None and not failing.error)

    on_a_loop(scenario)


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
        for table, curve in seen:
            assert (curve.survival[curve.t == 100] > 0.5) == (table.holes[0][1] < 1)

    on_a_loop(scenario)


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
