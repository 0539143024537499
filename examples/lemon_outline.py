"""What does the phase space of a drawn table look like?

Any SVG path of lines and arcs is a table, such as this lemon. No theory gives its islands, so sample orbits are drawn
in green if their neighbours part no faster than linearly. That is evidence of an island, and no proof.
"""

import engine
import explorer

from _slide import ISLAND, line, save, sketch

table = engine.Outline("M-1 0 A1.1 1.1 0 0 1 1 0 A1.1 1.1 0 0 1 -1 0", holes=[])
picture = engine.birkhoff_map(table, shape=(210, 370), collisions=400_000)
orbit = engine.trace_orbit(table, table.perimeter / 4, 0.25, collisions=80)

path = line(orbit.x, orbit.y, color=ISLAND, line_width=0.6)
phase_space = explorer.plot(picture).opts(legend_position="top")
save(__file__, __doc__, sketch(table, path, title="An orbit of the middle island"), phase_space)
