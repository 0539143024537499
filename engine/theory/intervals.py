"""The intervals of ρ in which each periodic orbit is a MUPO."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

import numpy as np

from engine import limits
from engine.arguments import count_within, parse_stop, rising_pair
from engine.errors import InputError
from engine.exact import Exact, parse_exact
from engine.messages import quoted
from engine.numerics import own_numerics
from engine.shapes.mushroom import Mushroom
from engine.stop import Stop, remembered
from engine.theory.farey import simplest_fractions
from engine.theory.hat import Hat, period_and_rotation
from engine.theory.search import mupo_set

_BITS = 128
_LIMIT_MAX = 10**5


@dataclass(frozen=True, eq=False)
class MupoIntervals:
    """Parallel arrays in order of q, complete to `max_q`.

    `period` counts the collisions with the arc until the orbit closes. `s` and `j` are None unless α = ½.
    """

    p: np.ndarray
    q: np.ndarray
    s: np.ndarray | None
    j: np.ndarray | None
    period: np.ndarray
    rho_min: np.ndarray
    rho_max: np.ndarray
    max_q: int


def parse_alpha(alpha: str | float | Exact) -> Exact:
    return Mushroom(alpha=alpha, holes=[]).alpha


def parse_rho_range(rho_range: object) -> tuple[float, float]:
    """The part of a range that lies within the limits of ρ."""
    low, high = rising_pair(rho_range, "rho_range")
    if high <= float(limits.RHO_MIN) or low >= float(limits.RHO_MAX):
        allowed = f"{float(limits.RHO_MIN)} to {float(limits.RHO_MAX)}"
        raise InputError(f"rho_range must overlap {allowed}, not {quoted(rho_range)}")
    return max(low, float(limits.RHO_MIN)), min(high, 1.0)


@own_numerics
def mupo_intervals(
    alpha: str | float | Exact, rho_range: tuple[float, float], *, limit: int = 3000, stop: Stop | None = None
) -> MupoIntervals:
    """The intervals of eq. 6 that meet a range of ρ: at most `limit`, those of lowest q."""
    exact, (low, high) = parse_alpha(alpha), parse_rho_range(rho_range)
    hat = Hat(parse_exact(low, "rho_range"), exact)
    p, q, max_q = _lowest(hat, high, count_within(limit, "limit", 1, _LIMIT_MAX), stop=parse_stop(stop))
    period, rotation = period_and_rotation(p, q)
    s, j = (period.copy(), rotation) if hat.is_half_disc else (None, None)
    rho_min = np.cos(hat.half_opening / q * p)
    return MupoIntervals(p.copy(), q.copy(), s, j, period, rho_min, rho_min / np.cos(hat.half_opening / q), max_q)


@remembered(16)
def _lowest(hat: Hat, high: float, limit: int, *, stop: Stop) -> tuple[np.ndarray, np.ndarray, int]:
    """An interval meets the range if it starts inside it, or holds its lower end, which is the hat's ρ."""
    top = Hat(parse_exact(high, "rho_range"), hat.alpha)
    # The margin keeps an interval that starts exactly at the range's upper end.
    xi_range = Fraction(top.scaled_xi(_BITS) - 4, 2**_BITS), Fraction(hat.scaled_xi(_BITS), 2**_BITS)
    inside = list(islice((pq for pq in stop.during(simplest_fractions(*xi_range)) if pq[1] >= hat.lowest_q), limit + 1))
    reach = min(inside[-1][1], limits.Q_MAX)
    holding = mupo_set(hat, reach, stop=stop)
    pairs = {(q, p) for p, q in [*inside, *zip(holding.p.tolist(), holding.q.tolist(), strict=True)]}
    ordered = sorted(pairs)
    max_q = min(ordered[limit][0] - 1, reach)
    q, p = np.array([pair for pair in ordered if pair[0] <= max_q], np.int64).reshape(-1, 2).T
    return p, q, max_q
