"""All eigenpairs in a window, by block Lanczos iteration with a shift and full reorthogonalisation.

The method is that of Grimes, Lewis and Simon: iterate (K − σM)⁻¹M, with σ in the window, until as many pairs have
converged there as the inertia counts. A block finds degenerate levels together. ARPACK has no blocks and no stop.
"""

import numpy as np

from engine.stop import Stop
from engine.waves.pencil import Pencil

_TOLERANCE = 1e-4  # of a residual against its eigenvalue, whose own error goes as the square


def _normalised(pencil: Pencil, block: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Columns Q with the block's span and QᵀMQ = 1, and MQ."""
    weighted = pencil.times_mass(block)
    sizes, axes = np.linalg.eigh(block.T @ weighted)
    axes /= np.sqrt(sizes.clip(1e-15 * sizes[-1]))
    return block @ axes, weighted @ axes


def eigenpairs(pencil: Pencil, low: float, high: float, width: int, stop: Stop) -> tuple[np.ndarray, np.ndarray] | None:
    """The λ from low to high in rising order, and their vectors. None if blocks of this width don't find all."""
    wanted = pencil.count_below(high) - pencil.count_below(low)
    stop.check()
    shift = (low + high) / 2
    solve = pencil.solver(shift)
    steps = min(3 * wanted + 20 * width, pencil.size - width) // width
    krylov = np.empty(((steps + 1) * width, pencil.size))
    projected = np.zeros((len(krylov), len(krylov)))
    noise = np.random.default_rng(0).standard_normal((pencil.size, width))
    block, weighted = _normalised(pencil, _normalised(pencil, solve(pencil.times_mass(noise)))[0])
    krylov[:width] = block.T
    next_look = 2 * wanted + 4 * width
    for size in stop.during(range(width, len(krylov), width)):
        known, last = krylov[:size], slice(size - width, size)
        recent = slice(max(size - 2 * width, 0), size)
        image = solve(weighted)
        pushed = pencil.times_mass(image)
        projected[recent, last] = krylov[recent] @ pushed
        block, weighted = _normalised(pencil, image - krylov[recent].T @ projected[recent, last])
        block, weighted = _normalised(pencil, block - ((weighted.T @ known.T) @ known).T)
        krylov[size : size + width] = block.T
        if size < min(next_look, steps * width):
            continue
        inverses, ritz = np.linalg.eigh(projected[:size, :size], "U")
        inside = np.flatnonzero(abs(inverses) > 2 / (high - low))
        inside = inside[np.argsort(1 / inverses[inside])]
        residuals = block.T @ pushed @ ritz[last, inside] / inverses[inside]
        if len(inside) == wanted and np.linalg.norm(residuals, axis=0).max() < _TOLERANCE:
            # Adding the residual is one more inverse iteration, which damps what is rough in the vectors.
            return shift + 1 / inverses[inside], krylov[: size + width].T @ np.r_[ritz[:, inside], residuals]
        next_look = size + size // 12
    return None
