"""The general kernel, for any table in the plane, which it takes as data.

Start with `loop.py`. `arrays.py` says how the table is stored and `state.py` how the particles are. `collide.py` is the
ray–wall intersection and the reflection, `cubics.py` that for cubics, `wall_index.py` the spatial index for many walls,
`starts.py` the initial conditions, and `timing.py` the timing of sticky episodes. `injection.py` is a second loop, for
particles that enter through the holes. `fates.py` is a third, for each particle's whole result. That uses `leaks.py`
for glass walls, `exits.py` for the way out, and `coordinates.py` to convert between Birkhoff coordinates and states.
"""
