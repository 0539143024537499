"""The periodic orbits that cross the mouth of a hat wider than half a disc without touching the stem.

At a fixed angle ψ between chord and arc, the hat is an interval exchange map. Let δ be the angle from a chord's
midpoint on to the left base wall, M the hat's opening and a = arccos(cos ψ/ρ). Each chord takes 2ψ from δ. If δ is then
below −a, a base wall adds M. From −a to a − (2π − M) the chord passes through the mouth, which adds 2π. From there up
to a it meets the stem.

The search is a scan, and can miss a family. That costs importance sampling precision, and biases nothing.
tests/simulation/test_reference.py holds the tail of such hats to uniform counts.
"""

import math

import numpy as np

from engine.kernels.jit import inlined, lean_kernel

_PERIOD, _PSI, _WIDTH = range(3)  # the columns of the orbits that are found

_LONGEST_PERIOD = 1000
_INSIDE = 1e-9  # how far within its band an orbit is started


@inlined
def _first_return(rho: float, opening: float, psi: float, edge: int, tolerance: float) -> tuple[int, float, float]:
    """Follow one of the two lower edges that a family can have, until it would close for a ψ within the tolerance.

    Gives the period (0 if there is none, or no passage), that ψ, and the width of the band that shares the path.
    """
    slit = math.acos(min(math.cos(psi) / rho, 1.0))
    stem = slit - (2 * math.pi - opening)
    start = (2 * math.pi - slit if edge else slit) + _INSIDE
    delta = start
    width = opening
    passages = 0
    for period in range(1, _LONGEST_PERIOD):
        delta -= 2 * psi
        if delta < -slit:
            width = min(width, -slit - delta)
            delta += opening
        elif delta < stem:
            width = min(width, stem - delta)
            delta += 2 * math.pi
            passages += 1
        elif delta < slit:
            break
        if abs(delta - start) < 2 * period * tolerance:
            closing_psi = psi + (delta - start) / (2 * period)
            return (period if passages else 0), closing_psi, width
    return 0, psi, 0.0


@lean_kernel
def scan_through_orbits(rho: float, opening: float, lowest: float, found: np.ndarray, stop: np.ndarray) -> None:
    """Try evenly spaced ψ from `lowest` to π/2. Each row of `found` gets a (period, ψ, width), or the period 0."""
    spacing = (math.pi / 2 - lowest) / (len(found) // 2 - 1)
    for row in range(len(found)):
        if stop[0]:
            return
        edge = row % 2
        period, psi, width = _first_return(rho, opening, lowest + spacing * (row // 2), edge, spacing)
        if period:  # see whether it does close at that ψ
            period, psi, width = _first_return(rho, opening, psi, edge, _INSIDE / _LONGEST_PERIOD)
        found[row, _PERIOD] = period
        found[row, _PSI] = psi
        found[row, _WIDTH] = width
