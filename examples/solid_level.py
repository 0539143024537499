"""Does everything outside the known island leave a mushroom in space?

It seems not. The curve levels off, where the MUPOs alone would let it fall like 1/t, and the orbits that stay (orange)
keep clear of the hole. This is numerical evidence of a further island, and no proof.
"""

import holoviews as hv

import engine
import explorer

from _slide import ISLAND, save, sketch

table = engine.Mushroom3D(rho="0.5", length=0.2, base=1, depth=0.2, holes=[(0, 0.2)])
run = engine.run_scenario(engine.Scenario(table, particles=100_000, t_max=1e4))
survivor = engine.trace_ray(table, *engine.find_survivors(table, 1e4, count=1)[0], collisions=150)

level = run.curve.level
words = f"measured level, {level.value:.4f} ± {level.error:.4f} (s.e.)"
floor = hv.Curve([(1, level.value), (1e4, level.value)], "t", "survival", label=words).opts(color=ISLAND, line_width=1)
survival = (explorer.plot(run) * floor).opts(legend_position="bottom_left", ylim=(2e-6, 2))
save(__file__, __doc__, sketch(table, explorer.plot(survivor), title="Still inside at t = 10⁴"), survival)
