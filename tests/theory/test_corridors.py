"""Corridors against closed forms, against traced orbits and survivors, and on moved and rounded copies."""

import math

import numpy as np
import pytest

from engine import (
    Honey,
    Mushroom,
    Mushroom3D,
    Outline,
    Stadium,
    Stop,
    Stopped,
    measures,
    search_corridors,
    simulate_survival,
    tail_constants,
    trace_orbit,
)
from engine.theory.bouncing_balls import (
    ParallelWalls,
    has_unknown_returns,
    hat_slowdown,
    slowdown_past_holes,
    stem_walls,
    stem_weight,
)
from engine.theory.measures import sea_size_of
from tests.theory.drawings import disc, moved

E = 0.75 * math.log(3)
STADIUM = "M1 -2 V0 A1 1 0 0 1 -1 0 V-2 A1 1 0 0 1 1 -2 Z"
TABLES = {
    "small disc": Outline("M0 0 H2 V2 H0 Z" + disc(1, 1, 0.25)),
    "ellipse": Outline("M0 0 V1.5 H2 V0 Z M1.4 .9 A.45 .2 30 0 1 .7 .5 A.45 .2 30 0 1 1.4 .9 Z"),
    "scalene": Outline("M0 0 H3 L1.2 2.5 Z" + disc(1.3, 0.8, 0.2)),
    "equilateral": Outline("M0 0 H3 L1.5 2.598076211353316 Z" + disc(1.5, 0.8, 0.25)),
    "cubics": Outline("M0 0 H2 V2 C1.5 2.5 1 1.5 .6 2 H0 Z M1.4 1 C1.4 1.6 .6 1.3 .6 1 S1.4 .2 1.4 1 Z"),
    "hole in an arc": Outline(STADIUM, holes=[(3, 3.6)]),
    "steps": Outline("M0 0 H3 V1 H1.2 V2.3 H0 Z" + disc(0.55, 0.5, 0.3), holes=[(2.3, 2.6)]),
}


def weight(table):
    """Z·C_stem."""
    return sum(corridor.c for corridor in search_corridors(table).corridors) * sea_size_of(table)


def test_a_cubic_bounds_a_band_at_its_tangent_and_not_at_its_chord():
    search = search_corridors(Outline("M0 0 H2 V1 H0 V.9 C1.125 .7 0 .3 0 .1 Z", holes=[(2.2, 2.4)]))
    assert [(each.period, each.width) for each in search.corridors if each.width > 1] == [(2, pytest.approx(1.5))]


def test_sinais_table_has_four_bands_of_bouncing_balls_and_two_senses_of_diamonds():
    search, known = search_corridors(Outline()), tail_constants(Outline())
    diamond = pytest.approx(math.sqrt(2) - 1)
    found = [(each.period, each.width) for each in search.corridors]
    assert found == [*[(2, pytest.approx(0.5))] * 3, (4, diamond), (4, diamond), (2, pytest.approx(0.3))]
    assert not any(corridor.c_is_lower_bound for corridor in search.corridors)
    assert round(known.total, 4) == 0.2101 and known.c_stem_is_lower_bound and "cut off" in known.note


@pytest.mark.parametrize("holes", [[(0.3, 0.5)], [(0, 0.2)], [(0.1, 0.2), (0.5, 0.6)]], ids=str)
@pytest.mark.parametrize(
    "table",
    [
        Stadium(),
        Mushroom("0.3", stem="rectangular"),
        Mushroom("0.001", length=100, stem="rectangular"),
        Mushroom(alpha=0.3, stem="rectangular"),
        Mushroom("0.5", stem="rectangular", offset=0.2),
        Mushroom(1, stem="rectangular", height=0.7),
    ],
    ids=str,
)
def test_a_stem_and_its_outline_have_the_closed_form(table, holes):
    table = table.replace(holes=holes)
    if table.shape == "stadium":
        walls = ParallelWalls(*[0.75 * math.log(3)] * 2)
    else:
        walls = stem_walls(table, float(table.rho)) if table.rooms[0].is_round else ParallelWalls(1, None)
    stem = (table.holes, table.wall_length, walls)
    assert search_corridors(table).is_complete
    assert tail_constants(table).c_stem_is_lower_bound == has_unknown_returns(*stem)
    assert [weight(table), weight(Outline.of(table))] == pytest.approx([stem_weight(*stem)] * 2, rel=1e-9)


