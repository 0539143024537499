"""What the theory of a table asks of each of its rooms. `choice.theory_for` gives the object that answers."""

from typing import Protocol

from engine.shapes.table import Table
from engine.stop import Stop
from engine.theory.records import Mupo, MupoColumns, MupoIntervals, PhaseIntervals, Polygon, Verdict

INTERVALS_MAX = 10**5  # the largest `limit` of `RoomTheory.intervals`
PROOF_SECONDS = 1.8  # for the verdict on a whole table


class RoomTheory(Protocol):
    """The theory of one room, scaled to radius 1. At radius R, a weight Z·c is R² times as large."""

    def mupos(self, max_q: int, stop: Stop) -> MupoColumns:
        """Its MUPOs with q ≤ max_q, as far as the search goes."""

    def searched_to(self, stop: Stop) -> int:
        """The q up to which the search for MUPOs can be complete."""

    def weight(self, stop: Stop, above_q: int = 0) -> float:
        """Z·C_hat: the sum of Z·c over the MUPOs that are found up to q = 10⁶, or over those with q > above_q."""

    def unsummed_weight(self, above_q: int, stop: Stop) -> float:
        """An estimate of Z·c for the MUPOs with q > above_q that `weight` leaves out."""

    def phase_intervals(self, mupo: Mupo, stop: Stop) -> PhaseIntervals | None:
        """Where a MUPO meets the arc, or None if it is not one of this room's."""

    def polygon(self, mupo: Mupo, phi: float, limit: int) -> Polygon:
        """The MUPO's orbit from the phase φ, in at most `limit` points."""

    def intervals(self, table: Table, span: tuple[float, float], limit: int, stop: Stop) -> MupoIntervals:
        """At most `limit` orbits that are MUPOs somewhere in a span of the room's `dial`. Both are the user's input."""

    def verdict(self, seconds: float, stop: Stop) -> Verdict:
        """How many MUPOs it has, as far as a proof of so many seconds can tell."""
