import shlex

import pytest

from engine import Experiment, Mushroom, Table
from explorer.model import link, snippets
from explorer.model.state import State
from tests.tables import ROWS, table_of

TABLES = [*(kind() for kind in Table.shapes().values()), table_of(ROWS["ellipse-two-islands"])]
TABLES.append(Mushroom(holes=[("left stem", 0.1, 0.2), (0.3, 0.5), ("arc", 1, 2)]))


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.shape)
def test_a_link_and_its_command_give_the_table_back(command, table, monkeypatch):
    monkeypatch.setattr(snippets, "_PARTICLES_UNTIL_KNOWN", 200)
    state = link.read(link.write(State(table=table, method="uniform", t_max=10)))
    assert (state.table, state.notices) == (table, [])
    result = command.json(shlex.split(snippets.as_command(state))[1:])
    experiment = Experiment(table, t_max=10)
    assert result["survival"] == experiment.curve(experiment.simulate(0, 200)).survival.tolist()


def test_the_stadium_has_its_constant_from_bouncing_balls_alone(command):
    result = command.json("theory --shape stadium --radius 1 --length 2 --hole 0.7 1.1 --times 100")
    assert (round(result["c_total"], 5), result["c_hat"], result["hat_survival"]) == (0.23058, 0, [0])


@pytest.mark.parametrize("flags", ["--height 0.8 --rho 0.2 --offset 0.3", "--shape honey", "--shape annulus"])
def test_the_listed_mupos_add_up_to_c_hat_and_say_how_far_they_go(command, flags):
    listed, known = command.json(f"mupos {flags}"), command.json(f"theory {flags}")
    assert sum(mupo["c"] for mupo in listed["mupos"]) == pytest.approx(known["c_hat"])
    assert sum(mupo["share"] for mupo in listed["mupos"]) == pytest.approx(1)
    assert known["c_is_lower_bound"] and "is a lower bound" in known["note"]
    assert 0 < listed["c_rest"] < 1e-3 and {"p", "q", "invariant", "room"} < listed["mupos"][0].keys()
    few = command.json(f"mupos {flags} --max-q 5")
    assert few["c_rest"] + sum(mupo["c"] for mupo in few["mupos"]) == pytest.approx(known["c_hat"], rel=1e-3)
    text = command.text(f"mupos {flags}")
    assert f"with q ≤ {listed['max_q']:,}" in text and "add an estimated" in text and "room" in text


def test_a_crowd_of_mupos_has_no_sum(command):
    listed = command.json("mupos --rho 0.2 --offset 0.5")
    assert (listed["max_q"], listed["c_rest"], listed["c_rest_is_infinite"]) == (250, None, True)
    assert "like ln t" in command.text("theory --rho 0.2 --offset 0.5")


def test_a_sweep_varies_one_hat_of_a_honey_mushroom(command):
    line = "sweep --shape honey --vary hat2-rho=0.5:0.7:2 --vary hat3-radius=1:2:2 --particles 10 --times 100"
    last = command.json(line)["rows"][-1]
    known = command.json("theory --shape honey --hat 1 0.5 --hat 0.7 0.7 --hat 2 0.35 --times 100")
    assert (last["hat2-rho"], last["c_hat"], last["hat_survival"]) == (0.7, known["c_hat"], known["hat_survival"])
    assert "hat3-rho" in command.refusal("sweep --shape honey --vary hat4-rho=0.5:0.7:2")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("theory --shape stadium --rho 0.5", "the stadium table has no 'rho'"),
        ("theory --radius 0.5", "the mushroom table has no 'radius'"),
        ("theory --shape blob", "shape must be"),
        ("theory --shape honey --hat 1 0.5", "hats must be 2 to 6 rows"),
        ("theory --shape honey --hat 1 0.5 --hat 1 2", "a hat's rho must be"),
        ("theory --height 0.8 --alpha 0.4", "alpha must be 1/2"),
        ("theory --offset -0.2", "|offset| + rho must be at most 1"),
        ("sweep --shape stadium --vary rho=0.1:0.2:2", "rho"),
    ],
)
def test_what_a_shape_lacks_is_refused_by_name(command, line, words):
    assert words in command.refusal(line)