@pytest.mark.parametrize(
    ("outline", "hole", "expected"),
    [
        (STADIUM, (3, 3.6), 2 * 2**2 * (1 + E) / (1 - E)),  # returns without end
        (STADIUM, (2, 2.6), 2 * 2**2 * (1 + E)),  # a hole where the upper returns would be
        ("M0 0 H2 A1 1 0 0 1 1 1 H0 Z", (0.2, 0.5), 4 * 0.2**2 + 2 * (1 + E) * 0.5**2),  # a quarter of a stadium
    ],
)
def test_a_half_disc_is_recognised_wherever_it_sends_balls_back(outline, hole, expected):
    assert weight(Outline(outline, holes=[hole])) == pytest.approx(expected)


@pytest.mark.parametrize(
    "table",
    [
        Mushroom("0.5", stem="rectangular", holes=[("left base", 0.3, 0.5)]),
        Outline("M0 -1 H.3 V0 H1 A1 1 0 0 1 0 1 Z", holes=[("wall 3", 0.1, 0.6)]),
    ],
    ids=["whole", "halved"],
)
def test_a_hat_with_a_hole_in_its_base_sends_back_the_balls_that_miss_it(table):
    curve = simulate_survival(table, method="tail", particles=100_000, starts="sea", times=[1e5])
    assert not search_corridors(table).corridors[0].c_is_lower_bound
    assert abs(1e5 * curve.survival[0] - tail_constants(table).total) < 3e5 * curve.stderr[0] < 3e4 * curve.survival[0]


@pytest.mark.parametrize("rho", [0.001, 0.3, 0.5, 0.815, 1])
def test_following_the_balls_past_no_hole_gives_the_closed_form(rho):
    assert slowdown_past_holes(rho, []) == pytest.approx(hat_slowdown(rho), rel=1e-12)


def test_walls_that_are_parallel_to_twelve_digits_end_the_tail_and_the_note_says_so():
    table = Outline("M1 -2 L1.000000000008 0 A1 1 0 0 1 -1 0 V-2 A1 1 0 0 1 1 -2 Z", holes=[(0.3, 0.5)])
    known = tail_constants(table)
    assert "Taken as parallel" in known.note and 5e5 < known.c_holds_until < 2e6
    curve = simulate_survival(table, method="tail", particles=20_000, times=[3e4, 1e7])
    early, late = curve.t * curve.survival
    assert early == pytest.approx(known.total, rel=0.2) and not curve.uncertain[0] and late < known.total / 2


def test_each_stem_of_a_honey_mushroom_counts():
    table = Honey()
    bouncing = [each for each in search_corridors(table).corridors if each.period == 2]
    assert sorted(round(each.width, 6) for each in bouncing) == [0.3, 0.8, 0.8, 0.8, 0.8295, 1.1095]
    assert weight(Outline.of(table)) == pytest.approx(tail_constants(table).c_stem * sea_size_of(table))


@pytest.mark.parametrize("name", TABLES)
def test_the_tracer_finds_each_band_periodic_and_as_wide_as_listed(name):
    table = TABLES[name]
    for corridor in search_corridors(table).corridors[:8]:
        orbit = trace_orbit(table, corridor.z, corridor.sin_theta, collisions=corridor.period)
        assert (orbit.z[-1], orbit.t[-1]) == pytest.approx((corridor.z, corridor.length))
        assert orbit.sin_theta[-1] == pytest.approx(corridor.sin_theta, abs=1e-9)
        x, y = np.moveaxis(corridor.polygons, -1, 0)
        area = abs((x * np.roll(y, 1, axis=1) - y * np.roll(x, 1, axis=1)).sum(axis=1)).sum() / 2
        assert area * (2 if corridor.period == 2 else 1) == pytest.approx(corridor.width * corridor.length)


