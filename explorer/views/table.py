"""The table at true aspect, with the launched orbit, the selected MUPO and the draining ensemble."""

import math
from typing import Any

import numpy as np
from bokeh.events import Pan, PanEnd, PanStart
from bokeh.models import ColumnDataSource, CustomJS, DataRange1d, Label
from bokeh.plotting import figure

from engine import InputError, Mushroom, Stop, mupo_path, release_ensemble, start_from_ray
from explorer import style
from explorer.export import csv_pieces
from explorer.selection import selected_mupo
from explorer.style import columns
from explorer.view import View

_ARC_POINTS = 120
_DRAWN_COLLISIONS = 300  # of the faint path under the moving trail
_MUPO_POINTS = 3000
_TWIN_SHIFT = 2.2  # how far to the right the unfolded hat is drawn
_SHORTEST_DRAG = 4  # pixels
_AIM = """
if (cb_obj.event_name === "panstart") aim.data = {x: [cb_obj.x], y: [cb_obj.y]}
else if (cb_obj.event_name === "panend") aim.data = {x: [], y: []}
else aim.data = {x: [aim.data.x[0], cb_obj.x], y: [aim.data.y[0], cb_obj.y]}
"""


def _mupo_and_path(table: Mushroom, pair: tuple[int, int] | None, stop: Stop) -> tuple[Any, Any]:
    mupo = selected_mupo(table, pair, stop)
    return mupo, mupo and mupo_path(table, mupo, limit=_MUPO_POINTS, stop=stop)


def _start_of(table: Mushroom, ray: tuple[float, ...]) -> tuple[float, float] | None:
    try:
        return start_from_ray(table, *ray)
    except InputError:
        return None


def _arc(radius: float, start: float, end: float) -> np.ndarray:
    return radius * np.exp(1j * np.linspace(start, end, _ARC_POINTS))


def _path(*pieces: Any) -> dict[str, np.ndarray]:
    """One line through pieces given as complex numbers, with a gap after each."""
    points = np.concatenate([[*piece, complex(math.nan, math.nan)] for piece in pieces] or [[]])
    return columns(x=points.real, y=points.imag)


