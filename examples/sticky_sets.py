"""Where do the particles start that stay in the hat?

Each pixel is a start on the arc, at the place φ and the angle θ, and is darker the longer it stays. Those that last
200 collisions (yellow) gather at the MUPOs: the rows of four and of five patches are the two that are drawn.
"""

import engine
import explorer

from _slide import leading_mupos, save, sketch

table = engine.Mushroom(rho="0.815")
sticky = engine.sticky_image(table, 200, vertical_range=(0.72, 0.98), shape=(420, 640))

image = explorer.plot(sticky).opts(frame_width=640, legend_position="top")
save(__file__, __doc__, sketch(table, *leading_mupos(table, 2), title="The two leading MUPOs"), image)
