"""The sizes of the island and the sea, and the rates that follow from them (eqs. 26–28, for any α)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.numerics import own_numerics
from engine.table import Mushroom, check_table


@dataclass(frozen=True)
class Measures:
    """`island_measure` is A, `sea_area` is V, and `escape_rate` is γ in the limit of small holes.

    `mean_return_time` is the mean time between entries into the stem of the closed table (Kac's lemma).
    """

    perimeter: float
    island_measure: float
    mean_free_path: float
    escape_rate: float
    sea_area: float
    mean_return_time: float


def sea_size(rho: Any, alpha: float, perimeter: Any) -> Any:
    """Z = 2|∂Q|B, the area of the chaotic starts in (z, sin θ). ρ and the perimeter may be arrays."""
    island = np.sqrt((1 - rho) * (1 + rho)) - rho * np.arccos(rho) + alpha * math.pi * (1 - rho)
    return 2 * perimeter - 4 * island


def sea_size_of(table: Mushroom) -> float:
    return float(sea_size(float(table.rho), float(table.alpha), table.perimeter))


@own_numerics
def measures(table: Mushroom) -> Measures:
    """The table's measures: V = Q_s + 2α(arcsin ρ + ρ√(1−ρ²)), mean free path 2πV/Z and γ = Σε/(πV)."""
    rho, sea = float(check_table(table).rho), sea_size_of(table)
    area = table.stem_area + 2 * float(table.alpha) * (math.asin(rho) + rho * math.sqrt(1 - rho**2))
    return Measures(
        perimeter=table.perimeter,
        island_measure=1 - sea / (2 * table.perimeter),
        mean_free_path=2 * math.pi * area / sea,
        escape_rate=sum(end - start for start, end in table.holes) / (math.pi * area),
        sea_area=area,
        mean_return_time=math.pi * area / (2 * rho),
    )
