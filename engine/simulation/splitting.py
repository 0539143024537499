"""Splitting survivors, which carries the exponential decay down to where the tail takes over.

Each time that about nine tenths have escaped, every heavy survivor that next leaves the stem becomes four, which share
its weight. The clones are turned about the origin by a tiny angle. That keeps ℓ and the uniform measure, and chaos soon
parts them.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.shapes.mushroom import Mushroom
from engine.simulation.flight import Flight
from engine.stop import Stop
from engine.theory.measures import measures

_COPIES = 4
_STAGES = 16
_FAMILY_MAX = 4  # members that may split at once, which bounds the cost where the decay is slower than expected
_PILOT_SEED, _PILOT_PARTICLES, _PILOT_VISITS = 2**63, 500, 2000
_TURN = 1e-8  # times ρ

_Members = tuple[np.ndarray, np.ndarray, np.ndarray]  # names, lines or times, and weights


class Fates(NamedTuple):
    """Each particle's start, in rising order, its escape time and its weight, and whether it is no clone."""

    family: np.ndarray
    times: np.ndarray
    weights: np.ndarray
    is_original: np.ndarray


class Splitter:
    def __init__(self, flight: Flight, stop: Stop) -> None:
        interval = _time_to_a_tenth(flight.table, stop) if flight.table.holes else math.inf
        self._flight, self._interval, self._turn = flight, interval, _TURN * float(flight.table.rho)
        self._pauses = [stage * interval for stage in range(1, _STAGES + 1) if stage * interval < flight.t_max]

    def follow(self, starts: np.ndarray, weights: np.ndarray, stop: Stop) -> Fates:
        """The fates of the starts (z, sin θ) and their clones. A family's depend on nothing but its own start."""
        # A member is named by twice its start's number, plus 1 if it is a clone.
        names, shares = 2 * np.arange(len(weights)), weights
        ended, stuck = [], []
        for stage, pause in enumerate([*self._pauses, math.inf], 1):
            times, lines = self._flight.until_pause(starts, pause, stop)
            done, paused = np.flatnonzero(times != -1), np.flatnonzero(times == -1)
            ended.append((names[done], times[done], shares[done]))
            # One that has been stuck for a whole stage is not of the exponential decay, and goes on unsplit.
            is_due = lines[3, paused] < pause + self._interval
            due, late = paused[is_due], paused[~is_due]
            stuck.append((names[late], lines.take(late, axis=1), shares[late]))
            if not len(due):
                break
            names, starts, shares = self._split(names[due], lines.take(due, axis=1), shares[due], stage)

        names, starts, shares = _joined(stuck)
        ended.append((names, self._flight.until_pause(starts, math.inf, stop)[0], shares))
        names, times, shares = _joined(ended)
        order = np.argsort(names >> 1, kind="stable")
        return Fates(names[order] >> 1, times[order], shares[order], names[order] & 1 == 0)

    def _split(self, names: np.ndarray, lines: np.ndarray, shares: np.ndarray, stage: int) -> _Members:
        family = names >> 1
        splits = (shares > _COPIES**-stage) & (np.bincount(family)[family] <= _FAMILY_MAX)
        shares = np.where(splits, shares / _COPIES, shares)
        parents = np.flatnonzero(splits)
        name, line, share = names[parents] | 1, lines.take(parents, axis=1), shares[parents]
        clones = [(name, _turned(line, rank * self._turn), share) for rank in range(1, _COPIES)]
        return _joined([(names, lines, shares), *clones])


def _time_to_a_tenth(table: Mushroom, stop: Stop) -> float:
    """The time between splits. Where chaos is weak it is far longer than γ says, which a short pilot run shows."""
    sizes = measures(table)
    expected = max(math.log(10) / sizes.escape_rate, sizes.mean_return_time)
    horizon = _PILOT_VISITS * sizes.mean_return_time
    if expected > horizon / 4:
        return expected
    times = np.sort(Flight(table, horizon).uniform(_PILOT_SEED, 0, _PILOT_PARTICLES, stop))
    fifth, fiftieth = times[[-_PILOT_PARTICLES // 5, -_PILOT_PARTICLES // 50]].tolist()
    return max(expected, fiftieth - fifth) if math.isfinite(fiftieth) else math.inf


def _joined(groups: list[_Members]) -> _Members:
    names, values, shares = (np.concatenate(rows, axis=-1) for rows in zip(*groups, strict=True))
    return names, values, shares


def _turned(lines: np.ndarray, angle: float) -> np.ndarray:
    vx, vy, momentum, clock = lines
    return np.array([vx - angle * vy, vy + angle * vx, momentum, clock])
