"""A mode as pictures, in the table and on the Birkhoff map. Their colours fade to nothing where the wave is 0."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from bokeh.models import LinearColorMapper

from engine import Table
from explorer.drawing import style, table_lines

if TYPE_CHECKING:
    from engine import Mode

_SHADES = 85  # of each colour, so that all three fit into a byte
_UNCLIPPED = 0.997  # of the pixels. A few bright spots would otherwise leave the rest pale
_HUSIMI_PIXELS_MAX = (300, 600)


@dataclass(frozen=True, eq=False)
class WaveImage:
    """A function's `values` at the pixels of a window (x0, x1, y0, y1), and their `codes` for `wave_colors`."""

    values: np.ndarray
    codes: np.ndarray
    window: tuple[float, ...]


def wave_colors() -> LinearColorMapper:
    """The shades of an intensity, then those of a crest, and then those of a trough."""
    opacities = [round(255 * shade / (_SHADES - 1)) for shade in range(_SHADES)]
    palette = [f"{color}{opacity:02x}" for color in (style.INK, style.CREST, style.TROUGH) for opacity in opacities]
    return LinearColorMapper(palette=palette, low=-0.5, high=len(palette) - 0.5)


def _shades(sizes: np.ndarray, full: float) -> np.ndarray:
    return np.rint((_SHADES - 1) * np.minimum(np.nan_to_num(sizes / full), 1)).astype(np.uint8)


def _centres(low: float, high: float, count: int) -> np.ndarray:
    return np.linspace(low, high, 2 * count + 1)[1::2]


def _box_of(table: Table) -> tuple[float, ...]:
    walls = table_lines.walls(table)
    return tuple(float(end(part)) for part in (walls.real, walls.imag) for end in (np.nanmin, np.nanmax))


def mode_image(mode: "Mode", pixels: tuple[int, int], is_intensity: bool) -> WaveImage:
    """ψ, for a frame of so many rows and columns that shows the whole table. It is coloured as ψ or as |ψ|²."""
    x0, x1, y0, y1 = window = _box_of(mode.table)
    pixel = max((y1 - y0) / pixels[0], (x1 - x0) / pixels[1])
    x, y = (_centres(low, high, max(round((high - low) / pixel), 8)) for low, high in ((x0, x1), (y0, y1)))
    psi = mode.values(x, y[:, None]).astype(np.float32)
    inside = psi[np.isfinite(psi)]
    full = float(np.quantile(abs(inside), _UNCLIPPED)) if inside.any() else 1.0
    # The solver's sign is arbitrary, and would make the colours swap at random as a slider moves.
    if inside.any() and inside[np.argmax(abs(inside) > 0.6 * full)] < 0:
        psi = -psi
    if is_intensity:
        return WaveImage(psi, _shades(psi**2, full**2), window)
    colors = np.where(psi < 0, 2 * _SHADES, _SHADES).astype(np.uint8)
    return WaveImage(psi, colors + _shades(abs(psi), full), window)


def husimi_image(mode: "Mode", pixels: tuple[int, int], window: tuple[float, ...]) -> WaveImage:
    """H in a window of the map. The shades are scaled to the whole map, so that zooming changes no colour."""
    rows, columns = map(min, pixels, _HUSIMI_PIXELS_MAX)
    z0, z1, sin0, sin1 = window
    values = mode.husimi(_centres(z0, z1, columns), _centres(sin0, sin1, rows)).astype(np.float32)
    whole = mode.husimi(_centres(0, mode.table.perimeter, 200), np.linspace(0, 1, 60))
    # Short walls can have peaks far above the rest, and 1 − exp(−H) keeps both in sight.
    return WaveImage(values, _shades(-np.expm1(-3 * values / whole.max()), 1), window)
