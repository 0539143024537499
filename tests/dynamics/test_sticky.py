"""The sticky image, against step-by-step tracing and against the MUPOs' analytic intervals."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, Mushroom, Stop, find_mupos, mupo_phases, start_from_phase, sticky_image
from engine.dynamics.billiard import billiard_of
from engine.kernels.scalar.recurrences import follow_to_section
from engine.theory.sections import parse_section
from tests.dynamics.checks import LIMIT_TABLES, states_of, table_id
from tests.tables import reference_table, tables

FIG5 = Mushroom()
HATS = [Mushroom(rho, alpha) for rho in ("0.3", "0.5", "0.815", "0.97", "1") for alpha in ("0.1", "1/2", "0.7")]


def traced_stay(table, phi, theta):
    """How often the plain tracer meets the arc after a start, before it enters the stem."""
    states = states_of(table, [start_from_phase(table, phi, theta)])
    hits = np.zeros((1, len(table.walls)), np.int64)
    billiard = billiard_of(table)
    section = billiard.section_of(parse_section(billiard.table, None))
    follow_to_section(billiard.boundary, billiard.holes, section, states, hits, 0, 10**7)
    return hits[0, 0]


def rotated_stay(table, phi, theta, collisions):
    """The same count for arrays of starts, from the unfolded hat's rotation, one step at a time."""
    arc, psi = table.walls[0].z_end, np.pi / 2 - theta
    slit = np.arctan2(np.sqrt(np.cos(theta) ** 2 - (1 - float(table.rho) ** 2)), np.sin(theta))
    stay, inside = np.zeros(np.broadcast(phi, theta).shape, int), True
    for step in range(collisions):
        inside = inside & (np.abs((phi + (2 * step + 1) * psi + arc / 2) % arc - arc / 2) > slit)
        stay += inside
    return stay


def rounded(image, stay):
    return np.append(0, image.levels)[np.searchsorted(image.levels, stay, side="right")]


def point_image(table, phi, theta, collisions):
    window = {"phi_range": (phi, phi + 1e-13), "vertical_range": (theta, theta + 1e-15)}
    return sticky_image(table, collisions, shape=(1, 1), **window)


@given(tables(), st.integers(0, 2**32))
def test_a_tiny_pixel_has_the_stay_of_the_traced_orbit(table, seed):
    random, border = np.random.default_rng(seed), math.asin(float(table.rho))
    for phi, depth in random.uniform([0, -7], [2 * table.walls[0].z_end, 0], (20, 2)):
        theta = border * (1 - 10**depth)
        image = point_image(table, phi, theta, 10**5)
        assert image.stay[0, 0] == rounded(image, traced_stay(table, phi, theta))


@pytest.mark.parametrize("table", HATS, ids=table_id)
@pytest.mark.parametrize("vertical", ["theta", "distance"])
def test_a_pixel_has_the_longest_stay_of_any_start_in_it(table, vertical):
    rows, columns, fine, collisions = 10, 12, 40, 25
    image = sticky_image(table, collisions, vertical=vertical, shape=(rows, columns))
    inset = np.linspace(1e-4, 1 - 1e-7, fine) ** 1.1  # uneven, or some chords would end exactly at a corner
    phi = np.interp(np.add.outer(range(columns), inset).ravel(), (0, columns), image.phi_range)
    height = np.interp(np.add.outer(range(rows), inset**0.7).ravel(), (0, rows), image.vertical_range)
    theta = height if vertical == "theta" else math.asin(float(table.rho)) - 10**height
    sampled = rotated_stay(table, phi, theta[:, None], collisions).reshape(rows, fine, columns, fine).max(axis=(1, 3))
    assert (image.stay >= sampled).all()
    # Where the samples missed the longest stay, zooming in on it must end at a start that really has it.
    for row, column in np.argwhere(image.stay > sampled):
        phi, theta = zoom_to_longest(table, image, row, column, vertical)
        assert rotated_stay(table, phi, theta, collisions).max() >= image.stay[row, column]


