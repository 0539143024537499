"""The closed table's statistics are the chaotic sea's, whether or not theory knows the islands."""

import cmath
import math

import numpy as np
import pytest

import engine
from engine import InputError, Mushroom, Outline, recurrence_sections, stream_lyapunov, stream_recurrences
from engine.dynamics import recurrences
from engine.dynamics.billiard import billiard_of
from engine.dynamics.survey import Survey
from engine.theory.sections import sections_of
from tests.dynamics.checks import nth, without_rooms

HAT = Mushroom("0.5", holes=[])
EXPONENT = 0.397  # of that table
LEMON = Outline("M1 0A1.5 1.5 0 0 1-1 0A1.5 1.5 0 0 1 1 0Z", holes=[])
TRIANGLE = Outline("M0 0H2L.7 1.6Z", holes=[])
ELLIPSE = Outline("M1 0A1 .8 0 0 1-1 0A1 .8 0 0 1 1 0", holes=[])


def agrees(value, error, truth, within):
    return abs(value - truth) < 3.5 * error < 3.5 * within * truth


@pytest.mark.parametrize(
    "table",
    [Outline.of(HAT), Outline.of(HAT).replace(holes=[(0.4, 0.7)]), without_rooms(HAT)],
    ids=["known island", "drained island", "unknown island"],
)
def test_a_drawn_mushroom_has_the_statistics_of_the_shape(table):
    growth = nth(stream_lyapunov(table), 1)
    assert growth.settled and agrees(growth.exponent, growth.error, EXPONENT, 0.02)
    assert agrees(growth.regular_share, growth.regular_share_error, engine.measures(HAT).island_measure, 0.05)
    # Half of the arc's collisions have |sin θ| > ρ, so the sea has the area π there.
    kac = 2 * engine.measures(HAT).sea_area
    found = nth(stream_recurrences(table, section="wall 1"), 1)
    assert agrees(found.mean, found.mean_error, kac, 0.01) and agrees(found.kac_mean, found.kac_error, kac, 0.05)
    assert agrees(found.regular_share, found.regular_share_error, 0.5, 0.05)
    assert engine.measures(table).mean_return_time == pytest.approx(kac if table.closed.rooms else table.area)


def test_a_turned_mouth_has_the_shapes_recurrences():
    corners = [3 * cmath.rect(1, 2) * point + 5j for point in (1, -1, -0.5, -1j, 0.5)]
    first, second, *others = (f"{point.real} {point.imag}" for point in corners)
    drawn = next(stream_recurrences(Outline(f"M{first}A3 3 0 0 1 {second}L{' '.join(others)}Z"), section="mouth"))
    kac = 3 * engine.measures(HAT).mean_return_time
    assert agrees(drawn.mean, drawn.mean_error, kac, 0.02) and agrees(drawn.kac_mean, drawn.kac_error, kac, 0.01)


def test_kacs_mean_counts_only_the_sea_that_meets_the_section():
    """A stem between the foci and one outside them have a sea each. The second is that of a hat with it alone."""
    both = Outline("M1 0A1 .8 0 0 1-1 0H-.3L0-1L.3 0H.7L.8-.5L.9 0Z")
    alone = Mushroom("0.1", length=0.5, height=0.8, offset=0.8)
    kac = math.pi * engine.measures(alone).sea_area / math.hypot(0.1, 0.5)
    found = nth(stream_recurrences(both, section="wall 6"), 2)
    assert agrees(found.kac_mean, found.kac_error, kac, 0.1) and agrees(found.mean, found.mean_error, kac, 0.05)


def test_kacs_lemma_holds_among_kam_islands():
    found = nth(stream_recurrences(LEMON), 8)
    assert agrees(found.mean, math.hypot(found.mean_error, found.kac_error), found.kac_mean, 0.1)
    assert found.regular_share > 0.5


@pytest.mark.parametrize("table", [HAT, Mushroom("0.6", "3/4"), engine.Stadium(0.5)], ids=repr)
def test_kacs_lemma_is_exact_on_every_section_of_a_known_sea(table):
    for name in recurrence_sections(table):
        found = next(stream_recurrences(table, section=name))
        assert (found.section, found.kac_error) == (name, 0) and agrees(
            found.mean, found.mean_error, found.kac_mean, 0.03
        )


