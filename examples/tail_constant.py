"""How does the tail's constant C depend on the width of the stem?

C jumps wherever a periodic orbit begins to clear the mouth, and falls as ρ grows past it. The line is a sum over the
MUPOs of each table, and each point is t·Pₑ of a simulation at t = 10⁵.
"""

import engine

from _slide import MUPO, chart, estimates, line, save

LATE = 1e5
table = engine.Mushroom(holes=[(0.3, 0.5)])
theory = engine.tail_landscape(table, rho_range=(0.48, 0.95), points=600)
scenario = engine.Scenario(table, method="tail", particles=10_000, times=[LATE])
rows = engine.run_sweep(scenario, {"rho": "0.51:0.93:15"}).to_frame()

layers = [
    line(theory.rho, theory.c_hat, "theory: C, the limit of t·Pₑ", MUPO),
    estimates(rows.rho, LATE * rows.survival_at_100000, LATE * rows.stderr_at_100000),
]
save(__file__, __doc__, chart(layers, "ρ, the half-width of the mouth", "t·Pₑ(t)", frame_width=1080))
