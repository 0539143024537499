"""Where the tail method looks: nested strips about the orbits that hold particles for long.

Theory only places the strips. A poor choice costs precision, and the weights keep the estimate unbiased.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.kernels.through import scan_through_orbits
from engine.table import Mushroom
from engine.theory.measures import measures
from engine.theory.mupos import find_mupos

_FAMILIES_MAX = 500
_SCAN = 1 << 15  # values of ψ at which to look for through-orbits
_BORDER_SHARE = 0.25
_FINEST = 2.0**-50  # of ρ: a few steps of a double
_COSTLY_TIME = 1e4  # a through-orbit has no skip, so beyond this its cost outweighs that of a uniform start


class Strips(NamedTuple):
    """Ranges of one coordinate, and the share of the samples that is spread evenly over each."""

    low: np.ndarray
    high: np.ndarray
    share: np.ndarray


NO_STRIPS = Strips(np.empty(0), np.empty(0), np.empty(0))


def hat_strips(table: Mushroom, t_max: float) -> Strips:
    """Strips of |ℓ|: about each family of periodic orbits, and along the island's border."""
    times, through = _tail_times(table, t_max), _through_orbits(table)
    effort = np.minimum(_COSTLY_TIME / times, 1) ** 0.5 if through.size else np.ones(len(times))
    families = _family_strips(np.concatenate([_mupos(table), through], axis=1), times, effort)
    border = _border_strips(table, times)
    border = border._replace(share=border.share * _BORDER_SHARE / (1 - _BORDER_SHARE))
    low, high, share = map(np.concatenate, zip(families, border, strict=True))
    return Strips(np.maximum(low, 0), np.minimum(high, float(table.rho)), _normalised(share))


def stem_strips(table: Mushroom, t_max: float) -> Strips:
    """Strips of |sin θ| on a rectangular stem's walls, where a ball drifts by t·sin θ in the time t."""
    if table.stem != "rectangular":
        return NO_STRIPS
    stretches = np.diff([0, *np.ravel(table.holes), table.wall_length])[::2]
    longest = max(stretches.max(), table.wall_length / 1000)
    return _from_zero(longest / 2 / t_max, min(4 * longest / _tail_times(table, t_max)[0], 1))


def _tail_times(table: Mushroom, t_max: float) -> np.ndarray:
    """Times an octave apart, from about where the tail starts to matter."""
    rate = measures(table).escape_rate
    return _octaves(min(max(1 / max(rate, 1 / t_max), 10), t_max / 4), t_max)


def _octaves(low: float, high: float) -> np.ndarray:
    low = min(low, high)
    return np.geomspace(low, high, math.ceil(math.log2(high / low)) + 1)


def _from_zero(narrowest: float, widest: float) -> Strips:
    high = _octaves(narrowest, widest)
    return Strips(np.zeros(len(high)), high, _normalised(np.ones(len(high))))


def _normalised(share: np.ndarray) -> np.ndarray:
    return share / share.sum()


def _border_strips(table: Mushroom, times: np.ndarray) -> Strips:
    """Survivors lie about 1/t² from the border, and up to 1/t if a periodic orbit is just inside the island."""
    rho, opening = float(table.rho), table.walls[0].z_end
    if rho == 1:
        return NO_STRIPS
    scale = (1 - rho**2) * opening
    narrowest = rho * max(scale * opening / (2 * times[-1] ** 2), _FINEST)
    depth = _from_zero(narrowest, min(max(scale / times[0], 100 * (1 - rho) / times[0]), rho))
    return Strips(rho - depth.high, rho - depth.low, depth.share)


def _family_strips(families: np.ndarray, times: np.ndarray, effort: np.ndarray) -> Strips:
    """An orbit drifts across its family's width w within the time t unless it is within w·sin²ψ/t of its |ℓ|.

    The variance is least when a strip's density goes as the root of the share of its starts that survive.
    """
    period, psi, width = families
    reach, filled = width * np.sin(psi) ** 2, period * width
    leading = np.argsort(-reach * filled, kind="stable")[:_FAMILIES_MAX, None]
    centre, half = np.cos(psi[leading]), reach[leading] / times
    half = np.maximum(half, centre * _FINEST)
    share = reach[leading] * np.sqrt(filled[leading]) * effort
    return Strips((centre - half).ravel(), (centre + half).ravel(), _normalised(share.ravel()))


def _mupos(table: Mushroom) -> np.ndarray:
    """Three rows: the period, ψ and the width. Longer periods lie close enough to the border for its strips."""
    if table.rho.fraction == 1:
        return np.empty((3, 0))
    shortest = float(table.alpha) * math.pi / math.acos(float(table.rho))
    mupos = find_mupos(table, math.ceil(2000 + 4 * shortest))
    return np.array([(mupo.q, math.pi / 2 - mupo.theta, mupo.width) for mupo in mupos]).reshape(-1, 3).T


def _through_orbits(table: Mushroom) -> np.ndarray:
    """The same rows for the orbits that cross the mouth, which need |ℓ| below the depth of the mouth's corners."""
    rho, opening = float(table.rho), table.walls[0].z_end
    if opening <= math.pi:
        return np.empty((3, 0))
    found = np.empty((2 * _SCAN, 3))
    scan_through_orbits(rho, opening, math.acos(-rho * math.cos(opening / 2)), found)
    found = found[(found[:, 0] > 0) & (found[:, 1] < math.pi / 2 + 1e-9)]
    return found[np.unique(found.round(7), axis=0, return_index=True)[1]].T