class TableView(View):
    """The table. Drag inside it to launch an orbit."""

    slug, title = "table", "Table"
    follows = ("table", "start", "mupo", "unfold", "ensemble", "seed", "restarts")
    behaviours = ("orbit", "ensemble")
    waits_for_rest, urgent = False, True
    orbit: Any = None
    mupo: Any = None
    mupo_is_whole = True
    picked = crowd = lost = 0
    _grabbed: PanStart | None = None
    _ray: tuple[float, ...] | None = None

    def build(self) -> list[figure]:
        spans = {name: DataRange1d(range_padding=0.06) for name in ("x_range", "y_range")}
        plot = style.make_figure(self.slug, match_aspect=True, **spans)
        plot.update(outline_line_color=None, min_border_right=4)
        plot.axis.visible = plot.grid.visible = False
        self._floor, self._circle, self._holes, self._twin, self._slit, self._mupo, self._track = (
            ColumnDataSource(_path(), name=f"table-{name}")
            for name in ("outline", "circle", "holes", "twin", "slit", "mupo", "track")
        )
        self._orbit = ColumnDataSource(self._animated(None), name="orbit")
        self._frames = ColumnDataSource({"t": [], "x": [], "y": []}, name="ensemble")
        trail = ColumnDataSource(columns(x0=[], y0=[], x1=[], y1=[], alpha=[]), name="orbit-trail", syncable=False)
        head, dots, aim = (
            ColumnDataSource(_path(), name=name, syncable=False) for name in ("orbit-head", "ensemble-dots", "aim")
        )
        plot.patch(source=self._floor, fill_color=style.FLOOR, line_color=None)
        plot.line(source=self._circle, line_color=style.MUTED, line_dash="dashed")
        plot.line(source=self._track, line_color=style.ORBIT, line_alpha=0.3)
        plot.line(source=self._mupo, line_color=style.SELECTED, line_width=1.3, line_join="round")
        plot.scatter(source=dots, size=3, fill_color=style.SIMULATION, line_color=None)
        walls = [
            plot.line(source=source, line_color=style.INK, line_width=2, line_join="round")
            for source in (self._floor, self._twin)
        ]
        plot.line(source=self._slit, line_color=style.MUTED, line_width=3)
        plot.line(source=self._holes, line_color=style.HOLE, line_width=6)
        plot.segment("x0", "y0", "x1", "y1", source=trail, line_color=style.ORBIT, line_alpha="alpha", line_width=2.5)
        plot.scatter(source=head, size=8, fill_color=style.ORBIT, line_color=style.INK)
        plot.line(source=aim, line_color=style.ORBIT, line_width=2.5)
        clock = {"x": 6, "y": 4, "x_units": "screen", "y_units": "screen", "text": "", "syncable": False}
        plot.add_layout(
            Label(name="ensemble-clock", **clock, **style.text_style(style.INK) | {"text_font": style.FONT})
        )
        plot.x_range.renderers = plot.y_range.renderers = walls
        plot.tags = [self._orbit, self._frames]  # no glyph draws these two, and the browser needs them to animate
        show_aim = CustomJS(args={"aim": aim}, code=_AIM, module=False)
        for event in (PanStart, Pan, PanEnd):
            plot.js_on_event(event, show_aim)
        plot.on_event(PanStart, self._grab)
        plot.on_event(PanEnd, self._release)
        return [plot]

    def table_changed(self) -> None:
        self.cancel(self._launch)
        self._ray = None

    def refresh(self) -> None:
        state = self.state
        if self._ray:
            self.compute(self._launch, _start_of, state.table, self._ray)
        if self.changed("shape", state.table, state.unfold):
            self._draw_walls()
            self._draw_orbit(self.orbit)
        self.follow_orbit(self._draw_orbit)
        if self.compute(self._draw_mupo, _mupo_and_path, state.table, state.mupo):
            self._draw_mupo((None, None))
        if self.changed("ensemble", state.table, state.ensemble, state.seed, state.restarts):
            self.cancel(self._draw_ensemble)
            self.crowd = self.lost = 0
            if len(self._frames.data["t"]):
                self._frames.data = {"t": [], "x": [], "y": []}
        if state.ensemble and self.session.settled:
            self.compute(self._draw_ensemble, release_ensemble, state.table, seed=state.seed)
        elif state.ensemble:
            self.outdated = True

    def _draw_walls(self) -> None:
        table = self.state.table
        rho, half = float(table.rho), math.pi * float(table.alpha)
        right, left = math.pi / 2 - half, math.pi / 2 + half
        outline = np.concatenate([_arc(1, right, left), table.corners @ [1, 1j]])
        self._floor.data = columns(x=outline.real, y=outline.imag)
        self._holes.data = _path(*(np.array([1, 1j]) @ table.point(band) for band in table.hole_bands))
        circle = _arc(rho, 0, 2 * math.pi)
        if self.state.unfold:
            # Reflecting the hat across its base walls puts a copy of the mouth's edge every M = 2απ.
            mouths = _TWIN_SHIFT + rho * np.exp(1j * np.arange(right, right + 2 * math.pi - 1e-9, 2 * half))
            self._twin.data = _path(_TWIN_SHIFT + circle / rho)
            self._slit.data = _path(*([_TWIN_SHIFT, mouth] for mouth in mouths))
            self._circle.data = _path(_arc(rho, right, left), _TWIN_SHIFT + circle)
        else:
            self._circle.data = _path(_arc(rho, right, left))
            if len(self._twin.data["x"]):
                self._twin.data, self._slit.data = _path(), _path()

    def _animated(self, orbit: Any) -> dict[str, np.ndarray]:
        """The orbit and its unfolded twin at the same times."""
        if orbit is None:
            return columns(t=[], x=[], y=[], twin_x=[], twin_y=[], height=[])
        t, twin_x, twin_y = orbit.t, np.full(len(orbit.t), np.nan), np.full(len(orbit.t), np.nan)
        if self.state.unfold and len(orbit.unfolded_t):
            t = np.union1d(orbit.t, orbit.unfolded_t)
            twin_x, twin_y = (
                np.interp(t, orbit.unfolded_t, values, left=np.nan, right=np.nan)
                for values in (orbit.unfolded_x + _TWIN_SHIFT, orbit.unfolded_y)
            )
        height = np.full(len(t), 1 - self.state.table.corners[:, 1].min())
        x, y = np.interp(t, orbit.t, orbit.x), np.interp(t, orbit.t, orbit.y)
        return columns(t=t, x=x, y=y, twin_x=twin_x, twin_y=twin_y, height=height)

    def _draw_orbit(self, orbit: Any) -> None:
        if orbit is None and self.orbit is None:
            return
        self.orbit = orbit
        self._orbit.data = path = self._animated(orbit)
        pairs = (("x", "y"), ("twin_x", "twin_y"))
        self._track.data = _path(*((path[x] + 1j * path[y])[:_DRAWN_COLLISIONS] for x, y in pairs))

    def _draw_mupo(self, found: tuple[Any, Any]) -> None:
        mupo, path = found
        if mupo or self.mupo:
            self._mupo.data = columns(x=path.x, y=path.y) if path else _path()
        self.mupo, self.mupo_is_whole = mupo, not path or path.complete

    def _draw_ensemble(self, ensemble: Any) -> None:
        self.picked, self.crowd, self.lost = int(ensemble.picked.sum()), ensemble.crowd, ensemble.lost
        x, y = (
            [row[:count] for row, count in zip(rows, ensemble.alive, strict=True)] for rows in (ensemble.x, ensemble.y)
        )
        self._frames.data = {"t": ensemble.t, "x": x, "y": y}

    def _grab(self, event: PanStart) -> None:
        self._grabbed = event

    def _release(self, event: PanEnd) -> None:
        """A cancelled drag ends where it began."""
        start, self._grabbed = self._grabbed, None
        if start and math.hypot(event.sx - start.sx, event.sy - start.sy) > _SHORTEST_DRAG:
            self._ray = (start.x, start.y, event.x - start.x, event.y - start.y)
            self.refused.clear()
            self.repaint()

    def _launch(self, start: tuple[float, float] | None) -> None:
        self.cancel(self._launch)
        self._ray = None
        if start:
            self.state.start = start
        else:
            self.refuse("drag", "", "Start the drag inside the table, and pull the way the particle should fly.")

    def data(self) -> dict[str, Any]:
        sources = {"wall": self._floor, "hole": self._holes, "circle": self._circle, "mupo": self._mupo}
        lines = {name: source.data for name, source in sources.items()} | {"orbit": self._orbit.data}
        names = np.repeat(list(lines), [len(line["x"]) for line in lines.values()])
        x, y = (np.concatenate([line[axis] for line in lines.values()]) for axis in "xy")
        rows = ~np.isnan(x)
        return {"line": names[rows], "x": x[rows], "y": y[rows]}

    def on_orbit_csv(self, _: str) -> None:
        if self.orbit:
            collisions = {name: getattr(self.orbit, name) for name in ("t", "x", "y", "z", "sin_theta")}
            self.save("orbit.csv", csv_pieces(collisions, self.state.table))
