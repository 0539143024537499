"""Figures of survival curves, runs and sweeps."""

from typing import Any

import holoviews as hv
import numpy as np

from engine import Run, SurvivalCurve, Sweep, theory_of
from explorer.drawing import style
from explorer.drawing.survival_lines import (
    LINES,
    above_plateau,
    curve_points,
    hat_curve,
    hat_legend,
    island_line,
    known_plateau,
    theory_lines,
)
from explorer.drawing.sweep_data import GUIDE, MARKS, NOTE_TOOLTIP, QUANTITIES, SweepData
from explorer.figures.exits import exit_layers, far_field
from explorer.figures.finish import Series
from explorer.figures.look import corner_axes, dots, error_bars, framed, line, log_span, table_name
from explorer.text.notation import number
from explorer.text.survival import is_about_draining, symbol_of

_AXES = {"P_e": (("t", "t"), ("survival", "Pₑ(t)")), "P": (("t", "t"), ("survival", "P(t)"))}


def _survival(curve: SurvivalCurve, lines: list[hv.Element], name: str) -> hv.Overlay | hv.Layout:
    t, p, low, high, fill = curve_points(curve).values()
    sure, unsure, color = np.isfinite(p) & (fill > 0), np.isfinite(p) & (fill == 0), style.SIMULATION
    bound_t, bound, bound_words = island_line(curve)
    axes = _AXES[symbol_of(curve)]
    layers = [
        *lines,
        *exit_layers(curve, axes),
        line(bound_t, bound, axes, bound_words, **LINES["island"][1]),
        dots(t[sure], p[sure], axes, "simulated, 95% interval", color=color),
        dots(t[unsure], p[unsure], axes, "uncertain", color=color, fill_alpha=0),
        error_bars(t, low, high, axes),
    ]
    floor = log_span(p, high, bound, margin=30)[0]
    frame = framed(layers, Series("survival", name), logx=True, logy=True, x=log_span(curve.t), y=(floor, floor**-0.03))
    return frame if curve.far_field is None else _column([frame, far_field(curve.far_field)])


def _column(panels: list[hv.Overlay]) -> hv.Layout:
    return hv.Layout(panels).cols(1).opts(shared_axes=False, merge_tools=False, toolbar=None, backend="bokeh")


def survival_curve(curve: SurvivalCurve) -> hv.Overlay | hv.Layout:
    return _survival(curve, [], f"{number(curve.particles)} particles")


def run(result: Run) -> hv.Overlay | hv.Layout:
    table, t_max = result.scenario.table, result.scenario.experiment.t_max
    name = result.scenario.label or table_name(table)
    if result.scenario.experiment.why_not("theory"):
        return _survival(result.curve, [], name)
    known = theory_of(table)
    lines = theory_lines(known.escape_rate, known, result.scenario.experiment)
    lines["hat"] = (*hat_curve(table, t_max), hat_legend(table))
    plateau, axes = known_plateau(result.scenario.experiment), _AXES[symbol_of(result.curve)]
    lines = {name: above_plateau(name, each, plateau) for name, each in lines.items()}
    drawn = [line(t, p, axes, words, **LINES[name][1]) for name, (t, p, words) in lines.items()]
    return _survival(result.curve, drawn, name)


def sweep(result: Sweep) -> hv.Layout:
    return sweep_layout(SweepData(result))


def sweep_layout(rows: SweepData) -> hv.Layout:
    """γ and then C: each against theory, or as two heat maps with one scale of colours.

    The exponent and the plateau follow if they are what some table has in place of a C. The lifetimes come first
    where a hole moves, or there is no theory.
    """
    has_theory = not rows.sweep.scenario.experiment.why_not("theory")
    layers = ("simulated", "theory") if rows.is_grid and has_theory else ("simulated",)
    quantities = ("rate", "constant") if has_theory or rows.frame.measured_c.notna().any() else ("rate",)
    panels = [_panel(rows, each, "simulated") for each in ("half-life", "lifetime") if is_about_draining(rows.sweep)]
    panels += [_panel(rows, quantity, layer) for quantity in quantities for layer in layers]
    without_c = rows.frame[rows.frame.measured_c.isna()]
    for quantity in ("exponent", "plateau"):
        if without_c[QUANTITIES[quantity].column].notna().any():
            panels.append(_panel(rows, quantity, "simulated"))
    return _column(panels)


def _panel(rows: SweepData, quantity: str, layer: str) -> hv.Overlay:
    picture = rows.picture(quantity, layer)
    names = [(name, rows.symbols[name]) for name in rows.axes] + [(quantity, picture.title)]
    axes, cells, bars = (names[0], names[1]), picture.cells, picture.bars
    tiles = hv.Rectangles(
        tuple(cells[name] for name in ("x0", "y0", "x1", "y1", "value", "note")), corner_axes(axes), ["value", "note"]
    )
    shade: dict[str, Any] = {"color": "value", "cmap": list(style.HEAT), "clim": picture.colors, "colorbar": True}
    look = shade | {"clipping_colors": {"NaN": "transparent"}, "clabel": ""} if rows.is_grid else {"fill_alpha": 0}
    marks = {name: mark | {"size": mark["size"] * picture.mark_scale} for name, mark in MARKS.items()}
    layers = [
        tiles.opts(**look, line_alpha=0, hover_tooltips=NOTE_TOOLTIP, backend="bokeh"),
        line(picture.guide["x"], picture.guide["y"], axes, **GUIDE),
        *(
            dots(at["x"], at["y"], axes, picture.legend.get(name, ""), **marks[name])
            for name, at in picture.marks.items()
        ),
        error_bars(bars["x"], bars["low"], bars["high"], axes),
    ]
    series, (x0, x1, y0, y1) = None if rows.is_grid else Series("sweep"), picture.window
    return framed(
        layers, series, x=(x0, x1), y=(y0, y1), show_grid=not rows.is_grid, title=picture.title if rows.is_grid else ""
    )
