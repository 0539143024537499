"""What else changes, or stays, when one setting does."""

import pytest

from engine import Mushroom, find_mupos
from explorer.model import settings
from explorer.model.state import State


def test_a_hole_returns_when_its_wall_grows_again():
    state = State(table=Mushroom(stem="rectangular", holes=[(0.7, 0.9)]))
    for length in (0.5, 0.4):
        state.reshape(length=length)
        assert state.table.holes[0][1] <= length
    state.reshape(length=1)
    assert state.table.holes == ((0.7, 0.9),)


def test_a_start_is_dropped_once_the_boundary_is_too_short_for_it():
    state = State(table=Mushroom(length=10), start=(12, 0.3))
    state.reshape(length=8)
    assert state.start == (12, 0.3)
    state.reshape(length=1)
    assert state.start is None


def test_another_vertical_axis_drops_a_window_but_keeps_the_zoom_to_a_mupo():
    for zoom, left in (((0, 1, 0.2, 0.3), None), ("mupo", "mupo")):
        state = State(zoom=zoom)
        settings.change(state, "vertical", "distance")
        assert state.zoom == left


def test_a_link_is_paused_only_if_the_user_paused():
    assert ("running", "0") in settings.dump(State(running=False))
    assert ("running", "0") not in settings.dump(State(running=False, resting=True))


def test_undo_and_redo_keep_the_selected_orbit_when_a_hole_on_the_arc_changes_its_key():
    def selected_angle():
        return next(mupo.theta for mupo in find_mupos(state.table) if mupo.key == state.mupo)

    state = State()
    state.select(*find_mupos(state.table)[0].key)
    angle = selected_angle()
    for change in (lambda: state.move_holes([("arc", 1.2, 1.3)]), state.undo, state.redo):
        change()
        assert selected_angle() == pytest.approx(angle)


def test_a_new_table_opens_on_its_own_views_whatever_became_of_the_last():
    state = State()
    state.move_holes([("arc", 1.2, 1.3)])  # which leaves no island
    state.reshape(shape="stadium")
    assert (state.phase, state.mupos_as) == ("escapes", "families")
    state.draw_on(state.table)
    state.draw_on(Mushroom())
    assert state.phase == "sticky"
