"""What the table in the plane and its far field share: its walls, an orbit, a family and the draining ensemble."""

import json
import math
from typing import Any, ClassVar

import numpy as np
from bokeh.models import ColumnDataSource

from engine import Ensemble, InputError, MupoPath, Orbit, Stop, Table, release_ensemble, start_from_ray
from explorer.cards.bands import Band, band_of
from explorer.cards.stage import StageView
from explorer.drawing import scene, style, table_lines
from explorer.drawing.keyframes import keyframes
from explorer.model import settings
from explorer.model.state import ORBIT, State

_TWIN_SHIFT = 2.2  # how far to the right the unfolded hat is drawn


def _ensemble(table: Table, seed: int, _restarts: int, stop: Stop) -> Ensemble:
    return release_ensemble(table, seed=seed, stop=stop)


def _start_of(table: Table, ray: tuple[float, ...]) -> tuple[float, ...]:
    try:
        return start_from_ray(table, *ray)
    except InputError:
        return ()


class FlatStageView(StageView):
    """A table in the plane. A drag inside it launches an orbit, and one on a hole moves that."""

    follows: ClassVar[tuple[str, ...]] = (*ORBIT, "unfold", "restarts")
    needs, turn = ("plane",), "table_as"
    orbit_columns = ("t", "x", "y", "z", "sin_theta")
    keyframes = band_json = "null"
    band: Band | None = None
    picked = crowd = lost = 0
    _ray: tuple[float, ...] = ()

    def __init__(self, state: State | None = None) -> None:
        super().__init__(state)
        self.lines: dict[str, np.ndarray] = {}
        self._film = ColumnDataSource({"t": [], "x": [], "y": []}, name="ensemble")
        self.fragment.parts = [self._film]

    @property
    def unfolds(self) -> bool:
        return self.state.unfold and "round hat" in self.state.table.features

    def refresh(self) -> None:
        state = self.state
        if self.changed("table", state.table):
            self._ray = ()
        if self._ray:
            self.compute(self._launch, _start_of, state.table, self._ray, at_once=True)
        super().refresh()
        if self.changed("walls", state.table, self.unfolds, state.inject, bool(state.glass)):
            self._draw_walls()
            self.draw_orbit(self.story)
        self.compute(self._keep_keyframes, keyframes, state.table, keep=state.table.shape, can_wait=True)
        if state.shows_ensemble:
            self.compute(self._draw_ensemble, _ensemble, state.table, state.seed, state.restarts)
        if state.family:
            self.compute(self._draw_band, band_of, state.table, state.family)

    def _draw_band(self, band: Band | None) -> None:
        self.band, self.band_json = None, "null"
        if band and band.is_missing:
            self.state.family = ""
        elif band:
            self.band = band
            self.band_json = scene.band(band.areas, band.orbits, self.state.table)

    def _keep_keyframes(self, text: str | None) -> None:
        self.keyframes = text or "null"

    def _draw_walls(self) -> None:
        table, twin, slits = self.state.table, np.empty(0), []
        borders = [table_lines.island_borders(table)]
        if self.unfolds:
            # Reflecting the hat across its base walls puts a copy of the mouth's edge every M = 2απ.
            hat, circle = table.rooms[0], np.exp(2j * np.linspace(0, math.pi, 120))
            turns = np.arange(0, 2 * math.pi - 1e-9, hat.opening) - hat.opening / 2
            slits = [[_TWIN_SHIFT, _TWIN_SHIFT + 1j * hat.reach * np.exp(1j * turn)] for turn in turns]
            twin, borders = _TWIN_SHIFT + circle, [*borders, _TWIN_SHIFT + hat.reach * circle]
        self.lines = {
            "walls": table_lines.walls(table),
            "holes": table_lines.holes(table),
            "foci": table_lines.foci(table),
        }
        self.lines |= {"borders": table_lines.joined(borders), "twin": twin, "slit": table_lines.joined(slits)}
        self.height = np.nanmax(self.lines["walls"].imag) - np.nanmin(self.lines["walls"].imag)
        drawn = {name: scene.line(points, table) for name, points in self.lines.items()}
        exits = {"inject": self.state.inject, "has_glass": bool(self.state.glass)}
        self.body = scene.as_json(drawn | scene.hole_places(table) | exits | {"values": scene.values(table)})

    @property
    def caustic(self) -> np.ndarray:
        return table_lines.caustic(self.state.table, self.orbit) if self.orbit and self.state.start else np.empty(0)

    def tracks(self, orbit: Orbit) -> dict[str, Any]:
        """The orbit as the browser plays it, with its twin in the unfolded hat at the same times."""
        tracks, table = [], self.state.table
        times, path = table_lines.flight(table, orbit, with_way_out=bool(self.state.glass))
        t = times
        if self.unfolds and len(orbit.unfolded_t):
            t, twin = np.union1d(t, orbit.unfolded_t), _TWIN_SHIFT + orbit.unfolded_x + 1j * orbit.unfolded_y
            tracks.append(np.interp(t, orbit.unfolded_t, twin, left=np.nan, right=np.nan))
        lines = [scene.line(each, table) for each in (np.interp(t, times, path), *tracks)]
        return {"t": t.round(5 - table.decade).tolist(), "tracks": lines, "caustic": scene.line(self.caustic, table)}

    def placed(self, path: MupoPath) -> np.ndarray:
        return path.x + 1j * path.y

    def _draw_ensemble(self, ensemble: Ensemble | None) -> None:
        if ensemble is None:
            self.crowd = self.lost = 0
            style.clear(self._film)
            return
        self.picked, self.crowd, self.lost = int(ensemble.picked.sum()), ensemble.crowd, ensemble.lost
        x, y = (
            [row[:count] for row, count in zip(rows, ensemble.alive, strict=True)] for rows in (ensemble.x, ensemble.y)
        )
        self._film.data = {"t": ensemble.t, "x": x, "y": y}

    def on_drag_hole(self, text: str) -> None:
        """Take the holes that a drag has `kept`, and the ranges of z of those that it has `moved`."""
        try:
            drag = json.loads(text)
            holes = [*drag["kept"], *(self.state.table.hole_at(start, end) for start, end in drag["moved"])]
        except (ValueError, TypeError, KeyError, RecursionError):
            raise InputError("the hole's place did not arrive whole; drag it again") from None
        self.state.move_holes(holes)

    def on_launch(self, text: str) -> None:
        self._ray = settings.read_list(text, "launch", "x, y, vx, vy")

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
        named = {"wall": "walls", "hole": "holes", "circle": "borders", "focus": "foci"}
        lines = {name: self.lines.get(key, np.empty(0)) for name, key in named.items()}
        lines |= {"mupo": self.mupo_points, "caustic": self.caustic}
        if self.band:
            lines["band"] = table_lines.joined([*self.band.areas, *self.band.orbits])
        lines["orbit"] = self.orbit.x + 1j * self.orbit.y if self.orbit else np.empty(0)
        names, points = np.repeat(list(lines), list(map(len, lines.values()))), np.concatenate(list(lines.values()))
        rows = ~np.isnan(points)
        return {"line": names[rows], "x": points.real[rows], "y": points.imag[rows]}
