"""A shape that states something impossible is refused when a table is made, and no sound one is."""

import math
from dataclasses import replace
from itertools import product
from random import Random

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from engine import Annulus, Honey, InputError, Mushroom, Stadium, Table
from engine.shapes.cubic import Cubic
from engine.shapes.outline import Outline
from engine.shapes.paths.loops import sketch_of
from engine.shapes.paths.strokes import subpaths_of
from engine.shapes.pieces import Arc, EllipticArc, Segment, circle, walls_to
from engine.shapes.validation import is_star_shaped
from tests.outlines import lattice_loops, path_of, table_or_none, wobbly_loops

PI = math.pi
ARC = Arc("arc", (1, 0), (-1, 0), (0, 0), 1, PI)
OVAL = EllipticArc("arc", (1, 0), (-1, 0), (0, 0), 1, 0.5, 0, PI)
FLOOR = Segment("floor", (-1, 0), (1, 0))
QUARTER = [Arc("arc", (1, 0), (0, 1), (0, 0), 1, PI / 2), Segment("floor", (0, 1), (1, 0))]


class Wave(Segment):
    pass


def table_with(loops, hole_wall=None):
    """Only a class that states its own `shape` joins the registry, so this one inherits it."""
    named = type("Named", (), {"shape": "trial"})
    return type("Trial", (named, Table), {"loops": loops, "hole_wall": hole_wall})(holes=[])


def polygon(*corners):
    return walls_to(corners[-1], dict(zip("abcdefgh", corners, strict=False)))


SQUARE = polygon((2, -2), (2, 2), (-2, 2), (-2, -2))
FAULTS = {
    "no loops": ([], "loops must be a list of loops, each a list of pieces, not []"),
    "bare pieces": ([ARC, FLOOR], "loops must be a list of loops"),
    "unknown piece": ([[ARC, object()]], "must be a Segment, Arc, EllipticArc or Cubic, not 'object'"),
    "subclass": ([[ARC, Wave("floor", (-1, 0), (1, 0))]], "Arc, EllipticArc or Cubic, not 'Wave'"),
    "S-bend": ([[ARC, Cubic("floor", (-1, 0), (1, 0), (0, 0.1), (0, -0.1))]], "put the Cubic's parts() in its place"),
    "name": ([[ARC, replace(FLOOR, name=1)]], "the name of the trial table's wall 1 must be text"),
    "nan": ([[ARC, replace(FLOOR, end=(math.nan, 0))]], "must be a tuple (x, y) of finite numbers, not (nan, 0)"),
    "list": ([[replace(ARC, centre=[0, 0]), FLOOR]], "the centre of the trial table's wall 'arc' must be a tuple"),
    "negative radius": ([[replace(ARC, radius=-1), FLOOR]], "must be above 0, not -1"),
    "degrees": ([[replace(ARC, turn=180), FLOOR]], "must be from −2π to 2π and not 0, not 180"),
    "infinite tilt": ([[replace(OVAL, tilt=math.inf), FLOOR]], "must be a finite number, not inf"),
    "radius": ([[replace(ARC, radius=1.1), FLOOR]], "must be 1, the distance from its centre to its start, not 1.1"),
    "centre": ([[replace(ARC, centre=(0.5, 0), radius=0.5), FLOOR]], "must be 1.5, the distance from its centre to"),
    "turn": ([[replace(ARC, turn=3.14159), FLOOR]], "must be 3.14159265359 (anticlockwise) or -3.14159265359"),
    "sense": ([[replace(QUARTER[0], turn=-PI / 2), QUARTER[1]]], "or -4.71238898038 (clockwise) to lead from its"),
    "whole turn": ([[Arc("arc", (1, 0), (1, 0), (0, 0), 1, PI)]], "the turn of the trial table's wall 'arc'"),
    "axes": ([[replace(OVAL, a=0.5, b=1), FLOOR]], "the start of the trial table's wall 'arc' must lie on its ellipse"),
    "sweep": ([[replace(OVAL, sweep=3), FLOOR]], "the sweep of the trial table's wall 'arc' must be 3.14159265359"),
    "open": ([[ARC]], "not closed: 'arc' ends at (-1.0, 0.0), so 'arc' must start exactly there, not at (1.0, 0.0)"),
    "reversed piece": ([[ARC, Segment("floor", (1, 0), (-1, 0))]], "'floor' must start exactly there"),
    "point": ([[ARC, Segment("dot", (-1, 0), (-1, 0)), FLOOR]], "'dot' starts and ends at (-1.0, 0.0); leave out"),
    "no area": ([polygon((0, 0), (1, 1))], "loop 1, from 'a', encloses no area"),
    "crossing": ([polygon((0, 0), (2, 2), (2, 0), (0, 2))], "table crosses itself at (1, 1), where d meets b"),
    "spike": ([polygon((0, 0), (3, 0), (2, 0), (1, 1))], "doubles back on itself"),
    "obstacle on a wall": ([SQUARE, circle("disc", (0, 1.5), 1)], "has an obstacle that crosses the outside"),
    "tangent obstacle": ([SQUARE, circle("disc", (1, 0), 1)], "has an obstacle that touches the outside"),
    "obstacle outside": ([SQUARE, circle("disc", (5, 0), 1)], "loop 2, from (6, 0), is outside the table"),
    "nested": ([SQUARE, circle("disc", (0, 0), 1), circle("dot", (0, 0), 0.5)], "is inside another obstacle"),
}


