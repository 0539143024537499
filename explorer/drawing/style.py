"""One look for every plot. One colour has one meaning, and assets/css/base.css repeats them for the HTML."""

import functools
import math
from itertools import chain
from typing import Any

import numpy as np
from bokeh.core.properties import value
from bokeh.models import ColumnDataSource, Model, NoOverlap
from bokeh.palettes import Viridis256, interp_palette
from bokeh.plotting import figure

from explorer.text.notation import number

# The meanings take Okabe and Ito's colours, which stay apart for colour-blind readers.
PAPER, INK, MUTED, GRID = "#ffffff", "#1c2430", "#5d6878", "#e7eaef"
SIMULATION, SEA = "#0072b2", "#cfe4f3"
ISLAND, ISLAND_FILL = "#009e73", "#bfe6da"
HOLE = "#d55e00"
# Each hole's, by its number. Each is as far as can be from those before it, also with any one kind of cone missing.
HOLES = (
    *(HOLE, "#2277dd", "#00cc77", "#994444", "#ee99ff", "#884488", "#aa9944", "#bb2222"),
    *("#66aa88", "#aa7755", "#aa88cc", "#007766", "#8844bb", "#88cc55", "#ff99cc", "#6677aa"),
)
LEAK = "#8a93a0"  # the way out through glass
ORBIT = "#e69f00"
MUPO, SELECTED = "#cc79a7", "#8e1f6b"
CREST, TROUGH = "#b4530a", "#1f5fa8"  # where a wave is above and below 0
SURVIVOR = "#f0e442"
# For labelled categories that have no meaning above: pins, kinds of return.
CATEGORIES = ("#332288", "#999933", "#56b4e9", "#8c564b", "#7f7f7f", "#117733")
PINS = (1, 3, 5, 4, 0, 2)  # their categories, with those last that are nearest to the live curve's blue
# Of the time that a start stays, and of any other number.
STAY = interp_palette(["#f6f2fa", "#d9c6ec", "#a67fd0", "#6a3aa5", "#2c0f5b"], 254)
HEAT = Viridis256

_DARK = {
    PAPER: "#171c24",
    INK: "#e8ecf2",
    MUTED: "#9aa6b6",
    GRID: "#29313d",
    SIMULATION: "#4aa8e8",
    SEA: "#1d3d57",
    ISLAND: "#2cc59b",
    ISLAND_FILL: "#17493d",
    HOLE: "#ff7a26",
    SELECTED: "#ffc2e8",
    CREST: "#ffab5c",
    TROUGH: "#62b0ff",
    CATEGORIES[0]: "#9488f0",
    CATEGORIES[2]: "#b4e4f5",
    CATEGORIES[3]: "#c9998c",
    CATEGORIES[5]: "#8fce70",
}
_DARK_STAY = interp_palette(["#1d1b2b", "#33265a", "#563591", "#7f52c9", "#a87ff0"], 254)


def _fading(color: str, paper: str) -> tuple[str, ...]:
    return interp_palette([color, paper], 22)[:14]


# Of each hole and then of the glass, from an early escape to a late one.
BASINS = tuple(_fading(color, PAPER) for color in (*HOLES, LEAK))
_DARK_BASINS = tuple(_fading(_DARK.get(color, color), _DARK[PAPER]) for color in (*HOLES, LEAK))


def _portrait(paper: str, sea: str, curve: str) -> tuple[str, ...]:
    seas, curves = (interp_palette([paper, color], 21) for color in (sea, curve))
    return (paper, *(seas[step] for step in (4, 6, 9, 14)), *(curves[step] for step in (11, 17, 19, 20)))


# Of an empty pixel, of one with 1 to 4 points of the sea, and of one with as many of an invariant curve.
PORTRAIT = _portrait(PAPER, SIMULATION, ISLAND)
_DARK_PORTRAIT = _portrait(_DARK[PAPER], _DARK[SIMULATION], _DARK[ISLAND])
FONT = "Inter, Segoe UI, Roboto, Helvetica Neue, Arial, sans-serif"
COLOR_BAR: dict[str, Any] = {
    "width": 9,
    "padding": 4,
    "label_standoff": 3,
    "title_standoff": 2,
    "background_fill_color": PAPER,
    "major_tick_line_color": None,
    "major_label_text_color": MUTED,
    "major_label_text_font": FONT,
    "major_label_text_font_size": "11px",
    "title_text_color": MUTED,
    "title_text_font": FONT,
    "title_text_font_size": "11px",
    "title_text_font_style": "normal",
}
_LEADS = ((1, 1.5, 2, 3, 4, 5, 6, 8), (1, 2, 5), (1, 3), (1,))
_PRESENT_TYPE, _PRESENT_LINES = 1.35, 1.7


def type_scale(present: bool) -> float:
    return _PRESENT_TYPE if present else 1.0


def label_of(parameter: Any) -> str:
    """An axis's label for a number of a table."""
    return f"{parameter.title.lower()} {parameter.symbol}"


def make_figure(name: str, x_label: str = "", y_label: str = "", **options: Any) -> figure:
    """An empty plot without tools."""
    plot = figure(
        name=name,
        sizing_mode="stretch_both",
        tools="",
        toolbar_location=None,
        background_fill_color=PAPER,
        border_fill_color=PAPER,
        outline_line_color=GRID,
        min_border=4,
        min_border_right=14,
        lod_threshold=None,
        **options,
    )
    plot.grid.grid_line_color = GRID
    style_axis(plot.xaxis[0], x_label)
    plot.xaxis[0].major_label_policy = NoOverlap()
    style_axis(plot.yaxis[0], y_label)
    return plot


