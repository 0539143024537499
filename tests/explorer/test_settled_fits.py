"""The page holds a fit back until more particles won't withdraw it."""

from dataclasses import replace

import pytest

from engine import Annulus, Experiment, Mushroom, simulate_survival
from explorer.model.settled_fits import FITS, SettledFits


def test_a_fit_shows_from_when_it_is_settled_until_the_curve_loses_it():
    curve, fits = simulate_survival(Mushroom(), particles=100_000, t_max=1e3), SettledFits()
    settled = curve.fitted_rate
    provisional = replace(settled, provisional=True)
    shown = [
        fits.of(replace(curve, fitted_rate=fit), {}).fitted_rate for fit in (provisional, settled, provisional, None)
    ]
    assert shown == [None, settled, provisional, None]

    # Another window makes another fit, which waits only while more particles are coming.
    curve, chosen = replace(curve, fitted_rate=provisional), {"rate_window": (10, 100)}
    assert fits.of(curve, chosen).fitted_rate is None
    assert fits.of(curve, chosen, is_paused=True).fitted_rate == provisional
    assert fits.of(curve, {"tail_window": (10, 100)}).fitted_rate == provisional
    assert SettledFits().of(curve, {}, is_paused=True).fitted_rate is None


@pytest.mark.parametrize(("table", "fewest"), [(Annulus(), 0), (Mushroom(alpha="0.9"), 0), (Mushroom(), 3)], ids=repr)
def test_no_fit_on_show_is_withdrawn_as_a_run_grows(table, fewest):
    experiment, fits, shown = Experiment(table, method="tail", t_max=1e5), SettledFits(), set()
    tally = experiment.empty()
    while tally.particles < 300_000:
        tally += experiment.simulate(tally.particles, 200 + tally.particles // 3)
        curve = fits.of(experiment.curve(tally), {})
        now = {name for name in FITS if getattr(curve, name)}
        assert now >= shown
        shown = now
    assert len(shown) >= fewest