@pytest.mark.parametrize("name", TABLES)
def test_the_sum_is_what_uniform_survivors_show(name):
    """At this time t·P is still up to a tenth above its limit."""
    table = TABLES[name]
    curve = simulate_survival(table, particles=1.5e6, times=[3000], method="uniform", threads=1)
    simulated, error = 3000 * curve.survival[0], 3 * 3000 * curve.stderr[0]
    assert 0.9 * simulated - error < tail_constants(table).c_stem < simulated + error


def test_a_band_is_one_corridor_across_a_straight_joint_and_an_odd_period_is_not_doubled():
    jointed = Outline("M0 0 H1 H1.8 H2 V2 H0 Z" + disc(1, 1, 0.5))
    assert len(search_corridors(jointed).corridors) == 6 and weight(jointed) == pytest.approx(weight(Outline()))
    fagnano = search_corridors(Outline("M0 0 H2 L.8 1.7 Z", holes=[(0, 0.1)])).corridors
    assert [each.z for each in fagnano if each.period == 3] == pytest.approx([0.8, 0.8])  # the foot of an altitude


@pytest.mark.parametrize("table", [TABLES["equilateral"], TABLES["ellipse"], Stadium(), Honey()], ids=str)
@pytest.mark.parametrize(("scale", "decimals", "error"), [(1000, 12, 1e-6), (1, 6, 0.01)])
def test_a_moved_and_rounded_copy_has_the_same_weight(table, scale, decimals, error):
    assert weight(moved(table, 5.4, scale, decimals)) == pytest.approx(scale**2 * weight(table), rel=error)


def test_an_orbit_that_only_nearly_closes_is_no_corridor():
    table = moved(Outline("M0 0 H3 V2 H0 Z M2 .5 H2.6 V1.2 H2 Z" + disc(0.9, 1.1, 0.5), holes=[(0.7, 1)]), 2.1, 1000, 9)
    for corridor in search_corridors(table).corridors:
        assert trace_orbit(table, corridor.z, corridor.sin_theta, collisions=corridor.period).z[-1] == pytest.approx(
            corridor.z
        )


def test_only_rounding_is_taken_as_parallel_and_the_note_says_so():
    def leaning(shift):
        return search_corridors(Outline(f"M0 0 H1 L{1 + shift} 2 L.4 3 L0 2 Z" + disc(0.5, 0.5, 0.4)))

    def count(search):
        return sum(set(each.walls) == {"wall 2", "wall 5"} for each in search.corridors)

    assert [count(leaning(shift)) for shift in (0, 1e-7, 1e-4)] == [2, 2, 0]
    assert "Taken as" not in leaning(0).note and "5e-08 radians: wall 2 and wall 5" in leaning(1e-7).note
    assert "Taken as centred" in search_corridors(moved(Stadium(), 0.4, decimals=6)).note
    assert search_corridors(Stadium(1 - 1e-9)).corridors == ()


def test_a_closed_rectangle_has_corridors_without_end_and_each_fills_it():
    table = Outline("M0 0 H2 V1.3 H0 Z", holes=[])
    search = search_corridors(table)
    assert (
        not search.is_complete and "infinitely many" in search.note and {each.c for each in search.corridors} == {None}
    )
    copies = [each.width * each.length / measures(table).sea_area for each in search.corridors[:10]]
    assert copies == pytest.approx([2 if each.period == 2 else 4 for each in search.corridors[:10]])


def test_a_table_in_space_has_none_and_says_that_its_c_stem_is_a_bound():
    assert search_corridors(Mushroom3D()).corridors == () and tail_constants(Mushroom3D()).c_stem_is_lower_bound


def test_a_search_among_many_walls_can_be_stopped_part_way():
    class Countdown(Stop):
        looks = 1000

        def is_set(self):
            self.looks -= 1
            return self.looks < 0

    corners = np.exp(2j * np.pi * np.arange(300) / 300)
    with pytest.raises(Stopped):
        search_corridors(
            Outline("M" + " L".join(f"{z.real:.9f} {z.imag:.9f}" for z in corners) + "Z"), stop=Countdown()
        )
