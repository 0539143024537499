"""Where in a stadium's wall does a hole leave the smallest tail?

In the middle. The tail is made of balls that bounce between the straight walls and creep along them, so C grows with
the squares of the lengths below and above the hole. Each point is t·Pₑ of a simulation at t = 10⁵.
"""

import numpy as np

import engine
import explorer

from _slide import chart, estimates, line, save, sketch

LATE = 1e5


def stadium(place: float) -> engine.Stadium:
    return engine.Stadium(length=2, holes=[(place - 0.2, place + 0.2)])


places, tried = np.linspace(0.22, 1.78, 40), np.linspace(0.3, 1.7, 5)
theory = [engine.tail_constants(stadium(place)).total for place in places]
curves = [
    engine.simulate_survival(stadium(place), method="tail", particles=25_000, times=[LATE], seed=seed)
    for seed, place in enumerate(tried)  # a seed each, so that the errors are independent
]

layers = [
    line(places, theory, "theory: C, the limit of t·Pₑ"),
    estimates(tried, [LATE * each.survival[0] for each in curves], [LATE * each.stderr[0] for each in curves]),
]
table = stadium(0.4)
ball = engine.trace_orbit(table, *engine.start_from_ray(table, 0, table.corners[:, 1].max(), 1, -0.03), collisions=22)
tails = chart(layers, "the middle of the hole, up the wall", "t·Pₑ(t)", ylim=(0, 0.5), legend_position="bottom_right")
save(__file__, __doc__, sketch(table, explorer.plot(ball), title="A bouncing ball"), tails)
