"""A curve of all starts is A + B·P_e, and is never taken for one of the sea."""

import pickle

import numpy as np
import pytest

from engine import (
    Annulus,
    Experiment,
    Honey,
    InputError,
    Mushroom,
    Mushroom3D,
    Outline,
    measures,
    simulate_survival,
)
from tests.simulation.drawings import BENT_STEM

TIMES = (3, 30, 300)
TABLES = {
    "round": Mushroom("0.6"),
    "sector": Mushroom("0.5", "0.3", stem="rectangular"),
    "ellipse": Mushroom("0.3", height=0.8, offset=0.2),
    "honey": Honey(),
    "annulus": Annulus(0.25, 0.5),
    "solid": Mushroom3D(),
}


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_all_starts_are_the_islands_and_the_sea(table):
    whole, sea = (simulate_survival(table, particles=60_000, times=TIMES, starts=starts) for starts in ("all", "sea"))
    island = measures(table).island_measure
    assert (whole.starts, sea.starts, whole.lost) == ("all", "sea", 0)
    expected = island + (1 - island) * sea.survival
    assert (abs(whole.survival - expected) < 4 * np.hypot(whole.stderr, sea.stderr)).all()


def test_the_default_is_the_sea_except_on_an_outline():
    assert (Experiment(Mushroom()).starts, Experiment(Outline()).starts) == ("sea", "all")
    assert Experiment(Mushroom(), starts="sea") == Experiment(Mushroom())


@pytest.mark.parametrize("name", ["round", "honey", "solid"])
def test_batches_of_all_starts_add_up_also_in_a_worker(name):
    experiment = Experiment(TABLES[name], t_max=100, starts="all")
    copy = pickle.loads(pickle.dumps(experiment))
    assert copy.simulate(130, 170) + experiment.simulate(0, 130) == experiment.simulate(0, 300)


@pytest.mark.parametrize("table", [Mushroom(), Outline()])
def test_tallies_of_different_starts_do_not_mix(table):
    sea, whole = (Experiment(table, starts=starts) for starts in ("sea", "all"))
    with pytest.raises(InputError, match="the same starts"):
        sea.empty() + whole.empty()
    with pytest.raises(InputError, match=r"these starts \(sea\)"):
        sea.curve(whole.empty())


def test_the_fits_are_of_what_lies_above_the_plateau():
    table = TABLES["round"]
    whole, sea = (simulate_survival(table, particles=300_000, starts=starts) for starts in ("all", "sea"))
    assert whole.level.value == pytest.approx(measures(table).island_measure, abs=4 * whole.level.error)
    assert whole.fitted_rate.value == pytest.approx(sea.fitted_rate.value, rel=0.03)
    assert (whole.measured_c, whole.island_bound) == (None, None)


@pytest.mark.parametrize("table", [Mushroom("0.98"), Outline.of(Mushroom("0.98"))], ids=["round", "drawn"])
def test_a_plateau_that_is_not_reached_yet_bends_no_fit(table):
    whole, sea = (simulate_survival(table, particles=100_000, t_max=100, starts=starts) for starts in ("all", "sea"))
    assert sea.fitted_rate
    assert (whole.level, whole.fitted_rate) == (None, None)


def test_bad_starts_are_refused():
    with pytest.raises(InputError, match=r"starts must be .*sea.*all.*island"):
        Experiment(Mushroom(), starts="island")


@pytest.mark.parametrize("table", [BENT_STEM, Mushroom("0.6")], ids=["drawn", "round"])
def test_the_tail_method_counts_a_known_island(table):
    whole = simulate_survival(table, method="tail", starts="all", particles=30_000, times=[*TIMES, 1e6])
    uniform = simulate_survival(table, starts="all", particles=30_000, times=TIMES, seed=1)
    expected = np.append(uniform.survival, measures(table).island_measure)
    assert (abs(whole.survival - expected) < 4 * np.hypot(whole.stderr, np.append(uniform.stderr, 0))).all()
    assert whole.stderr[-1] == pytest.approx(np.sqrt(expected[-1] * (1 - expected[-1]) / 30_000), rel=0.2)
