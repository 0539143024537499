"""Where the tail method looks: nested strips about the orbits that hold particles for long.

Theory only places the strips. A poor choice costs precision, and the weights keep the estimate unbiased.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.kernels.through import scan_through_orbits
from engine.shapes.mushroom import Mushroom
from engine.stop import Stop
from engine.theory.mupos import find_mupos

_FAMILIES_MAX = 3000
_STRIPS_MAX = 15_000
_SCAN = 1 << 15  # values of ψ at which to look for through-orbits
_LONG_PERIOD = 100  # only a crowd has through-orbits this long
_FAMILY_SHARE, _BORDER_SHARE, _WHOLE_SHARE = 6, 2, 1
_FINEST = 2.0**-50  # of |ℓ|: a few steps of a double


class Strips(NamedTuple):
    """Ranges of one coordinate, and the share of the samples that is spread evenly over each."""

    low: np.ndarray
    high: np.ndarray
    share: np.ndarray


NO_STRIPS = Strips(np.empty(0), np.empty(0), np.empty(0))


def one_strip(low: float, high: float) -> Strips:
    return Strips(np.array([low], float), np.array([high], float), np.ones(1))


def mixed(groups: list[tuple[Strips, float]]) -> Strips:
    """Groups of strips, each with its part of the samples."""
    low, high, share = np.concatenate([(*strips[:2], strips.share * part) for strips, part in groups], axis=1)
    return Strips(low, high, _normalised(share))


def hat_strips(table: Mushroom, long: float, t_max: float, scout: Callable[[np.ndarray], Strips], stop: Stop) -> Strips:
    """Strips of |ℓ|, about each family of periodic orbits and along the island's border.

    Where through-orbits crowd no list holds them all, and `scout` places the strips, given the |ℓ| of those listed.
    Many light draws about these alone would give a small error to a curve that has yet to meet the crowd's heavy ones.
    """
    start, rho, through = long / 2, float(table.rho), _through_orbits(table, stop)
    families = np.concatenate([_mupos(table, t_max, stop), through], axis=1)
    stop.check()
    period, psi, width = families
    order = np.argsort(-period * (width * np.sin(psi)) ** 2, kind="stable")
    leading, others = families[:, order[:_FAMILIES_MAX]], psi[order[_FAMILIES_MAX:]]
    if (through[0] >= _LONG_PERIOD).any():
        return scout(np.cos(leading[1]))
    # Behind a narrow mouth, an ordinary stay lasts about 1/ρ.
    low, high, share = mixed(
        [
            (_family_strips(leading, start, t_max), _FAMILY_SHARE),
            (_border_strips(table, start, t_max, rho - np.cos(others).min(initial=1)), _BORDER_SHARE),
            (one_strip(0, rho), min(_WHOLE_SHARE + 1 / (rho * long), _FAMILY_SHARE + _BORDER_SHARE)),
        ]
    )
    return Strips(np.maximum(low, 0), np.minimum(high, rho), share)


def stem_strips(table: Mushroom, long: float, t_max: float) -> Strips:
    """Strips of the vertical speed in a rectangular stem, where a ball drifts by that times t in the time t."""
    longest = np.diff([0, *np.ravel(table.holes), table.wall_length])[::2].max()
    if table.stem != "rectangular" or longest < _FINEST * table.wall_length:
        return NO_STRIPS
    return _from_zero(longest / 2 / t_max, min(4 * longest / long, 1))


def _octaves(low: float, high: float, most: int = _STRIPS_MAX) -> np.ndarray:
    low = min(low, high)
    return np.geomspace(low, high, min(math.ceil(math.log2(high / low)) + 1, most))


def _from_zero(narrowest: float, widest: float) -> Strips:
    high = _octaves(narrowest, widest)
    return Strips(np.zeros(len(high)), high, _normalised(np.ones(len(high))))


def _normalised(share: np.ndarray) -> np.ndarray:
    return share / share.sum()


def _border_strips(table: Mushroom, start: float, end: float, deepest_family: float) -> Strips:
    """Survivors lie about 1/t² from the border, and up to 1/t if a periodic orbit is just inside the island."""
    rho, opening = float(table.rho), table.walls[0].z_end
    if rho == 1:
        return NO_STRIPS
    scale = (1 - rho**2) * opening
    narrowest = rho * max(scale * opening / (2 * end**2), _FINEST)
    depth = _from_zero(narrowest, min(max(scale / start, 100 * (1 - rho) / start, deepest_family), rho))
    return Strips(rho - depth.high, rho - depth.low, depth.share)


def _family_strips(families: np.ndarray, start: float, end: float) -> Strips:
    """An orbit drifts across its family's width w within the time t unless it is within w·sin²ψ/t of its |ℓ|.

    The variance is least when a strip's density goes as the root of the share of its starts that survive.
    """
    period, psi, width = families[:, :, None]
    times = _octaves(start, end, _STRIPS_MAX // max(len(period), 1))
    centre, reach = np.cos(psi), width * np.sin(psi) ** 2
    half = np.maximum(reach / times, centre * _FINEST)
    share = np.broadcast_to(reach * np.sqrt(period * width), half.shape)
    return Strips((centre - half).ravel(), (centre + half).ravel(), _normalised(share.ravel()))


def _mupos(table: Mushroom, t_max: float, stop: Stop) -> np.ndarray:
    """Three rows: the period, ψ and the width. The border's strips suffice for an orbit that has few laps in t_max."""
    if table.rho.fraction == 1:
        return np.empty((3, 0))
    chords = t_max / (2 * math.sin(math.acos(float(table.rho))))
    mupos = find_mupos(table, int(min(max(chords / 50, 2000), 10**6)), stop=stop)
    return np.array([(mupo.q, math.pi / 2 - mupo.theta, mupo.width) for mupo in mupos]).reshape(-1, 3).T


def _through_orbits(table: Mushroom, stop: Stop) -> np.ndarray:
    """The same rows for the orbits that cross the mouth, which need |ℓ| below the depth of the mouth's corners."""
    rho, opening = float(table.rho), table.walls[0].z_end
    if opening <= math.pi:
        return np.empty((3, 0))
    found = np.empty((2 * _SCAN, 3))
    scan_through_orbits(rho, opening, math.acos(-rho * math.cos(opening / 2)), found, stop.flag)
    stop.check()
    found = found[(found[:, 0] > 0) & (found[:, 1] < math.pi / 2 + 1e-9)]
    return found[np.unique(found.round(7), axis=0, return_index=True)[1]].T
