"""The `RoomTheory` of a round hat."""

import numpy as np

from engine import limits
from engine.shapes.facts import Room
from engine.shapes.table import Table
from engine.stop import Stop
from engine.theory.records import SUMMED_TO_Q, Mupo, MupoColumns, MupoIntervals, PhaseIntervals, Polygon, Verdict
from engine.theory.rooms.mupo_search import weight_beyond
from engine.theory.rooms.star_polygons import star_polygon
from engine.theory.rooms.survival import survival_by_return_times
from engine.theory.round_hat.hat import hat_in, period_and_turns
from engine.theory.round_hat.intervals import parse_rho_range, rho_intervals
from engine.theory.round_hat.mupo_search import mupo_set, mupo_weights, summed_mupos
from engine.theory.round_hat.survival import survival_by_three_gaps
from engine.theory.round_hat.verdict import verdict_on

# Before this time, in radii, the number of chords varies so much with ℓ that the three-gap quadrature could miss a part
# of its integrand.
_LATE = 100.0


class RoundHatTheory:
    def __init__(self, room: Room) -> None:
        self._room = room
        self.hat = hat_in(room)

    def mupos(self, max_q: int, stop: Stop) -> MupoColumns:
        hat = self.hat
        found = mupo_set(hat, max_q, stop=stop)
        count = len(found.q)
        rho = float(hat.rho)
        beyond = hat.half_opening * found.offset
        step = hat.half_opening / found.q
        # Both ends of eq. 6 are measured from ρ, so that rounding never puts ρ outside its interval.
        below = 2 * np.sin(hat.border_psi + beyond / 2) * np.sin(beyond / 2)
        above = 2 * rho * np.sin(step - found.width / 4) * np.sin(found.width / 4) / np.cos(step)
        cos_psi = np.maximum(rho - below, 0)
        period, turns = period_and_turns(found.p, found.q) if hat.is_half_disc else np.full((2, count), None)
        return MupoColumns(
            p=found.p,
            q=found.q,
            period=period,
            turns=turns,
            rho_min=cos_psi,
            rho_max=np.where(found.p == 1, 1.0, rho + above),
            on_border=found.on_border,
            weight=mupo_weights(hat, found),
            theta=np.pi / 2 - step * found.p,
            width=found.width,
            border_distance=beyond,
            invariant=cos_psi,
            between_foci=np.zeros(count, bool),
            shear=np.full(count, 2.0),
        )

    def searched_to(self, stop: Stop) -> int:
        return limits.Q_MAX

    def weight(self, stop: Stop, above_q: int = 0) -> float:
        found = summed_mupos(self.hat, stop)
        return float(mupo_weights(self.hat, found)[found.q > above_q].sum())

    def unsummed_weight(self, above_q: int, stop: Stop) -> float:
        # The general theory counts by the rotation number, which here is p/2q.
        return weight_beyond(self._room, 2 * max(above_q, SUMMED_TO_Q))

    def survival(self, times: np.ndarray, stop: Stop) -> np.ndarray:
        """Z·P_hat, in the table's own units and not at radius 1."""
        radius = self._room.radius
        is_late = times >= _LATE * radius
        measure = np.empty(len(times))
        if not is_late.all():
            measure[~is_late] = survival_by_return_times([self._room], times[~is_late], stop)
        if is_late.any():
            measure[is_late] = radius * survival_by_three_gaps(self.hat, times[is_late] / radius, stop)
        return measure

    def phase_intervals(self, mupo: Mupo, stop: Stop) -> PhaseIntervals | None:
        p, q = mupo.key
        found = mupo_set(self.hat, SUMMED_TO_Q if q <= SUMMED_TO_Q else limits.Q_MAX, stop=stop)
        widths = found.width[(found.p == p) & (found.q == q)]
        if not len(widths):
            return None
        # They are centred on the multiples of M/q for an odd p, and half way between those for an even one.
        centre = 0.0 if p % 2 else self._room.opening / (2 * q)
        return PhaseIntervals(centre - widths / 2, widths, repeats=2 * q)

    def polygon(self, mupo: Mupo, phi: float, limit: int) -> Polygon:
        period, _ = period_and_turns(mupo.p, mupo.q)
        return star_polygon(self._room.opening, mupo.p, mupo.q, period, phi, limit)

    def intervals(self, table: Table, span: tuple[float, float], limit: int, stop: Stop) -> MupoIntervals:
        return rho_intervals(self.hat.alpha, parse_rho_range(span, "span"), limit, stop)

    def verdict(self, seconds: float, stop: Stop) -> Verdict:
        return verdict_on(self.hat, seconds, stop)