def test_the_islands_on_the_walls_add_up_to_the_rooms():
    for table in (Mushroom("0.001"), Mushroom("0.2", height=0.8, offset=0.7), Mushroom("0.1", offset=0.5)):
        on_walls = [each.size_outside_islands(table) for each in sections_of(table).values() if not each.rooms]
        sea = 2 * table.perimeter * (1 - engine.measures(table).island_measure)
        assert sum(on_walls) == pytest.approx(sea, rel=1e-5)


def test_sections_have_names_and_a_bad_one_is_refused_with_them():
    assert list(recurrence_sections(Outline.of(HAT)))[:3] == ["wall 1", "mouth", "wall 2"]
    assert list(recurrence_sections(engine.Honey([(1, "0.5"), (1, "0.3")])))[:3] == ["mouths", "mouth 1", "mouth 2"]
    for bad in ("roof", 1, ["arc"]):
        with pytest.raises(InputError, match=r"section must be mouth, arc, left base, .* or right base, not"):
            stream_recurrences(HAT, section=bad)


@pytest.mark.parametrize("table", [TRIANGLE, ELLIPSE], ids=["polygon", "ellipse"])
def test_a_table_without_a_sea_says_so(table):
    growth, found = next(stream_lyapunov(table)), next(stream_recurrences(table, section="wall 1"))
    assert (growth.has_sea, growth.exponent, growth.regular_share) == (False, 0, 1) and growth.error < 0.03
    assert (found.has_sea, found.count, len(found.t)) == (False, 0, 0) and math.isnan(found.kac_mean)

    # A program that names no section, and waits for a count, still gets its times and ends.
    found = next(each for each in stream_recurrences(table) if each.count > 10_000)
    assert not found.has_sea and found.mean == pytest.approx(found.kac_mean, abs=4 * found.mean_error)
    assert next(each for each in stream_lyapunov(table) if each.collisions > 200_000).exponent == 0


def test_no_orbit_is_called_chaotic_without_evidence():
    through_a_focus = engine.start_from_ray(ELLIPSE, 0.6, 0, 1, 2)
    for table, start, kind in [
        (TRIANGLE, (0.3, 0.4), "undecided"),
        (ELLIPSE, through_a_focus, "undecided"),
        (ELLIPSE, (0, 0), "undecided"),
        (without_rooms(HAT), (1, 0.51), "undecided"),
        (without_rooms(HAT), (1, 0.49), "chaotic"),
        (engine.Stadium(holes=[]), (math.pi + 1, 0), "undecided"),
    ]:
        assert engine.trace_orbit(table, *start, collisions=3).kind == kind
        assert engine.finite_time_lyapunov(table, start).chaotic == (kind == "chaotic")
    assert engine.trace_ray(engine.Mushroom3D(holes=[]), 0, 0, 0.5, 1, 0.2, -0.4).kind == "chaotic"


def test_a_survey_looks_longer_at_orbits_that_are_slow_to_show_chaos():
    """Every start here is chaotic, but bounces between the stadium's straight walls for a long time first."""
    billiard = billiard_of(engine.Stadium(), closed=True)
    random = np.random.default_rng(0)

    def draw(count):
        return billiard.states(math.pi + random.uniform(0, 2, count), random.uniform(-1e-3, 1e-3, count))

    survey = Survey(billiard, draw, engine.Stop())
    assert survey.is_resolved and survey.horizon > 8000
    assert agrees(*survey.fraction, 1, 0.15)


def test_the_first_mean_allows_for_long_recurrences_that_only_the_survey_has_met():
    """An eighth of this sea is in rare long episodes, which the first 10⁵ recurrences usually miss."""
    firsts = [next(stream_recurrences(engine.Annulus(0.001, 0.0005), seed=seed)) for seed in range(8)]
    assert all(abs(first.mean - first.kac_mean) < 2 * first.mean_error for first in firsts)


def test_the_first_starts_are_not_only_those_that_are_quick_to_show_chaos():
    """Those would be the ones that meet the small disc often, and their mean would be 15% too low."""
    firsts = [next(stream_recurrences(engine.Annulus(0.001, 0.5), seed=seed)) for seed in range(8)]
    assert np.mean([first.mean / first.kac_mean for first in firsts]) == pytest.approx(1, abs=0.06)


def test_the_times_of_one_orbit_count_as_one_sample():
    """Each orbit here repeats one time, so its hundred returns say no more than one would."""
    times = np.random.default_rng(0).exponential(size=(400, 1))
    tally = recurrences._Tally(np.array([1.0]), 100)
    tally.add(np.tile(times, 100))
    assert 1 < tally.mean.error / (times.std() / 20) < 1.3
    assert tally.design_effect == pytest.approx([100])
