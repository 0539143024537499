"""The table at true aspect, with the launched orbit, the selected MUPO and the draining ensemble."""

import math
from typing import Any

import numpy as np
from bokeh.events import Pan, PanEnd, PanStart
from bokeh.models import ColumnDataSource, CustomJS, DataRange1d, Label
from bokeh.plotting import figure

from engine import Ensemble, InputError, Mupo, MupoPath, Orbit, Stop, Table, release_ensemble, start_from_ray
from explorer.cards.export import csv_pieces
from explorer.cards.selection import mupo_and_path
from explorer.cards.view import View
from explorer.drawing import style, table_lines
from explorer.drawing.style import columns

_DRAWN_COLLISIONS = 300  # of the faint path under the moving trail
_TWIN_SHIFT = 2.2  # how far to the right the unfolded hat is drawn
_SHORTEST_DRAG = 4  # pixels
_AIM = """
if (cb_obj.event_name === "panstart") aim.data = {x: [cb_obj.x], y: [cb_obj.y]}
else if (cb_obj.event_name === "panend") aim.data = {x: [], y: []}
else aim.data = {x: [aim.data.x[0], cb_obj.x], y: [aim.data.y[0], cb_obj.y]}
"""


def _ensemble(table: Table, seed: int, _restarts: int, stop: Stop) -> Ensemble:
    return release_ensemble(table, seed=seed, stop=stop)


def _start_of(table: Table, ray: tuple[float, ...]) -> tuple[float, ...]:
    try:
        return start_from_ray(table, *ray)
    except InputError:
        return ()


def _path(*lines: Any) -> dict[str, np.ndarray]:
    """A source's data for lines of points x + iy."""
    points = lines[0] if len(lines) == 1 else table_lines.joined(lines)
    return columns(x=np.real(points), y=np.imag(points))


