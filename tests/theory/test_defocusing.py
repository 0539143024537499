"""Which tables are known to have no island outside their rooms."""

import pytest

from engine import Annulus, Mushroom, Outline, Stadium, measures, simulate_survival, theory_of

WITHOUT = {
    "Sinai": Outline(),
    "stadium": Outline.of(Stadium()),
    "drive belt": Outline.of(Stadium(radius=0.5)),
    "cut circle": Outline("M-.6 .8 L-.6 -.8 A1 1 0 1 1 -.6 .8 Z"),
    "clockwise bent stem": Outline("M.1 -1.4 L-.3 -.5 L-.8 0 L-1 0 A1 1 0 0 0 1 0 L.8 0 Z"),
    "hole in the hat": Outline("M1 0 A1 1 0 0 1 -1 0 L-.5 0 L0 -1 L.5 0 Z", holes=[(0.4, 0.7)]),
}
WITH = {
    "lemon": Outline("M-1 0 A1.1 1.1 0 0 1 1 0 A1.1 1.1 0 0 1 -1 0 Z"),
    "less than half a disc": Outline("M.6 .8 A1 1 0 0 1 -.6 .8 Z", holes=[(0, 0.1)]),
    "annulus": Outline.of(Annulus(0.499, 0.5)),
    "flat hat": Outline.of(Mushroom(height=0.2)),
}


@pytest.mark.parametrize("name", WITHOUT | WITH)
def test_only_a_table_that_fails_the_test_keeps_a_plateau(name):
    table = (WITHOUT | WITH)[name]
    known = measures(table)
    curve = simulate_survival(table, starts="all", particles=40_000, times=[2000], t_max=2000, threads=1)
    has_further_island = curve.survival[-1] > known.island_measure + 0.002 + 3 * curve.stderr[-1]
    assert known.island_is_lower_bound == has_further_island == (name in WITH)


def test_only_an_island_that_is_known_to_be_empty_has_the_measure_0_in_json():
    assert theory_of(WITHOUT["stadium"]).to_dict()["island_measure"] == 0
    assert theory_of(WITH["lemon"]).to_dict()["island_measure"] is None
    assert theory_of(Outline("M0 0 H2 V1 H0 Z")).to_dict()["island_measure"] is None


@pytest.mark.parametrize("text", ["M-1 0A1 1 0 0 1 1 0A1 1 0 0 1-1 0", "M-1 0H1A1 1 0 0 1-1 0", "M0 0H1A1 1 0 0 1 0 1"])
def test_a_closed_disc_or_sector_is_not_said_to_have_no_island(text):
    assert measures(Outline(text, holes=[])).island_is_lower_bound
