"""The general kernel, for any table in the plane, which it takes as data.

Start with `loop.py`. `arrays.py` says how the table is stored and `state.py` how the particles are. `collide.py` is the
ray–wall intersection and the reflection, `cubics.py` that for cubics, `wall_index.py` the spatial index for many walls,
`starts.py` the initial conditions, and `timing.py` the timing of sticky episodes. `injection.py` is a second loop, for
particles that enter through the holes. `coordinates.py` converts between Birkhoff coordinates and states, for starts
that a user gives.
"""
