"""How long does a particle stay in an open mushroom?

Most leave at the rate γ. Those that start near a marginally unstable periodic orbit (MUPO, pink) linger, and leave a
tail C/t. Both γ and C come from the table's geometry, and nothing is fitted.
"""

import engine
import explorer

from _slide import leading_mupos, save, sketch

table = engine.Mushroom(rho="0.815", holes=[(0.3, 0.5)])
run = engine.run_scenario(engine.Scenario(table, method="tail", particles=100_000))

survival = explorer.plot(run).opts(legend_position="bottom_left", ylim=(5e-8, 2))
save(__file__, __doc__, sketch(table, *leading_mupos(table), title="ρ = 0.815"), survival)
