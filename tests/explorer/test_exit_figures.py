"""The figures of exits and far fields draw the results' own numbers, and no theory that doesn't hold."""

import holoviews as hv
import numpy as np
import pytest

import engine
import explorer
from engine import Mushroom, Scenario
from explorer.figures import save_html

TWO = Scenario(Mushroom(holes=[(0.1, 0.2), (0.6, 0.9)]), particles=3000, t_max=1000)


def lines_of(figure):
    return {each.label: each for each in figure if isinstance(each, hv.Curve)}


def test_an_injected_run_has_a_line_for_each_exit_and_none_of_theory(tmp_path):
    run = engine.run_scenario(TWO.replace(inject=2))
    lines = lines_of(explorer.plot(run))
    assert list(lines) == ["in by 2, out by 1 ± s.e.", "in by 2, out by 2 ± s.e."]
    later = run.curve.by_exit.survival[0]
    assert lines["in by 2, out by 1 ± s.e."]["survival"].tolist() == later[later > 0].tolist()
    save_html(run, tmp_path / "run.html")
    header = (tmp_path / "run.html").read_text("utf-8").partition("<header>")[2].partition("</header>")[0]
    assert ("Injected through hole 2" in header, "by hole 2," in header, "Theory" in header) == (True, True, False)


def test_a_far_field_is_drawn_at_its_angles_under_the_curve():
    run = engine.run_scenario(TWO.replace(index=3, holes=[]))
    survival, polar = explorer.plot(run)
    far, outline = run.curve.far_field, lines_of(polar)["share in 5° ± s.e."]
    assert (outline["x"] + 1j * outline["y"])[:-1] == pytest.approx(far.share * np.exp(1j * far.angle))
    assert not lines_of(survival)


def test_transmissions_have_a_line_for_each_pair_of_holes():
    *_, last = engine.stream_transmissions(TWO.table, particles=500)
    assert len(lines_of(explorer.plot(last))) == 4


def test_a_sweep_that_moves_a_hole_begins_with_the_half_life():
    sweep = engine.run_sweep(TWO, {"hole1-position": "0.1:0.2:2"})
    first = next(iter(explorer.plot(sweep)))
    [dots] = [each for each in first if each.label == "measured ± s.e."]
    assert dots["half-life"].tolist() == sweep.to_frame().half_life.tolist()


def test_a_figure_says_where_the_rest_has_gone(tmp_path):
    save_html(engine.run_scenario(TWO.replace(index=1.5)), tmp_path / "run.html")
    text = (tmp_path / "run.html").read_text("utf-8")
    assert ("leaked through the glass" in text, "ends too low" in text) == (True, False)
