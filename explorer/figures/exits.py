"""Figures of where particles leave: the survival by exit, and the far field."""

import math
from typing import Any

import holoviews as hv
import numpy as np

from engine import FarField, SurvivalCurve, Transmissions
from explorer.drawing import style
from explorer.drawing.survival_lines import TINY
from explorer.figures.finish import Series
from explorer.figures.look import Axis, framed, line, log_span, segments
from explorer.text.notation import number

_DASHES = ("solid", "dashed", "dotted", "dotdash")
_POLAR = (("x", "share · cos φ"), ("y", "share · sin φ"))
_SHARE = (("t", "t"), ("survival", "share still inside"))


def _look(place: int) -> dict[str, Any]:
    turn, color = divmod(place, len(style.CATEGORIES))
    return {"line_color": style.CATEGORIES[color], "line_dash": _DASHES[turn % len(_DASHES)]}


def exit_layers(curve: SurvivalCurve, axes: tuple[Axis, Axis], first_look: int = 0) -> list[hv.Element]:
    """A line with standard errors for each hole's particles. They are those that have left by the end of the run."""
    if curve.by_exit is None:
        return []
    layers: list[hv.Element] = []
    for index, (share, error) in enumerate(zip(curve.by_exit.survival, curve.by_exit.survival_stderr, strict=True)):
        t, share, error = (column[share > 0] for column in (curve.t, share, error))
        look = _look(first_look + index)
        way = f"out by hole {index + 1}" if curve.inject is None else f"in by {curve.inject}, out by {index + 1}"
        bars = (t, np.maximum(share - error, TINY), t, share + error)
        layers += [line(t, share, axes, f"{way} ± s.e.", **look), segments(bars, axes, line_color=look["line_color"])]
    return layers


def transmissions(result: Transmissions) -> hv.Overlay:
    """The survival by exit after an injection through each hole."""
    curves = result.curves
    layers = [each for row, curve in enumerate(curves) for each in exit_layers(curve, _SHARE, row * len(curves))]
    floor = log_span(*(curve.by_exit.survival if curve.by_exit else () for curve in curves), margin=3)[0]
    return framed(layers or [line([], [], _SHARE)], logx=True, logy=True, x=log_span(curves[0].t), y=(floor, 1.5))


def far_field(far: FarField) -> hv.Overlay:
    """A polar plot, in which each sector's share is its distance from the origin."""
    direction = np.exp(1j * far.angle)
    points = np.resize(far.share * direction, len(direction) + 1)
    inner, outer = np.maximum(far.share - far.stderr, 0) * direction, (far.share + far.stderr) * direction
    circle = far.share.mean() * np.exp(1j * np.linspace(0, math.tau, 145))
    reach = 1.1 * float(abs(outer).max())
    layers = [
        line(circle.real, circle.imag, _POLAR, "the same in all directions", line_color=style.MUTED, line_dash=[5, 4]),
        line(points.real, points.imag, _POLAR, "share in 5° ± s.e.", line_color=style.SIMULATION, line_width=2),
        segments((inner.real, inner.imag, outer.real, outer.imag), _POLAR, color=style.SIMULATION),
    ]
    title = f"Far field, from t = {number(far.window[0])} to {number(far.window[1])}"
    return framed(layers, Series("far field", title), x=(-reach, reach), y=(-reach, reach), data_aspect=1, title=title)
