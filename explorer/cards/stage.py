"""What the table's two views share. The browser draws them, in assets/js/stage.js, from the numbers sent here."""

from typing import Any

import numpy as np

from engine import Mupo, MupoPath
from explorer.cards.export import csv_pieces
from explorer.cards.selection import mupo_and_path
from explorer.cards.story import Story
from explorer.cards.view import Size, View
from explorer.drawing import scene, table_lines
from explorer.model.starts import start_in_words

_STORY_SECONDS, _FASTEST = 8.5, 6  # an example plays faster to end in time, by this factor at most


class StageView(View):
    """A view that shows the table itself, in the plane or in space, with an orbit and the selected MUPO.

    `body`, `track` and `polygon` are the JSON of those three, which the template hands to the browser.
    """

    title = "Table"
    least_sizes: tuple[Size, ...] = (Size(17, 19),)
    urgent = has_picture = True
    orbit_columns: tuple[str, ...]
    story: Story | None = None
    mupo: Mupo | None = None
    mupo_is_whole = True
    body = track = polygon = "null"
    height = 1.0
    mupo_points = np.empty(0)

    @property
    def orbit(self) -> Any:
        return self.story and self.story.orbit

    @property
    def sketch(self) -> str:
        """The outline as SVG path data, which stands in until the browser has run the script."""
        return "" if self.session.has_ticked else table_lines.icon(self.state.table, 0.01)

    def refresh(self) -> None:
        self.follow_orbit(self.draw_orbit)
        if self.state.mupo:
            self.compute(self._draw_mupo, mupo_and_path, self.state.table, self.state.selection, at_once=True)

    def settings_in_words(self) -> list[str]:
        injection = [] if self.state.inject is None else [f"injected through hole {self.state.inject}"]
        return [*injection, *self.glass_in_words, *self.start_in_words]

    @property
    def start_in_words(self) -> list[str]:
        return [start_in_words(self.state.table, self.state.start)] if self.state.start else []

    def tracks(self, orbit: Any) -> dict[str, Any]:
        """An orbit as the browser plays it: the times `t`, the `tracks` of points at those times, and further lines."""
        raise NotImplementedError

    def placed(self, path: MupoPath) -> np.ndarray:
        raise NotImplementedError

    def draw_orbit(self, story: Story | None) -> None:
        self.story, self.track = story, "null"
        if not story:
            return
        t, speed, told = story.orbit.t, scene.speed(self.state.table, self.height), {}
        if self.state.shows_example:
            speed = float(np.clip(t[-1] / _STORY_SECONDS, speed, _FASTEST * speed))
            told = {
                "chapters": story.chapters,
                "cling": story.episode and (t[story.episode[0]] - 1e-4, t[story.episode[-1]] + 1e-4),
            }
        self.track = scene.as_json(self.tracks(story.orbit) | {"speed": speed} | {k: v for k, v in told.items() if v})

    def _draw_mupo(self, found: tuple[Mupo, MupoPath] | None) -> None:
        self.mupo, self.mupo_is_whole = (found[0], found[1].complete) if found else (None, True)
        self.mupo_points = self.placed(found[1]) if found else np.empty(0)
        self.polygon = scene.as_json(found and scene.line(self.mupo_points, self.state.table))

    def on_orbit_csv(self, _: str) -> None:
        if self.orbit:
            columns = {name: getattr(self.orbit, name) for name in self.orbit_columns}
            self.save("orbit.csv", csv_pieces(columns, self.state.table))
