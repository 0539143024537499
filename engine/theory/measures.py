"""The sizes of the island and the sea, and the mean times that follow from them (eqs. 26–28, for any α).

With |∂Q| the perimeter, A the island's fraction of the Birkhoff coordinates (z, sin θ) and B = 1 − A the sea's,

    Z = 2|∂Q|B        mean free path = 2πV/Z        γ = Σε/(πV)        mean return time = πV/(length of the section)

V is the table's area times the sea's fraction of the flow, and Σε is the length of the holes. All three times are
cases of Kac's lemma. tests/shapes/test_every_shape.py compares them with traced orbits.
"""

import math
from dataclasses import dataclass, field

from engine.messages import parse_choice
from engine.numerics import own_numerics
from engine.shapes.facts import ROUND_HAT, UNKNOWN_ISLANDS
from engine.shapes.mushroom import round_mushroom
from engine.shapes.solid import Solid
from engine.shapes.table import Table, check_table
from engine.theory.defocusing import is_defocusing
from engine.theory.rooms.islands import island_area_of, island_of_dome, island_size_of, sea_of_dome, sea_of_half_disc
from engine.theory.rooms.proofs import has_undrained_sea
from engine.theory.sections import parse_section

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Measures:
    """A table's sizes and mean times.

    `island_measure` is A, the regular fraction of (z, sin θ). `sea_area` is V, the area times the chaotic fraction of
    the flow. `escape_rate` is the γ of e^(−γt), in the limit of small holes. `mean_return_time` is Kac's mean of the
    times of `stream_recurrences`, such as those between entries into a stem. It is nan if the section has no sea.

    All of these allow only for the islands of the table's rooms. `island_is_lower_bound` says that it may have others,
    so that A is at least this, and an A of 0 only means that no island is known. `stream_recurrences` and
    `stream_lyapunov` then measure the rest. An outline's `sea_area` and `mean_free_path` are those of the whole table,
    unless its sea is asked for.

    If `island_leaks`, a room is off by rounding. A is then that of the walls as meant, and is no bound. If
    `sea_is_undrained`, no hole can be reached from outside one room, so `escape_rate` doesn't apply.
    """

    perimeter: float
    island_measure: float
    mean_free_path: float
    escape_rate: float
    sea_area: float
    mean_return_time: float
    island_is_lower_bound: bool = field(default=False, kw_only=True)
    island_leaks: bool = field(default=False, kw_only=True)
    sea_is_undrained: bool = field(default=False, kw_only=True)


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
def measures(table: Table, *, starts: str | None = None) -> Measures:
    """The table's measures: the mean free path is 2πV/Z, and γ = Σε/(πV) (eqs. 26–28).

    In space they are 4V/(S·B) and the holes' area over 4V, with `perimeter` the surface S and `sea_area` a volume.
    With `starts="sea"`, V and the mean free path of an outline or an oval leave out its known islands, as others' do.
    """
    is_sea_asked_for = starts is not None and parse_choice(starts, "starts", ("sea", "all")) == "sea"
    if solid := check_table(table).solid:
        return _in_space(table, solid)
    sea = sea_size_of(table)
    sea_area = sea_area_of(table)
    is_whole = bool(table.features & UNKNOWN_ISLANDS) and not is_sea_asked_for
    size, area = (2 * table.perimeter, table.area) if is_whole else (sea, sea_area)
    island_leaks = any(room.misfit and room.has_island for room in table.rooms)
    return Measures(
        perimeter=table.perimeter,
        island_measure=1 - sea / (2 * table.perimeter),
        mean_free_path=2 * math.pi * area / size,
        escape_rate=_length_of_holes(table) / (math.pi * sea_area),
        sea_area=area,
        mean_return_time=_mean_return_time(table.closed),
        island_is_lower_bound=not (table.is_one_sea or island_leaks or is_defocusing(table)),
        island_leaks=island_leaks,
        sea_is_undrained=has_undrained_sea(table),
    )


def has_tail(table: Table) -> bool:
    """Whether a family's neighbours escape in the end, so that it has a term of C."""
    return bool(table.holes) and not has_undrained_sea(table)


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
        island_is_lower_bound=not table.is_one_sea,
    )


def _length_of_holes(table: Table) -> float:
    return sum(end - start for *_, start, end in table.holes)


def _mean_return_time(closed: Table) -> float:
    """It is nan for a wall that lies wholly in an island."""
    size = parse_section(closed, None).size_outside_islands(closed)
    return 2 * math.pi * sea_area_of(closed) / size if size > _ROUNDING * closed.perimeter else math.nan
