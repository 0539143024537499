"""Reading path data as people and drawing programs write it."""

import cmath
import math
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from benchmarks.outlines import check_text, moved_texts, mutated
from engine import InputError, Outline, Table, limits
from tests.outlines import crosses_when_flattened, path_of, table_or_none, wobbly_loops

PI, SQUARE = math.pi, "M0 0 H2 V2 H0 Z "
DISC = "M1.5 1 A.5 .5 0 0 1 .5 1 A.5 .5 0 0 1 1.5 1 Z "
K = "0.55228"  # of a quarter circle as a cubic


def polygon(walls):
    angles = np.arange(walls) * 2 * PI / walls
    return "M" + " ".join(f"{math.cos(angle):.6f} {math.sin(angle):.6f}" for angle in angles)


@pytest.mark.parametrize(
    ("text", "area", "perimeter"),
    [
        ("M0 0h4a1 1 0 010 2H0z", 8 + PI / 2, 10 + PI),
        ("M1 1h6v4H1zm2 1h1v1H3z", 23, 24),
        ("M0 0H3A0 2 0 0 1 3 2H0Z", 6, 10),
        ("M0 0H2V1A1e8 1e8 0 0 1 0 1Z", 2, 6),
        ("M-2 0H2A2 1 0 0 1 -2 0Z", PI, 4 + 4.8442241103),
        ("M0-2V2A2 1 90 0 1 0-2Z", PI, 4 + 4.8442241103),
        ("M0-2V2A.2 .1 -270 0 1 0-2Z", PI, 4 + 4.8442241103),
        ("M0 0H2A-.5-.5 0 0 1 2 2H0Z", 4 + PI / 2, 6 + PI),
        ("M0 0H1A1 1 0 1 0 0 1Z", 3 * PI / 4, 2 + 3 * PI / 2),
        ("M0 0H1A1 1 0 0 0 0 1Z", 1 - PI / 4, 2 + PI / 2),
        ("M0 0H1A1 1 0 1 1 0 1Z", 1 + 3 * PI / 4, 2 + 3 * PI / 2),
        ("M1 0A1 1 0 1 1 1-.0001Z", PI, 2 * PI),
        ("M.1.2h.3a.15.15 0 010 .3H.1z", 0.09 + 0.0225 * PI / 2, 0.9 + 0.15 * PI),
        ("M0 0H1000V.001H0", 1, 2000.002),
        ("M-1 1Q0-1 1 1Z", 4 / 3, 2 + 5**0.5 + math.asinh(2) / 2),
        ("M-1 1Q-.5 0 0 0T1 1Z", 4 / 3, 2 + 5**0.5 + math.asinh(2) / 2),
        ("M0 0C1 1 0 1 1 0Z", 0.3, 8**0.5),
        ("M0 0C0 0 1 0 1 0C1 .2 1 .9 1 1Z", 0.5, 2 + 2**0.5),
    ],
)
def test_area_and_perimeter(text, area, perimeter):
    sizes = engine.measures(Outline(text))
    assert (sizes.sea_area, sizes.perimeter) == pytest.approx((area, perimeter), rel=1e-8)


@pytest.mark.parametrize(
    "text",
    [
        "m0 0h2v2h-2zm1.5 1a.5.5 0 01-1 0 .5.5 0 011 0z",
        "M0,0 2,0 2,2 0,2 M1.5,1 A.5,.5,0,0,1,.5,1 .5,.5,0,0,1,1.5,1",
        "\r\n M 0 0 L +2. 0e0 L 20E-1 2 L 0 2 L 0 0 Z Z\tM7 7\n" + DISC + "M9 9",
        "m0 0 2 0 0 0 0 2-2 0 0-1.9999z" + DISC,
        SQUARE + "M1.5 1 A.1 .1 30 1 1 .5 1 A.5 .5 0 1 1 1.5 1",
    ],
)
def test_other_spellings_give_the_very_same_table(text):
    assert Outline(text) == Outline() and Outline(text).outline.text == text


@pytest.mark.parametrize(
    ("text", "hole"),
    [
        (DISC + SQUARE, (PI + 0.3, PI + 0.5)),
        ("M0 0 V2 H2 V0 Z M1.5 1 A.5 .5 0 0 0 .5 1 A.5 .5 0 0 0 1.5 1", (7.5, 7.7)),
        ("M0 0H2V2H0Zm1.5 1c0 .27614-.22386.5-.5.5s-.5-.22386-.5-.5.22386-.5.5-.5.5.22386.5.5z", (0.3, 0.5)),
    ],
)
def test_other_orders_and_senses_give_the_same_orbits(text, hole):
    tables = Outline(), Outline(text, holes=[hole])
    one, other = (
        engine.trace_orbit(table, *engine.start_from_ray(table, 0.2, 0.3, 3, 1), collisions=5) for table in tables
    )
    assert np.c_[other.x, other.y, other.t] == pytest.approx(np.c_[one.x, one.y, one.t], abs=1e-3)
    assert np.array(tables[1].point(hole))[:, np.argsort(tables[1].point(hole)[0])] == pytest.approx(
        np.array([[0.3, 0.5], [0, 0]])
    )


