"""How chaotic is a square with rounded corners?

The square (r = 0) and the circle (r = 1) are both integrable, with the Lyapunov exponent λ = 0, but the tables between
them are chaotic. The family is a function that writes an outline, so a shape of your own can take its place.
"""

from itertools import islice

import holoviews as hv

import engine
import explorer

from _slide import INK, chart, estimates, save, sketch


def rounded_square(r: float) -> engine.Outline:
    """The square of side 2 whose corners are quarter circles of radius r."""
    flat, corner = 1 - r, f"A{r} {r} 0 0 1"
    lower = f"M{-flat} -1 H{flat} {corner} 1 {-flat} V{flat}"
    upper = f"{corner} {flat} 1 H{-flat} {corner} -1 {flat} V{-flat} {corner} {-flat} -1"
    return engine.Outline(f"{lower} {upper} Z", holes=[])


radii = [0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98]
found = [next(islice(engine.stream_lyapunov(rounded_square(r)), 1, None)) for r in radii]

layers = [
    estimates(radii, [each.exponent for each in found], [each.error for each in found]),
    hv.Scatter([(0, 0), (1, 0)], label="exact").opts(color=INK, marker="diamond", size=9),
]
table = rounded_square(0.5)
orbit = explorer.plot(engine.trace_orbit(table, 0.3, 0.4, collisions=50))
exponents = chart(layers, "r, the radius of the corners", "λ, per unit time", legend_position="top_left")
save(__file__, __doc__, sketch(table, orbit, title="r = 0.5"), exponents)
