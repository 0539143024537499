"""Can an elliptical hat do away with stickiness?

Yes, if its mouth ends on the foci (dots). Then it catches every chord of the chaotic sea, the hat has no MUPO, and the
curve keeps falling. A wider mouth under the same hat has MUPOs (pink), and their tail.
"""

import numpy as np

import engine

from _slide import CASES, chart, estimates, leading_mupos, line, save, sketch

on_foci = engine.Mushroom(rho="0.6", height=0.8, length=1.5, holes=[(0.3, 0.8)])
wider = on_foci.replace(rho="0.8")

layers, times = [], np.geomspace(100, 1e4, 30)
for table, words, color in [(wider, "wider", CASES[0]), (on_foci, "on the foci", CASES[1])]:
    curve = engine.simulate_survival(table, particles=1e6, t_max=1e4)
    known = ~curve.uncertain
    layers.append(estimates(curve.t[known], curve.survival[known], curve.stderr[known], f"{words}: simulated", color))
layers.append(line(times, engine.hat_survival(wider, times), "wider: theory, a lower bound"))

survival = chart(layers, "t", "Pₑ(t)", logx=True, logy=True, frame_width=560)
sketches = sketch(on_foci, title="On the foci", size=270), sketch(wider, *leading_mupos(wider), title="Wider", size=270)
save(__file__, __doc__, *sketches, survival)
