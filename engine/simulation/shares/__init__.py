"""Who survives: each family's share of the particles that are still inside at a time t.

Start with `estimate.py`, which samples the survivors by the tail method. `shadowing.py` finds the family that an orbit
stays close to.
"""
