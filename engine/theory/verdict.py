"""Whether a table's rooms have no MUPOs, finitely many or infinitely many, with the proof in words.

The proofs themselves are in `round_hat/verdict.py` and `rooms/proofs.py`.
"""

from collections.abc import Sequence
from dataclasses import replace

from engine.arguments import parse_stop
from engine.numerics import own_numerics
from engine.shapes.facts import Room
from engine.shapes.table import Table, rooms_of
from engine.stop import Stop
from engine.theory.choice import theory_for
from engine.theory.corridors.listing import has_bouncing_balls
from engine.theory.interface import PROOF_SECONDS
from engine.theory.records import Verdict

_STRONGEST_FIRST = ("infinite", "undecided", "finite", "mupo-free")


@own_numerics
def verdict(table: Table, *, stop: Stop | None = None) -> Verdict:
    """How many MUPOs the rooms have (eq. 6). Anything but "undecided" is proved. The search ends after about 2 s."""
    rooms = rooms_of(table, "the theory of MUPOs")
    stop = parse_stop(stop)
    verdicts = [theory_for(room).verdict(PROOF_SECONDS / len(rooms), stop) for room in stop.during(rooms)]
    return _with_caveat(table, verdicts[0] if len(rooms) == 1 else _combined(rooms, verdicts), stop)


def _combined(rooms: Sequence[Room], verdicts: list[Verdict]) -> Verdict:
    kind = min((each.kind for each in verdicts), key=_STRONGEST_FIRST.index)
    reasons = tuple(
        f"{room.name.capitalize()}, {each.kind}: {' '.join(each.reasons)}"
        for room, each in zip(rooms, verdicts, strict=True)
    )
    checked_to = None
    if kind == "undecided":
        checked_to = min((each.checked_to for each in verdicts if each.kind == kind and each.checked_to), default=None)
    return Verdict(kind, reasons, "", None, checked_to=checked_to, rooms=tuple(verdicts))


def _with_caveat(table: Table, result: Verdict, stop: Stop) -> Verdict:
    """The verdict, with a last reason that says what else may make the table sticky."""
    rooms = table.rooms
    others = {}
    if has_bouncing_balls(table, stop):
        others["bouncing balls"] = "bouncing balls between parallel walls"
    if any(room.has_through_orbits for room in table.closed.rooms):
        others["through-orbits"] = "through-orbits, which cross the stem's mouth without touching its walls (α > ½)"
    sentences = []
    if others:
        sentences.append(f"This table also has sticky {', and '.join(others.values())}.")
    if not table.is_one_sea:
        sentences.append("Nothing proves that the table has no further island.")
    if not sentences:
        return result
    owner = f"{rooms[0].name}'s" if len(rooms) == 1 else "rooms'"
    caveat = " ".join([f"The verdict covers the {owner} MUPOs only.", *sentences])
    return replace(result, reasons=(*result.reasons, caveat), caveat=caveat, other_orbits=tuple(others))
