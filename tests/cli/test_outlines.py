"""A drawn table in every command."""

import csv
import json
import math
from pathlib import Path

import pytest

from explorer.cli import main

UNCLOSED = "--shape custom --outline M0,0h4a1,1,0,010,2H0"


@pytest.mark.parametrize("name", ["theory", "mupos", "run", "sweep --vary hole-size=.1:.2:2", "serve --no-browser"])
def test_a_bad_path_is_refused_in_one_line(command, name):
    assert "crosses itself at (1, 1)" in command.refusal(f"{name} --shape custom --outline M0,0\nL2,2V0L0,2Z")


@pytest.mark.parametrize("name", ["theory", "run --particles 10", "sweep --particles 10 --vary hole-size=.1:.2:2"])
def test_notes_go_beside_the_json(capsys, name):
    assert main(f"{name} {UNCLOSED} --json".split()) == 0
    printed = capsys.readouterr()
    assert "mushrooms: note: Loop 1 has no Z" in printed.err and "M0,0h4" in str(json.loads(printed.out))


def test_theory_gives_the_perimeter_and_the_whole_area(command):
    known = command.json(f"theory {UNCLOSED}")
    assert (known["sea_area"], known["perimeter"]) == pytest.approx((8 + math.pi / 2, 10 + math.pi))


def test_a_run_is_kept_and_resumed_under_any_spelling_of_its_outline(command):
    command.text(f"run {UNCLOSED} --particles 100 --times 5 --out run.json --csv run.csv")
    assert next(csv.DictReader(Path("run.csv").read_text().splitlines()))["outline"] == UNCLOSED.split()[-1]
    assert command.json("run --resume run.json --outline M0,0H4A1,1,0,0,1,4,2H0Z --particles 200")["particles"] == 200
    assert "results are for outline = M0,0h4" in command.refusal("run --resume run.json --outline M0,0H4V2H0Z")


def test_the_sea_is_measured_only_if_it_is_asked_for(command):
    whole = command.json(f"run {UNCLOSED} --particles 100 --times 5")
    assert (whole["starts"], whole["sea_share"]) == ("all", None)
    assert "sea's share B" in command.text(f"run {UNCLOSED} --starts sea --particles 100 --times 5 --out run.json")
    assert "results are for starts = sea" in command.refusal("run --resume run.json --starts all")
    assert "sea's share" in command.text(f"sweep {UNCLOSED} --starts sea --particles 100 --vary hole-size=.1:.2:2")


OPEN_CIRCLE = "--shape custom --outline M1,0A1,1,0,0,1-1,0A1,1,0,0,1,1,0Z --hole 0.3 0.8"
MUSHROOM = "--shape custom --outline M0,1A1,1,0,0,1,0-1V-.7H1V.7H0Z --hole 4 4.2"
TWO_HATS = "--shape custom --outline M1,0A1,1,0,0,1-1,0H-.7V-1H-1A1,.8,0,0,1,1-1H.7V0Z --hole 3.6 3.8"


@pytest.mark.parametrize(
    ("table", "constant"),
    [
        ("--shape custom --hole 0.3 0.5", 0.2101),
        ("--shape custom --outline M-.5,.866025403784V-.866025403784A1,1,0,1,1-.5,.866025403784Z --hole .3 .5", 0.1852),
        ("--shape custom --outline M1,0A1,1,0,0,1-1,0H-.5L0-1L.5,0Z --hole 0.4 0.7", 0.8214),
        (OPEN_CIRCLE, 3.568),
    ],
)
def test_theory_adds_the_rooms_and_the_corridors(command, table, constant):
    assert command.json(f"theory {table}")["c_total"] == pytest.approx(constant, rel=1e-3)


def test_an_island_leaves_the_area_and_the_mean_free_path_whole(command):
    known, area = command.json(f"theory {MUSHROOM}"), math.pi / 2 + 1.4
    assert known["island_measure"] > 0.1 and known["escape_rate"] > 0.2 / (math.pi * area)
    assert (known["sea_area"], known["mean_free_path"]) == pytest.approx((area, math.pi * area / known["perimeter"]))


def test_no_unknown_island_has_the_measure_0(command):
    lemon = "theory --shape custom --outline M1,0A1.5,1.5,0,0,1-1,0A1.5,1.5,0,0,1,1,0Z"
    found = [command.json(each) for each in (lemon, "theory --shape custom", "theory --shape stadium")]
    assert [(each["island_measure"], each["island_is_lower_bound"]) for each in found] == [
        (None, True),
        (0, False),
        (0, False),
    ]
    assert command.json("theory --shape annulus")["island_is_lower_bound"]


@pytest.mark.parametrize(("table", "has_ends"), [(MUSHROOM, {True}), (OPEN_CIRCLE, {False}), (TWO_HATS, {True, False})])
def test_only_a_round_hat_s_mupos_have_intervals(command, capsys, table, has_ends):
    assert {each["rho_min"] is not None for each in command.json(f"mupos {table}")["mupos"]} == has_ends
    assert main(f"mupos {table}".split()) == 0
    assert ("ρ from" in capsys.readouterr().out) == all(has_ends)


def test_a_first_wall_that_the_sea_never_meets_has_no_recurrence_time(command):
    line = "theory --shape custom --outline M-.3,0H.3H.7L.8,-1L.9,0H1A1,.8,0,0,1,-1,0Z --hole 1.2 1.4"
    assert command.json(line)["mean_return_time"] is None
    assert "never meets wall 1" in command.text(line)


def test_a_table_comes_from_an_svg_file(command):
    Path("two.svg").write_text('<svg><rect width="4" height="3"/><circle id="é" cx="9" r="1"/></svg>', "utf-16")
    assert (
        "2 is circle 'é'" in (refusal := command.refusal("theory --outline-file two.svg"))
        and "--outline-pick" in refusal
    )
    assert command.json("theory --outline-file two.svg --outline-pick 2")["perimeter"] == pytest.approx(2 * math.pi)
    assert "no such file" in command.refusal("run --outline-file none.svg")
    assert "leave out --shape 'stadium'" in command.refusal("run --outline-file two.svg --shape stadium")
    assert "give --outline-file" in command.refusal("run --outline-pick 2")
