"""The constants of the tail P_e(t) → (C_hat + C_stem)/t."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.arguments import parse_stop
from engine.numerics import own_numerics
from engine.stop import Stop
from engine.table import Mushroom
from engine.theory.hat import Hat, hat_of
from engine.theory.measures import sea_size_of
from engine.theory.search import SUMMED_TO_Q, MupoSet, mupo_set
from engine.theory.stem import has_wall_above_holes, mean_slowdown, stem_weight

_NO_HOLE = "With no hole nothing escapes, so C is undefined."
_THROUGH_ORBITS = (
    "C is a lower bound: a hat with α > ½ also has sticky orbits that pass through the stem's mouth clear of "
    "its walls, which the formula leaves out."
)
_UNKNOWN_RETURNS = (
    "C_stem is a lower bound, though usually attained: with α ≠ ½ it leaves out bouncing balls "
    "that the hat sends back into the stem."
)


@dataclass(frozen=True)
class TailConstants:
    """The constants are None without a hole. `note` says in plain words why they are missing or only a bound."""

    c_hat: float | None
    c_stem: float | None
    total: float | None
    c_is_lower_bound: bool
    note: str


def orbit_weight(half_opening: float, p: Any, q: Any, width: Any) -> Any:
    """2(q + p)·w²·sin²ψ, which is Z times a MUPO's term of C_hat."""
    return 2 * (q + p) * (width * np.sin(half_opening * p / q)) ** 2


def mupo_weights(hat: Hat, mupos: MupoSet) -> np.ndarray:
    """An orbit on the border counts half, since the starts on one side of it are regular."""
    return orbit_weight(hat.half_opening, mupos.p, mupos.q, mupos.width) / (1 + mupos.on_border)


@own_numerics
def tail_constants(table: Mushroom, *, stop: Stop | None = None) -> TailConstants:
    """C_hat, summed over the MUPOs to q = 10⁶, and C_stem, from the bouncing balls of a rectangular stem."""
    hat, stop = hat_of(table), parse_stop(stop)
    if not table.holes:
        return TailConstants(None, None, None, False, _NO_HOLE)
    sea = sea_size_of(table)
    c_hat, c_stem = float(mupo_weights(hat, mupo_set(hat, SUMMED_TO_Q, stop=stop)).sum()) / sea, 0.0
    notes = [_THROUGH_ORBITS] if hat.is_wide else []
    if table.stem == "rectangular":
        slowdown = mean_slowdown(float(table.rho)) if hat.is_half_disc else 0
        c_stem = float(stem_weight(table.holes, table.wall_length, slowdown)) / sea
        if not hat.is_half_disc and has_wall_above_holes(table.holes, table.wall_length):
            notes.append(_UNKNOWN_RETURNS)
    return TailConstants(c_hat, c_stem, c_hat + c_stem, bool(notes), " ".join(notes))
