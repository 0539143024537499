"""Sweeps that move a hole round the boundary, or vary the index, against single runs of the same tables."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import InputError, Mushroom, Mushroom3D, Outline, Scenario, Table, limits, read_file, resume, run_sweep
from engine import simulate_survival as simulate
from engine.runs.grid import Grid

RING = Outline("M0 0 H4 V3 H0 Z M1 1 H2 V2 H1 Z", [(1, 1.5)])
PLANE = [table for kind in Table.shapes().values() if not (table := kind()).solid]
TWO = Scenario(Mushroom(holes=[(0.1, 0.2), (0.6, 0.9)]), particles=2000, times=(10, 1000))


def moved(table, position):
    return Grid.parse({"hole-position": (position, position, 1)}, table).table(table, 0)


@pytest.mark.parametrize("table", [*PLANE, RING], ids=lambda table: table.shape)
@settings(max_examples=12)
@given(data=st.data())
def test_a_moved_hole_keeps_its_width_and_has_its_middle_in_place(table, data):
    at_joints = st.sampled_from([round(z / table.perimeter, 15) for z in table.joints])
    position = data.draw(at_joints | st.integers(0, 1000).map(lambda n: n / 1000))
    bands = np.array(moved(table, position).hole_bands)
    assert np.diff(bands).sum() == pytest.approx(np.diff(table.hole_bands).sum(), abs=1e-9)
    middle = position % 1 * table.perimeter
    assert ((bands[:, 0] - 1e-9 <= middle) & (middle <= bands[:, 1] + 1e-9)).any()


def test_a_hole_goes_round_its_own_loop():
    assert moved(RING, 0).holes == ((0, 0.25), (13.75, 14))
    assert moved(RING, "141/180").holes == ((14, 14.35), (17.85, 18))
    with pytest.raises(InputError, match="from 0 to 4 wide, not 5"):
        moved(RING.replace(holes=[(0, 5)]), 0.9)


def test_a_hole_keeps_its_number_past_corners_and_other_holes(tmp_path):
    path, csv = tmp_path / "sweep.json", tmp_path / "sweep.csv"
    run_sweep(TWO.replace(particles=1000), {"hole2-position": "0:0.77:2"}, out=path)
    cut, overlapping = resume(path, particles=2000, csv=csv).summary()["rows"]
    table = read_file(path).table_at(0)
    whole = simulate(table, particles=2000, times=TWO.times)
    assert (len(table.holes), json.loads(path.read_text())["version"]) == (3, 3)
    assert np.array(cut["escaped"]) == pytest.approx(np.array([whole.escaped[1], whole.escaped[0] + whole.escaped[2]]))
    assert cut["half_life"]["value"] == whole.half_life.value
    assert ("overlap" in overlapping["error"], overlapping["exit_share"]) == (True, None)
    assert pd.read_csv(csv).exit_share_1[0] == pytest.approx(whole.by_exit.share[1])


def test_the_injection_follows_its_hole():
    sweep = run_sweep(TWO.replace(inject=2), {"hole2-position": "0:0.25:2"})
    cut, in_arc = sweep.summary()["rows"]
    assert "cut in two" in cut["error"]
    assert (
        in_arc["exit_share"][::-1]
        == simulate(sweep.table_at(1), inject=1, particles=2000, t_max=1e3).by_exit.share.tolist()
    )
    assert (in_arc["escape_rate"], in_arc["c_total"], in_arc["verdict"]) == (None, None, None)


def test_a_sweep_gives_up_its_exits_before_its_file_grows_too_large(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "FILE_MAX", 4000)
    run_sweep(TWO, {"rho": "0.8:0.9:2"}, out=tmp_path / "sweep.json")
    assert read_file(tmp_path / "sweep.json").summary()["rows"][0]["exit_share"] is None


def test_a_sweep_of_the_index_has_each_run_and_its_far_field(tmp_path):
    run_sweep(Scenario(Mushroom(holes=[]), particles=1000), {"index": "1.5:3:2"}, out=tmp_path / "sweep.json")
    row = resume(tmp_path / "sweep.json", particles=2000, csv=tmp_path / "sweep.csv").summary()["rows"][1]
    curve = simulate(Mushroom(holes=[]), index=3, particles=2000)
    assert row["far_field"]["share"] == curve.far_field.share.tolist()
    assert row["mean_lifetime"]["value"] == curve.mean_lifetime.value
    assert pd.read_csv(tmp_path / "sweep.csv")["index"].tolist() == [1.5, 3]


@pytest.mark.parametrize(
    ("table", "vary", "words"),
    [
        (TWO.table, {"hole-position": "0:1:3"}, "name one, as in hole1-position"),
        (TWO.table, {"hole3-position": "0:1:3"}, "'hole3-position' .* has 2"),
        (Mushroom(), {"hole-position": "0:1:3", "hole1-start": "0:1:3"}, "contradict"),
        (Mushroom3D(), {"hole-position": "0:1:3"}, "in the plane"),
        (Mushroom3D(), {"index": "2:3:3"}, "index .* in the plane"),
        (Mushroom(), {"index": "2:11:3"}, "index must be from 1.01 to 10, not '11'"),
    ],
)
def test_a_bad_axis_is_refused_by_name(table, vary, words):
    with pytest.raises(InputError, match=words):
        run_sweep(Scenario(table), vary)
