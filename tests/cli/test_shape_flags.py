import shlex

import pytest

from engine import Experiment, Table
from explorer.model import link, snippets
from explorer.model.state import State
from tests.tables import ROWS, table_of

TABLES = [*(kind() for kind in Table.shapes().values()), table_of(ROWS["ellipse-two-islands"])]


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.shape)
def test_a_link_and_its_command_give_the_table_back(command, table, monkeypatch):
    monkeypatch.setattr(snippets, "_PARTICLES_UNTIL_KNOWN", 200)
    state = link.read(link.write(State(table=table, method="uniform", t_max=10)))
    assert (state.table, state.notices) == (table, [])
    result = command.json(shlex.split(snippets.as_command(state))[1:])
    experiment = Experiment(table, t_max=10)
    assert result["survival"] == experiment.curve(experiment.simulate(0, 200)).survival.tolist()


def test_the_stadium_has_its_constant_and_null_for_the_rest(command):
    result = command.json("theory --shape stadium --radius 1 --length 2 --hole 0.7 1.1 --times 100")
    assert (round(result["c_total"], 5), result["c_hat"], result["hat_survival"]) == (0.23058, None, None)
    assert command.json("mupos --shape stadium")["mupos"] is None
    assert "known only for a round hat" in command.text("mupos --shape stadium")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("theory --shape stadium --rho 0.5", "the stadium table has no 'rho'"),
        ("theory --radius 0.5", "the mushroom table has no 'radius'"),
        ("theory --shape oval", "shape must be"),
        ("theory --shape honey --hat 1 0.5", "hats must be 2 to 6 rows"),
        ("theory --shape honey --hat 1 0.5 --hat 1 2", "a hat's rho must be"),
        ("theory --height 0.8 --alpha 0.4", "alpha must be 1/2"),
        ("theory --offset -0.2", "|offset| + rho must be at most 1"),
        ("sweep --shape stadium --vary rho=0.1:0.2:2", "rho"),
    ],
)
def test_what_a_shape_lacks_is_refused_by_name(command, line, words):
    assert words in command.refusal(line)
