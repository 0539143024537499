"""A spectrum against the classical billiard: the spacings of its levels, and Percival's share of regular modes.

Spacings are those within one parity, in units of their mean by that class's own Weyl law,

    N(k) = (area·k² − perimeter·k)/8π ± axis·k/4π + constant,

where `axis` is the length of the mirror axis in the table, and the sign is the parity.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfc

from engine.errors import InputError
from engine.messages import quoted
from engine.theory.measures import sea_area_of
from engine.waves.mode import Mode


@dataclass(frozen=True, eq=False)
class LevelStatistics:
    """What a run of modes says of the classical billiard. The last three are None if no formula knows the islands.

    spacings        The unfolded distances s between neighbours of one parity, whose mean is about 1.
    regular_share   The fraction of those modes whose `island_share` is over ½.
    regular_error   Its binomial standard error. Levels are more evenly spread than chance, so this is generous.
    island_of_flow  The island's share of the flow, 1 − V/area, which Percival's conjecture gives for that fraction.
    """

    spacings: np.ndarray
    regular_share: float | None
    regular_error: float | None
    island_of_flow: float | None

    def densities(self, s: ArrayLike) -> dict[str, np.ndarray]:
        """The densities of s by "Poisson", "Wigner" and, where the island is known, "Berry–Robnik"."""
        s = np.asarray(s, float)
        laws = {"Poisson": 1.0, "Wigner": 0.0, "Berry–Robnik": self.island_of_flow}
        return {name: _berry_robnik(s, regular) for name, regular in laws.items() if regular is not None}


def _berry_robnik(s: np.ndarray, regular: float) -> np.ndarray:
    """The density of spacings when a share of the levels is Poisson's, and the rest are independently Wigner's."""
    chaotic = 1 - regular
    scaled = math.sqrt(math.pi) / 2 * chaotic * s
    repelled = (2 * regular * chaotic + math.pi / 2 * chaotic**3 * s) * np.exp(-(scaled**2))
    return np.exp(-regular * s) * (regular**2 * erfc(scaled) + repelled)


def level_statistics(modes: Iterable[Mode], parity: int | None = None) -> LevelStatistics:
    """The statistics of an unbroken run of one table's modes, in any order.

    Those of one `parity` are taken. With None each parity is unfolded on its own, and their spacings are pooled.
    """
    run = list(modes) if isinstance(modes, Iterable) else []
    if not run or not all(isinstance(mode, Mode) for mode in run):
        raise InputError(f"modes must be some of those that stream_modes gives, not {quoted(modes)}")
    run.sort(key=lambda mode: mode.number)
    table, space = run[0].table.closed, run[0]._space
    if any(mode.number != number or mode.table.closed != table for number, mode in enumerate(run, run[0].number)):
        raise InputError("modes must be an unbroken run of one table's, with both parities; choose one with parity=")
    parities = (1, -1) if space.mirror else (None,)
    if parity is not None and parity not in parities:
        allowed = "1, -1 or None" if space.mirror else "None on a table without a mirror axis"
        raise InputError(f"parity must be {allowed}, not {quoted(parity)}")
    axis = space.mirror.length * space.walls.unit if space.mirror else 0.0
    spacings = []
    for each in parities if parity is None else (parity,):
        k = np.sort([mode.k for mode in run if mode.parity == each])
        smooth = (table.area * k**2 - table.perimeter * k) / len(parities) + (each or 0) * axis * k
        spacings.append(np.diff(smooth) / (4 * math.pi))
    shares = [mode.island_share for mode in run if parity in (None, mode.parity) and mode.island_share is not None]
    flow = None if run[0].island_share is None else min(max(1 - sea_area_of(table) / table.area, 0.0), 1.0)
    if not shares:
        return LevelStatistics(np.concatenate(spacings), None, None, flow)
    regular = sum(share > 0.5 for share in shares) / len(shares)
    error = math.sqrt(max(regular * (1 - regular), 1 / len(shares)) / len(shares))  # one mode, if none or all are
    return LevelStatistics(np.concatenate(spacings), regular, error, flow)
