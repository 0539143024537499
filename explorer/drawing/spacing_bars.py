"""The histogram of level spacings, and the looks of the laws that it is compared with."""

from typing import Any

import numpy as np

from explorer.drawing import style

S_MAX, _BARS = 4, 12
LAWS: dict[str, dict[str, Any]] = {
    "Poisson": {"line_color": style.ISLAND},
    "Wigner": {"line_color": style.SIMULATION},
    "Berry–Robnik": {"line_color": style.INK, "line_dash": [6, 4]},
}


def spacing_bars(spacings: np.ndarray) -> dict[str, np.ndarray]:
    """Each bar's middle s, its ends, and its density with a binomial error. Larger spacings count in the total."""
    # Weyl's law falls at first, so a spacing among the lowest levels can be below 0.
    counts, edges = np.histogram(np.maximum(spacings, 0), _BARS, (0, S_MAX))
    total, width = max(len(spacings), 1), S_MAX / _BARS
    density, stderr = counts / (total * width), np.sqrt(counts * (1 - counts / total)) / (total * width)
    places = style.columns(s=edges[:-1] + width / 2, s_from=edges[:-1], s_to=edges[1:])
    return places | style.columns(density=density, stderr=stderr, low=density - stderr, high=density + stderr)
