"""A family's band, and the orbit that shadows it."""

import numpy as np
import pytest

from engine import Stop, find_families, trace_orbit
from explorer.cards.bands import band_of, shadowing_start
from tests.simulation.test_shares import TABLES


@pytest.mark.parametrize("name", TABLES)
def test_the_launched_orbit_drifts_through_its_band_for_many_periods(name):
    table = TABLES[name]
    for family in find_families(table)[:3]:
        band = band_of(table, family.name, Stop())
        assert not band.is_missing and all(abs(orbit[0] - orbit[-1]) < 1e-6 for orbit in band.orbits)
        period = len(band.orbits[0]) - 1 if family.mupo else family.corridor.period * 2
        orbit = trace_orbit(table, *shadowing_start(table, family.name, Stop()), collisions=5 * period)
        if family.mupo:
            offsets = abs(orbit.theta[orbit.room > 0] - family.mupo.theta)
        else:
            offsets = abs(np.diff(orbit.z[::period]))
        assert len(orbit.t) > 5 * period and 0 < offsets.min() == pytest.approx(offsets.max(), rel=1e-3)
        assert offsets.max() < 0.1
    assert band_of(table, "no such family", Stop()).is_missing