def draw(plot: figure, source: ColumnDataSource, glyph: Any) -> Any:
    """Add a glyph to a plot, at half the cost of a figure's own methods, which build three glyphs for one."""
    return plot.add_glyph(source, glyph, nonselection_glyph=None, muted_glyph=None)


def style_axis(axis: Any, label: str) -> None:
    axis.update(
        axis_label=label or None,
        axis_label_text_font=FONT,
        axis_label_text_font_style="normal",
        axis_label_text_color=INK,
        axis_label_text_font_size="12px",
        axis_label_standoff=3,
        axis_line_color=MUTED,
        major_tick_line_color=MUTED,
        minor_tick_line_color=None,
        major_tick_in=0,
        major_tick_out=4,
        major_label_standoff=3,
        major_label_text_color=MUTED,
        major_label_text_font=FONT,
        major_label_text_font_size="11px",
    )


def tick_logarithmically(axis: Any, low: float, high: float, most: int = 7) -> None:
    """As many round ticks as can be read, also where the axis spans less than a decade."""
    powers = range(math.ceil(math.log10(high)), math.floor(math.log10(low)) - 1, -1)
    choices = [[float(f"{lead}e{power}") for power in powers for lead in leads] for leads in _LEADS]
    choices += [choices[-1][::stride] for stride in range(2, len(powers))]
    inside = ([tick for tick in ticks if low <= tick <= high] for ticks in choices)
    ticks = sorted(next(ticks for ticks in inside if len(ticks) <= most))
    if ticks != axis.ticker.ticks:
        axis.ticker.ticks, axis.major_label_overrides = ticks, {tick: number(tick) for tick in ticks}


def text_style(color: str = MUTED) -> dict[str, Any]:
    """Options for a label inside a plot."""
    return {"text_color": color, "text_font": value(FONT), "text_font_size": "11px"}


def columns(**arrays: Any) -> dict[str, np.ndarray]:
    """Data for a source, as arrays of doubles, which travel in binary."""
    return {name: np.asarray(values, dtype=float) for name, values in arrays.items()}


@functools.cache
def _dark_palette(palette: tuple[str, ...]) -> list[str]:
    light, dark = chain(STAY, *BASINS, PORTRAIT), chain(_DARK_STAY, *_DARK_BASINS, _DARK_PORTRAIT)
    colors = dict(zip(light, dark, strict=True)) | _DARK
    return [colors.get(color[:7], color[:7]) + color[7:] for color in palette]  # the rest is its opacity


def blend(shares: np.ndarray, colors: list[str], dark: bool) -> np.ndarray:
    """An RGBA image from each colour's share of each pixel. What the shares lack of 1 stays clear."""
    rgb = np.array([list(bytes.fromhex(color[1:])) for color in (_dark_palette(tuple(colors)) if dark else colors)])
    cover = shares.sum(axis=0)[..., None]
    mixed = np.tensordot(shares, rgb.astype(np.float32), (0, 0)) / np.maximum(cover, 1e-9)
    return np.concatenate([mixed, 255 * cover], axis=-1).round().astype(np.uint8).view(np.uint32)[..., 0]


def _restyled(name: str, base: Any, dark: bool, present: bool) -> Any:
    if name.endswith("color") and isinstance(base, str):
        return _DARK.get(base, base) if dark else base
    if name == "palette":
        return _dark_palette(tuple(base)) if dark else base
    if name.endswith("font_size") and isinstance(base, str) and base.endswith("px"):
        return f"{round(float(base[:-2]) * _PRESENT_TYPE)}px" if present else base
    if name in ("line_width", "size") and isinstance(base, int | float):
        return base * (_PRESENT_LINES if name == "line_width" else _PRESENT_TYPE) if present else base
    return None


class Restyler:
    """Turns plots that were built in the light, small look into any other, and back."""

    def __init__(self) -> None:
        self._looks: tuple[bool, bool] | None = (False, False)
        self._bases: dict[tuple[Model, str], Any] = {}

    def include_new_models(self) -> None:
        if self._bases or self._looks != (False, False):
            self._looks = None

    def apply(self, plots: list[figure], dark: bool, present: bool) -> None:
        if (dark, present) == self._looks:
            return
        self._looks = (dark, present)
        for model in {model for plot in plots for model in plot.references()}:
            for name in model.properties():
                if name.endswith(("color", "font_size")) or name in ("palette", "line_width", "size"):
                    base = self._bases.setdefault((model, name), getattr(model, name))
                    if (restyled := _restyled(name, base, dark, present)) is not None:
                        setattr(model, name, restyled)


def image(codes: np.ndarray | None = None, window: tuple[float, ...] = ()) -> dict[str, list[Any]]:
    """Data for an image glyph that fills the window (x0, x1, y0, y1), or for none."""
    if codes is None:
        return {name: [] for name in ("image", "x", "y", "dw", "dh")}
    x0, x1, y0, y1 = window
    return {"image": [codes], "x": [x0], "y": [y0], "dw": [x1 - x0], "dh": [y1 - y0]}


def pixel_centres(shape: tuple[int, ...], window: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray]:
    """x and y of each pixel of an image that fills the window, row by row."""
    x = np.linspace(window[0], window[1], 2 * shape[1] + 1)[1::2]
    y = np.linspace(window[2], window[3], 2 * shape[0] + 1)[1::2]
    return np.tile(x, len(y)), np.repeat(y, len(x))


def clear(*sources: ColumnDataSource) -> None:
    """Empty these data sources. One that is empty already is left alone, which spares the browser a message."""
    for source in sources:
        if any(map(len, source.data.values())):
            source.data = {name: [] for name in source.data}
