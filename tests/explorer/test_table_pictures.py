"""What the page works out for a table's pictures, on every shape."""

import json

import numpy as np
import pytest

import engine
from engine import Mushroom, Stop, Table
from explorer.cards.story import story_of
from explorer.drawing import scene
from explorer.drawing.invariant_curves import invariant_curves
from explorer.drawing.keyframes import keyframes
from tests.tables import PLANE_TABLES, ROWS, table_of

TABLES = {name: table_of(row) for name, row in ROWS.items()}
TABLES |= {table.rho.text: table for table in (Mushroom(), Mushroom("1/2", holes=[]), Mushroom("0.6", "0.35"))}
TABLES |= {"all mouth": Mushroom("1"), "wide": Mushroom(alpha="0.9"), "drawn": Table.shapes()["custom"]()}


@pytest.mark.parametrize("name", TABLES)
def test_the_example_clings_to_the_leading_short_family_if_there_is_one(name):
    table = TABLES[name]
    story = story_of(table, Stop())
    short = [each for each in engine.find_families(table) if each.corridor or each.mupo.q <= 40]
    assert (story.mupo, story.corridor) == ((short[0].mupo, short[0].corridor) if short else (None, None))
    assert story.orbit.kind in ("escaped", "chaotic", "undecided")
    assert np.diff([time for time, _ in story.chapters]).min(initial=1) >= 0
    if story.mupo:
        assert story.episode[0] > 0 and len(story.episode) > 10
        assert story.orbit.theta[list(story.episode)] == pytest.approx(story.mupo.theta, abs=0.06)
    if story.corridor:
        met = {table.pieces[piece].name for piece in table.piece_at(story.orbit.z[list(story.episode)])}
        assert story.episode[0] > 0 and len(story.episode) > 10 and met == set(story.corridor.walls)
    if name == "0.815":
        assert story.orbit.kind == "escaped" and story.episode[0] > 4


@pytest.mark.parametrize("name", [name for name in TABLES if not TABLES[name].solid])
def test_between_two_keyframes_lies_the_real_outline(name):
    table, random = TABLES[name], np.random.default_rng(0)
    found = json.loads(keyframes(table, Stop()))
    assert (
        len(found) >= len(table.ranges) - 3 * (table.shape == "mushroom") and found.keys() <= scene.values(table).keys()
    )
    for number, frames in found.items():
        values = [value for value, _, _ in frames]
        starts = np.array([[complex(*wall[:2]) for loop in loops for wall in loop] for _, loops, _ in frames])
        for value in random.uniform(values[0], values[-1], 5):
            real = table.refit(**table.changes_for({number: f"{value:.9g}"})).corners @ [1, 1j]
            mixed = np.array([np.interp(value, values, corner) for corner in starts.T])
            assert abs(mixed - real[:, None]).min(axis=1).max() < 0.01 * abs(real).max()


@pytest.mark.parametrize("name", ["ellipse-two-islands", "annulus", "honey"])
def test_an_orbit_keeps_to_the_invariant_curve_on_which_it_starts(name):
    table = PLANE_TABLES[name]
    curves = invariant_curves(table, (0, table.perimeter, -1, 1), Stop())
    points = np.c_[curves["x"], curves["y"]][np.isfinite(curves["x"])]
    regular = [
        orbit
        for start in points[:: len(points) // 12]
        if (orbit := engine.trace_orbit(table, *start, collisions=20)).kind == "regular"
    ]
    assert len(regular) > 8
    for orbit in regular:
        gaps = abs(points[:, None] - np.c_[orbit.z, orbit.sin_theta]) / [0.06, 0.012]
        assert np.median(gaps.max(axis=2).min(axis=0)) < 1
