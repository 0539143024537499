"""Cubic walls as barriers to the rays of a corridor: where they block a ray, and where they touch its direction."""

from typing import Any

import numpy as np

from engine.shapes.cubic import Cubic

_BISECTIONS = 40


class Cubics:
    """Simple cubics, each with the points start + u·(linear + u·(square + u·cube)) for u from 0 to 1."""

    def __init__(self, pieces: list[Cubic]) -> None:
        self._terms = np.array([(piece.controls[0], *piece.powers) for piece in pieces], complex).reshape(-1, 4).T
        self._lengths = np.array([piece.length for piece in pieces])

    def __len__(self) -> int:
        return len(self._lengths)

    def tangent_points(self, direction: np.ndarray) -> np.ndarray:
        """For each direction, a row with the point of each cubic that has that tangent, or nan."""
        turns = _turning_points((self._terms[:, None] / direction[:, None]).imag)
        u = np.fmax(*np.where((turns > 0) & (turns < 1), turns, np.nan))
        return _value(self._terms, u)

    def blocks(self, point: np.ndarray, direction: np.ndarray, distance: np.ndarray) -> np.ndarray:
        """The indices of the rays that meet a cubic within their distance."""
        starts = (self._terms[0] - point[:, None]) / direction[:, None]
        is_near = (abs(starts.imag) < self._lengths) & (starts.real > -self._lengths)
        ray, cubic = np.nonzero(is_near & (starts.real < distance[:, None] + self._lengths))
        seen = self._terms[:, cubic] / direction[ray]
        seen[0] = starts[ray, cubic]
        # Between its turning points a cubic crosses the ray's line once at most.
        cuts = np.sort(np.nan_to_num(_turning_points(seen.imag)).clip(0, 1), axis=0)
        cuts = np.vstack([np.zeros(len(ray)), cuts, np.ones(len(ray))])
        is_left = _value(seen.imag, cuts) > 0
        stretch, pair = np.nonzero(is_left[:-1] != is_left[1:])
        low, high, side = cuts[stretch, pair], cuts[stretch + 1, pair], seen.imag[:, pair]
        for _ in range(_BISECTIONS if len(pair) else 0):
            middle = (low + high) / 2
            is_before = (_value(side, middle) > 0) == is_left[stretch, pair]
            low, high = np.where(is_before, middle, low), np.where(is_before, high, middle)
        time = _value(seen.real[:, pair], low)
        return ray[pair][(time > 0) & (time < distance[ray[pair]])]


def _value(terms: np.ndarray, u: np.ndarray) -> Any:
    return terms[0] + u * (terms[1] + u * (terms[2] + u * terms[3]))


def _turning_points(terms: np.ndarray) -> np.ndarray:
    """The two roots of a cubic polynomial's derivative, or nan."""
    _, linear, square, cube = terms
    larger = -(square + np.copysign(np.sqrt(square * square - 3 * linear * cube), square))
    return np.array([linear / larger, larger / (3 * cube)])
