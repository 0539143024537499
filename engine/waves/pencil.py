"""The finite elements' eigenproblem Kx = λMx, where λ = k², K is the stiffness matrix and M the mass matrix.

Each element's interior is diagonalised once, and its skeleton is made orthogonal to that. For any shift σ, static
condensation then leaves a small sparse matrix on the skeleton, which SuperLU factorises as LDLᵀ. By Sylvester's law of
inertia, the negative pivots count the levels below σ exactly. A vector has the skeleton first, and then the interiors.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dtrtri
from scipy.sparse.linalg import splu

from engine.stop import Stop, slices
from engine.waves import basis
from engine.waves.mesh import SHAPE_ORDER, Mesh

ENRICHMENT = 2  # orders more, in which the error is estimated
_CHUNK = 64  # elements between two looks at the stop


def transposed(blocks: np.ndarray) -> np.ndarray:
    return blocks.swapaxes(-1, -2)


@cache
def _straight_integrals(order: int) -> tuple[np.ndarray, np.ndarray]:
    """The three matrices that a straight element's stiffness is made of, and the mass of the basis's triangle."""
    weights = basis.quadrature(order)[1]
    values, (by_xi, by_eta) = basis.tabulated(order, order)
    mixed = by_xi.T * weights @ by_eta
    terms = np.array([by_xi.T * weights @ by_xi, mixed + mixed.T, by_eta.T * weights @ by_eta])
    return terms, values.T * weights @ values


def _integrals(shapes: np.ndarray, is_curved: np.ndarray, order: int) -> tuple[np.ndarray, np.ndarray]:
    """The elements' stiffness and mass matrices."""
    terms, unit_mass = _straight_integrals(order)
    a, b = (shapes[:, 1:3] - shapes[:, :1]).T
    product = a.conjugate() * b
    stiffness = np.tensordot((np.array([abs(b) ** 2, -product.real, abs(a) ** 2]) / abs(product.imag)).T, terms, 1)
    mass = abs(product.imag)[:, None, None] * unit_mass

    values, (by_xi, by_eta) = basis.tabulated(order, order)
    weights = basis.quadrature(order)[1]
    tangents = shapes[is_curved] @ transposed(basis.tabulated(SHAPE_ORDER, order)[1])
    for element, a, b in zip(np.flatnonzero(is_curved), *tangents, strict=True):
        jacobian = abs((a.conjugate() * b).imag)
        a, b = (np.sqrt(weights / jacobian) * [a, b])[:, :, None]
        gradients = np.r_[b.real * by_xi - a.real * by_eta, b.imag * by_xi - a.imag * by_eta]
        stiffness[element] = gradients.T @ gradients
        weighted = np.sqrt(weights * jacobian)[:, None] * values
        mass[element] = weighted.T @ weighted
    return stiffness, mass


class Elements(NamedTuple):
    """Each element's matrices, along the first axis.

    stiffness, mass  Those of its skeleton.
    levels           The λ of its interior alone, whose eigenvectors are the interior's unknowns.
    coupling         The stiffness from its skeleton to those.
    to_basis         From its unknowns to the coefficients of the basis's interior functions.

    The rest serve the estimate of the error, in the richer basis, with that basis's interior condensed.

    rich_stiffness, rich_mass  From the basis's coefficients to residuals: on the skeleton, and then in the interior,
                               scaled so that the sum of their squares is the energy of the correction there.
    rich_skeleton              The stiffness of its skeleton.
    """

    stiffness: np.ndarray
    mass: np.ndarray
    levels: np.ndarray
    coupling: np.ndarray
    to_basis: np.ndarray
    rich_stiffness: np.ndarray
    rich_mass: np.ndarray
    rich_skeleton: np.ndarray


def elements_of(mesh: Mesh, order: int, stop: Stop) -> Elements:
    arrays: list[np.ndarray] = []
    for part in slices(len(mesh), _CHUNK, stop):
        stiffness, mass = _integrals(mesh.shapes[part], mesh.is_curved[part], order + ENRICHMENT)
        own = basis.places_within(order, order + ENRICHMENT)
        plain = _diagonalised(stiffness[:, own[:, None], own], mass[:, own[:, None], own], 3 * order)
        blocks = (*plain, *_condensed(stiffness, mass, own, 3 * (order + ENRICHMENT)))
        arrays = arrays or [np.empty((len(mesh), *block.shape[1:])) for block in blocks]
        for array, block in zip(arrays, blocks, strict=True):
            array[part] = block
    return Elements(*arrays)


def _inverse_root(blocks: np.ndarray) -> np.ndarray:
    """The inverses of the Cholesky factors."""
    return np.array([dtrtri(each, lower=1)[0] for each in np.linalg.cholesky(blocks)])


def _diagonalised(stiffness: np.ndarray, mass: np.ndarray, size: int) -> tuple[np.ndarray, ...]:
    """The first five of `Elements`, where the skeleton has `size` functions."""
    root = _inverse_root(mass[:, size:, size:])
    levels, vectors = np.linalg.eigh(root @ stiffness[:, size:, size:] @ transposed(root))
    vectors = transposed(root) @ vectors
    overlap = transposed(vectors) @ mass[:, size:, :size]
    pull = transposed(vectors) @ stiffness[:, size:, :size]
    coupling = pull - levels[:, :, None] * overlap
    own_stiffness = stiffness[:, :size, :size] - transposed(overlap) @ coupling - transposed(pull) @ overlap
    own_mass = mass[:, :size, :size] - transposed(overlap) @ overlap
    return own_stiffness, own_mass, levels, coupling, np.concatenate([-vectors @ overlap, vectors], axis=2)


