"""The rooms that are derived from walls, in any position and against the plain tracer."""

import cmath
import math
import re
from dataclasses import replace

import numpy as np
import pytest

from engine import (
    Annulus,
    Honey,
    Mushroom,
    Outline,
    Stadium,
    Stop,
    find_mupos,
    hat_survival,
    mupo_path,
    simulate_survival,
    sticky_image,
    tail_constants,
    theory_of,
)
from engine.dynamics.billiard import Billiard
from engine.kernels.scalar.step import FLYING
from engine.kernels.scalar.tracer import PIECE, VY, T, X
from engine.numerics import own_numerics
from engine.shapes.paths.writing import path_text
from engine.shapes.pieces import EllipticArc
from engine.shapes.rooms.derive import derive_rooms
from engine.simulation.results.self_checks import room_survival
from engine.theory.choice import survival_in, theory_for
from engine.theory.rooms.islands import island_size_of
from tests.tables import PLANE_TABLES

HAT = "M1 0 A1 1 0 0 1 -1 0 L-0.5 0 L0 -1 L0.5 0 Z"
CIRCLE = "M1 0 A1 1 0 0 1 -1 0 A1 1 0 0 1 1 0 Z"
CUT_CIRCLE = "M-0.5 0.866025403784439 L-0.5 -0.866025403784439 A1 1 0 1 1 -0.5 0.866025403784439 Z"
TRACED = {
    "a hole in the hat": (HAT, (0.4, 0.7)),
    "a disc in the hat": (HAT + " M.4 .4 A.1 .1 0 0 1 .2 .4 A.1 .1 0 0 1 .4 .4 Z", (4, 4.2)),
    "half a mushroom, clockwise": ("M0 1 A1 1 0 0 0 1 0 H0.55 L0 -2 Z", (2.3, 2.5)),
    "a bean of cubics": (HAT + " M.4 .4 C.5 .6 .2 .5 .2 .4 S.3 .3 .4 .4 Z", (4, 4.2)),
    "a triangle and an oval": (
        CIRCLE + " M.3 .1 L.55 .2 L.4 .3 Z M-.3 0 A.1 .05 0 0 1 -.5 0 A.1 .05 0 0 1 -.3 0 Z",
        (6.3, 6.4),
    ),
}


def turned(table, angle, scale):
    def moved(piece):
        names = [name for name in ("start", "end", "centre") if hasattr(piece, name)]
        points = {name: complex(*getattr(piece, name)) * cmath.rect(scale, angle) + 2 - 1j for name in names}
        changes = {name: (point.real, point.imag) for name, point in points.items()}
        changes |= {name: scale * getattr(piece, name) for name in ("radius", "a", "b") if hasattr(piece, name)}
        return replace(piece, **changes, **({"tilt": piece.tilt + angle} if isinstance(piece, EllipticArc) else {}))

    return path_text([[moved(piece) for piece in loop] for loop in table.loops])


def weight_of(rooms):
    return sum(room.radius**2 * theory_for(room).weight(Stop()) for room in rooms)


def stays_in_room(table, z, sine):
    billiard = Billiard(table)
    path, _ = billiard.trace(billiard.states(np.array([z]), np.array([sine]))[0], 200, Stop())
    walls = [wall for room in table.rooms for wall in room.walls]
    return len(path) == 201 and billiard.pieces_of(*walls)[path[:, PIECE].astype(int)].all()


def traced_stayers(table, count, t):
    """The fraction of uniform starts that stay in the one room until t and are not in its island, which is checked."""
    [room] = table.rooms
    random = np.random.default_rng(1)
    billiard = Billiard(table)
    states = billiard.states(random.uniform(0, table.perimeter, count), random.uniform(-1, 1, count))
    is_regular = billiard.in_island(states)
    assert is_regular.mean() == pytest.approx(island_size_of(room) / (2 * table.perimeter), abs=2 / math.sqrt(count))

    # An orbit that leaves the room meets another wall, which changes its caustic, or else a hole.
    caustic = room.caustic(*states[:, X : VY + 1].T)
    stayed = billiard.pieces_of(*room.walls)[states[:, PIECE].astype(int)]
    fates = np.full(count, FLYING)
    billiard.advance(states, fates, t, Stop())
    stayed &= (fates == FLYING) & (abs(room.caustic(*states[:, X : VY + 1].T) - caustic) < 1e-9)
    assert stayed[is_regular].all()
    return (stayed & ~is_regular).mean()


@pytest.mark.parametrize("name", PLANE_TABLES)
def test_a_turned_and_scaled_outline_has_its_shapes_rooms(name):
    table = PLANE_TABLES[name]
    rooms = derive_rooms(Outline(turned(table, 2.1, 3.7), holes=[])).rooms
    assert sum(map(island_size_of, rooms)) == pytest.approx(3.7 * sum(map(island_size_of, table.rooms)), rel=1e-9)
    assert weight_of(rooms) == pytest.approx(3.7**2 * weight_of(table.rooms), rel=1e-4)


@pytest.mark.parametrize(
    ("outline", "hole", "c"), [(CUT_CIRCLE, (0.3, 0.5), 0.1852), (CIRCLE, (0.3, 0.8), 3.568), (HAT, (0.4, 0.7), 0.8214)]
)
def test_the_tail_of_a_room_that_a_hole_or_a_wall_drains(outline, hole, c):
    table = Outline(outline, holes=[hole])
    assert not any(room.has_island for room in table.rooms)
    assert weight_of(table.rooms) / (2 * table.perimeter) == pytest.approx(c, rel=1e-3)


