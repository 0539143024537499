"""Splitting survivors, which carries the exponential decay down to where the tail takes over.

Each time that about nine tenths have escaped, every heavy survivor that next leaves the stem becomes four, which share
its weight. The clones are turned about the origin by a tiny angle. That keeps ℓ and the uniform measure, and chaos soon
parts them.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.simulation.flight import Flight
from engine.stop import Stop
from engine.theory.measures import measures

_COPIES = 4
_LIFETIMES = 2.3  # between splits. Any fewer than ln 4 would let the population grow.
_STAGES = 16
_FAMILY_MAX = 32  # living members, for tables on which particles escape more slowly than γ says
_TURN = 1e-8  # times ρ


class Fates(NamedTuple):
    """Each particle's start, in rising order, its escape time and its weight, and whether it is no clone."""

    family: np.ndarray
    times: np.ndarray
    weights: np.ndarray
    is_original: np.ndarray


class Splitter:
    def __init__(self, flight: Flight) -> None:
        sizes = measures(flight.table)
        interval = max(_LIFETIMES / sizes.escape_rate, sizes.mean_return_time) if flight.table.holes else math.inf
        self._flight, self._interval, self._turn = flight, interval, _TURN * float(flight.table.rho)
        self._pauses = [stage * interval for stage in range(1, _STAGES + 1) if stage * interval < flight.t_max]

    def follow(self, starts: np.ndarray, weights: np.ndarray, stop: Stop) -> Fates:
        """The fates of the starts (z, sin θ) and their clones. A family's depend on nothing but its own start."""
        family, is_original, ended = np.arange(len(weights)), np.ones(len(weights), bool), []
        for stage, pause in enumerate([*self._pauses, math.inf], 1):
            times, lines = self._flight.until_pause(starts, pause, stop)
            is_paused = times == -1
            paused, done = np.flatnonzero(is_paused), np.flatnonzero(~is_paused)
            ended.append([row[done] for row in (family, times, weights, is_original)])
            if not len(paused):
                break
            # One that has been stuck since an earlier stage is not of the exponential decay.
            splits = (weights[paused] > _COPIES**-stage) & (lines[3, paused] < pause + self._interval)
            splits &= np.bincount(family[paused])[family[paused]] <= _FAMILY_MAX
            copies = np.where(splits, _COPIES, 1)
            parent = paused.repeat(copies)
            rank = np.arange(len(parent)) - (copies.cumsum() - copies).repeat(copies)
            starts = _turned(lines[:, parent], rank * self._turn)
            family, weights = family[parent], weights[parent] / copies.repeat(copies)
            is_original = is_original[parent] & (rank == 0)
        rows = list(map(np.concatenate, zip(*ended, strict=True)))
        order = np.argsort(rows[0], kind="stable")
        return Fates(*(row[order] for row in rows))


def _turned(lines: np.ndarray, angles: np.ndarray) -> np.ndarray:
    vx, vy, momentum, clock = lines
    return np.array([vx - angles * vy, vy + angles * vx, momentum, clock])
