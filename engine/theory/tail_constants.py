"""The constants of the tail P_e(t) → (C_hat + C_stem)/t, from the rooms' MUPOs and from the corridors."""

import math
from dataclasses import dataclass

from engine.arguments import parse_stop
from engine.messages import roughly
from engine.numerics import own_numerics
from engine.shapes.table import Table, check_table
from engine.stop import Stop
from engine.theory.choice import theory_for
from engine.theory.corridors.listing import corridors_to_sample, search_corridors
from engine.theory.measures import has_tail, sea_size_of
from engine.theory.rooms.proofs import findings_of, has_undrained_sea

_NO_HOLE = "With no hole nothing escapes, so C is undefined."
_UNKNOWN = "No formula for C is known for this table."
_ROUNDED = (
    "C_hat and P_hat are those of the walls as they seem to be meant. As drawn, a room is off by rounding, so they "
    "hold only well before t = {time}, and are no bounds after that."
)


@dataclass(frozen=True)
class TailConstants:
    """C_hat and C_stem. Each is None without a hole, or where the table has no such theory. `total` adds the others.

    `note` says in plain words why one is missing or only a lower bound. Where a drawing's walls are off by rounding,
    the constants are those of the walls as meant. The drawing follows them only well before the time `c_holds_until`,
    and then loses that tail, so they are no bounds. On any other table that time is None.
    """

    c_hat: float | None
    c_stem: float | None
    total: float | None
    c_is_lower_bound: bool
    note: str
    c_hat_is_lower_bound: bool = False
    c_stem_is_lower_bound: bool = False
    c_holds_until: float | None = None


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
    if has_undrained_sea(table):
        return TailConstants(None, None, None, c_is_lower_bound=False, note=" ".join(findings_of(table)))
    c_hat = hat_constant(table, stop)
    c_stem = math.fsum(corridor.c or 0.0 for corridor in search.corridors)
    uncounted = table.uncounted_orbits
    rooms_hold_until = min(
        (room.holds_until for room in table.rooms if room.misfit and theory_for(room).weight(stop)), default=None
    )
    holds_until = min(filter(None, [rooms_hold_until, search.holds_until]), default=None)
    hat_falls_short = bool(uncounted)
    stem_falls_short = not search.is_complete or any(corridor.c_is_lower_bound for corridor in search.corridors)
    sentences = []
    if rooms_hold_until:
        sentences.append(_ROUNDED.format(time=roughly(rooms_hold_until)))
    if uncounted and holds_until:
        sentences.append(f"The table {uncounted}, which C_hat leaves out.")
    elif uncounted:
        sentences.append(f"C is a lower bound: the table {uncounted}, which C_hat leaves out.")
    return TailConstants(
        c_hat=c_hat,
        c_stem=c_stem,
        total=(c_hat or 0) + c_stem,
        c_is_lower_bound=(hat_falls_short or stem_falls_short) and not holds_until,
        note=" ".join(filter(None, [*sentences, search.note, *findings_of(table)])),
        c_hat_is_lower_bound=hat_falls_short and not rooms_hold_until,
        c_stem_is_lower_bound=stem_falls_short and not search.holds_until,
        c_holds_until=holds_until,
    )


def constant_to_sample(table: Table, stop: Stop) -> float:
    """C of the families that the tail method aims at, or 0 where there is no tail."""
    if not has_tail(table):
        return 0.0
    c_stem = math.fsum(corridor.c or 0.0 for corridor in corridors_to_sample(table, stop))
    return (hat_constant(table, stop) or 0) + c_stem


def hat_constant(table: Table, stop: Stop) -> float | None:
    """C_hat of a table with holes, or None if it has no room."""
    if not table.rooms:
        return None
    return sum(room.radius**2 * theory_for(room).weight(stop) for room in table.rooms) / sea_size_of(table)
