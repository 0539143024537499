"""What is left of the tail when a hat has no MUPO?

The two values of ρ differ by less than 2%. The first has MUPOs, and a tail like 1/t. The second is proved to have none,
and its tail falls like 1/t², with ripples from the orbits that only just fail to be MUPOs.
"""

import numpy as np

import engine

from _slide import CASES, chart, estimates, line, save

layers, times = [], np.geomspace(1e3, 1e6, 60)
for rho, color in zip(["0.63", "cos((5+√2)π/23)"], CASES, strict=True):
    table = engine.Mushroom(rho=rho, holes=[(0.3, 0.5)])
    curve = engine.simulate_survival(table, method="tail", particles=100_000)
    words = f"ρ = {rho}, {'no MUPO' if engine.verdict(table).kind == 'mupo-free' else 'with MUPOs'}"
    layers.append(estimates(curve.t, curve.survival, curve.stderr, f"{words}: simulated", color))
    layers.append(line(times, engine.hat_survival(table, times), "theory: the hat alone, a lower bound"))

look = {"logx": True, "logy": True, "ylim": (1e-13, 3), "legend_position": "bottom_left", "frame_width": 1080}
save(__file__, __doc__, chart(layers, "t", "Pₑ(t)", **look))
