"""What the controls do to the state, and which views and controls a state asks for."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import Experiment, InputError, Mushroom, Outline, find_mupos, sticky_image
from explorer import State
from explorer.cards.sticky_windows import opening_window
from explorer.cards.view import View
from explorer.drawing import scene
from explorer.model import link
from explorer.model.lessons import find_sources, read_lesson
from explorer.model.pins import pin_labels
from explorer.model.presets import all_presets
from explorer.model.scenes import Scene
from explorer.model.sliders import Slider
from explorer.model.state import Pin
from explorer.parts.board import wanted_views
from explorer.parts.controls import Controls, chosen_controls
from explorer.parts.lessons import LessonPlayer, _read_all
from tests.explorer.claims import state_of
from tests.tables import tables


@given(tables(), st.data())
def test_a_slider_reaches_only_valid_tables_and_stops_at_the_end_of_its_range(table, data):
    for name, value in scene.values(table).items():
        slider = Slider(table, name, value)
        valid, wanted = slider.valid_range(), data.draw(st.floats(-3, 3))
        if (reached := slider.reach(wanted)[0]) is not None:
            table.refit(**slider.changes(reached))
            assert reached == wanted or reached in (valid.low, valid.high)


@pytest.mark.parametrize(("position", "offset"), [("0.1", 0.1), ("0.9", 0.185), ("-1e9", -0.185)])
def test_the_server_stops_a_slider_that_the_browser_has_not(position, offset):
    controls = Controls(State())
    controls.fragment.receive("slide", f"offset={position}")
    assert controls.state.table.offset == offset and not controls.refused


def test_a_pasted_outline_of_another_size_keeps_its_holes_share():
    controls = Controls(State(table=Outline("M0 0H1V1H0Z", holes=[(0.2, 0.4)])))
    controls.fragment.receive("outline", "M0 0H500V500H0Z", "input 1")
    assert controls.state.table.holes == ((100, 200),)
    controls.state.undo()
    assert controls.state.table.holes == ((0.2, 0.4),) and not controls.state.can_undo


def test_a_pause_outlasts_a_change_and_a_rest_does_not():
    state = State()
    state.pause(True)
    state.reshape(rho="0.6")
    assert not state.running
    state.resting = True
    state.reshape(rho="0.7")
    assert state.running


def test_n_returns_to_the_users_own_once_its_mupo_is_left():
    state = State(collisions=300)
    state.select(181, 460)
    assert state.collisions == 2300
    state.select(1, 2)
    assert state.collisions == 300
    state.select(181, 460)
    state.mupo = None
    assert (state.collisions, state.zoom) == (300, None)


def test_pins_differ_in_the_start_of_their_labels_and_wait_while_a_lesson_opens():
    holes = [[(0.1, 0.2)], [(0.1, 0.3)], [(0.1, 0.3)]]
    state = State(pins=[Pin(Experiment(Mushroom(str(1 / math.e), holes=each)), 9) for each in holes])
    assert len({label[:16] for label in pin_labels(state)}) == 3
    player = LessonPlayer(state)
    player.lessons = _read_all(None, 0)
    player.fragment.receive("open", "the-tail")
    assert [pin.is_hidden for pin in link.read(link.write(state)).pins] == [True] * 3


@pytest.mark.parametrize(
    ("query", "slugs"),
    [
        ("", "table survival sticky intervals"),
        ("shape=custom", "editor survival families escapes"),
        ("views=list,sticky&phase=birkhoff", "list birkhoff"),
        ("shape=custom&views=sticky,editor", "escapes editor"),
        ("views=sticky,all", "sticky table survival intervals"),
        ("shape=oval&quadrupole=0.1&phase=birkhoff", "table survival birkhoff families"),
        ("shape=stadium", "table survival families escapes"),
        ("views=returns", "table survival sticky intervals"),
        ("views=table&enlarge=survival", "survival"),
    ],
)
def test_the_views_that_a_link_asks_for(query, slugs):
    assert [view.slug for view in wanted_views(link.read(query))] == slugs.split()


def test_a_lesson_that_names_no_controls_has_all_also_in_a_presentation():
    assert chosen_controls(State(present=True, lesson="mine")) == []
    assert "start" not in chosen_controls(State(present=True)) != []
    assert chosen_controls(link.read("shape=annulus&controls=rho,radius")) == ["radius"]


def test_pins_stay_from_step_to_step_unless_a_step_hides_them():
    state = State(pins=[Pin(Experiment(Mushroom()), 10)])
    Scene.read([("rho", "0.5")]).show(state)
    assert not state.pins[0].is_hidden
    Scene.read([("rho", "0.5"), ("no-pins", "")]).show(state)
    assert state.pins[0].is_hidden


@pytest.mark.parametrize(
    "values",
    [{}, {"rho": "0.64"}, {"alpha": "0.02"}, {"rho": "0.1"}, {"rho": "0.7072"}, {"rho": "1"}, {"offset": 0.185}],
)
def test_the_sticky_sets_open_on_starts_that_last_and_starts_that_do_not(values):
    table = Mushroom(**values)
    window = opening_window(table.rooms[0], list(find_mupos(table)))
    image = sticky_image(table, 200, phi_range=window[:2], vertical_range=window[2:], shape=(200, 400))
    assert 0.002 < image.survives.mean() < 0.6 and (image.stay > 10).mean() > 0.1


@pytest.mark.parametrize(
    ("stated", "words"),
    [
        ({"places": {"number": 1}}, "'number'; did you mean numbers"),
        ({"needs": ("round",)}, "'round'"),
        ({"needs": "round hat"}, "must be a tuple"),
        ({"follows": ("tabel",)}, "did you mean table"),
        ({"slug": "survival", "places": {"explore": 9}}, "is SurvivalView's"),
    ],
)
def test_a_view_with_an_unknown_tab_or_need_is_refused(stated, words):
    with pytest.raises(InputError, match=words):
        type("Mistaken", (View,), {"slug": "mistaken", **stated})
    assert "mistaken" not in View.registry


@pytest.mark.parametrize("slug", [slug for slug, view in View.registry.items() if not view.fits(Outline())])
def test_an_input_that_comes_after_its_table_has_gone_does_nothing(slug):
    view = View.registry[slug](State(table=Outline()))
    for action in ("zoom-in", "zoom-fit", "take", "jump", "another"):
        if hasattr(view, f"on_{action.replace('-', '_')}"):
            view.fragment.receive(action, "")
            assert not view.refused
    assert view.state.table == Outline() and view.state.start is None


def test_each_of_our_steps_and_presets_names_at_most_two_views_and_its_controls():
    steps = [step for source in find_sources(None) for step in read_lesson(source).steps]
    for each in [*steps, *all_presets().values()]:
        state = state_of(each.scene)
        assert len(wanted_views(state)) <= 2 and state.controls, each.title
