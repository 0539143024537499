"""The tail method: rare-event sampling of the survival probability, far below 1/(number of particles).

Start with `method.py`, which adds two estimators, and `interface.py`, which defines the terms.

    splitting.py             multilevel splitting, for the exponential decay
    importance_sampling.py   importance sampling, for the orbits that become sticky
    proposal/                the density that importance sampling draws from
    pilot/                   the pilot runs that choose the settings of both, by the work counted in `costs.py`
    round.py, plane.py       the motion of the particles, on a round mushroom and on any other plane table
    regions.py               the walls among which an orbit can stick, on those other tables

docs/survival.md describes the method and where it falls short.
"""
