"""Simulation against arXiv:1011.0782's printed formulas and the engine's: `python -m benchmarks.errata NAME`."""

import argparse
import math
from collections.abc import Callable

import numpy as np

import engine
from benchmarks.targets import Targets
from engine import Mushroom

MUPO_FREE = "cos((5+sqrt(2))*pi/23)"
FIG10_LEFT = "cos(0.3484*pi)"
PARTICLES = 2 * 10**6
ERRORS_MAX = 4
targets = Targets()


def eq36() -> None:
    """The area of a MUPO's sticky set."""
    table = Mushroom("0.815")
    rho = float(table.rho)

    def printed(mouth_cosine: Callable[[float], float]) -> float:
        total = 0.0
        for mupo in engine.find_mupos(table):
            intervals, mouth = 2 * mupo.q, math.acos(mouth_cosine(math.sin(mupo.theta)))
            total += 2 * (mupo.q + mupo.p) * 8 * (math.cos(mupo.theta) * (math.pi / intervals - mouth)) ** 2
        return total / sea_size(table)

    as_printed, factor_only = printed(lambda sine: rho * sine), printed(lambda sine: sine / rho)
    compare(table, {"as printed, to q = 10⁶": as_printed, "with 8R and arccos(sin θ/ρ)": factor_only})


def eq30() -> None:
    """Where on the arc a MUPO lies."""
    table = Mushroom("0.815", holes=[])
    print(f"{table}\nTraced starts that stay out of the stem, from the middle of each interval:")
    for mupo in engine.find_mupos(table, 100):
        count, parity = 2 * mupo.q, 2 - mupo.p % 2
        line = f"  {mupo.label:10}"
        for name, offset in (("printed offset π/λ", math.pi / parity), ("engine's offset −π/2", -math.pi / 2)):
            middles = mupo.theta + offset + (np.arange(count) + 0.5) * 2 * math.pi / count
            # Just off the middle, from which some orbits run exactly into a corner.
            staying = sum(stays(table, phi + mupo.width / 8, mupo.theta, 1000) for phi in middles)
            line += f"  {name}: {staying:2} of {count:2}"
        print(line)
        targets.at_least(f"Intervals of {mupo.label} that hold their orbit, by the engine's offset", staying, count)


def eq39() -> None:
    """Bouncing balls below the hole."""
    table = Mushroom("0.64013", stem="rectangular", holes=[(0.7, 0.999)])
    compare(table, {"as printed": engine_c(table) + table.holes[0][0] ** 2 / sea_size(table)})


def eq54() -> None:
    """Bouncing balls that the hat sends back, with the coefficients of appendix E."""
    table = Mushroom("0.55", stem="rectangular", holes=[(0, 0.1)])
    rho, above = float(table.rho), table.length - table.holes[0][1]
    z = math.ceil(1 / rho)
    # ε₁ to ε₄ and then j₁ and j₂, each as a polynomial in ζ from its constant term up.
    orderings = {
        "first": [
            (-2, -4, 0, 4),
            (-2, -2, -2, -4, -12),
            (0, 0, -12, -8, -4, 8),
            (0, 0, 0, 16, 16, 8),
            (1, 7, 3),
            (0, -6, -2),
        ],
        "second": [
            (8, 18, 2, -8),
            (8, 12, -20, 0, 24),
            (0, 0, -16, 8, 8, -16),
            (0, 0, 0, 16, 16),
            (-4, -8, -2),
            (6, 12, 4),
        ],
    }
    printed = {}
    for name, polynomials in orderings.items():
        *epsilon, j1, j2 = (np.polynomial.Polynomial(terms)(z) for terms in polynomials)
        bracket = np.polynomial.Polynomial([0, *epsilon])(rho) / ((2 * rho + 1) * (2 * z * rho - 1) ** 2)
        bracket += j1 * math.log(2 * rho + 1) + j2 * math.log(2 * z * rho - 1)
        c_stem = above**2 * (1 + 2 * bracket / (4 * z * (1 + z) * rho)) / sea_size(table)
        printed[f"as printed, {name} ordering"] = hat_terms(table).sum() + c_stem
    compare(table, printed)


def eq21() -> None:
    """The closed form of the MUPO-free ξ = [0; 1, {1, m}], at m = 10."""
    printed, engines = "cos((12+sqrt(140))/36*pi/2)", engine.rho_from_continued_fraction("[0; 1, {1, 10}]")
    contrast({"as printed": Mushroom(printed), "engine": Mushroom(engines)})


