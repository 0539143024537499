"""Outlines for the tail method: four with counts of 10⁸ uniform starts, and one for each kind of region."""

from typing import NamedTuple

from engine import Mushroom, Outline
from tests.theory.drawings import disc, moved


class Counted(NamedTuple):
    """A table, and its `survivors` at the `COUNTED_TIMES` among so many `particles`."""

    table: Outline
    particles: float
    survivors: tuple[int, ...]


COUNTED_TIMES = (1e3, 1e4, 3e4)
COUNTED = {
    "sinai": Counted(Outline("M0 0 H2 V2 H0 Z" + disc(1, 1, 0.5), [(0.3, 0.5)]), 1e8, (25869, 2115, 701)),
    "cut-circle": Counted(
        Outline("M-0.5 0.866025403784439 V-0.866025403784439 A1 1 0 1 1 -0.5 0.866025403784439 Z", [(0.3, 0.5)]),
        1e8,
        (21430, 1852, 629),
    ),
    "open-circle": Counted(Outline(disc(0, 0, 1), [(0.3, 0.8)]), 3e7, (107761, 10738, 3553)),
    "hole-in-the-hat": Counted(
        Outline("M1 0 A1 1 0 0 1 -1 0 H-0.5 L0 -1 L0.5 0 Z", [(0.4, 0.7)]), 1e8, (82189, 8276, 2874)
    ),
}

BENT_STEM = Outline("M0.1 -1.4 L0.815 0 H1 A1 1 0 0 1 -1 0 H-0.815 L-0.3 -0.5 Z", [(0.3, 0.5)])
LEMON = Outline("M-1 0 A1.1 1.1 0 0 1 1 0 A1.1 1.1 0 0 1 -1 0 Z")
_UPRIGHT = {
    "cut-circle": COUNTED["cut-circle"].table,
    "open-circle": COUNTED["open-circle"].table,
    "hole-in-the-hat": COUNTED["hole-in-the-hat"].table,
    "ellipse": Mushroom("0.3", height=0.8, offset=0.2),
    "cut ellipse": Outline("M1 0 A1 0.3 0 0 1 -0.6 0.24 A1 0.3 0 0 1 0.28 -0.288 Z", [(4, 4.1)]),
    "wide sector": Mushroom("0.4", "0.7"),
    "floor past the centre": Outline(
        "M-1 0 H1 A1 1 0 0 1 0.6 0.8 L0.3 0.4 A3 3 0 0 0 -0.9 0.6 A3 3 0 0 0 -1 0 Z", [(0.1, 0.4)]
    ),
    "corridor on a floor": Outline(
        "M1 0 A1 1 0 0 1 -1 0 H-0.1 V-1 H0.1 V0 Z M0.12 0.1 H0.22 V0.15 H0.12 Z", [(4.3, 4.6)]
    ),
    "two hats on a floor": Outline(
        "M-3 0 H3 A1 1 0 0 1 1.04 0.28 A9 9 0 0 0 -1.04 0.28 A1 1 0 0 1 -3 0 Z", [(2.5, 2.8)]
    ),
    "ellipse in a box": Outline("M0 0 H3 V2 H0 Z M2 1.2 A0.6 0.3 30 0 1 1 0.8 A0.6 0.3 30 0 1 2 1.2 Z", [(0.1, 0.3)]),
}
TURNED = {f"turned {name}": moved(table) for name, table in _UPRIGHT.items()}
