"""A shape gets the rooms of its walls, and any that it states are checked against those."""

import math
from dataclasses import replace

import pytest

from engine import Annulus, Honey, InputError, Mushroom, Room, Stadium, Table, find_mupos, measures
from engine.shapes import table as table_module
from engine.shapes.facts import NO_DIAL, Mouth
from engine.shapes.pieces import Arc, walls_to

HAT = Room(("arc", "a", "d"), (0.0, 0.0), 1.0, math.pi, NO_DIAL, Mouth(0.0, 0.0, 0.78), reach=0.78, floor=True)


@pytest.fixture
def shape_with(monkeypatch):
    """Makes a mushroom of a user's own, upright for the sense 1 and upside down for −1."""
    Table.shapes()
    monkeypatch.setattr(table_module, "_registry", dict(table_module._registry))

    def make(sense=1, **members):
        arc = Arc("arc", (1.0 * sense, 0.0), (-1.0 * sense, 0.0), (0.0, 0.0), 1.0, math.pi)
        ends = {"a": (-0.78 * sense, 0.0), "b": (0.0, -1.0 * sense), "c": (0.78 * sense, 0.0), "d": arc.start}
        loops = [[arc, *walls_to(arc.end, ends)]]
        return type("Own", (Table,), {"shape": "own", "hole_wall": "c", "loops": loops} | members)

    return make


@pytest.mark.parametrize("sense", [1, -1])
def test_a_shape_that_states_only_its_loops_has_its_hat(shape_with, sense):
    own, built_in = shape_with(sense)(), Mushroom("0.78")
    assert own.rooms[0].is_round
    assert measures(own).island_measure == pytest.approx(measures(built_in).island_measure)
    assert [mupo.label for mupo in find_mupos(own)] == [mupo.label for mupo in find_mupos(built_in)]


def test_a_room_that_is_stated_rightly_is_kept(shape_with):
    assert shape_with(rooms=[HAT])().rooms == [HAT]


@pytest.mark.parametrize(
    ("sense", "room", "holes", "words"),
    [
        (-1, HAT, None, "is turned by -?180°"),
        (1, replace(HAT, reach=1.0), None, "must have reach = 0.78"),
        (1, replace(HAT, walls=("b",)), None, "is no room that theory knows"),
        (1, HAT, [("arc", 1, 1.2)], "is stated without the hole in its wall 'arc'"),
    ],
)
def test_a_room_that_is_stated_wrongly_is_refused(shape_with, sense, room, holes, words):
    with pytest.raises(InputError, match=words):
        shape_with(sense, rooms=[room])(holes=holes)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (Mushroom(1, "1/4"), {"opening": 0.5 * math.pi, "floor": True, "walls": ("arc", "left base", "right base")}),
        (Mushroom("0.999999", "0.02"), {"reach": 0.999999, "opening": 2 * math.pi * 0.02}),
        (
            Mushroom("0.1", height=0.6, offset=-1 / 3),
            {"mouth": (-1 / 3, 0, 0.1, 0), "inner": 1 / 3 - 0.1, "reach": 0.8},
        ),
        (Stadium(0.62, 0.38 + 2e-9), {"name": "upper end", "barriers": (), "has_dial": True}),
        (Stadium(), {"mouth": (0, 0, 1, 0), "opening": math.pi}),
        (Annulus(0.001, 0.999 - 2e-9), {"disc": (0.999 - 2e-9, 0.001), "name": "ring"}),
        (Honey([(20, 1), (0.05, "1/3")]), {"name": "hat 2", "reach": 1 / 3, "is_round": True}),
    ],
    ids=str,
)
def test_the_ends_of_the_sliders_keep_their_rooms_to_the_last_digit(table, expected):
    assert len(table.rooms) == (2 if table.shape == "honey" else 1)
    room = table.rooms[-1]
    assert {name: getattr(room, name) for name in expected} == expected and room.tilt == 0


def test_parallel_walls_are_those_that_face_the_usual_holes_wall_along_all_its_length():
    tables = [Mushroom(alpha=0.7, stem="rectangular"), Stadium(), Mushroom(), Stadium(0.999), Honey(), Annulus()]
    assert ["parallel walls" in table.features for table in tables] == [True, True, False, False, False, False]
