"""The theory of any integrable part of a table, a `Room`, as a circle rotation with an exit set.

Start with `rotation.py`, from which all the rest follows. `theory.py` answers the questions of `RoomTheory`.

    action_angle, elliptic      the caustic and the phase of a chord, and the elliptic functions that they need
    meshes                      graded meshes of caustics, and roots on them
    shadows, elliptic_shadows   the exit set of a circle and of an ellipse with any barriers
    islands                     the measure of the orbits that never leave
    mupo_search, proofs         the periodic orbits that miss the exit set, and how many there are
    star_polygons               their paths in a sector
    return_times                how long an orbit takes to reach the exit set
    survival                    P_hat, as an integral of those times over the caustics
    lifetimes                   the terms of that integral, and their sums
    farey_cells, quadrature     the nodes and weights of that integral
"""
