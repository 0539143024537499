"""The sizes of the island and the sea, and the rates that follow from them (eqs. 26–28, for any α)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.numerics import own_numerics
from engine.shapes.facts import ROUND_HAT
from engine.shapes.mushroom import round_mushroom
from engine.shapes.table import Table, check_table


@dataclass(frozen=True)
class Measures:
    """`island_measure` is A, `sea_area` is V, and `escape_rate` is γ in the limit of small holes.

    `mean_return_time` is Kac's mean of the times of `stream_recurrences`, such as those between entries into a stem.
    """

    perimeter: float
    island_measure: float
    mean_free_path: float
    escape_rate: float
    sea_area: float
    mean_return_time: float


def island_size(reach: Any, opening: float, floor: bool = True) -> Any:
    """The area in (z, sin θ) of the starts with |ℓ| > reach, in a room of radius 1 (eq. 26), or an array of them."""
    on_floor = np.sqrt((1 - reach) * (1 + reach)) - reach * np.arccos(reach)
    return 4 * (on_floor * floor + opening / 2 * (1 - reach))


def sea_size_of(table: Table) -> float:
    """Z = 2|∂Q|B, the area of the chaotic starts in (z, sin θ)."""
    islands = (room.radius * island_size(room.reach, room.opening, room.floor) for room in table.rooms)
    return float(2 * table.perimeter - sum(islands))


def sea_area_of(table: Table) -> float:
    """V, the table's area less the share of each room that its island fills (eq. 28)."""
    shares = [math.asin(room.reach) + room.reach * math.sqrt(1 - room.reach**2) for room in table.rooms]
    if ROUND_HAT in table.features:  # a sum, which keeps its digits in the thinnest sea
        mushroom = round_mushroom(table, "this formula")
        return mushroom.stem_area + 2 * float(mushroom.alpha) * shares[0]
    rooms = zip(table.rooms, shares, strict=True)
    return table.area - sum(room.opening * room.radius**2 * (0.5 - share / math.pi) for room, share in rooms)


@own_numerics
def measures(table: Table) -> Measures:
    """The table's measures: the mean free path is 2πV/Z, and γ = Σε/(πV) (eqs. 26–28)."""
    sea, area = sea_size_of(check_table(table)), sea_area_of(table)
    way_in = sum(2 * math.hypot(*room.mouth[2:]) for room in table.rooms if room.mouth) or table.wall_length
    return Measures(
        perimeter=table.perimeter,
        island_measure=1 - sea / (2 * table.perimeter),
        mean_free_path=2 * math.pi * area / sea,
        escape_rate=sum(end - start for start, end in table.holes) / (math.pi * area),
        sea_area=area,
        mean_return_time=math.pi * area / way_in,
    )
