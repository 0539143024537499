"""The marginally unstable periodic orbits (MUPOs) of a table's rooms."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from engine import limits
from engine.arguments import count_within, parse_stop
from engine.numerics import own_numerics
from engine.shapes.table import Table, rooms_of
from engine.stop import Stop
from engine.theory.choice import theory_for
from engine.theory.measures import has_tail, sea_size_of
from engine.theory.records import SUMMED_TO_Q, Mupo
from engine.theory.rooms.mupo_search import mupos_accumulate


@dataclass(frozen=True)
class MupoSearch:
    """The `mupos` are all that have q ≤ `max_q`.

    `c_rest` estimates what those beyond add to C_hat. It is None without a hole, and inf where the sum has no limit.
    """

    mupos: tuple[Mupo, ...]
    max_q: int
    c_rest: float | None


@own_numerics
def find_mupos(table: Table, max_q: int | float | str = SUMMED_TO_Q, *, stop: Stop | None = None) -> tuple[Mupo, ...]:
    """Every MUPO with q ≤ max_q, in order of q.

    A round hat's are the coprime (p, q) with cos ψ ≤ ρ < cos ψ / cos(απ/q), where ψ = απp/q (eq. 6). In other rooms the
    search may end at a lower q, which `search_mupos` gives.
    """
    rooms = rooms_of(table, "the theory of MUPOs")
    stop = parse_stop(stop)
    max_q = count_within(max_q, "max_q", 1, limits.Q_MAX)
    found: list[Mupo] = []
    for number in range(1, len(rooms) + 1):
        found += stop.during(_mupos_in(table, number, max_q, stop))
    return tuple(sorted(found, key=lambda mupo: mupo.q))


@own_numerics
def search_mupos(table: Table, max_q: int | float | str = SUMMED_TO_Q, *, stop: Stop | None = None) -> MupoSearch:
    """`find_mupos`, with how far it went and what it leaves out."""
    mupos = find_mupos(table, max_q, stop=stop)
    stop = parse_stop(stop)
    asked = count_within(max_q, "max_q", 1, limits.Q_MAX)
    reached = min(asked, *(theory_for(room).searched_to(stop) for room in table.rooms))
    if not has_tail(table):
        return MupoSearch(mupos, reached, None)
    if any(mupos_accumulate(room) for room in table.rooms):
        return MupoSearch(mupos, reached, math.inf)
    weights = []
    for room in table.rooms:
        theory = theory_for(room)
        weights.append(room.radius**2 * (theory.weight(stop, reached) + theory.unsummed_weight(reached, stop)))
    return MupoSearch(mupos, reached, sum(weights) / sea_size_of(table))


def _mupos_in(table: Table, number: int, max_q: int, stop: Stop) -> Iterator[Mupo]:
    room = table.rooms[number - 1]
    columns = theory_for(room).mupos(max_q, stop)
    fields = {name: column.tolist() for name, column in columns._asdict().items()}
    fields["s"] = fields.pop("period")
    fields["j"] = fields.pop("turns")
    del fields["weight"]
    if has_tail(table):
        fields["c"] = (columns.weight * room.radius**2 / sea_size_of(table)).tolist()
    else:
        fields["c"] = [None] * len(columns.q)
    for row in zip(*fields.values(), strict=True):
        yield Mupo(**dict(zip(fields, row, strict=True)), room=number)
