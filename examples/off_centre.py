"""What happens to the tail when the mouth misses the hat's centre?

The diameters then never meet the mouth, and ever more MUPOs (pink) crowd towards them. So t·Pₑ has no limit C. Its
lower bound is nearly straight on these axes: it grows like ln t.
"""

import numpy as np

import engine

from _slide import MUPO, chart, estimates, leading_mupos, line, save, sketch

table = engine.Mushroom(rho="0.18", offset=0.75, holes=[(0.2, 0.9)])
t, times = np.geomspace(1e4, 3e5, 7), np.geomspace(1e3, 1e6, 13)
curve = engine.simulate_survival(table, method="tail", particles=40_000, times=t)

layers = [
    line(times, times * engine.hat_survival(table, times), "theory: the hat alone, a lower bound", MUPO),
    estimates(t, t * curve.survival, t * curve.stderr),
]
tail = chart(layers, "t", "t·Pₑ(t)", logx=True, ylim=(0, 30), legend_position="bottom_right")
save(__file__, __doc__, sketch(table, *leading_mupos(table, 2), title="The two leading MUPOs"), tail)
