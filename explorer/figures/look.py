"""The layers that figures are made of, and the frame that gives them the page's look."""

import math
from collections.abc import Sequence
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, and unlike hv.extension shows nothing in a notebook
import numpy as np

from engine import Table
from explorer.drawing import style
from explorer.figures.finish import Finish, Series

Axis = tuple[str, str]  # the name of a column, and its label
Span = tuple[float, float]
_TYPE = dict.fromkeys(("title", "labels", "legend"), "12px") | dict.fromkeys(("ticks", "cticks", "clabel"), "11px")
_FRAME = {
    "show_grid": True,
    "fontsize": _TYPE,
    "active_tools": ["pan"],
    "autohide_toolbar": True,
    "lod": {"threshold": None},
}


def framed(
    layers: Sequence[hv.Element],
    series: Series | None = None,
    *,
    x: Span | None = None,
    y: Span | None = None,
    **options: Any,
) -> hv.Overlay:
    """Layers in one frame, without the empty ones. Each has the frame's options, which so survive `a * b`.

    `x` and `y` are the ranges to show. An unseen layer spans them, since of two `xlim` only the first would count.
    """
    shown = [each for each in layers if len(each)] or [layers[0]]
    frame = _FRAME | options
    if x or y:
        frame["padding"] = (0 if x else 0.05, 0 if y else 0.05)
    for layer in shown:
        look = layer.opts.get("style", backend="bokeh", defaults=False).kwargs
        colors = tuple(look[name] for name in ("color", "line_color") if name in look)
        layer.opts(**frame, hooks=[Finish(series, colors)], apply_ranges=not (x and y), backend="bokeh")
    if x or y:
        corners = tuple(list(span or (math.nan, math.nan)) for span in (x, y))
        shown.append(
            hv.Scatter(corners, *shown[0].dimensions()[:2], group="Range").opts(visible=False, backend="bokeh")
        )
    return hv.Overlay(shown)


def to_scale(layers: Sequence[hv.Element], series: Series) -> hv.Overlay:
    """A square frame with one scale for both axes."""
    first, *others = layers
    spans = {axis.name: first.range(axis) for axis in first.dimensions()[:2]}
    half = 0.55 * max(high - low for low, high in spans.values()) or 1.0
    square = {name: (sum(span) / 2 - half, sum(span) / 2 + half) for name, span in spans.items()}
    return framed([first.redim.soft_range(**square), *others], series, data_aspect=1, show_grid=False)


def table_name(table: Table) -> str:
    return ", ".join(words for name, words in table.to_words().items() if name != "holes")


def log_span(*arrays: Any, margin: float = 1.5) -> Span:
    """The range of a log axis, which Bokeh gets wrong by itself if there is a zero or no value."""
    values = np.concatenate([np.ravel(array) for array in arrays])
    values = values[(values > 0) & (values < math.inf)]
    return (float(values.min()) / margin, float(values.max()) * margin) if len(values) else (0.1, 1.0)


def line(x: Any, y: Any, axes: tuple[Axis, Axis], label: str = "", **look: Any) -> hv.Curve:
    return hv.Curve((x, y), *axes, label=label).opts(**{"line_width": 1.5} | look, backend="bokeh")


def dots(x: Any, y: Any, axes: tuple[Axis, Axis], label: str = "", **look: Any) -> hv.Scatter:
    return hv.Scatter((x, y), *axes, label=label).opts(**{"size": 4.5} | look, backend="bokeh")


def corner_axes(axes: tuple[Axis, Axis]) -> list[Axis | str]:
    """The columns of an element that is given by two corners."""
    return [*axes, *(f"{name}_end" for name, _ in axes)]


def segments(ends: tuple[Any, Any, Any, Any], axes: tuple[Axis, Axis], **look: Any) -> hv.Segments:
    """A layer of straight lines, from the columns (x0, y0, x1, y1) of their ends."""
    return hv.Segments(ends, corner_axes(axes)).opts(**look, backend="bokeh")


def error_bars(x: Any, low: Any, high: Any, axes: tuple[Axis, Axis]) -> hv.Segments:
    return segments((x, low, x, high), axes, color=style.SIMULATION)


def key(x: float, axes: tuple[Axis, Axis], label: str, color: str) -> hv.Scatter:
    """A legend's entry for a colour of an image, outlined so that white shows too."""
    return dots([x], [math.nan], axes, label, marker="square", size=10, fill_color=color, line_color=style.MUTED)


def image(values: np.ndarray, x: Span, y: Span, axes: tuple[Axis, Axis], name: str, **look: Any) -> hv.Image:
    """A layer with an image. Row 0 and column 0 are at the first values of their ranges, which may fall."""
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