@pytest.mark.parametrize("degrees", [0, 37, 90, -200])
def test_a_ray_leaves_a_turned_ellipse_by_its_normal(degrees):
    turn = cmath.rect(1, math.radians(degrees))
    end, start, heading = 2 * turn, 1.2 * turn, 1j * turn
    table = Outline(f"M{-end.real} {-end.imag}L{end.real} {end.imag}A2 1 {degrees} 0 1 {-end.real} {-end.imag}Z", [])
    ray = start + 0.1 * heading
    orbit = engine.trace_orbit(table, *engine.start_from_ray(table, ray.real, ray.imag, heading.real, heading.imag))
    _, hit, after = (orbit.x[:3] + 1j * orbit.y[:3]) / turn
    assert (hit, (after - hit) / abs(after - hit)) == pytest.approx((1.2 + 0.8j, (-48 - 55j) / 73))


@pytest.mark.parametrize(
    ("text", "notes"),
    [
        (SQUARE + DISC, []),
        ("M0 0h4a1.00000000000000022 1.00000000000000022 0 010 2H0a1 1 0 010-2z", []),
        ("M0 0 H2 V2", ["Loop 1 has no Z"]),
        ("M0 0 H2 V2 H0 L.0001 0 Z", ["Loop 1 ends 0.0001 from its start, and is welded"]),
        ("M0 0 H2 A.5 .5 0 0 1 2 2 H0 Z", ["radius of wall 2 is enlarged from 0.5 to 1"]),
        (f"M0 0H1C1 {K} {K} 1 0 1Z", ["Bézier curves are read as the arcs that they draw, in wall 2."]),
        (f"M1 0C1 {K} {K} 1 0 1S-1 {K}-1 0-{K}-1 0-1 1-{K} 1 0z", ["in walls 1 to 4."]),
        (
            "M0 0 H2 A1 1 0 0 1 2 1.999 H0 Z",
            ["walls 1 and 2 at (2, 0) is nearly smooth: it turns by 1.8°", "2 and 3", "takes wall 2 as"],
        ),
        (polygon(500) + "Z", ["nearly smooth, and turns by less than 5°, at the end of walls 1 to 500."]),
        ("M0 0 H1,5 V2 Z", ["At character 6, 'H1,5' is read as two walls"]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_notes_say_what_the_text_left_open(text, notes):
    found = Outline(text).notes
    assert len(found) == len(notes) and all(words in note for words, note in zip(notes, found, strict=True)), found


@pytest.mark.parametrize(
    ("text", "words", "at", "point"),
    [
        ("M0 0 L2 2 L2 0 L0 2 Z", "crosses itself at (1, 1), where wall 3 meets wall 1", "L0 2", (1, 1)),
        ("M0 0 H4 V1 A2.1 2.1 0 0 0 0 1 Z", "crosses itself", "A2.1 2.1 0 0 0 0 1", None),
        ("M0 0 H4 V2 A2 2 0 0 0 0 2 Z", "touches itself at (2, 0)", "A2 2 0 0 0 0 2", (2, 0)),
        ("M0 0 L1 1 L2 0 V2 L1 1 L0 2 Z", "touches itself at (1, 1)", "L1 1", (1, 1)),
        ("M0 0 H3 H2 V2 Z", "at (2, 0)", None, (2, 0)),
        ("M0 0 H1 H2 Z", "loop 1, at character 6, encloses no area", "H1", (0, 0)),
        (SQUARE + "M1 1 h.5", "loop 2, at character 22, encloses no area", "h.5", (1, 1)),
        ("M1 1", "draws no wall", "M1 1", None),
        (SQUARE + "M3 3 h1 v1 z", "loop 2, from (3, 3), is outside the table", "h1", (3, 3)),
        ("M0 0 H2 V2 A1 1 0 0 0 0 2 Z M1 1.5 h.1 v.1 z", "is outside the table", "h.1", (1, 1.5)),
        (SQUARE + "M1 1 h3 v.5 z", "obstacle that crosses the outside at (2, 1)", "h3", (2, 1)),
        (SQUARE + "M1.5 1.5 A.5000001 .5000001 0 0 0 1.5 .5 Z M1.99 1 h.005 v.005 z", "inside another", None, None),
        (SQUARE + DISC + "M1 1 h.7 v.1 z", "obstacle that crosses another", None, None),
        ("M0 0H4V3H0ZM3 1A1 1 0 1 1 3 1Z", "draw a whole circle as two arcs", "A1 1 0 1 1 3 1", (3, 1)),
        ("arcs: M0 0 C1 1 2 1 3 0 Z", "Bézier curve that is no circular arc; leave out", "C1 1 2 1 3 0", (0, 0)),
        ("M0 0 C2 1 -1 1 1 0 Z", "crosses itself at (0.5, 0.3), where wall 1 meets itself", "C2 1 -1 1 1 0", None),
        ("M0 0 C3 0 -1 0 2 0 V1 Z", "doubles back on itself", "C3 0 -1 0 2 0", None),
        ("M0 0 Q1 2 2 0 Q1 2 0 0", "encloses no area", None, None),
        ("M0 0 Q1 2 2 0 H3 V1 H0 Z", "touches itself at (1, 1), where wall 4 meets wall 1", "H0", (1, 1)),
        ("M0 0 Q1 2 2 0 V2 H0 Z M1 .9 h.1 v-.1 z", "is outside the table", "h.1", (1, 0.9)),
        (f'<svg><path d="{SQUARE}"/></svg>', "SVG markup at character 1; give only the path data", "<s", None),
        ("my table.svg", "is the name of a file; give only the path data", None, None),
        ("L0 0 H2 V2", "starts with M", "L", None),
        ("", "starts with M", "", None),
        (SQUARE + "x", "'x' at character 17, where it needs a command", "x", None),
        (SQUARE + "3", "'3' at character 17", "3", None),
        ("M0 0 H2px V2", "'p' at character 8", "p", None),
        ("M0,,0 H2 V2", "a number for y in 'M x y'", ",", None),
        ("M0 0 H2 V2 L1", "ends after character 13, where it needs a number for y", "L1", None),
        ("M0 0 H2 A1 1 0 2 1 2 2 Z", "0 or 1 for large-arc", "2", None),
        ("M0 0 H−2 V2", "(minus sign, U+2212)", "−", None),
        ("M0 0 H٣ V2", "U+0663", "٣", None),
        ("M0 0 Hnan V2", "'n' at character 7", "n", None),
        ("M0 0 H1e999 V2", "too large", "1e999", None),
        ("M0 0 H1e99 V2", "goes too far", "H1e99", None),
        ("M0 0 H1e-9 V1e-9", "at least 1e-06 across", None, None),
        ("M1e9 0 h-1 v1", "too few digits", None, None),
    ],
)
def test_a_refusal_names_the_fault_and_its_place(text, words, at, point):
    with pytest.raises(InputError) as refusal:
        Outline(text)
    assert words in str(refusal.value)
    assert at is None or text[slice(*refusal.value.span)] == at
    assert point is None or refusal.value.point == pytest.approx(point, abs=1e-4)


def test_too_many_walls_are_refused_before_any_is_drawn(monkeypatch):
    assert len(Outline(polygon(limits.WALLS_MAX)).pieces) == limits.WALLS_MAX >= 500
    with pytest.raises(InputError, match="at most 1000 walls"):
        Outline(polygon(limits.WALLS_MAX + 1))
    monkeypatch.delattr("engine.shapes.paths.drawing.sketch_of")
    for text, words in ((polygon(2000), "at most 1000 walls"), ("M0 0" + "h1v1" * 10**6, "at most 60000 characters")):
        with pytest.raises(InputError, match=words):
            Outline(text)


@pytest.mark.parametrize("kind", Table.shapes().values())
def test_any_plane_table_is_an_outline_with_the_same_z_and_holes(kind):
    if "plane" not in (table := kind()).features:
        with pytest.raises(InputError, match="needs a table in the plane"):
            Outline.of(table)
        return
    outline, z = Outline.of(table), np.linspace(0.01, table.perimeter - 0.01, 200)
    assert np.array(outline.point(z)) == pytest.approx(np.array(table.point(z)), abs=1e-12)
    assert outline.holes == table.hole_bands and not outline.notes


def test_a_cusp_is_cut_only_where_its_walls_really_cross():
    osculating = Outline("M1 3A.5 .5 0 0 1 1 2A1 2 0 0 0 0 4A1.5 .75 0 0 0 3 4A.5 .25 -90 0 0 3 3A1 .5 180 0 1 1 3")
    assert osculating.notes == () and osculating.pieces[0].turn == PI
    notes = Outline("M0 0H1V1A.99998 .99998 0 0 0 0 0").notes
    assert ["is cut 4e-05 short" in note for note in notes] == [True, True]


def test_crossings_are_those_of_the_flattened_walls():
    drawings = [wobbly_loops(Random(seed)) for seed in range(11, 71)]  # 10 crosses within the first chord
    refused = [table_or_none(path_of(loops)) is None for loops in drawings]
    assert refused == [crosses_when_flattened(path_of(loops)) for loops in drawings]
    assert 5 < sum(refused) < 55


@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_a_mutated_text_is_a_table_or_is_refused_in_one_line(seed):
    check_text(mutated(Random(seed)), seed)


@given(st.integers(0, 10**6))
def test_sense_size_angle_and_place_leave_the_verdict_as_it_is(seed):
    one, other = (check_text(text, seed) for text in moved_texts(Random(seed)))
    assert one == other
