"""A plateau in the curve is another regular component, and no other curve is taken for one."""

import numpy as np
import pytest

import engine
from tests.tables import ROWS, table_of


def test_another_regular_component_is_a_plateau_without_a_constant():
    table = table_of(ROWS["ellipse-further-island"])
    run = engine.run_scenario(engine.Scenario(table, particles=5000, t_max=1000))
    assert run.summary()["level"]["value"] == pytest.approx(0.18, abs=0.02) and run.curve.measured_c is None
    starts = engine.find_survivors(table, run.curve.level.window[0], count=40)
    kinds = [engine.trace_orbit(table, *start, collisions=3000).kind for start in starts]
    assert len(starts) == 40 and np.mean(np.equal(kinds, "undecided")) > 0.8


@pytest.mark.parametrize(
    "table",
    [
        table_of(ROWS["ellipse"]),
        engine.Mushroom("0.2", offset=0.5),
        engine.Mushroom("0.8", height=0.8, holes=[(0.3, 0.30001)]),
        engine.Mushroom("0.001", offset=0.5),
        engine.Annulus(holes=[]),
    ],
)
def test_a_tail_a_tiny_hole_or_a_narrow_mouth_is_no_plateau(table):
    for t_max in (3, 30, 300):
        assert engine.simulate_survival(table, particles=5000, t_max=t_max).level is None
