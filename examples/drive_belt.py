"""Does a stadium lose its tail when its walls are not parallel?

No. The bouncing balls are gone from a drive belt, but its larger end is more than a half circle, and holds MUPOs such
as the diameters (pink). Theory counts only the orbits that stay in that end, so its C is a lower bound.
"""

import engine
import explorer

from _slide import leading_mupos, save, sketch

table = engine.Stadium(radius=0.4, length=1.5, holes=[(0.4, 0.8)])
run = engine.run_scenario(engine.Scenario(table, method="tail", particles=30_000, t_max=1e5))

survival = explorer.plot(run).opts(legend_position="bottom_left", ylim=(1e-7, 2))
save(__file__, __doc__, sketch(table, *leading_mupos(table), title="Radii 1 and 0.4"), survival)