@pytest.mark.parametrize(("loops", "words"), FAULTS.values(), ids=FAULTS)
def test_a_fault_is_named_in_one_line(loops, words):
    with pytest.raises(InputError) as refusal:
        table_with(loops)
    assert words in str(refusal.value) and "the trial table" in str(refusal.value) and "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    "loop",
    [[ARC, FLOOR], [OVAL, FLOOR], [replace(ARC, turn=-PI), FLOOR], circle("arc", (1e6, 0), 1e-3)],
    ids=["half disc", "half ellipse", "clockwise", "far from the origin"],
)
def test_a_sound_loop_passes(loop):
    assert table_with([loop], "arc").wall_length == loop[0].length


def test_the_hole_wall_names_one_wall():
    with pytest.raises(InputError, match="hole_wall must be 'arc', 'floor' or None, not 'flor'"):
        table_with([[ARC, FLOOR]], "flor")
    with pytest.raises(InputError, match="hole_wall 'a' names 2 separate walls"):
        table_with([[*SQUARE[:2], replace(SQUARE[2], name="a"), SQUARE[3]]], "a")
    with pytest.raises(InputError, match="the trial table must state its hole_wall"):
        type("Trial", (type("Named", (), {"shape": "trial"}), Table), {"loops": [[ARC, FLOOR]]})()


@pytest.mark.parametrize("loops_of", [lattice_loops, wobbly_loops])
def test_loops_are_a_shape_just_if_they_are_an_outline(loops_of):
    for seed in range(200):
        text = path_of(loops_of(Random(seed)))
        try:
            table_with(sketch_of(subpaths_of(text)).loops)
        except InputError:
            assert table_or_none(text) is None
        else:
            assert table_or_none(text) is not None


def test_only_a_table_is_taken_for_star_shaped():
    taken = 0
    for seed, loops_of in product(range(400), (lattice_loops, wobbly_loops)):
        text = path_of(loops_of(Random(seed))[:1])
        if is_star_shaped(sketch_of(subpaths_of(text)).loops[0]):
            taken += 1
            Outline(text)
    assert taken > 20 and is_star_shaped(Mushroom().loops[0])


def test_a_loop_that_goes_round_twice_is_refused():
    corners = [(0.5, -1), (1, 0.4), (0, 1.5), (-1, 0.4), (-0.5, -2), (1, 0)]
    with pytest.raises(InputError, match="crosses itself"):
        table_with([[ARC, *walls_to(ARC.end, dict(zip("abcdef", corners, strict=True)))]])


def near(*ends):
    """The ends of a range, and values at any distance inside it from them."""
    low, high = ends
    distance = st.just(0.0) | st.floats(-16, 0).map(lambda power: (high - low) * 10**power)
    return st.one_of(distance.map(lambda d: min(low + d, high)), distance.map(lambda d: max(high - d, low)))


lengths = near(0.01, 100)
rhos = st.just(1.0) | near(0.001, 0.999999)
stems = st.sampled_from(["triangular", "rectangular"])


@settings(max_examples=300)
@given(rhos, near(0.02, 0.5) | near(0.5, 0.98), lengths, stems)
def test_a_round_mushroom_is_valid_up_to_its_limits(rho, alpha, length, stem):
    Mushroom(rho, alpha, length, stem)


@settings(max_examples=300)
@given(rhos, near(0.2, 1), near(-1, 1), lengths, stems)
@example(0.5, 1.0, 1 - 2.2e-12, 100, "rectangular")
@example(0.5, 0.2, 1 + 1.8e-12, 100, "triangular")
def test_a_mouth_may_reach_the_rim(rho, height, side, length, stem):
    Mushroom(rho, length=length, stem=stem, height=height, offset=max(-0.999, min(side * (1 - rho), 0.999)))


@settings(max_examples=300)
@given(near(0.05, 1), near(1.001e-9, 99))
def test_a_belt_s_ends_may_all_but_touch(radius, gap):
    Stadium(radius, max(1 - radius + gap, 0.01))


@settings(max_examples=300)
@given(near(0.001, 0.999), near(0, 1))
def test_a_disc_may_all_but_touch_the_ring(radius, side):
    Annulus(radius, side * (1 - 1.001e-9 - radius))


@settings(max_examples=100)
@given(st.lists(st.tuples(near(0.05, 20), rhos), min_size=2, max_size=6), lengths)
def test_hats_of_any_sizes_stand_side_by_side(hats, length):
    Honey(hats, length)


def test_a_shape_must_state_its_loops_and_a_name_of_its_own():
    with pytest.raises(InputError, match="Nameless must state its shape"):
        type("Nameless", (Table,), {"loops": [SQUARE], "hole_wall": None})()
    with pytest.raises(InputError, match="trial table must state its loops"):
        type("Trial", (type("Named", (), {"shape": "trial"}), Table), {"loop": [SQUARE], "hole_wall": None})()
    with pytest.raises(InputError, match="'stadium' is Stadium's; give Copy another"):
        type("Copy", (Table,), {"shape": "stadium"})
    assert Table.shapes()["stadium"] is Stadium
