"""Outlines to start a drawing from."""

import functools
import tomllib

from engine import Outline
from explorer.resources import ASSETS


@functools.cache
def example_outlines() -> dict[str, Outline]:
    examples = tomllib.loads((ASSETS / "outlines.toml").read_text(encoding="utf-8"))
    return {name: Outline(**values) for name, values in examples.items()}
