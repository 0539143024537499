"""Tallies of different experiments are never mixed."""

import json
from pathlib import Path

import pytest

from engine import Experiment, InputError, Mushroom, Tally, read_file

TABLE = Mushroom("0.5")
STORED = Path(__file__).parents[1] / "data/version-1/run-uniform.json"
CHANGES = [{"rho": "0.51"}, {"alpha": "0.4"}, {"length": 2}, {"stem": "rectangular"}, {"holes": [(0.3, 0.6)]}]


@pytest.mark.parametrize("other", [*(Experiment(TABLE.replace(**each)) for each in CHANGES), Experiment(TABLE, seed=1)])
def test_another_table_or_seed_is_refused(other):
    mine, theirs = Experiment(TABLE), other.simulate(100, 100)
    for tally in (theirs, Tally.from_dict(theirs.to_dict()), next(other.stream(particles=10))):
        with pytest.raises(InputError, match="one table and seed"):
            mine.simulate(0, 100) + tally
        with pytest.raises(InputError, match="this table"):
            mine.curve(tally)


def test_one_table_typed_in_two_ways_adds():
    parts = Experiment(TABLE).simulate(0, 100) + Experiment(Mushroom("cos(pi/3)", "0.5", "1")).simulate(100, 100)
    assert parts == Experiment(TABLE).simulate(0, 200)


def test_a_stored_tally_belongs_to_its_files_scenario():
    run = read_file(STORED)
    more = run.scenario.experiment.simulate(run.particles, 10)
    assert run.tally + more == Tally.from_dict(json.loads(STORED.read_bytes())["tally"]) + more
    with pytest.raises(InputError, match="one table and seed"):
        run.tally + run.scenario.replace(length=2).experiment.simulate(run.particles, 10)