def rounded(table, angle, decimals):
    text = re.sub(r"\d+\.\d+", lambda number: f"{float(number[0]):.{decimals}f}", turned(table, angle, 1))
    return Outline(text, holes=table.hole_bands)


@pytest.mark.parametrize("decimals", [3, 4, 6])
@pytest.mark.parametrize("angle", [0.4, 1.3, 2.1, 5])
def test_rounded_joints_keep_the_hat_and_say_so(angle, decimals):
    table = rounded(Mushroom("0.78"), angle, decimals)
    [hat] = table.rooms
    assert float(hat.exact[0]) == 0.78
    known = theory_of(table)
    assert "concentric" in table.notes[-1] and "no bounds after that" in known.note and "lower bound" not in known.note
    assert known.c_holds_until == hat.holds_until and known.island_leaks
    assert not (known.c_is_lower_bound or known.c_hat_is_lower_bound or known.island_is_lower_bound)
    assert not room_survival(table, (1e3, 1e4), stop=Stop()).any()


def test_walls_that_are_only_taken_as_parallel_give_no_bound():
    known = tail_constants(rounded(Outline("M0 0 H2 V1 L1 1.3 L0 1 Z", holes=[(0.3, 0.5)]), 0.4, 6))
    assert known.c_stem > 0 and 100 < known.c_holds_until < 1e5
    assert not (known.c_is_lower_bound or known.c_stem_is_lower_bound or "lower bound" in known.note)


@pytest.mark.parametrize("table", [Mushroom("0.78"), Mushroom("0.8", height=0.8), Stadium(), Annulus()], ids=repr)
@pytest.mark.parametrize("angle", [0.4, 1.3, 2.1, 5])
def test_twelve_digits_give_the_shapes_own_theory(table, angle):
    text = re.sub(r"\d+\.\d+", lambda number: f"{float(number[0]):.12g}", turned(table, angle, 1))
    copy = Outline(text, holes=table.hole_bands)
    known = theory_of(copy)
    assert not (copy.notes or known.island_leaks) and (known.c_holds_until or math.inf) > 1e6
    assert known.total == pytest.approx(theory_of(table).total, rel=1e-4)


def test_a_shape_has_the_corridors_of_its_outline():
    table = Honey([(1, 0.5), (0.7, 0.815)], 0.3, holes=[(0.01, 0.03)])
    assert tail_constants(table).c_stem == pytest.approx(tail_constants(Outline.of(table)).c_stem, rel=1e-6)


@pytest.mark.parametrize("alpha", ["0.6", "0.9"])
def test_a_wide_hat_without_base_walls_has_the_mupos_of_its_circle(alpha):
    table = Mushroom(1, alpha)
    copy = Outline.of(table)
    assert [mupo.label for mupo in find_mupos(table)] == [mupo.label for mupo in find_mupos(copy)]
    assert hat_survival(table, [3, 1000]) == pytest.approx(hat_survival(copy, [3, 1000]), rel=0.01)
    known, curve = tail_constants(table), simulate_survival(table, particles=1e5, times=[3000], method="tail")
    assert known.c_is_lower_bound and known.total == pytest.approx(3000 * curve.survival[0], rel=0.1)


def test_a_rounded_hats_mupo_lasts_until_about_the_time_that_its_room_gives():
    table = rounded(Mushroom("0.78"), 0.4, 6)
    billiard, path = Billiard(table), mupo_path(table, find_mupos(table)[0])
    orbit, _ = billiard.trace(billiard.states(np.array([path.z]), np.array([path.sin_theta]))[0], 1000, Stop())
    in_hat = billiard.pieces_of(*table.rooms[0].walls)[orbit[:, PIECE].astype(int)]
    assert 0.3 < orbit[in_hat.argmin(), T] / table.rooms[0].holds_until < 3


def test_a_number_that_is_not_short_keeps_its_digits():
    table = Mushroom("0.1680956569207296")
    [hat] = Outline(turned(table, 0.171, 0.01), holes=[]).rooms
    assert hat.reach == pytest.approx(table.rooms[0].reach, abs=1e-13)


def test_the_sticky_sets_of_a_whole_circle_turn_with_it():
    table = Annulus(holes=[("outer circle", 1, 1.3)])
    copy = Outline(turned(table, 2.1, 1), holes=table.hole_bands)
    first, second = (sticky_image(each, 20, shape=(16, 32)).survives for each in (table, copy))
    assert first.any() and (first == second).all()


def test_a_floor_that_misses_the_centre_makes_no_island():
    assert not derive_rooms(Outline("M1 0 A1.001 1.001 0 0 1 -1 0 L-0.5 0 L0 -1 L0.5 0 Z")).rooms


@pytest.mark.parametrize("name", TRACED)
@own_numerics
def test_islands_mupos_and_survivors_are_those_of_traced_orbits(name):
    outline, hole = TRACED[name]
    table = Outline(outline, holes=[hole])
    [room] = table.rooms
    for mupo in find_mupos(table)[:5]:
        path = mupo_path(table, mupo)
        assert stays_in_room(table, path.z, path.sin_theta)

    count, t = 200_000, 100.0
    [expected] = survival_in([room], np.array([t]), Stop()) / (2 * table.perimeter)
    assert traced_stayers(table, count, t) == pytest.approx(expected, rel=0.04, abs=3 * math.sqrt(expected / count))
