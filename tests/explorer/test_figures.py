import math

import holoviews as hv
import numpy as np
import pytest
from bokeh.core.validation import check_integrity
from bokeh.models import Image, LogScale, Plot

import engine
import explorer
from engine import InputError, Mushroom, Scenario
from explorer.drawing import style
from explorer.drawing.sweep_data import LAYERS, SweepData
from explorer.figures import save_html

TABLE, BOX, STADIUM = Mushroom(), Mushroom(stem="rectangular"), Mushroom(rho="1")
SMALL = Scenario(BOX, particles=3000, t_max=1000, seed=1)


def run_of(**changes):
    return engine.run_scenario(SMALL.replace(**changes))


def layer(figure, label):
    [found] = [each for each in figure if each.label == label]
    return found


def interrupted(vary, after):
    seen = []

    def progress(sweep):
        if (sweep.to_frame().error == "").sum() == after:
            seen.append(sweep)
            raise engine.Stopped

    with pytest.raises(engine.Stopped):
        engine.run_sweep(SMALL, vary, progress=progress)
    return seen[0]


RESULTS = {
    "mode": lambda: next(engine.stream_modes(TABLE, 1)),
    "spacings": lambda: engine.level_statistics(engine.stream_modes(TABLE, 8)),
    "table": lambda: TABLE,
    "closed stadium": lambda: STADIUM.replace(holes=[]),
    "solid": engine.Mushroom3D,
    "ray": lambda: engine.trace_ray(engine.Mushroom3D(), 0, 0, 0.5, 1, 0.2, -0.4),
    "orbit": lambda: engine.trace_orbit(TABLE, 4, 0.3),
    "sticky": lambda: engine.sticky_image(TABLE, 50, shape=(20, 30), vertical_range=(0.5, 1.2)),
    "sticky, N = 1": lambda: engine.sticky_image(TABLE, 1, shape=(1, 1), vertical="distance"),
    "sticky, deep": lambda: engine.sticky_image(TABLE, 9, shape=(30, 30), vertical_range=(0.7, 0.7 + 1e-12)),
    "birkhoff": lambda: engine.birkhoff_map(TABLE, shape=(20, 30), collisions=500),
    "returns": lambda: engine.stem_returns(BOX),
    "survivors": lambda: engine.stem_survivors(BOX, 20, shape=(20, 30)),
    "recurrences": lambda: next(engine.stream_recurrences(TABLE)),
    "lyapunov": lambda: engine.finite_time_lyapunov(TABLE, (4, 0.3), collisions=300),
    "intervals": lambda: engine.mupo_intervals("0.3", (0.5, 0.9), limit=50),
    "landscape": lambda: engine.tail_landscape(BOX, points=20),
    "approximations": lambda: engine.approximations(TABLE),
    "no approximations": lambda: engine.approximations(STADIUM),
    "curve": lambda: run_of().curve,
    "run, tail": lambda: run_of(method="tail"),
    "run, closed": lambda: run_of(holes=[]),
    "run, nobody left": lambda: run_of(particles=1, stem="triangular", times=[1000]),
    "sweep of one point": lambda: engine.run_sweep(SMALL, {"rho": "0.5:0.5:1"}),
    "sweep of no table": lambda: engine.run_sweep(SMALL, {"rho": "2:3:2"}),
    "closed grid": lambda: engine.run_sweep(SMALL.replace(holes=[]), {"rho": "0.5:0.6:2", "length": "1:2:2"}),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_renders_on_a_canvas_with_sound_ranges(name, caplog):
    model = hv.render(explorer.plot(RESULTS[name]()), backend="bokeh")
    issues, plots = check_integrity(model.references()), list(model.select({"type": Plot}))
    assert plots and not issues.error and not caplog.records
    for plot in plots:
        assert plot.output_backend == "canvas"
        for scale, span in ((plot.x_scale, plot.x_range), (plot.y_scale, plot.y_range)):
            assert (0 if isinstance(scale, LogScale) else -math.inf) < span.start < span.end < math.inf


@pytest.mark.parametrize("thing", [None, "rho", SMALL, type("Orbit", (), {})()])
def test_other_things_are_refused(thing, tmp_path):
    with pytest.raises(InputError, match="there are plots of Table"):
        explorer.plot(thing)
    with pytest.raises(InputError, match="only a run or a sweep"):
        save_html(thing, tmp_path / "figure.html")


def test_the_outline_has_the_perimeter_and_the_hole_its_size():
    table = Mushroom(alpha="0.7", stem="rectangular", holes=[(0.1, 0.35)])
    outline, circle, hole = explorer.plot(table)
    assert np.hypot(np.diff(outline["x"]), np.diff(outline["y"])).sum() == pytest.approx(table.perimeter, rel=1e-4)
    assert np.hypot(circle["x"], circle["y"]) == pytest.approx(0.815)
    assert np.diff(hole["y"]) == pytest.approx([0.25])


@pytest.mark.parametrize("flip", [1, -1])
def test_an_image_is_drawn_the_right_way_up(flip):
    spans = {"z_range": (2, 4)[::flip], "sin_range": (0, 1)[::flip]}
    figure = explorer.plot(engine.birkhoff_map(TABLE, shape=(40, 40), collisions=0, **spans))
    [drawn] = [each for each in hv.render(figure).renderers if isinstance(each.glyph, Image)]
    island = drawn.data_source.data["image"][0] == 2
    # On the arc, where z < π, the island is sin θ > ρ. Bokeh draws row 0 at the bottom.
    assert (island[:, 0] == ((np.arange(40) + 0.5) / 40 > 0.815)).all()
    assert not island[:, -1].any()


def test_a_run_has_its_points_and_the_lines_of_theory():
    run = run_of(alpha="0.7")
    figure, curve = explorer.plot(run), run.curve
    points = layer(figure, "simulated, 95% interval")
    assert list(points["survival"]) == list(curve.survival[~curve.uncertain & (curve.survival > 0)])
    tail, early = layer(figure, "C/t, lower bound"), layer(figure, "exp(−γt), small hole")
    assert tail["t"] * tail["survival"] == pytest.approx(engine.tail_constants(run.scenario.table).total)
    assert -math.log(early["survival"][0]) == pytest.approx(engine.measures(run.scenario.table).escape_rate)


def window(plot):
    return np.array([(span.start, span.end) for span in (plot.x_range, plot.y_range)])


def colors(plot):
    return {each.glyph.line_color for each in plot.renderers if each.visible}


PAIRS = {
    "runs": lambda: (run_of(), run_of(method="tail", t_max=1e5, label="long")),
    "a curve and a run": lambda: (run_of().curve, run_of(method="tail", t_max=1e5)),
    "tables": lambda: (TABLE, BOX.replace(length=3)),
    "orbits": lambda: (engine.trace_orbit(TABLE, 1, 0.9), engine.trace_orbit(TABLE, 4, 0.3)),
    "intervals": lambda: (engine.mupo_intervals("0.3", (0.5, 0.9), limit=n) for n in (5, 100)),
    "approximations": lambda: (engine.approximations(Mushroom(rho)) for rho in ("0.3", "0.815")),
    "sweeps": lambda: (engine.run_sweep(SMALL, {"rho": span}) for span in ("0.3:0.4:2", "0.7:0.9:2")),
}


@pytest.mark.parametrize("name", PAIRS)
def test_two_results_in_one_frame_are_both_whole_and_told_apart(name):
    first, second = (figure[0] if name == "sweeps" else figure for figure in map(explorer.plot, PAIRS[name]()))
    both = hv.render(first * second)
    for alone in map(hv.render, (first, second)):
        assert (window(both) * [-1, 1] >= window(alone) * [-1, 1] - 0.02 * np.abs(window(alone))).all()
    entries = {item.name[0]: colors(item) for item in both.legend[0].items if item.name}
    one, two = style.CATEGORIES[:2]  # which, unlike the hole's colour or the island's, mean nothing else
    assert entries == {"1": {one}, "2": {two}}
    drawn = [each.glyph.line_color for each in both.renderers if each.visible]
    assert min(drawn.count(one), drawn.count(two)) > 1  # one of each is the legend's


def test_results_of_different_kinds_and_the_users_layers_keep_their_colours():
    assert style.ORBIT in colors(hv.render(explorer.plot(TABLE) * explorer.plot(engine.trace_orbit(TABLE, 4, 0.3))))
    mine = explorer.plot(run_of(seed=2).curve).opts({"Scatter": {"color": "red"}})
    plot = hv.render(explorer.plot(run_of()) * mine * hv.Curve([(1, 1), (1e6, 1e-9)]).opts(color="green"))
    assert colors(plot) >= {"red", "green", style.CATEGORIES[0]}
    assert (plot.x_range.end, plot.y_range.start) == pytest.approx((1e6, 1e-9))


@pytest.mark.parametrize("copies", [1, 2])
@pytest.mark.parametrize("name", ["curve", "sticky"])
def test_options_change_the_look(name, copies):
    result = RESULTS[name]()

    def drawn(**options):
        return hv.render(hv.Overlay([explorer.plot(result) for _ in range(copies)]).opts(**options))

    def sizes(plot):
        texts = [plot.xaxis[0].axis_label_text_font_size, plot.yaxis[0].major_label_text_font_size]
        return np.array([float(text.removesuffix("px")) for text in (*texts, plot.legend[0].label_text_font_size)])

    plain, wide = drawn(), drawn(width=300, fontscale=2, xlim=(2, 3), gridstyle={"grid_line_color": "red"})
    assert (plain.frame_width, plain.frame_height, plain.legend[0] in plain.right) == (560, 340, True)
    assert (wide.width, wide.frame_width, wide.frame_height, wide.x_range.end) == (300, None, 340, 3)
    assert sizes(wide) == pytest.approx(2 * sizes(plain))
    assert name == "sticky" or wide.xgrid[0].grid_line_color == "red"
    fluid = drawn(responsive=True, height=200, legend_position="top")
    assert (fluid.sizing_mode, fluid.frame_width, fluid.height) == ("stretch_width", None, 200)
    assert fluid.legend[0] in fluid.above


@pytest.mark.parametrize(
    ("options", "width"), [({}, 380), ({"frame_width": 200}, 200), ({"width": 500, "height": 250}, 500)]
)
def test_a_table_keeps_its_shape_at_any_size(options, width):
    plot = hv.render(explorer.plot(BOX.replace(length=5)).opts(**options))
    across, up = np.diff(window(plot)).ravel()
    assert plot.frame_width == pytest.approx(width, abs=2)
    assert across / up == pytest.approx(plot.frame_width / plot.frame_height, rel=0.01)


def test_a_mode_fills_its_frame_whatever_its_height():
    mode = next(engine.stream_modes(engine.Outline("M0 0H.01V.01H0Z", holes=[]), 1))
    assert np.diff(window(hv.render(explorer.plot(mode)))).ravel() == pytest.approx([0.011, 0.011], rel=0.1)


def test_a_sweep_shows_each_row_for_what_it_is():
    sweep = interrupted({"alpha": "1:0.2:5"}, after=3)
    frame, (rate, constant) = sweep.to_frame(), explorer.plot(sweep)
    assert list(layer(rate, "not a table")["alpha"]) == [1]
    assert list(layer(rate, "not finished")["alpha"]) == [0.2]
    assert list(layer(rate, "provisional ± s.e.")["rate"]) == list(frame.fitted_rate[1:4])
    assert list(layer(constant, "lower bound")["alpha"]) == [0.8, 0.6, 0.4]
    rows = SweepData(sweep)
    bars = rows.picture("rate").bars
    assert (bars["high"] - bars["low"])[1:4] == pytest.approx(2 * frame.fitted_rate_error[1:4])
    assert "1 not a valid table, 1 not finished" in rows.summary and "80% done" in rows.summary
    assert "theory ≥" in rows.notes[1]


def test_each_cell_of_a_grid_lies_on_its_table():
    sweep = engine.run_sweep(SMALL, {"length": "2:1:3", "rho": "0.6:0.8:2"})
    rows = SweepData(sweep)
    cells = {layer: rows.picture("rate", layer).cells for layer in LAYERS}
    for row in range(6):
        table, cell = sweep.table_at(row), {name: values[row] for name, values in cells["theory"].items()}
        assert cell["x0"] == table.length - 0.25 and cell["y1"] == pytest.approx(float(table.rho) + 0.1)
        assert cell["value"] == engine.measures(table).escape_rate
        assert rows.nearest_row(cell["x0"] + 0.01, cell["y1"] - 0.01) == row
    assert cells["ratio"]["value"] * cells["theory"]["value"] == pytest.approx(sweep.to_frame().fitted_rate)
    assert len(explorer.plot(sweep)) == 4  # γ and C, each simulated and from theory


def test_a_grid_with_one_value_on_a_side_is_a_line():
    rows = SweepData(engine.run_sweep(SMALL, {"rho": "0.5:0.5:1", "length": "1:2:2"}))
    assert list(rows.picture("rate").marks["provisional"]["x"]) == [1, 2]


PAGES = {
    "levels off at <b>0.00": lambda: engine.run_scenario(
        Scenario(engine.Mushroom3D("0.5", 0.2, 1, 0.2, [(0, 0.2)]), particles=20_000)
    ),
    "support. No formula for C": lambda: run_of(table=engine.Outline("M0 0 H2 A3 3 0 0 0 0 2 Z"), t_max=10),
    "nothing was simulated": lambda: run_of(holes=[]),
    "ρ₂ varies": lambda: engine.run_sweep(SMALL.replace(table=engine.Honey(), t_max=10), {"hat2-rho": "0.3:0.9:2"}),
    "b varies": lambda: engine.run_sweep(SMALL.replace(t_max=10), {"height": "0.8:0.9:2"}),
}


@pytest.mark.parametrize("words", PAGES)
def test_a_saved_page_says_what_is_special_about_its_result(words, tmp_path):
    save_html(PAGES[words](), tmp_path / "figure.html")
    header = (tmp_path / "figure.html").read_text("utf-8").rpartition("<header>")[2].partition("</header>")[0]
    assert words in " ".join(header.split())
