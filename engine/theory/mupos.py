"""The marginally unstable periodic orbits of a table's hat."""

from dataclasses import dataclass

import numpy as np

from engine import limits
from engine.arguments import count_within, parse_stop
from engine.numerics import own_numerics
from engine.shapes.table import Table
from engine.stop import Stop
from engine.theory.hat import hat_of, period_and_rotation
from engine.theory.measures import sea_size_of
from engine.theory.search import SUMMED_TO_Q, mupo_set
from engine.theory.tails import mupo_weights


@dataclass(frozen=True)
class Mupo:
    """The orbit with chords of half-angle ψ = απp/q. It is a MUPO for rho_min ≤ ρ < rho_max.

    `s` and `j` are its period and rotation number in the full circle, and None unless α = ½. `c` is its term of C_hat,
    and None without a hole. It meets the arc at `theta` = π/2 − ψ, which is `border_distance` short of arcsin ρ, in
    intervals of φ of this `width`.
    """

    p: int
    q: int
    s: int | None
    j: int | None
    rho_min: float
    rho_max: float
    on_border: bool
    c: float | None
    theta: float
    width: float
    border_distance: float

    @property
    def label(self) -> str:
        """(s, j) for a half-disc hat, and (p, q) for any other."""
        return f"({self.p}, {self.q})" if self.s is None else f"({self.s}, {self.j})"


@own_numerics
def find_mupos(table: Table, max_q: int | float | str = SUMMED_TO_Q, *, stop: Stop | None = None) -> tuple[Mupo, ...]:
    """Every MUPO with q ≤ max_q, in order of q: the coprime (p, q) with cos ψ ≤ ρ < cos ψ / cos(απ/q) (eq. 6)."""
    hat, stop = hat_of(table), parse_stop(stop)
    found = mupo_set(hat, count_within(max_q, "max_q", 1, limits.Q_MAX), stop=stop)
    rho, beyond, step = float(hat.rho), hat.half_opening * found.offset, hat.half_opening / found.q
    # Both ends are measured from ρ, so that rounding never puts ρ outside its interval.
    below = 2 * np.sin(hat.border_psi + beyond / 2) * np.sin(beyond / 2)
    above = 2 * rho * np.sin(step - found.width / 4) * np.sin(found.width / 4) / np.cos(step)
    unknown = np.full(len(found.q), None)
    columns = (
        found.p,
        found.q,
        *(period_and_rotation(found.p, found.q) if hat.is_half_disc else (unknown, unknown)),
        np.maximum(rho - below, 0),
        np.where(found.p == 1, 1.0, rho + above),
        found.on_border,
        mupo_weights(hat, found) / sea_size_of(table) if table.holes else unknown,
        np.pi / 2 - step * found.p,
        found.width,
        beyond,
    )
    return tuple(Mupo(*row) for row in stop.during(zip(*(column.tolist() for column in columns), strict=True)))