def bound() -> None:
    """The ρ above which an irrational ξ has infinitely many MUPOs."""
    print(f"as printed: {4 / math.sqrt(16 - math.pi**2):.6f}, which no table reaches")
    print(f"engine:     {engine.rho_bounds()[2].rho:.6f}")
    print("Traced orbits of the convergents p/q above ξ:")
    for terms in ("[0; 2, 2, 1, {1, 6}]", "[0; 2, 5, {20, 1}]"):
        table = Mushroom(engine.rho_from_continued_fraction(terms), holes=[])
        print(f"  ξ = {terms}, ρ = {float(table.rho):.6f}, verdict {engine.verdict(table).kind}")
        near = engine.approximations(table, max_q=20_000)
        for p, q in zip(near.p[near.is_convergent].tolist(), near.q[near.is_convergent].tolist(), strict=True):
            # As far from the mouth as this orbit can be, but for a hair that avoids the corners.
            phi, theta = (1 + (1 - p % 2) / 2 + 1e-4) * math.pi / q, math.pi / 2 * (1 - p / q)
            print(f"    {p}/{q}: {'stays in the hat' if stays(table, phi, theta, 4 * (p + q)) else 'enters the stem'}")


def fig10_left() -> None:
    """A fourth MUPO, on the island's border."""
    table = Mushroom(FIG10_LEFT, holes=[(0.3, 0.348)])
    compare(table, {"the three printed MUPOs": hat_terms(table)[:3].sum()}, t=1e6)


def fig10_right() -> None:
    """The ρ of the MUPO-free panel."""
    holes = [(0.3, 0.3371)]
    contrast({"as printed": Mushroom(FIG10_LEFT, holes=holes), "presumed": Mushroom(MUPO_FREE, holes=holes)})


def lower_bounds() -> None:
    """Two tables that the paper doesn't treat, where the engine's C is only a lower bound."""
    compare(Mushroom("0.75", "0.7", holes=[(0.2, 0.9)]), {}, t=1e4)
    compare(Mushroom("1", "1/4", stem="rectangular", holes=[(0, 0.3)]), {}, t=1e4)


def engine_c(table: Mushroom) -> float:
    return engine.tail_constants(table).total or 0.0


def hat_terms(table: Mushroom) -> np.ndarray:
    return np.array([mupo.c for mupo in engine.find_mupos(table)], float)


def sea_size(table: Mushroom) -> float:
    return 2 * table.perimeter * (1 - engine.measures(table).island_measure)


def stays(table: Mushroom, phi: float, theta: float, collisions: int) -> bool:
    """Whether a traced orbit keeps above the base of a half-disc hat."""
    orbit = engine.trace_orbit(table, *engine.start_from_phase(table, phi, theta), collisions=collisions)
    return bool(orbit.y.min() > -1e-12)


def simulated(table: Mushroom, t: float) -> tuple[float, float]:
    """t·P_e(t) and its standard error."""
    curve = engine.simulate_survival(table, method="tail", particles=PARTICLES, times=[t])
    return t * curve.survival[0], t * curve.stderr[0]


def compare(table: Mushroom, printed: dict[str, float], t: float = 1e5) -> None:
    value, error = simulated(table, t)
    print(f"{table}\n  {f'simulated t·P_e at t = {t:,.0f}':36}{value:.4g} ± {error:.2g}")
    for name, c in {
        "C, engine": engine_c(table),
        **{f"C, {k}": v for k, v in printed.items()},
    }.items():
        print(f"  {name:36}{c:<12.4g}{(c - value) / error:+.1f} standard errors")
    excess = (engine_c(table) - value) / error
    miss = excess if engine.tail_constants(table).c_is_lower_bound else abs(excess)
    targets.at_most(f"Standard errors by which the engine's C misses, at ρ = {table.rho}", miss, ERRORS_MAX)


def contrast(tables: dict[str, Mushroom], t: float = 1e5) -> None:
    """On a MUPO-free table t·P_e falls to 0, and on any other it levels off at C."""
    for name, table in tables.items():
        value, error = simulated(table, t)
        print(f"{name}: ρ = {table.rho} = {float(table.rho):.6f}, verdict {engine.verdict(table).kind}")
        print(f"  C = {engine_c(table):.4g}, simulated t·P_e at t = {t:,.0f}: {value:.4g} ± {error:.2g}")


def main() -> None:
    every = (eq21, eq30, eq36, eq39, eq54, bound, fig10_left, fig10_right, lower_bounds)
    checks = {check.__name__.replace("_", "-"): check for check in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=[*checks, "all"])
    wanted = parser.parse_args().name
    with targets:
        for name in checks if wanted == "all" else [wanted]:
            print(f"\n{name}. {checks[name].__doc__}", flush=True)
            checks[name]()


if __name__ == "__main__":
    main()
