"""The constants of the tail P_e(t) → (C_hat + C_stem)/t, from the rooms' MUPOs and from the corridors."""

import math
from dataclasses import dataclass

from engine.arguments import parse_stop
from engine.messages import roughly
from engine.numerics import own_numerics
from engine.shapes.table import Table, check_table
from engine.stop import Stop
from engine.theory.choice import theory_for
from engine.theory.corridors.listing import search_corridors
from engine.theory.measures import sea_size_of
from engine.theory.rooms.proofs import findings_of

_NO_HOLE = "With no hole nothing escapes, so C is undefined."
_UNKNOWN = "No formula for C is known for this table."
_ROUNDED = (
    "C_hat and P_hat are those of the walls as they seem to be meant. As drawn, a room is off by rounding, so they "
    "hold only well before t = {time}, and are no bounds after that. The table also {uncounted}."
)


@dataclass(frozen=True)
class TailConstants:
    """C_hat and C_stem. Each is None without a hole, or where the table has no such theory. `total` adds the others.

    `note` says in plain words why one is missing or only a lower bound.
    """

    c_hat: float | None
    c_stem: float | None
    total: float | None
    c_is_lower_bound: bool
    note: str
    c_hat_is_lower_bound: bool = False
    c_stem_is_lower_bound: bool = False


@own_numerics
def tail_constants(table: Table, *, stop: Stop | None = None) -> TailConstants:
    """C_hat, summed over the MUPOs of every room (eq. 36), and C_stem, over the corridors (eqs. 39 and 54)."""
    check_table(table)
    stop = parse_stop(stop)
    if not table.holes:
        return TailConstants(None, None, None, c_is_lower_bound=False, note=_NO_HOLE)
    search = search_corridors(table, stop=stop)
    if not (table.rooms or search.corridors):
        return TailConstants(None, None, None, c_is_lower_bound=False, note=_UNKNOWN)
    c_hat = hat_constant(table, stop)
    c_stem = math.fsum(corridor.c or 0.0 for corridor in search.corridors)
    c_stem_is_lower_bound = not search.is_complete or any(corridor.c_is_lower_bound for corridor in search.corridors)
    uncounted = table.uncounted_orbits
    shortfall = f"C is a lower bound: the table {uncounted}, which C_hat leaves out." if uncounted else ""
    if rounded := [room for room in table.rooms if room.misfit and theory_for(room).weight(stop)]:
        shortfall = _ROUNDED.format(time=roughly(min(room.horizon for room in rounded)), uncounted=uncounted)
    return TailConstants(
        c_hat=c_hat,
        c_stem=c_stem,
        total=(c_hat or 0) + c_stem,
        c_is_lower_bound=bool(uncounted) or c_stem_is_lower_bound,
        note=" ".join(filter(None, [shortfall, search.note, *findings_of(table)])),
        c_hat_is_lower_bound=bool(uncounted),
        c_stem_is_lower_bound=c_stem_is_lower_bound,
    )


def hat_constant(table: Table, stop: Stop) -> float | None:
    """C_hat of a table with holes, or None if it has no room."""
    if not table.rooms:
        return None
    return sum(room.radius**2 * theory_for(room).weight(stop) for room in table.rooms) / sea_size_of(table)
