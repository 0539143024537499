"""The quantum billiard: the modes of −Δψ = k²ψ with ψ = 0 on the walls, by curved finite elements of high order.

Start with `stream`, which hands out each `mode`. `spectrum` finds them window by window, by `lanczos` on the matrices
of `pencil`, which also estimates errors. `walls` and `mirror` read the table, `triangulation` and `mesh` cut
it up, and `basis` has the polynomials. `husimi` and `statistics` compare the modes with the classical billiard.
docs/waves.md has the method and its figures.
"""
