"""Tables whose modes are known."""

import json
from functools import cache
from pathlib import Path

import numpy as np

from engine import Outline, Table, stream_modes

ROWS = {row["name"]: row for row in json.loads((Path(__file__).parents[1] / "data/modes.json").read_text())}
DISC = "M1 0A1 1 0 0 1-1 0A1 1 0 0 1 1 0Z"
SQUARE = "M0 0H1V1H0Z"


def drawn(path):
    return Outline(path, holes=[])


def polygon(corners):
    return drawn("M" + "L".join(f"{complex(z).real!r} {complex(z).imag!r}" for z in corners) + "Z")


@cache
def reference_modes(name):
    return list(stream_modes(Table.from_dict(ROWS[name]["table"]), 200))


def column(modes, name):
    return np.array([getattr(mode, name) for mode in modes])


def assert_levels(modes, known, rounding=0.0):
    """The modes have these k, within their own errors and the known values' relative rounding."""
    modes = sorted(modes, key=lambda mode: mode.number)
    k, error = column(modes, "k"), column(modes, "error")
    assert len(k) == len(known)
    assert (abs(k - known) <= error + rounding * k).all()
    assert (error <= 1e-4 * k).all()
