"""Figures of the quantum billiard: a mode in its table, and the spacings of levels."""

from typing import TYPE_CHECKING

import holoviews as hv
import numpy as np
from bokeh.palettes import interp_palette

from explorer.drawing import style, table_lines
from explorer.drawing.spacing_bars import LAWS, S_MAX, spacing_bars
from explorer.drawing.wave_images import mode_image
from explorer.figures.finish import Series
from explorer.figures.look import dots, error_bars, framed, image, line, to_scale

if TYPE_CHECKING:
    from engine import LevelStatistics, Mode

_PLANE = (("x", "x"), ("y", "y"))
_SPACINGS = (("s", "spacing s, in mean spacings"), ("density", "density"))
_PIXELS = (500, 500)


def mode(found: "Mode") -> hv.Overlay:
    """ψ, up to its sign, with the walls and the island's border."""
    picture = mode_image(found, _PIXELS, is_intensity=False)
    (x0, x1, y0, y1), peak = picture.window, float(np.nanmax(abs(picture.values), initial=0)) or 1.0
    colors = list(interp_palette([style.TROUGH, style.PAPER, style.CREST], 255))
    walls, border = table_lines.walls(found.table), table_lines.island_borders(found.table.closed)
    layers = [
        image(picture.values, (x0, x1), (y0, y1), _PLANE, "psi", cmap=colors, clim=(-peak, peak)),
        line(walls.real, walls.imag, _PLANE, line_color=style.INK),
        line(border.real, border.imag, _PLANE, "island's border", line_color=style.ISLAND, line_dash=[6, 4]),
    ]
    title = f"Mode {found.number}, k = {found.k:.5g}"
    return to_scale(layers, Series("mode", title)).opts(title=title, backend="bokeh")


def level_statistics(statistics: "LevelStatistics") -> hv.Overlay:
    """The density of the spacings, against the laws."""
    bars, s = spacing_bars(statistics.spacings), np.linspace(0, S_MAX, 121)
    layers = [
        dots(bars["s"], bars["density"], _SPACINGS, "levels ± s.e.", color=style.SIMULATION),
        error_bars(bars["s"], bars["low"], bars["high"], _SPACINGS),
        *(line(s, density, _SPACINGS, name, **LAWS[name]) for name, density in statistics.densities(s).items()),
    ]
    return framed(layers, Series("level spacings"), x=(0, S_MAX))
