"""Single orbits, pictures of phase space, and statistics of the closed table, all from the plain tracer.

Start with `billiard.py`, which gives a table to the tracer and converts to and from Birkhoff coordinates. Each other
module is one analysis: `orbits`, `birkhoff`, `portrait`, `lyapunov`, `recurrences`, `sticky`, `stem`, `ensemble`
and, for a solid, `space`. docs/geometry.md has the tracer's rules.
"""
