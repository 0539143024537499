"""Seeded random tables with every kind of room. A third of each kind are at the corners of their ranges."""

import math
import random
from collections.abc import Callable

from engine import Annulus, Honey, Mushroom, Mushroom3D, Stadium, Table


class Draw:
    """Numbers from a range: evenly, evenly in their logarithm, or near an end."""

    def __init__(self, seed: str, is_corner: bool) -> None:
        self.random, self.is_corner = random.Random(seed), is_corner

    def between(self, low: float, high: float) -> float:
        if not self.is_corner:
            return self.random.uniform(low, high)
        gap = self.random.choice([0, 10 ** self.random.uniform(-6, -1)]) * (high - low)
        return self.random.choice([low + gap, high - gap])

    def size(self, low: float, high: float) -> float:
        return min(max(math.exp(self.between(math.log(low), math.log(high))), low), high)

    def rho(self, high: float = 0.999999) -> str:
        return f"{math.floor(1e7 * self.between(0.001, high) + 1e-6) / 1e7:.7f}"


def round_hat(draw: Draw) -> Table:
    return Mushroom(draw.rho(), draw.random.choice(["1/2", f"{draw.between(0.02, 0.98):.4f}"]))


def nearly_round(draw: Draw) -> Table:
    tiny = draw.size(1e-15, 1e-7)
    return Mushroom(draw.rho(), **draw.random.choice([{"height": 1 - tiny}, {"offset": tiny}]))


def ellipse(draw: Draw) -> Table:
    return Mushroom(draw.rho(), height=draw.between(0.2, 0.999999))


def off_centre(draw: Draw) -> Table:
    rho = draw.rho(0.999)
    return Mushroom(rho, offset=draw.between(1e-9, 1 - float(rho)))


def mouth_on_one_side(draw: Draw) -> Table:
    rho = round(draw.size(0.001, 0.499), 7)
    return Mushroom(str(rho), offset=-draw.between(rho, 1 - rho), height=draw.random.choice([1, 1, 1 - 1e-12]))


def off_centre_ellipse(draw: Draw) -> Table:
    rho = round(draw.size(0.001, 0.999), 7)
    return Mushroom(str(rho), offset=draw.between(1e-9, 1 - rho), height=draw.between(0.2, 0.999999))


def honey(draw: Draw) -> Table:
    return Honey([(draw.size(0.05, 20), draw.rho()) for _ in range(draw.random.choice([2, 2, 6]))])


def annulus(draw: Draw) -> Table:
    radius = draw.between(0.001, 0.999)
    return Annulus(radius, draw.between(0, 1 - radius - 2e-9))


def nearly_concentric(draw: Draw) -> Table:
    return Annulus(draw.between(0.001, 0.999), draw.size(1e-12, 0.0009))


def drive_belt(draw: Draw) -> Table:
    radius = draw.between(0.05, 0.9999)
    return Stadium(radius, max(1 - radius + draw.size(2e-9 if draw.is_corner else 1e-3, 99), 0.01))


def solid(draw: Draw) -> Table:
    return Mushroom3D(draw.rho())


KINDS: list[Callable[[Draw], Table]] = [
    round_hat,
    nearly_round,
    ellipse,
    off_centre,
    mouth_on_one_side,
    off_centre_ellipse,
    honey,
    annulus,
    nearly_concentric,
    drive_belt,
    solid,
]


def random_table(kind: Callable[[Draw], Table], seed: int) -> Table:
    return kind(Draw(f"{kind.__name__} {seed}", is_corner=seed % 3 == 0))
