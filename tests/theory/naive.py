"""Slow and plain versions of what the theory computes. They share no code with it."""

import math

import mpmath
import numpy as np

MP = mpmath.mp.clone()
MP.dps = 120
_TIE = MP.mpf(10) ** -100


def xi_of(table):
    return MP.acos(table.rho.evaluate(MP)) / (table.alpha.evaluate(MP) * MP.pi)


def is_mupo(table, p, q):
    """Eq. 6, with equality to 100 digits counted as equality."""
    rho, step = table.rho.evaluate(MP), table.alpha.evaluate(MP) * MP.pi / q
    if math.gcd(p, q) != 1 or not 0 < p * step < MP.pi / 2 - _TIE:
        return False
    return MP.cos(p * step) - _TIE <= rho < MP.cos(p * step) / MP.cos(step) - _TIE


def every_mupo(table, max_q):
    """Tries every q. Doubles only rule out the fractions that miss by a wide margin."""
    rho, q = float(table.rho), np.arange(1, max_q + 1)
    step = math.pi * float(table.alpha) / q
    found = []
    for shift in (-1, 0, 1):
        p = np.ceil(math.acos(rho) / step).astype(int) + shift
        near = (np.cos(p * step) < rho + 1e-14) & (rho * np.cos(step) < np.cos(p * step) + 1e-14) & (np.gcd(p, q) == 1)
        found += [pair for pair in zip(p[near].tolist(), q[near].tolist(), strict=True) if is_mupo(table, *pair)]
    return sorted(found, key=lambda pair: pair[::-1])


def staying_measure(table, t, momenta):
    """Z·P_hat from the angular momenta in a range, by sorting the rotation's points at each of many."""
    rho, opening = float(table.rho), 2 * math.pi * float(table.alpha)
    edges = momenta[1] - (momenta[1] - momenta[0]) * np.linspace(1, 0, 3001) ** 2
    total = 0.0
    for momentum, width in zip((edges[1:] + edges[:-1]) / 2, np.diff(edges), strict=True):
        psi, mouth = math.acos(momentum), 2 * math.acos(momentum / rho)
        whole, part = divmod(t / (2 * math.sin(psi)), 1)
        for count, share in ((whole, 1 - part), (whole + 1, part)):
            points = np.sort(2 * psi * np.arange(count) % opening)
            free = np.maximum(np.diff(points, append=opening) - mouth, 0).sum()
            total += width * share * (opening + 2 * psi) * free / opening
    return 2 * total
