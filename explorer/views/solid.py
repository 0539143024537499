"""A table in space. The browser draws and turns it, in assets/js/solid, from the few numbers that are sent here."""

import json
import math
import random
from typing import Any

import numpy as np

from engine import Mupo, MupoPath, SolidOrbit, trace_ray
from explorer.cards.export import csv_pieces
from explorer.cards.selection import mupo_and_path
from explorer.cards.view import View
from explorer.drawing import solid_lines

_DRAWN_COLLISIONS = 500
_FIRST_RAY = (0.5, 0.2, -0.3, 0.6, 0.7)  # shown until the reader launches one


def _text(points: np.ndarray, size: float) -> str:
    return json.dumps(points.round(3 - math.floor(math.log10(size))).tolist(), separators=(",", ":"))


def _from_mouth(rho: float, x: float, y: float, *heading: float) -> tuple[float, ...]:
    """A ray from the point ρ·(x, y) of the mouth, with few enough digits to read."""
    return tuple(float(f"{value:.3g}") for value in (rho * x, rho * y, 0, *heading))


class SolidView(View):
    """The solid, to turn by mouse, finger or keyboard, with its holes, an orbit and the selected MUPO."""

    slug, title = "solid", "Table"
    follows = ("table", "start", "mupo")
    places, needs = {"explore": 1}, ("solid",)
    script = "js/solid/*.js"
    urgent = True
    orbit: SolidOrbit | None = None
    mupo: Mupo | None = None
    body = track = polygon = "[]"
    _mupo_points = np.empty((0, 3))

    def refresh(self) -> None:
        state, self.solid = self.state, solid_lines.solid_of(self.state.table)
        plane = self.solid.lifted(1)[0, :2].tolist()
        self.body = json.dumps({"solid": self.solid._asdict(), "holes": state.table.holes, "plane": plane})
        ray = state.start or _from_mouth(self.solid.rho, *_FIRST_RAY)
        self.compute(self._draw_orbit, trace_ray, state.table, *ray, at_once=True)
        if state.mupo:
            self.compute(self._draw_mupo, mupo_and_path, state.table, state.selection, at_once=True)

    def _draw_orbit(self, orbit: SolidOrbit | None) -> None:
        self.orbit = orbit
        self.track = _text(solid_lines.track(orbit)[:_DRAWN_COLLISIONS], min(self.solid)) if orbit else "[]"

    def _draw_mupo(self, found: tuple[Mupo, MupoPath] | None) -> None:
        self.mupo, self.mupo_is_whole = (found[0], found[1].complete) if found else (None, True)
        self._mupo_points = self.solid.lifted(found[1].x + 1j * found[1].y if found else np.empty(0))
        self.polygon = _text(self._mupo_points, 1)

    def on_another(self, _: str) -> None:
        x, y, vx, vy, vz = (random.uniform(-0.7, 0.7) for _ in range(5))
        self.state.start = _from_mouth(self.solid.rho, x, y, vx, vy, 0.1 + abs(vz))

    def data(self) -> dict[str, Any]:
        if not (table := self.state.table).solid:
            return {}
        lines = {"wall": solid_lines.edges(table), "hole": solid_lines.holes(table), "mupo": [self._mupo_points]}
        lines["orbit"] = [solid_lines.track(self.orbit)] if self.orbit else []
        parts = [(name, number, points) for name, each in lines.items() for number, points in enumerate(each, 1)]
        names, numbers, points = zip(*parts, strict=True)
        sizes, (x, y, z) = list(map(len, points)), np.concatenate(points).T
        return {"line": np.repeat(names, sizes), "part": np.repeat(numbers, sizes), "x": x, "y": y, "z": z}

    def on_orbit_csv(self, _: str) -> None:
        if self.orbit:
            self.save("orbit.csv", csv_pieces({name: getattr(self.orbit, name) for name in "txyz"}, self.state.table))
