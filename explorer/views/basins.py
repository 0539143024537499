"""The escape basins: the map of escape times, coloured by the hole that each start leaves by."""

import numpy as np

from engine import limits, parse_count
from explorer.cards.escape_map import ISLAND, SHADES, SURVIVES, EscapeMap
from explorer.cards.escape_view import EscapeMapView
from explorer.cards.view import Size
from explorer.drawing import style

_BASIN_SHADES = [shade for shades in style.BASINS for shade in shades]
_STEPS = len(style.BASINS[0])
_BLANK = SURVIVES - 1  # the code of the basins that are not singled out
_HOLES_IN_A_ROW = 6  # of the key


class BasinsView(EscapeMapView):
    """Which way out each start on the boundary takes."""

    slug, title = "basins", "Escape basins"
    places, assumes = {"exits": 2}, ("exits",)
    shades, hole_alpha = (*_BASIN_SHADES, *[style.PAPER] * (SHADES - len(_BASIN_SHADES))), 0
    singled_out = 0  # the number of the only hole whose basin is on show, if any

    @property
    def least_sizes(self) -> tuple[Size, ...]:  # type: ignore[override]
        rows = 1.6 * (len(self.state.table.holes) // _HOLES_IN_A_ROW + bool(self.state.glass))
        return Size(34, 24 + rows), Size(28, 27 + rows)

    def refresh(self) -> None:
        if self.changed("holes", self.state.table.holes):  # which may have other numbers now
            self.singled_out = 0
        super().refresh()
        if self.changed("singled out", self.singled_out) and self.picture:
            self.show_picture(self.picture)

    def codes_of(self, picture: EscapeMap) -> np.ndarray:
        basin = np.where(picture.hole < 0, limits.HOLES_MAX, picture.hole - 1).astype(np.int16)
        step = (picture.codes.astype(np.int16) - ISLAND - 1) * _STEPS // SHADES
        codes = ISLAND + 1 + _STEPS * basin + step
        if self.singled_out:
            codes[picture.hole != self.singled_out] = _BLANK
        return np.where(picture.hole == 0, picture.codes, codes).astype(np.uint8)

    def on_single_out(self, text: str) -> None:
        number = parse_count(text, "hole")
        self.singled_out = 0 if number == self.singled_out or number > len(self.state.table.holes) else number

    def settings_in_words(self) -> list[str]:
        alone = [f"the basin of hole {self.singled_out} alone"] if self.singled_out else []
        return [*super().settings_in_words(), *alone]
