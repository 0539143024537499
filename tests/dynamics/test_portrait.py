"""The phase portrait, against an ellipse's constant of motion and the exact Birkhoff coordinates."""

import numpy as np
import pytest
from scipy.ndimage import distance_transform_edt

from engine import InputError, Outline, Oval, stream_phase_portrait
from engine.dynamics.billiard import billiard_of
from engine.dynamics.window import Window, pixel_of

QUADRUPOLE = Oval(quadrupole=0.1)
ELLIPSE = Outline("M2 0 A2 1 0 0 1 -2 0 A2 1 0 0 1 2 0 Z")
# Its obstacle is a whole circle, and z has the table on its right there.
MIXED = Outline("M0 0 C1 -1 2 1 3 0 V3 H0 Z M2 2 A.5 .5 0 0 1 1 2 A.5 .5 0 0 1 2 2 Z")


def finished(table, **options):
    *_, last = stream_phase_portrait(table, shape=(160, 240), **options)
    return last


def places(portrait, is_met):
    pairs = zip((portrait.sin_range, portrait.z_range), np.nonzero(is_met), is_met.shape, strict=True)
    return [np.interp(index + 0.5, (0, count), span) for span, index, count in pairs]


@pytest.mark.parametrize("zoom", [1, 50])
def test_each_curve_of_an_ellipse_keeps_its_constant_and_they_leave_no_gap(zoom):
    window = {} if zoom == 1 else {"z_range": (2, 2 + 9.7 / zoom), "sin_range": (0.5, 0.5 + 2 / zoom)}
    portrait = finished(ELLIPSE, **window)
    sine, z = places(portrait, portrait.regular)
    x, y = ELLIPSE.point(z)
    caustic = (1 - sine**2) * (x**2 / 16 + y**2)  # Joachimsthal's integral, (v·∇(x²/4 + y²))²/4
    orbit = portrait.regular[portrait.regular > 0]
    spreads = [np.ptp(caustic[orbit == number]) for number in np.unique(orbit)]
    assert len(spreads) >= 4 and max(spreads) < 0.05 * np.ptp(caustic)
    assert distance_transform_edt(np.pad(portrait.regular == 0, 1)).max() < 20 and not portrait.chaotic.any()


def test_a_quadrupole_has_curves_round_its_short_diameter_and_chaos_round_its_long_one():
    portrait = finished(QUADRUPOLE)
    short, long = np.s_[65:95, 50:70], np.s_[65:95, 110:130]
    assert portrait.regular[short].any() and not portrait.chaotic[short].any()
    assert portrait.chaotic[long].mean() > 0.1 and not portrait.regular[long].any()


def test_the_sea_fills_a_window_to_which_no_orbit_returns():
    *_, portrait = stream_phase_portrait(QUADRUPOLE, shape=(40, 60), z_range=(3, 3 + 1e-6), sin_range=(0.1, 0.1 + 1e-6))
    assert portrait.chaotic.mean() > 0.15 and not portrait.regular.any()


@pytest.mark.parametrize(("table", "z_range"), [(QUADRUPOLE, (1.001, 1)), (MIXED, (0, MIXED.perimeter))])
def test_a_window_gives_the_pixels_of_the_exact_coordinates_and_of_their_reverses(table, z_range):
    billiard, random = billiard_of(table), np.random.default_rng(1)
    z = z_range[0] + random.uniform(-0.2, 1.2, 500) * (z_range[1] - z_range[0])
    z, sine = z % table.perimeter, random.uniform(-1, 1, 500)
    found = Window(billiard, z_range, (0.2, 0.9), (300, 900)).pixels_of(billiard.states(z, sine))
    row, column = pixel_of(abs(sine), (0.2, 0.9), 300), pixel_of(z, z_range, 900)
    is_inside = (row >= 0) & (row < 300) & (column >= 0) & (column < 900)
    assert sorted(found) == sorted((row * 900 + column)[is_inside]) and len(found) > 200


def test_bad_arguments_are_refused_at_the_call():
    with pytest.raises(InputError, match="z_range"):
        stream_phase_portrait(QUADRUPOLE, z_range=(0, 7))
