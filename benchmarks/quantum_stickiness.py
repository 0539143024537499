"""Whether MUPOs show in the quantum mushroom: scars, tunnelling and spacings, of a MUPO-free hat and of sticky ones.

Each error is the standard error among ten blocks of consecutive values, since neighbouring modes are not independent.
"""

import argparse
import math
from collections.abc import Callable

import numpy as np
from scipy.integrate import trapezoid
from scipy.special import jn_zeros

from engine import Mode, Mupo, Mushroom, find_mupos, level_statistics, mupo_phases, stream_modes

FREE = Mushroom("cos((5+sqrt(2))*pi/23)")
STICKY = (Mushroom("0.63"), Mushroom("0.815"))
SKIPPED = 200  # modes, whose waves are too long to tell the island from the sea
NEAR_BORDER = (0.02, 0.06)  # of m/k − ρ. Deeper in the island, a shift is less than the level's error
SCARRED = 3  # times the mean weight
CLOSE = 0.25  # mean spacings


def estimate(values: np.ndarray, statistic: Callable[[np.ndarray], float] = np.mean) -> str:
    blocks = [statistic(block) for block in np.array_split(values, 10)]
    return f"{statistic(values):.3f} ± {np.std(blocks, ddof=1) / math.sqrt(len(blocks)):.3f}"


def print_scars(modes: list[Mode], table: Mushroom, mupo: Mupo) -> None:
    """The chaotic modes' Husimi weight where a table has a MUPO, and on those intervals moved half way to the next."""
    phi = np.linspace(0, math.pi, 400)
    intervals = mupo_phases(table, mupo)
    places = phi + np.array([0, math.pi / (2 * mupo.q)])[:, None, None]
    is_on, is_beside = ((places > intervals[:, :1]) & (places < intervals[:, 1:])).any(axis=1)
    chaotic = [mode for mode in modes if mode.island_share < 0.5]
    rows = np.array([mode.husimi(mode.table.wall("arc").z_start + phi, mupo.invariant) for mode in chaotic])
    on, off = rows[:, is_on].mean(axis=1), rows[:, is_beside].mean(axis=1)
    print(f"  at {mupo.label} of ρ = {table.rho.text}: weight on it {estimate(on)}, beside it {estimate(off)}")
    print(f"    share over {SCARRED}: on it {estimate(on > SCARRED)}, beside it {estimate(off > SCARRED)}")
    print(f"    the most scarred is number {chaotic[on.argmax()].number}, with {on.max():.1f}")


def print_tunnelling(modes: list[Mode], rho: float) -> None:
    """How far the levels near the island's border are from the half disc's, in mean spacings of their parity."""
    shifts = []
    for m in range(1, int(modes[-1].k)):
        own = [mode for mode in modes if mode.parity == (-1) ** (m + 1)]
        for zero in jn_zeros(m, 30):
            if modes[0].k < zero < modes[-1].k and NEAR_BORDER[0] < m / zero - rho < NEAR_BORDER[1]:
                mode = min(own, key=lambda mode: abs(mode.k - zero))
                shift = abs(mode.k - zero)
                shifts.append((zero, shift * mode.table.area * zero / (4 * math.pi), shift > mode.error))
    _, sizes, is_resolved = np.array(sorted(shifts)).T
    median = estimate(np.log10(sizes), np.median)
    print(
        f"  tunnelling: median log₁₀ of {len(sizes)} shifts {median}, and {is_resolved.mean():.0%} exceed their error"
    )


def print_spacings(modes: list[Mode]) -> None:
    found = level_statistics(modes)
    s = np.linspace(0, CLOSE, 100)
    laws = ", ".join(f"{name} {trapezoid(density, s):.3f}" for name, density in found.densities(s).items())
    print(f"  spacings under {CLOSE}: {estimate(found.spacings < CLOSE)}; {laws}")
    regular = estimate(np.array([mode.island_share > 0.5 for mode in modes]))
    print(f"  regular modes: {regular}; the island's share of the flow {found.island_of_flow:.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=2000)
    count = parser.parse_args().count
    leading = {table: max(find_mupos(table), key=lambda mupo: mupo.c) for table in STICKY}
    for table in (FREE, *STICKY):
        modes = list(stream_modes(table, count))[SKIPPED:]
        print(f"ρ = {table.rho.text}, k from {modes[0].k:.1f} to {modes[-1].k:.1f}")
        for other in STICKY[:1] if table is FREE else [table]:
            print_scars(modes, other, leading[other])
        print_tunnelling(modes, float(table.rho))
        print_spacings(modes)


if __name__ == "__main__":
    main()
