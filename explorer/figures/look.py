"""The layers that figures are made of, and the frame that gives them the page's look."""

import math
from collections.abc import Sequence
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, and unlike hv.extension shows nothing in a notebook
import numpy as np
from bokeh.models import ColorBar

from explorer import style

Axis = tuple[str, str]  # the name of a column, and its label
Span = tuple[float, float]
_WIDTH, _HEIGHT = 560, 340


def _dress(plot: Any, _: Any) -> None:
    figure = plot.state
    figure.update(output_backend="canvas", outline_line_color=style.GRID, lod_threshold=None)
    figure.toolbar.update(logo=None, active_scroll=None, autohide=True)
    figure.grid.grid_line_color = style.GRID
    for axis in figure.axis:
        # The labels are plain text, so that a figure needs no MathJax.
        label = axis.axis_label
        style.style_axis(axis, "")
        axis.update(axis_label=label, axis_label_text_font=style.FONT, axis_label_text_font_style="normal")
    text = {"text_color": style.INK, "text_font": style.FONT, "text_font_size": "12px"}
    if figure.title:
        figure.title.update(**text)
    for legend in figure.legend:
        legend.update(
            border_line_color=None, spacing=0, padding=8, **{f"label_{name}": look for name, look in text.items()}
        )
    for bar in figure.select(ColorBar):
        bar.update(bar_line_color=None, **style.COLOR_BAR)


def framed(layers: Sequence[hv.Element], **options: Any) -> hv.Overlay:
    """Layers in one frame, without the empty ones. Each has the frame's options, which so survive `a * b`."""
    frame = {"frame_width": _WIDTH, "frame_height": _HEIGHT, "show_grid": True, "hooks": [_dress]} | options
    shown = [layer.opts(**frame, backend="bokeh") for layer in [each for each in layers if len(each)] or layers[:1]]
    return hv.Overlay(shown).opts(**frame, legend_position="right", backend="bokeh")


def log_span(*arrays: Any, margin: float = 1.5) -> Span:
    """The range of a log axis, which Bokeh gets wrong by itself if there is a zero or no value."""
    values = np.concatenate([np.ravel(array) for array in arrays])
    values = values[(values > 0) & (values < math.inf)]
    return (float(values.min()) / margin, float(values.max()) * margin) if len(values) else (0.1, 1.0)


def line(x: Any, y: Any, axes: tuple[Axis, Axis], label: str = "", **look: Any) -> hv.Curve:
    return hv.Curve((x, y), *axes, label=label).opts(**{"line_width": 1.5} | look, backend="bokeh")


def dots(x: Any, y: Any, axes: tuple[Axis, Axis], label: str = "", **look: Any) -> hv.Scatter:
    return hv.Scatter((x, y), *axes, label=label).opts(**{"size": 4.5} | look, backend="bokeh")


def segments(ends: tuple[Any, Any, Any, Any], axes: tuple[Axis, Axis], **look: Any) -> hv.Segments:
    """The ends are (x0, y0, x1, y1)."""
    return hv.Segments(ends, [*axes, *(f"{name}_end" for name, _ in axes)]).opts(**look, backend="bokeh")


def key(x: float, axes: tuple[Axis, Axis], label: str, color: str) -> hv.Scatter:
    """A legend's entry for a colour of an image."""
    return dots([x], [math.nan], axes, label, marker="square", size=10, color=color)


def image(values: np.ndarray, x: Span, y: Span, axes: tuple[Axis, Axis], name: str, **look: Any) -> hv.Image:
    """Row 0 and column 0 are at the first values of their ranges, which may fall."""
    upright = values[:: -1 if y[0] < y[1] else 1, :: 1 if x[0] < x[1] else -1]
    bounds = (min(x), min(y), max(x), max(y))
    # The pixels are even by construction, though rounding hides that in a deep zoom.
    return hv.Image(upright, list(axes), [name], bounds=bounds, rtol=1).opts(**look, backend="bokeh")


def kinds(codes: np.ndarray, x: Span, y: Span, axes: tuple[Axis, Axis], colors: dict[str, str]) -> list[hv.Element]:
    """An image of indices into `colors`, and a legend of those that occur."""
    palette = {"cmap": list(colors.values()), "clim": (-0.5, len(colors) - 0.5)}
    used = set(np.unique(codes).tolist())
    keys = [key(x[0], axes, *entry) for code, entry in enumerate(colors.items()) if code in used]
    return [image(codes.astype(np.uint8), x, y, axes, "kind", **palette), *keys]
