"""Who survives, and the way to the sea's own tail, on a table with an island that theory doesn't know."""

import pytest

from engine import Outline
from explorer import SurvivalView
from explorer.views.families import FamiliesView
from tests.explorer.loop import on_a_loop, until

MUSHROOM = "M0 -1 L0.8 0 L1 0 A1 1 0 0 1 -1 0 L-0.7 0 Z"
WITH_A_DISC = Outline(f"{MUSHROOM} M.6 .6 A.2 .2 0 0 1 .2 .6 A.2 .2 0 0 1 .6 .6 Z", holes=[(0.3, 0.5)])


def test_the_families_beside_an_island_have_the_shares_of_theory():
    async def scenario(state):
        state.table, view = WITH_A_DISC, FamiliesView(state)
        await until(lambda: any(row.kind == "held" for row in view.rows) and view.rows[-1].stderr < 0.02)
        rows = view.rows
        assert rows[0].kind == "regular" and rows[0].share > 0.9
        families = [row for row in rows if row.kind in ("family", "further")]
        assert sum(row.share for row in families) == pytest.approx(1)
        assert all(abs(row.share - row.theory) < 4 * row.stderr for row in families)
        await until(lambda: "Shares of that part" in view.fragment.html)
        assert "share_within_families" in view.csv()

    on_a_loop(scenario)


def test_a_curve_that_levels_off_offers_the_sea_alone():
    async def scenario(state):
        view = SurvivalView(state)
        state.param.update(table=WITH_A_DISC, method="tail", starts="sea")
        await until(lambda: "Show the sea alone" in view.fragment.html)
        view.on_sea_alone("")
        await until(lambda: state.curve and state.curve.sea_share and "Show the sea alone" not in view.fragment.html)
        assert not state.curve.level

    on_a_loop(scenario)
