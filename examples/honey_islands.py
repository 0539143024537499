"""How does a table come to have several islands?

Give it several hats. Each keeps the orbits whose caustic clears its mouth (green), so a narrower stem leaves a larger
island. One chaotic orbit (blue) visits the rest. z runs along the walls, and θ is the angle at a collision.
"""

import math

import engine
import explorer

from _slide import ISLAND, line, save, sketch

table = engine.Honey(hats=[(1, "0.5"), (0.7, "0.815"), (1.2, "0.35")], holes=[])
phases = [(1, 0.62), (2, 0.87), (3, 0.47)]  # a hat, and a caustic's radius that is above its ρ
starts = [engine.start_from_phase(table, 1, math.asin(caustic), room=hat) for hat, caustic in phases]
orbits = [engine.trace_orbit(table, *start, collisions=60) for start in starts]
paths = [line(orbit.x, orbit.y, color=ISLAND, line_width=0.6) for orbit in orbits]
picture = engine.birkhoff_map(table, shape=(210, 400), collisions=1_500_000)

phase_space = explorer.plot(picture).opts(frame_width=600, legend_position="top")
save(__file__, __doc__, sketch(table, *paths, size=500), phase_space)
