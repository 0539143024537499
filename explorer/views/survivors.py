"""The starts on the stem's wall that survive until t (Fig. 8)."""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, Range1d
from bokeh.plotting import figure

from engine import StemSurvivors, Stop, Table, parse_number, stem_survivors
from explorer.cards.bouncing import stem_offer
from explorer.cards.zoom import Window, ZoomableView
from explorer.drawing import style
from explorer.drawing.style import columns
from explorer.model.state import State

# A kind's code is its index in CATEGORIES. The branches take the first three, as in the view of the returns.
_CODES = {"other returns": 3, "no return": 4, "undecided": 5}
_SAMPLES = 16  # starts in a pixel of the finer picture


@dataclass(frozen=True, eq=False)
class _Picture:
    """An image of the survivors. `kinds` has the names and colour codes of its kinds of return to the stem, and
    `survivors` are those at the pixels' centres.
    """

    survivors: StemSurvivors
    kinds: tuple[tuple[str, int], ...]
    colors: np.ndarray


def _picture(table: Table, t: float, shape: Any, window: Any, dark: bool, samples: int, stop: Stop) -> _Picture:
    """Compute the image. Its stripes are finer than any pixel, so each pixel mixes the colours of random `samples`."""
    trace = functools.partial(stem_survivors, table, t, shape=shape, x_range=window, stop=stop)
    survivors = trace()
    names = survivors.names[1:]
    layers = [trace(seed=seed).kind for seed in range(1, samples + 1)]
    codes = _CODES | {name: code for code, name in enumerate(name for name in names if name not in _CODES)}
    shares = np.array([np.mean(np.equal(layers, kind), axis=0, dtype=np.float32) for kind in range(1, len(names) + 1)])
    kinds = tuple((name, codes[name]) for name, share in zip(names, shares, strict=True) if share.any())
    return _Picture(survivors, kinds, style.blend(shares, [style.CATEGORIES[codes[name]] for name in names], dark))


class SurvivorsView(ZoomableView):
    """Which starts (x, θ) on the stem's right wall survive until t, coloured by how the hat sends them back."""

    slug, title = "survivors", "Survivors"
    places, needs = {"stem": 3}, ("round hat",)
    assumes = ("mirrors",)
    follows = ("table", "stem_time", "stem_zoom", "start", "theme")
    has_image = True
    window_setting = "stem_zoom"
    log_bounds = tuple(map(math.log10, State.param.stem_time.bounds))
    survivors: StemSurvivors | None = None
    _is_smooth = False
    kinds: tuple[tuple[str, int], ...] = ()

    def whole(self) -> Window:
        return (0, self.mushroom.length)

    def build(self) -> list[figure]:
        plot = style.make_figure(
            self.slug, "place x, from the foot to the hat", "angle θ", x_range=Range1d(), y_range=Range1d()
        )
        plot.grid.visible = plot.yaxis.formatter.use_scientific = False
        self._image = ColumnDataSource(style.image(), name="survivors-image")
        self._holes = ColumnDataSource(columns(x0=[], x1=[]), name="survivors-holes")
        self._start = ColumnDataSource(columns(x=[], y=[]), name="survivors-start")
        plot.image_rgba(source=self._image)
        plot.vstrip("x0", "x1", source=self._holes, fill_color=style.HOLE, fill_alpha=0.25, line_color=style.HOLE)
        plot.scatter(source=self._start, size=9, fill_color=style.ORBIT, line_color=style.INK)
        self.enable_zoom(plot, self._launch)
        return [plot]

    def zoom_centre(self, span: Range1d) -> float:
        """Zoom toward the mouth while it is in sight, since the stripes fan out from there and are widest there."""
        return span.end if span.end == self.mushroom.length else super().zoom_centre(span)

    def refresh(self) -> None:
        state = self.state
        self.offer = stem_offer(self.mushroom, needs_hole=True)
        if self.offer:
            return
        self.show_window(window := self.window())
        wanted = state.table, state.stem_time, self.image_pixels, window, state.theme == "dark"
        self.compute(self._draw, _picture, *wanted, 1, keep=state.table)
        self.compute(self._smooth, _picture, *wanted, _SAMPLES, can_wait=True)
        z, sin_theta = np.reshape(state.start or (), (-1, 2)).T
        self._start.data = columns(x=z - self._foot(), y=np.arcsin(sin_theta))

    def _foot(self) -> float:
        """z at the lower end of the wall with the holes."""
        return self.mushroom.wall("right stem").z_start

    def _smooth(self, picture: _Picture | None) -> None:
        self._is_smooth = False
        if picture:
            self._draw(picture)
            self._is_smooth = True

    def _draw(self, picture: _Picture | None) -> None:
        if picture is None:
            self.survivors, self.kinds = None, ()
            style.clear(self._image, self._holes)
            return
        if self._is_smooth:  # which may have come first, from the cache
            return
        self.survivors, self.kinds = survivors, _ = picture.survivors, picture.kinds
        self._image.data = style.image(picture.colors, (*survivors.x_range, *survivors.theta_range))
        x0, x1 = np.transpose(self.mushroom.holes)
        self._holes.data = columns(x0=x0, x1=x1)
        self.plots[0].y_range.update(start=survivors.theta_range[0], end=survivors.theta_range[1])

    def _launch(self, event: Tap) -> None:
        if (shown := self.survivors) is None:
            return
        if shown.x_range[0] < event.x < shown.x_range[1] and shown.theta_range[0] < event.y < shown.theta_range[1]:
            self.state.start = (self._foot() + event.x, math.sin(event.y))

    @property
    def log_time(self) -> float:
        return math.log10(self.state.stem_time)

    def on_log_time(self, text: str) -> None:
        low, high = self.log_bounds
        power = min(max(parse_number(text, "stem-time"), low), high)
        self.state.stem_time = float(f"{10**power:.2g}")

    def settings_in_words(self) -> list[str]:
        return [f"t = {self.state.stem_time:g}"]

    def data(self) -> dict[str, Any]:
        """The initial conditions that survive, without those that don't."""
        if (shown := self.survivors) is None:
            return {}
        x, theta = style.pixel_centres(shown.kind.shape, (*shown.x_range, *shown.theta_range))
        kind = shown.kind.ravel()
        rows = kind > 0
        return {
            "x": x[rows],
            "theta": theta[rows],
            "kind": np.array(shown.names, object)[kind[rows]],
            "t": np.full(rows.sum(), shown.t),
        }
