"""What the page does with a drawing, short of a browser."""

import itertools
import json
import threading
import time

import numpy as np
import pytest

from engine import Mushroom, Outline, Oval, Stadium, Stop
from explorer.drawing.boundary_marks import corners
from explorer.model import link
from explorer.model.examples import example_outlines
from explorer.model.state import State
from explorer.views import survivors
from explorer.views.editor import EditorView

CROSSED = "M0 0 L2 2 L2 0 L0 2 Z"


def test_a_gesture_is_one_step_of_undo_and_a_draft_is_a_step_too():
    state, areas = State(table=Outline()), []
    for gesture, text in [("a", "M0 0H1V1"), ("a", "M0 0H2V2"), ("b", CROSSED), ("c", "M0 0H4V4")]:
        state.redraw(text, [(0, 0.1)], gesture)
    for move in (state.undo, state.undo, state.undo, state.undo, state.redo, state.redo):
        move()
        areas.append(state.draft.text if state.draft else state.table.area)
    assert areas == [CROSSED, 2, Outline().area, Outline().area, 2, CROSSED]
    state.table = Mushroom()
    assert state.draft is None and not state.can_redo
    state.undo()
    assert state.draft.text == CROSSED


def test_a_shape_is_redrawn_with_the_values_that_it_last_had():
    view = EditorView(state := State(table=Stadium(0.5, 3)))
    state.reshape(shape="custom")
    view.on_start_from("stadium")
    assert state.table == Outline.of(Stadium(0.5, 3))
    assert [name for name, table in example_outlines().items() if table.notes] == []


def test_the_last_time_follows_a_drawn_tables_size_until_it_is_chosen():
    state = State()
    state.reshape(shape="custom", outline="M0 0H.02V.02")
    assert state.t_max == link.read(link.write(state)).t_max == 1000
    state.reshape(shape="stadium")
    assert "t-max" not in link.write(state)

    state = link.read("shape=custom&outline=M0,0H.02V.02")
    assert state.t_max == 100
    state.redraw("M0 0H2V2")
    assert state.t_max == 1e4 and "t-max" not in link.write(state)
    state.draw_on(Stadium())
    assert state.t_max == 1e5
    state.t_max = 1e6
    state.redraw("M0 0H.2V.2")
    assert link.read(link.write(state)).t_max == 1e6


@pytest.mark.parametrize("written", ["M0%200h+2v1e+0", "M0+0h2v1", "M0,0h%2B2v1"])
def test_a_plus_in_a_link_is_a_sign_or_a_space(written):
    assert link.read(f"shape=custom&outline={written}").table.area == 1


@pytest.mark.parametrize("holes", [[[0, None]], [[0]], 3, [[0, float("nan")]], [[0, 10**400]]])
def test_a_damaged_edit_is_refused_and_changes_nothing(holes):
    view = EditorView(State(table=Outline()))
    view._receive("edit", json.dumps({"id": 1, "gesture": 1, "text": CROSSED, "holes": holes}))
    assert "did not arrive whole" in view.refused["edit"][1] and not view.state.can_undo


def test_the_stems_finer_picture_is_the_same_on_a_slow_machine(monkeypatch):
    wanted = Mushroom("0.6", stem="rectangular"), 200, (30, 50), (0, 1), False, survivors._SAMPLES, Stop()
    usual = survivors._picture(*wanted).colors
    real, racing, here = time.monotonic, itertools.count(step=10), threading.current_thread()
    monkeypatch.setattr(time, "monotonic", lambda: next(racing) if threading.current_thread() is here else real())
    np.testing.assert_array_equal(survivors._picture(*wanted).colors, usual)


def test_the_maps_mark_a_spline_s_corners_and_not_its_many_joints():
    spline = Outline.of(Oval(quadrupole=0.1))
    assert len(spline.walls) > 30 and corners(spline, 1e-3) == []
    boxed = Outline(f"{spline.outline.text} M0 0H0.2V0.2H0Z")
    assert corners(boxed, 1e-3) == pytest.approx(spline.perimeter + np.arange(4) / 5)
