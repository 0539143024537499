"""The theory's response times against their targets: `python -m benchmarks.theory`."""

import cmath
import math
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import engine
from benchmarks.targets import Targets
from engine import Annulus, Honey, Mushroom, Outline, Stadium, Table
from engine.theory.rooms.mupo_search import families_of
from engine.theory.rooms.survival import _curve_of
from engine.theory.rooms.theory import _columns_of
from engine.theory.round_hat.mupo_search import mupo_set

REPEATS = 3
TIMES = np.geomspace(100, 1e7, 60)
MUPO_FREE = "cos((5+sqrt(2))*pi/23)"
RADICALS = "(-1+sqrt(17)+sqrt(34-2*sqrt(17))+2*sqrt(17+3*sqrt(17)-sqrt(34-2*sqrt(17))-2*sqrt(34+2*sqrt(17))))/16"
FLAT = Outline("M1 0 A1 .2 0 0 1 -1 0 A1 .2 0 0 1 1 0 Z", holes=[(0.5, 0.51)])
KEPT = (mupo_set, families_of, _columns_of, _curve_of)
ROOMS = {
    "ellipse": Mushroom("0.8", height=0.8),
    "honey": Honey(),
    "annulus": Annulus(),
    "drive belt": Stadium(0.4, 1.5),
    "ρ = 0.001, b = 0.6": Mushroom("0.001", height=0.6),
}


def flower(petals: int) -> Outline:
    """A regular polygon with half an ellipse on each side, and no two alike."""
    corners = [cmath.rect(1 / math.sin(math.pi / petals), math.tau * n / petals) for n in range(petals + 1)]
    arcs = [
        f"A1 {0.7 - n / 100:.2f} {math.degrees(cmath.phase(end - corners[n]))} 0 1 {end.real} {end.imag}"
        for n, end in enumerate(corners[1:])
    ]
    return Outline(f"M{corners[0].real} 0 {' '.join(arcs)} Z", holes=[(0.3, 0.5)])


def whole_theory(table: Table) -> object:
    return engine.theory_of(table), engine.hat_survival(table, TIMES)


def seconds(work: Callable[[], object]) -> float:
    """The median CPU time, with no list of MUPOs kept from an earlier call."""
    taken = []
    for _ in range(REPEATS):
        for kept in KEPT:
            kept.cache_clear()
        start = time.thread_time()
        work()
        taken.append(time.thread_time() - start)
    return float(np.median(taken))


def main() -> None:
    fig5, crowded = Mushroom("0.815"), Mushroom("0.999999", "0.98")
    cases: list[tuple[str, Callable[[], object], float | None]] = [
        ("MUPOs to q = 10⁶, ρ = 0.815", partial(engine.find_mupos, fig5, 10**6), 0.1),
        ("MUPOs to q = 10¹², ρ = 0.815", partial(engine.find_mupos, fig5, 10**12), 1),
        ("P_hat at 60 times, ρ = 0.815", partial(engine.hat_survival, fig5, TIMES), 0.5),
        ("P_hat at 60 times, MUPO-free", partial(engine.hat_survival, Mushroom(MUPO_FREE), TIMES), 0.5),
        ("verdict, MUPO-free", partial(engine.verdict, Mushroom(MUPO_FREE)), 2),
        ("verdict, cos(2π/17) in radicals", partial(engine.verdict, Mushroom(RADICALS)), 2),
        ("verdict, 10⁻²⁸⁰ from √3/2", partial(engine.verdict, Mushroom("sqrt(3)/2+1e-280")), 2),
        ("nearest MUPO-free to ρ = 0.5", partial(engine.nearest_mupo_free, Mushroom("0.5")), None),
        ("landscape of C over all ρ", partial(engine.tail_landscape, fig5), None),
        ("MUPOs to q = 10¹², ρ = 0.999999, α = 0.98", partial(engine.find_mupos, crowded, 10**12), None),
        ("P_hat at 60 times, ρ = 0.999999, α = 0.98", partial(engine.hat_survival, crowded, TIMES), None),
        ("P_hat, 20 half ellipses", partial(engine.hat_survival, flower(20), TIMES), 1),
        ("P_hat, a hole of 0.01 in a flat ellipse", partial(engine.hat_survival, FLAT, TIMES), 1),
        *((f"C and P_hat, {name}", partial(whole_theory, table), 1) for name, table in ROOMS.items()),
        *((f"MUPOs, {name}", partial(engine.search_mupos, table), 1) for name, table in ROOMS.items()),
    ]
    with Targets() as targets:
        for name, work, limit in cases:
            print(f"{name:44}{(taken := seconds(work)):8.4f} s", flush=True)
            if limit:
                targets.at_most(f"{name}, seconds", taken, limit)


if __name__ == "__main__":
    main()
