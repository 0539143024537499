"""What can be proved about the MUPOs of a room that is no round hat, and what else is worth saying of it, in sentences.

Only special rooms have a proof, such as Bunimovich's mushroom, whose mouth ends on the foci. For the others the verdict
is "undecided", with a count. tests/theory/test_proofs.py tries the near misses.
"""

import math
from fractions import Fraction

import numpy as np

from engine.exact.budget import Budget, OutOfTime
from engine.exact.build import call, constant
from engine.exact.prove.identities import Prover
from engine.numerics import own_numerics
from engine.shapes.facts import Room
from engine.shapes.table import Table, check_table
from engine.stop import Stop
from engine.theory.records import Verdict
from engine.theory.rooms.action_angle import SEPARATRIX
from engine.theory.rooms.mupo_search import families_of, misses_centre, mupos_accumulate
from engine.theory.rooms.rotation import Rotation, widest

_PROOF_SECONDS = 0.3
_TYPED_DIGITS = 14  # a height with more digits than this was rounded from a formula
_NEARLY = 1e-9
_BUNIMOVICH = (
    "The mouth ends on the foci, and every chord of the sea passes between them. So the hat has no MUPO and adds no "
    "tail: this is Bunimovich's non-sticky mushroom."
)
_ALL_MOUTH = "The mouth is as wide as the hat, and every orbit comes down to it within half a turn."
_HALF_OPEN = "The arc is a half circle, and every polygon has a corner in the other half."
_ACCUMULATING = (
    "The mouth misses the centre, so ever more MUPOs crowd towards the diameters. t·P_e keeps growing like ln t, and C "
    "is only a lower bound."
)
_NOT_ACCUMULATING = (
    "The mouth misses the centre, so the diameters are MUPOs. Past a narrower mouth more would crowd towards them, and "
    "t·P_e would grow like ln t."
)
_UNDRAINED = (
    "The holes and the mouth lie on different sides of a focus, so no orbit that meets the mouth ever escapes. The "
    "survival ends in a plateau that A leaves out, and theory gives no γ or C."
)


@own_numerics
def findings_of(table: Table) -> tuple[str, ...]:
    """What is special about a table's tail, such as a mouth that ends on the foci. Most tables have nothing."""
    findings = []
    for room in check_table(table).rooms:
        findings += [_BUNIMOVICH] if _ends_on_foci(room) else _remarks_on(room)
    if has_undrained_sea(table):
        findings.append(_UNDRAINED)
    return tuple(dict.fromkeys(findings))


def has_undrained_sea(table: Table) -> bool:
    """Whether the holes are all in the floor of an elliptic room, where no orbit from outside that room can land.

    An orbit crosses the long axis either always between the foci or always beyond them.
    """
    if table.solid or not table.holes:
        return False
    for room in table.closed.rooms:
        if room.focus and room.has_level_floor and table.holed_walls <= set(room.walls[room.arcs :]):
            x, y = table.point(np.clip(table.hole_bands, 0, math.nextafter(table.perimeter, 0)))
            ends = ((x + 1j * y - complex(*room.centre)) / (room.radius * room.axis)).real
            are_beyond = ((ends >= room.focus).all(axis=1) | (ends <= -room.focus).all(axis=1)).all()
            are_between = (abs(ends) <= room.focus).all()
            return bool((are_beyond and room.reach == room.focus) or (are_between and room.inner == room.focus))
    return False


def verdict_on(room: Room, stop: Stop) -> Verdict:
    if proof := _why_mupo_free(room):
        return Verdict("mupo-free", (proof,), "", None)
    found = families_of(room, stop=stop)
    finds = _finds(len(found.q))
    last_q = _highest_q(room)
    if last_q and last_q <= found.max_q:
        way = "mouth" if room.mouth else "widest gap in the arc"
        bound = f"The {way} takes over 1/{last_q + 1} of the circle, so it catches every polygon with q above {last_q}."
        kind = "finite" if len(found.q) else "mupo-free"
        return Verdict(kind, (bound, f"A direct check {finds}."), "", None, checked_to=last_q)
    reasons = [f"A direct check {finds} up to q = {found.max_q:,}. No proof is known of what lies beyond."]
    reasons += _remarks_on(room)
    if room.focus:
        reasons.append(f"Caustics within {SEPARATRIX:g} of the foci are not searched, and have next to no measure.")
    return Verdict("undecided", tuple(reasons), "", None, checked_to=found.max_q)


def _finds(count: int) -> str:
    if not count:
        return "finds no MUPO: there is none"
    return f"finds {count:,} {'families' if count > 1 else 'family'} of MUPOs"


def _why_mupo_free(room: Room) -> str:
    """The proof, or "" if there is none."""
    if _ends_on_foci(room):
        return _BUNIMOVICH
    if room.exact and room.exact[0].fraction == 1:
        return _ALL_MOUTH
    if room.has_missing_arc and room.opening <= math.pi:
        return _HALF_OPEN
    return ""


def _highest_q(room: Room) -> int | None:
    """A bound on every MUPO's q, where a part of the arc is missing, which takes the same phases from all orbits."""
    if room.focus:
        return None
    if gaps := [abs(each.far_angle - each.near_angle) for each in room.barriers if each.is_gap]:
        return math.floor(Rotation(room).circle / max(gaps))
    if not room.has_missing_arc:
        return None
    return math.floor(1 / float(widest(Rotation(room).exit_set(0.0))))


def _remarks_on(room: Room) -> list[str]:
    if _ends_near_foci(room):
        exactly = f"sqrt(1-{room.height!r}^2)"
        return [f"The mouth ends near the foci, but not on them. For Bunimovich's mushroom, type ρ = {exactly}."]
    if room.mouth and misses_centre(room) and not room.focus:
        return [_ACCUMULATING if mupos_accumulate(room) else _NOT_ACCUMULATING]
    return []


def _ends_near_foci(room: Room) -> bool:
    return bool(room.exact and room.focus and abs(float(room.exact[0]) - room.focus) < _NEARLY)


def _ends_on_foci(room: Room) -> bool:
    """Whether ρ² + b² = 1, for the height b. That stands for its decimal if it is short, or for what rounds to it."""
    if not (room.exact and _ends_near_foci(room)):
        return False
    rho = room.exact[0]
    height = Fraction(repr(room.height))
    is_short = 10**_TYPED_DIGITS % height.denominator == 0
    if not is_short:
        rounding = Fraction(math.ulp(room.height)) / 2
        below = Fraction(room.height) - rounding
        above = Fraction(room.height) + rounding
        return below**2 <= 1 - rho.tree.approximation**2 <= above**2
    try:
        prover = Prover(rho.guard_bits, Budget(_PROOF_SECONDS, Stop()))
        return prover.equal(rho.tree, call("sqrt", constant(1 - height**2)))
    except OutOfTime:
        return False
