"""Glass walls, which make a table a dielectric cavity: what a user says of them, and its checks."""

from typing import NamedTuple

from engine import limits
from engine.arguments import SEED_MAX, count_within, number_within
from engine.errors import InputError
from engine.messages import parse_choice, quoted

POLARISATIONS = ("tm", "te")


class Glass(NamedTuple):
    """The refractive `index` inside over that outside, and the `polarisation`.

    With "tm" the electric field is normal to the table's plane, and with "te" it lies in it.
    """

    index: float  # type: ignore[assignment]  # hides tuple.index
    polarisation: str


def parse_glass(index: object, polarisation: object) -> Glass | None:
    """None for mirrors, which have no index. The polarisation defaults to "tm"."""
    if index is None:
        if polarisation is not None:
            wanted = f"an index from {limits.INDEX_MIN} to {limits.INDEX_MAX}"
            raise InputError(f"polarisation {quoted(polarisation)} is for glass walls, so it needs {wanted}")
        return None
    number = number_within(index, "index", limits.INDEX_MIN, limits.INDEX_MAX)
    return Glass(number, "tm" if polarisation is None else parse_choice(polarisation, "polarisation", POLARISATIONS))


def parse_leak_seed(seed: object, glass: Glass | None) -> int:
    """The seed for given initial conditions. Mirrors use none, so it may be left out only with those."""
    if seed is None and glass:
        raise InputError(f"index {glass.index!r} needs a seed, such as seed=0, since chance decides where a ray leaks")
    return 0 if seed is None else count_within(seed, "seed", 0, SEED_MAX)