class TableView(View):
    """The table. Drag inside it to launch an orbit."""

    slug, title = "table", "Table"
    follows = ("table", "start", "mupo", "room", "unfold", "ensemble", "seed", "restarts")
    behaviours = ("orbit", "ensemble")
    places, needs, turn = {"explore": 1, "stem": 1, "closed": 1}, ("plane",), "table_as"
    urgent = True
    orbit: Orbit | None = None
    mupo: Mupo | None = None
    mupo_is_whole = True
    picked = crowd = lost = 0
    _grabbed: PanStart | None = None
    _ray: tuple[float, ...] = ()

    def build(self) -> list[figure]:
        spans = {name: DataRange1d(range_padding=0.06) for name in ("x_range", "y_range")}
        plot = style.make_figure(self.slug, match_aspect=True, **spans)
        plot.update(outline_line_color=None, min_border_right=4)
        plot.axis.visible = plot.grid.visible = False
        self._floor, self._circle, self._holes, self._twin, self._slit, self._mupo, self._track = (
            ColumnDataSource(_path(), name=f"table-{name}")
            for name in ("outline", "circle", "holes", "twin", "slit", "mupo", "track")
        )
        self._obstacles, self._foci, self._caustic = (
            ColumnDataSource(_path(), name=f"table-{name}") for name in ("obstacles", "foci", "caustic")
        )
        self._orbit = ColumnDataSource(self._animated(None), name="orbit")
        self._frames = ColumnDataSource({"t": [], "x": [], "y": []}, name="ensemble")
        trail = ColumnDataSource(columns(x0=[], y0=[], x1=[], y1=[], alpha=[]), name="orbit-trail", syncable=False)
        head, dots, aim = (
            ColumnDataSource(_path(), name=name, syncable=False) for name in ("orbit-head", "ensemble-dots", "aim")
        )
        plot.patch(source=self._floor, fill_color=style.FLOOR, line_color=None)
        plot.patch(source=self._obstacles, fill_color=style.PAPER, line_color=None)
        plot.line(source=self._circle, line_color=style.MUTED, line_dash="dashed")
        plot.line(source=self._track, line_color=style.ORBIT, line_alpha=0.3)
        plot.line(source=self._caustic, line_color=style.INK, line_dash=[2, 3], line_width=1.5)
        plot.line(source=self._mupo, line_color=style.SELECTED, line_width=1.3, line_join="round")
        plot.scatter(source=dots, size=3, fill_color=style.SIMULATION, line_color=None)
        walls = [
            plot.line(source=source, line_color=style.INK, line_width=2, line_join="round")
            for source in (self._floor, self._twin)
        ]
        plot.line(source=self._slit, line_color=style.MUTED, line_width=3)
        plot.scatter(source=self._foci, size=7, fill_color=style.PAPER, line_color=style.INK, line_width=1.5)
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

    @property
    def unfolds(self) -> bool:
        return self.state.unfold and "round hat" in self.state.table.features

    def refresh(self) -> None:
        state = self.state
        if self.changed("table", state.table):
            self._ray = ()
        if self._ray:
            self.compute(self._launch, _start_of, state.table, self._ray, at_once=True)
        self.follow_orbit(self._draw_orbit)
        if self.changed("walls", state.table, self.unfolds):
            self._draw_walls()
            self._draw_orbit(self.orbit)
        if state.mupo:
            self.compute(self._draw_mupo, mupo_and_path, state.table, state.selection, at_once=True)
        if state.ensemble:
            self.compute(self._draw_ensemble, _ensemble, state.table, state.seed, state.restarts)

    def _draw_walls(self) -> None:
        table = self.state.table
        self._floor.data, self._holes.data = _path(table_lines.walls(table)), _path(table_lines.holes(table))
        for source, points in ((self._obstacles, table_lines.obstacles(table)), (self._foci, table_lines.foci(table))):
            if len(points) or len(source.data["x"]):  # which spares most tables two messages a step of a drag
                source.data = _path(points)
        borders = [table_lines.island_borders(table)]
        if self.unfolds:
            # Reflecting the hat across its base walls puts a copy of the mouth's edge every M = 2απ.
            hat, circle = table.rooms[0], np.exp(2j * np.linspace(0, math.pi, 120))
            turns = np.arange(0, 2 * math.pi - 1e-9, hat.opening) - hat.opening / 2
            self._twin.data = _path(_TWIN_SHIFT + circle)
            self._slit.data = _path(
                *([_TWIN_SHIFT, _TWIN_SHIFT + 1j * hat.reach * np.exp(1j * turn)] for turn in turns)
            )
            borders.append(_TWIN_SHIFT + hat.reach * circle)
        else:
            style.clear(self._twin, self._slit)
        self._circle.data = _path(*borders)

    def _animated(self, orbit: Orbit | None) -> dict[str, np.ndarray]:
        """The orbit and its unfolded twin at the same times."""
        if orbit is None:
            return columns(t=[], x=[], y=[], twin_x=[], twin_y=[], scale=[])
        t, twin_x, twin_y = orbit.t, np.full(len(orbit.t), np.nan), np.full(len(orbit.t), np.nan)
        if self.unfolds and len(orbit.unfolded_t):
            t = np.union1d(orbit.t, orbit.unfolded_t)
            twin_x, twin_y = (
                np.interp(t, orbit.unfolded_t, values, left=np.nan, right=np.nan)
                for values in (orbit.unfolded_x + _TWIN_SHIFT, orbit.unfolded_y)
            )
        height = np.nanmax(self._floor.data["y"]) - np.nanmin(self._floor.data["y"])
        scale = np.full(len(t), math.sqrt(2 * height * self.state.table.unit))
        x, y = np.interp(t, orbit.t, orbit.x), np.interp(t, orbit.t, orbit.y)
        return columns(t=t, x=x, y=y, twin_x=twin_x, twin_y=twin_y, scale=scale)

    def _draw_orbit(self, orbit: Orbit | None) -> None:
        if orbit is None and self.orbit is None:
            return
        self.orbit = orbit
        self._orbit.data = path = self._animated(orbit)
        pairs = (("x", "y"), ("twin_x", "twin_y"))
        self._track.data = _path(*((path[x] + 1j * path[y])[:_DRAWN_COLLISIONS] for x, y in pairs))
        self._caustic.data = _path(table_lines.caustic(self.state.table, orbit) if orbit else [])

    @property
    def marks(self) -> list[str]:
        """Which of the marks that need explaining are on show."""
        return [name for name, source in (("foci", self._foci), ("caustic", self._caustic)) if len(source.data["x"])]

    def _draw_mupo(self, found: tuple[Mupo, MupoPath] | None) -> None:
        self.mupo, self.mupo_is_whole = (found[0], found[1].complete) if found else (None, True)
        style.clear(self._mupo)
        if found:
            self._mupo.data = columns(x=found[1].x, y=found[1].y)

    def _draw_ensemble(self, ensemble: Ensemble | None) -> None:
        if ensemble is None:
            self.crowd = self.lost = 0
            style.clear(self._frames)
            return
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

    def _launch(self, start: tuple[float, ...] | None) -> None:
        if start is None:
            return
        self._ray = ()
        self.repaint()
        if start:
            self.state.start = start
        else:
            self.refuse("drag", "", "Start the drag inside the table, and pull the way the particle should fly.")

    def data(self) -> dict[str, Any]:
        sources = {"wall": self._floor, "hole": self._holes, "circle": self._circle, "mupo": self._mupo}
        sources |= {"focus": self._foci, "caustic": self._caustic}
        lines = {name: source.data for name, source in sources.items()} | {"orbit": self._orbit.data}
        names = np.repeat(list(lines), [len(line["x"]) for line in lines.values()])
        x, y = (np.concatenate([line[axis] for line in lines.values()]) for axis in "xy")
        rows = ~np.isnan(x)
        return {"line": names[rows], "x": x[rows], "y": y[rows]}

    def on_redraw(self, _: str) -> None:
        self.state.draw_on(self.state.table)

    def on_orbit_csv(self, _: str) -> None:
        if self.orbit:
            collisions = {name: getattr(self.orbit, name) for name in ("t", "x", "y", "z", "sin_theta")}
            self.save("orbit.csv", csv_pieces(collisions, self.state.table))
