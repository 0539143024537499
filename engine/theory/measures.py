"""The sizes of the island and the sea, and the mean times that follow from them (eqs. 26–28, for any α).

With |∂Q| the perimeter, A the island's fraction of the Birkhoff coordinates (z, sin θ) and B = 1 − A the sea's,

    Z = 2|∂Q|B        mean free path = 2πV/Z        γ = Σε/(πV)        mean return time = πV/(length of the section)

V is the table's area times the sea's fraction of the flow, and Σε is the length of the holes. All three times are
cases of Kac's lemma. tests/shapes/test_every_shape.py compares them with traced orbits.
"""

import math
from dataclasses import dataclass

from engine.numerics import own_numerics
from engine.shapes.facts import DRAWN, ROUND_HAT
from engine.shapes.mushroom import round_mushroom
from engine.shapes.solid import Solid
from engine.shapes.table import Table, check_table
from engine.theory.rooms.islands import island_area_of, island_of_dome, island_size_of, sea_of_dome, sea_of_half_disc


@dataclass(frozen=True)
class Measures:
    """A table's sizes and mean times.

    `island_measure` is A, the regular fraction of (z, sin θ). `sea_area` is V, the area times the chaotic fraction of
    the flow. `escape_rate` is the γ of e^(−γt), in the limit of small holes. `mean_return_time` is Kac's mean of the
    times of `stream_recurrences`, such as those between entries into a stem.

    An outline's rooms depend on its holes, and it may have further islands. So its `sea_area`, `mean_free_path` and
    `mean_return_time` are those of the whole table, while A and γ allow for the islands of its rooms.
    """

    perimeter: float
    island_measure: float
    mean_free_path: float
    escape_rate: float
    sea_area: float
    mean_return_time: float


def sea_size_of(table: Table) -> float:
    """Z = 2|∂Q|B, the sea's area in (z, sin θ). In space it is S·B, the surface times the sea's fraction."""
    if table.solid:
        return table.perimeter - island_of_dome(table.solid.rho)
    return 2 * table.perimeter - sum(island_size_of(room) for room in table.rooms)


def sea_area_of(table: Table) -> float:
    """V, the table's area less what the islands fill (eq. 28)."""
    if table.solid:
        return table.solid.volume_below + sea_of_dome(table.solid.rho)
    if ROUND_HAT not in table.features:
        return table.area - sum(island_area_of(room) for room in table.rooms)
    # A sum keeps its digits in the thinnest sea, where a difference would not.
    mushroom = round_mushroom(table, "this formula")
    return mushroom.stem_area + 2 * float(mushroom.alpha) * sea_of_half_disc(float(mushroom.rho))


@own_numerics
def measures(table: Table) -> Measures:
    """The table's measures: the mean free path is 2πV/Z, and γ = Σε/(πV) (eqs. 26–28).

    In space they are 4V/(S·B) and the holes' area over 4V, with `perimeter` the surface S and `sea_area` a volume.
    """
    if solid := check_table(table).solid:
        return _in_space(table, solid)
    sea = sea_size_of(table)
    sea_area = sea_area_of(table)
    size, area = (2 * table.perimeter, table.area) if DRAWN in table.features else (sea, sea_area)
    # Recurrences are timed on the closed table, which keeps an island that a hole in its room would drain.
    closed_area = area if DRAWN in table.features or ROUND_HAT in table.features else sea_area_of(table.closed)
    return Measures(
        perimeter=table.perimeter,
        island_measure=1 - sea / (2 * table.perimeter),
        mean_free_path=2 * math.pi * area / size,
        escape_rate=_length_of_holes(table) / (math.pi * sea_area),
        sea_area=area,
        mean_return_time=math.pi * closed_area / _length_of_section(table),
    )


def _in_space(table: Table, solid: Solid) -> Measures:
    sea = sea_size_of(table)
    volume = sea_area_of(table)
    return Measures(
        perimeter=table.perimeter,
        island_measure=1 - sea / table.perimeter,
        mean_free_path=4 * volume / sea,
        escape_rate=_length_of_holes(table) * solid.base / (4 * volume),
        sea_area=volume,
        mean_return_time=4 * volume / (math.pi * solid.rho**2),
    )


def _length_of_holes(table: Table) -> float:
    return sum(end - start for *_, start, end in table.holes)


def _length_of_section(table: Table) -> float:
    """The length of the Poincaré section whose returns are timed: the rooms' mouths, or else one wall."""
    if mouths := table.mouths:
        return sum(2 * math.hypot(mouth.half_width, mouth.rise) for mouth in mouths)
    return table.return_wall.z_end - table.return_wall.z_start
