"""How long can an orbit in an annulus avoid the disc?

Mostly it is back after a few chords. But the MUPOs of the ring (pink) miss the disc for ever, and their neighbours do
so for long. So the share of recurrences that are longer than t falls as a power, and not exponentially.
"""

import holoviews as hv
import numpy as np

import engine
import explorer

from _slide import INK, leading_mupos, save, sketch

table = engine.Annulus(radius=0.25, offset=0.5)
found = next(each for each in engine.stream_recurrences(table) if each.count >= 2e6)

t, power = np.array([30, 3000]), found.expected_slope
words = f"theory's asymptotic slope, {power}, at an arbitrary height".replace("-", "−")
guide = hv.Curve((t, 0.1 * (t / 30) ** power), "t", "share", label=words)
shares = explorer.plot(found) * guide.opts(color=INK, line_dash="dashed", line_width=1.5)
ring = sketch(table.replace(holes=[]), *leading_mupos(table, 2), title="The two leading MUPOs")
save(__file__, __doc__, ring, shares.opts(xlim=(0.3, 8000), legend_position="bottom_left"))
