"""What else changes, or stays, when one setting does."""

from engine import Mushroom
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
