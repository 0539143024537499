"""A phase portrait as an image with smooth edges, whose pixels index `style.PORTRAIT`."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine import Stop, Table, stream_phase_portrait

_FINER = 2  # each pixel is drawn from 2 × 2 of the portrait's
_THIN = (0.42, 0.3, 0.2)  # densities of the sea, below each of which it is a shade darker
_SIDE_MAX = 1600


class Portrait(NamedTuple):
    """`regular` and `chaotic` count the parts of each pixel that such an orbit has met."""

    regular: np.ndarray
    chaotic: np.ndarray
    window: tuple[float, ...]

    @property
    def codes(self) -> np.ndarray:
        """The points of a thin sea are darker, or it would not show."""
        is_met = self.chaotic > 0
        density = np.count_nonzero(is_met[1:] & is_met[:-1]) / (np.count_nonzero(is_met) + 1)  # beside a point
        boost = int(np.count_nonzero(density < np.array(_THIN)))
        sea = np.minimum(self.chaotic + is_met * np.uint8(boost), _FINER**2)
        return np.where(self.regular > 0, self.regular + _FINER**2, sea)


def _counts(is_met: np.ndarray) -> np.ndarray:
    parts = [is_met[row::_FINER, column::_FINER] for row in range(_FINER) for column in range(_FINER)]
    return np.add.reduce(parts, dtype=np.uint8)


def portraits(table: Table, window: tuple[float, ...], pixels: tuple[int, int], stop: Stop) -> Iterator[Portrait]:
    rows, columns = (_FINER * min(side, _SIDE_MAX) for side in pixels)
    z0, z1, sin0, sin1 = window
    for each in stream_phase_portrait(
        table, shape=(rows, columns), z_range=(z0, z1), sin_range=(sin0, sin1), stop=stop
    ):
        yield Portrait(_counts(each.regular > 0), _counts(each.chaotic), window)
