"""The pictures of escape times, which sharpen and then deepen."""

import numpy as np

from engine import Mushroom, Outline, Stop, escapes
from explorer.cards import escape_map
from explorer.cards.escape_map import ISLAND, SURVIVES, escape_maps
from explorer.drawing.style import pixel_centres

SQUARE = Outline("M0 0 L1 0 L1 1 L0 1 Z", holes=[(0.1, 0.2)])
NEAR_BOUNCING_BALLS = (0.3, 0.9, 1e-7, 1e-4)


def distinct_maps(table, window, shape):
    return list(dict.fromkeys(escape_maps(table, window, shape, Stop())))


def test_it_sharpens_up_to_the_escape_times_of_the_pixels():
    table = Mushroom()
    window = (0, table.perimeter, -1, 1)
    first, *_, last = distinct_maps(table, window, (101, 200))
    assert first.time.size < last.time.size / 3 and last.time.shape == (101, 200)
    direct = escapes(table, *pixel_centres(last.time.shape, window), t_max=last.t_max)
    np.testing.assert_array_equal(last.time.ravel(), direct.time)
    np.testing.assert_array_equal(last.codes.ravel() == ISLAND, direct.in_island)
    escaped = np.isfinite(last.time)
    shades = last.codes[escaped][np.argsort(last.time[escaped])].astype(int)
    assert (np.diff(shades) >= 0).all() and (shades[0], shades[-1]) == (ISLAND + 1, SURVIVES - 1)


def test_it_deepens_while_many_survive_and_the_work_is_bounded(monkeypatch):
    maps = distinct_maps(SQUARE, NEAR_BOUNCING_BALLS, (11, 10))
    assert [each.t_max for each in maps] == [1e3, 1e4, 1e5, 1e6]
    assert (maps[0].codes == SURVIVES).all() and np.isfinite(maps[-1].time).all()
    monkeypatch.setattr(escape_map, "_DEEPENING_FLIGHTS", 2e6)
    assert distinct_maps(SQUARE, NEAR_BOUNCING_BALLS, (11, 10))[-1].t_max == 1e4


def test_the_bouncing_balls_survive_wherever_they_miss_the_hole():
    last = distinct_maps(SQUARE, (0, 4, -1, 1), (11, 40))[-1]
    np.testing.assert_allclose(last.head_on_survivors, [(0, 0.1), (0.2, 2.8), (2.9, 4)])