def _condensed(stiffness: np.ndarray, mass: np.ndarray, own: np.ndarray, size: int) -> tuple[np.ndarray, ...]:
    """The last three of `Elements`."""
    root = _inverse_root(stiffness[:, size:, size:])
    pull = transposed(root @ stiffness[:, size:, :size])

    def residuals(matrix: np.ndarray) -> np.ndarray:
        inner = root @ matrix[:, size:]
        return np.concatenate([matrix[:, :size] - pull @ inner, inner], axis=1)

    skeleton = stiffness[:, :size, :size] - pull @ transposed(pull)
    return residuals(stiffness[:, :, own]), residuals(mass[:, :, own]), skeleton


class Skeleton:
    """The unknowns that elements share, numbered as `Mesh.unknowns` gives them."""

    def __init__(self, unknowns: np.ndarray) -> None:
        self.unknowns, self.size = unknowns, int(unknowns.max()) + 1
        free = np.flatnonzero(unknowns >= 0)
        self._sum = sparse.csr_array((np.ones(len(free)), (unknowns.flat[free], free)), (self.size, unknowns.size))
        rows, columns = np.broadcast_arrays(unknowns[:, :, None].astype(np.int32), unknowns[:, None].astype(np.int32))
        self._is_entry = (rows >= 0) & (columns >= 0)
        self._places = rows[self._is_entry], columns[self._is_entry]

    def spread(self, vectors: np.ndarray) -> np.ndarray:
        """Columns of values, as an array [element, function, column]."""
        return np.concatenate([vectors, np.zeros((1, vectors.shape[1]))])[self.unknowns]

    def summed(self, local: np.ndarray) -> np.ndarray:
        """The transpose of `spread`."""
        return self._sum @ local.reshape(-1, local.shape[2])

    def assembled(self, blocks: np.ndarray) -> Any:
        return sparse.csc_array((blocks[self._is_entry], self._places), (self.size, self.size))

    def factorised(self, blocks: np.ndarray) -> Any:
        """Pivots stay on the diagonal, so U is DLᵀ."""
        options = {"SymmetricMode": True, "Equil": False}
        factors = splu(self.assembled(blocks), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)
        if (factors.perm_r != factors.perm_c).any():
            raise np.linalg.LinAlgError("a pivot is 0")
        return factors


class Pencil:
    """The eigenproblem of one parity, or of a table without a mirror."""

    def __init__(self, mesh: Mesh, order: int, elements: Elements, parity: int | None) -> None:
        self.elements = elements
        self.skeleton = Skeleton(mesh.unknowns(order, parity))
        self.size = self.skeleton.size + elements.levels.size
        self._mass = self.skeleton.assembled(elements.mass).tocsr()
        self._counts = {0.0: 0}
        self._rich = Skeleton(mesh.unknowns(order + ENRICHMENT, parity))
        self._rich_factors = self._rich.factorised(elements.rich_skeleton)

    def _parts(self, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return vectors[: self.skeleton.size], vectors[self.skeleton.size :].reshape(*self.elements.levels.shape, -1)

    def _factorised(self, shift: float) -> tuple[Any, np.ndarray]:
        """The factors of K − σM on the skeleton, and how the interiors yield to it."""
        stiffness, mass, levels, coupling = self.elements[:4]
        response = coupling / (levels - shift)[:, :, None]
        return self.skeleton.factorised(stiffness - shift * mass - transposed(coupling) @ response), response

    def count_below(self, shift: float) -> int:
        if shift not in self._counts:
            pivots = self._factorised(shift)[0].U.diagonal()
            self._counts[shift] = int((pivots < 0).sum() + (self.elements.levels < shift).sum())
        return self._counts[shift]

    def times_mass(self, vectors: np.ndarray) -> np.ndarray:
        return np.concatenate([self._mass @ vectors[: self.skeleton.size], vectors[self.skeleton.size :]])

    def solver(self, shift: float) -> Callable[[np.ndarray], np.ndarray]:
        """Multiplication of columns by the inverse of K − σM."""
        factors, response = self._factorised(shift)
        gaps = (self.elements.levels - shift)[:, :, None]

        def solve(loads: np.ndarray) -> np.ndarray:
            outer, inner = self._parts(loads)
            outer = factors.solve(outer - self.skeleton.summed(transposed(response) @ inner))
            inner = inner / gaps - response @ self.skeleton.spread(outer)
            return np.concatenate([outer, inner.reshape(-1, loads.shape[1])])

        return solve

    def coefficients(self, vectors: np.ndarray) -> np.ndarray:
        """Columns of unknowns as coefficients of the basis, in an array [element, function, column]."""
        outer, inner = self._parts(vectors)
        local = np.concatenate([self.skeleton.spread(outer), inner], axis=1)
        local[:, -inner.shape[1] :] = self.elements.to_basis @ local
        return local

    def excesses(self, levels: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
        """By how much the richer basis would lower each λ, as an array [element, level] of shares in that.

        It is the hierarchical estimate: the energy rᵀK⁻¹r of the residual r = (K − λM)x in that basis.
        """
        elements = self.elements
        residuals = elements.rich_stiffness @ coefficients - elements.rich_mass @ coefficients * levels
        outer, inner = np.split(residuals, [self._rich.unknowns.shape[1]], axis=1)
        correction = self._rich.spread(self._rich_factors.solve(self._rich.summed(outer)))
        return abs((correction * (elements.rich_skeleton @ correction)).sum(axis=1)) + (inner**2).sum(axis=1)
