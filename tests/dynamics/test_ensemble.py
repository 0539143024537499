"""The draining ensemble."""

import math

import numpy as np
import pytest

from engine import InputError, Mushroom, find_mupos, release_ensemble, trace_orbit
from tests.dynamics.checks import LIMIT_TABLES, inside, table_id
from tests.tables import REFERENCE, reference_table

FIG5 = reference_table("fig5")


@pytest.fixture(scope="module")
def film():
    return release_ensemble(FIG5)


def test_frames_come_ever_further_apart_and_the_cloud_drains(film):
    assert film.t[0] == 0
    assert (np.diff(film.t, 2) > 0).all()
    assert (film.alive[0], film.picked.sum(), film.lost) == (2030, 30, 0)
    assert 20 < film.alive[-1] < 40
    assert film.alive.tolist() == [np.sum(film.escape_time >= t) for t in film.t]
    assert (np.isfinite(film.x) == (np.arange(2030) < film.alive[:, None])).all()


@pytest.mark.parametrize("column", [0, 25, 100, 1500])
def test_a_particle_follows_the_orbit_of_its_start(film, column):
    orbit, shown = trace_orbit(FIG5, film.z[column], film.sin_theta[column]), column < film.alive
    assert film.x[shown, column] == pytest.approx(np.interp(film.t[shown], orbit.t, orbit.x), abs=1e-6)
    assert film.y[shown, column] == pytest.approx(np.interp(film.t[shown], orbit.t, orbit.y), abs=1e-6)


def test_the_particles_that_were_not_picked_are_a_fair_sample():
    film, counted = release_ensemble(FIG5, particles=8000, picked=100), REFERENCE["fig5"]["simulated"]
    for t, survivors in zip(counted["t"][:4], counted["survivors"], strict=False):
        share = survivors / counted["particles"]
        assert np.mean(film.escape_time[~film.picked] > t) == pytest.approx(share, abs=3 * math.sqrt(share / 8000))


@pytest.mark.parametrize("name", ["fig5", "narrow-hat", "on-the-border", "narrow-hat-box"])
def test_the_last_survivors_shadow_mupos_or_bounce_in_the_stem(name):
    table = reference_table(name)
    film, sticky = release_ensemble(table), []
    momenta = np.sin([mupo.theta for mupo in find_mupos(table, 100)])
    for z, sin_theta in zip(film.z[: film.alive[-1]], film.sin_theta, strict=False):
        orbit = trace_orbit(table, z, sin_theta)
        during = orbit.t < film.t[-1]
        sines, on_arc = np.abs(orbit.sin_theta[during]), np.isfinite(orbit.phi[during])
        shadowing = np.abs(sines[on_arc, None] - momenta).min(axis=1) < 0.01
        sticky.append(shadowing.sum() > 0.7 * on_arc.sum() > 50 or np.mean(sines[~on_arc] < 0.02) > 0.7)
    assert len(sticky) > 20
    assert np.mean(sticky) > 0.9


def test_the_seed_decides_the_film(film):
    again, other = (release_ensemble(FIG5, picked=0, seed=seed) for seed in (0, 1))
    assert set(again.z) == set(film.z[~film.picked])
    assert not set(other.z) & set(film.z)
    assert (again.crowd, again.alive[-1]) == (0, 3)


def test_a_closed_table_keeps_every_particle():
    film = release_ensemble(Mushroom(holes=[]), particles=50)
    assert (film.alive == 50).all()
    assert not film.picked.any()


@pytest.mark.parametrize("table", LIMIT_TABLES[::7], ids=table_id)
def test_the_film_stays_in_the_table_at_the_limits(table):
    film = release_ensemble(table.replace(holes=[(0, table.wall_length)]), particles=20, picked=0)
    shown = np.isfinite(film.x)
    assert film.lost == 0
    assert inside(table, film.x[shown].astype(float), film.y[shown].astype(float), 1e-5).all()


@pytest.mark.parametrize("options", [{"particles": 0}, {"particles": 10**6}, {"picked": -1}, {"seed": 0.5}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        release_ensemble(FIG5, **options)