def zoom_to_longest(table, image, row, column, vertical):
    """A small grid of (φ, θ) inside a pixel, about a start that lasts as long as the pixel says."""
    collisions = int(image.stay[row, column])
    for _ in range(6):
        rows, columns = image.stay.shape
        phi = np.interp([column, column + 1], (0, columns), image.phi_range)
        height = np.interp([row, row + 1], (0, rows), image.vertical_range)
        image = sticky_image(table, collisions, phi_range=phi, vertical_range=height, vertical=vertical, shape=(8, 8))
        marked = np.argwhere(image.survives)
        row, column = marked[len(marked) // 2]
    height = np.linspace(*height, 30)[:, None]
    return np.linspace(*phi, 30), height if vertical == "theta" else math.asin(float(table.rho)) - 10**height


@pytest.mark.parametrize("table", HATS, ids=table_id)
@pytest.mark.parametrize("collisions", [200, 10**6])
@pytest.mark.parametrize("vertical", ["theta", "distance"])
def test_a_coarse_image_is_the_maximum_of_a_fine_one(table, collisions, vertical):
    window = {"phi_range": (0.0123, 0.4567), "vertical": vertical}
    coarse, fine = (sticky_image(table, collisions, shape=(23 * k, 37 * k), **window) for k in (1, 8))
    np.testing.assert_array_equal(coarse.stay, fine.stay.reshape(23, 8, 37, 8).max(axis=(1, 3)))


@pytest.mark.parametrize(
    "table",
    [
        *map(reference_table, ["fig10-left", "fig5", "narrow-hat", "wide-hat"]),
        Mushroom("0.97", "0.1"),
        Mushroom("0.97"),
    ],
    ids=table_id,
)
def test_the_analytic_intervals_are_the_sets_that_survive(table):
    mupos, columns = [mupo for mupo in find_mupos(table, 300) if not mupo.on_border], 3000
    assert mupos
    for mupo in mupos:
        span = (0.0, min(2, 7 / mupo.q) * table.walls[0].z_end)
        thin = (mupo.theta - 1e-13, mupo.theta + 1e-13)
        image = sticky_image(table, 10**5, phi_range=span, vertical_range=thin, shape=(1, columns))
        edges = span[1] / columns * np.flatnonzero(np.diff(np.r_[False, image.survives[0], False]))
        assert edges == pytest.approx(mupo_phases(table, mupo, phi_range=span).ravel(), abs=1.01 * span[1] / columns)


@given(tables())
def test_every_mupo_is_marked_at_full_view_however_thin_its_set(table):
    for vertical in ("theta", "distance"):
        image = sticky_image(table, 10**7, vertical=vertical, shape=(301, 599))
        for mupo in find_mupos(table, 3000)[:20]:
            if not mupo.on_border:
                height = mupo.theta if vertical == "theta" else math.log10(mupo.border_distance)
                row = int(np.interp(height, image.vertical_range, (0, 301)))
                middles = np.interp(mupo_phases(table, mupo).mean(axis=1), image.phi_range, (0, 599))
                assert image.survives[row, middles.astype(int)].all()


def test_nothing_else_survives_for_long():
    image = sticky_image(FIG5, 10**7, vertical="distance", vertical_range=(-9, 0), shape=(2000, 50))
    distances = np.log10([mupo.border_distance for mupo in find_mupos(FIG5)])
    rows = np.interp(distances[distances > -9], (-9, 0), (0, 2000)).astype(int)
    assert set(np.flatnonzero(image.survives.any(axis=1))) == set(rows)


def test_a_set_is_a_diamond_as_high_as_its_width_over_twice_the_collisions():
    mupo, collisions = find_mupos(FIG5)[0], 2000
    reach = mupo.width / collisions
    image = sticky_image(FIG5, collisions, vertical_range=(mupo.theta - reach, mupo.theta + reach), shape=(400, 4000))
    assert image.survives.any(axis=1).mean() == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("edge", [-1, 1])
@pytest.mark.parametrize("miss", [-1e-12, 1e-12])
def test_a_deep_zoom_sees_the_exact_rho(edge, miss):
    """The last chord passes 10⁻¹² from an edge of the slit. Rounding ρ to a double would move it far more."""
    table, collisions = Mushroom("cos((5+sqrt(2))*pi/23)"), 10**6
    with mpmath.workdps(40):
        rho = mpmath.cos((5 + mpmath.sqrt(2)) * mpmath.pi / 23)
        theta = mpmath.asin(rho) - mpmath.mpf("1e-14")
        psi, slit = mpmath.pi / 2 - theta, mpmath.acos(mpmath.sin(theta) / rho)
        phi = float((edge * (slit + miss) - (2 * collisions - 1) * psi) % mpmath.pi)
    window = {"phi_range": (phi, phi + 1e-14), "vertical_range": (-14, -14 + 1e-9), "vertical": "distance"}
    assert sticky_image(table, collisions - 1, shape=(1, 1), **window).survives[0, 0]
    assert sticky_image(table, collisions, shape=(1, 1), **window).survives[0, 0] == (miss > 0)


def test_the_island_is_nan_and_ranges_may_fall():
    window = {"phi_range": (0.2, 3.3), "vertical_range": (0.5, 1.5)}
    image = sticky_image(FIG5, 50, shape=(20, 30), **window)
    flipped = sticky_image(FIG5, 50, shape=(20, 30), **{name: span[::-1] for name, span in window.items()})
    np.testing.assert_array_equal(flipped.stay, image.stay[::-1, ::-1])
    assert ((np.linspace(0.5, 1.5, 21)[:-1] > math.asin(0.815)) == np.isnan(image.stay).T).all()


@pytest.mark.parametrize("table", LIMIT_TABLES[::4], ids=table_id)
@pytest.mark.parametrize("vertical", ["theta", "distance"])
def test_the_limits_give_a_whole_image(table, vertical):
    for collisions in (1, 10**7):
        image = sticky_image(table, collisions, vertical=vertical, shape=(60, 80), stop=Stop())
        assert np.isin(image.stay, [0, *image.levels]).all()
        assert image.stay.max() >= 1


@pytest.mark.parametrize(
    "options",
    [
        {"collisions": 0},
        {"collisions": 10**7 + 1},
        {"shape": (0, 5)},
        {"shape": 5},
        {"phi_range": (1, 1)},
        {"phi_range": (0, math.nan)},
        {"vertical_range": (0, 2)},
        {"vertical": "phi"},
        {"stop": True},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        sticky_image(FIG5, **{"collisions": 200} | options)


def test_the_vertical_axis_has_one_name_however_it_was_typed():
    assert sticky_image(FIG5, 10, vertical=" Theta", shape=(2, 2)).vertical == "theta"
