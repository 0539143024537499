"""The fast flight's loop: advance a bank of particles round by round, and refill the lanes of those that finish."""

import math

import numpy as np

from engine.kernels.hat import cross_hat
from engine.kernels.jit import kernel
from engine.kernels.lanes import (
    CLOCK, DONE, ESCAPE, INDEX, LANES, LONG, LOST, MOMENTUM, STAY, VX, VY, Hat, Stem, lane_range,
)
from engine.kernels.launch import SIN_THETA, Boundary, Z, draw, launch
from engine.kernels.skips import skip_hat, skip_wedge
from engine.kernels.stems import cross_box, cross_wedge

_ROUNDS = 20_000  # in one call, so that Python gets to see a Ctrl-C


@kernel(_nrt=False)
def fly(
    hat: Hat,
    stem: Stem,
    boundary: Boundary,
    holes: np.ndarray,
    t_max: float,
    starts: np.ndarray,
    seed: np.uint64,
    first: int,
    escapes: np.ndarray,
    bank: np.ndarray,
    queue: np.ndarray,
    waiting: np.ndarray,
    active: int,
    launched: int,
    stop: np.ndarray,
) -> tuple[int, int]:
    """Work on `escapes`, for the starts (z, sin θ) in two rows or, if there are none, for particles drawn from `seed`.

    Returns the new numbers of `active` lanes and `launched` particles. Call again with them until no lane is active.
    """
    total = escapes.shape[0]
    until = t_max + 2 - stem.bottom  # a line's clock is never further than this ahead of its particle
    for _ in range(_ROUNDS):
        count = 0
        for lane in lane_range(active):
            waiting[np.uint64(count)] = lane
            count += not abs(bank[STAY + lane]) < LONG

        # From the top down, so that the lane which fills a gap has been seen to.
        for place in range(count - 1, -1, -1):
            lane = waiting[np.uint64(place)]
            stay = bank[STAY + lane]
            if abs(stay) < DONE:
                if math.isnan(bank[CLOCK + lane]):
                    bank[STAY + lane] = LOST
                elif stay > 0:
                    skip_hat(bank, lane, hat, until)
                else:
                    skip_wedge(bank, lane, stem, holes)
                continue

            index = int(bank[INDEX + lane])
            if index >= 0:
                escape = bank[ESCAPE + lane]
                escape = max(escape, 0.0) if escape <= t_max else math.inf
                escapes[np.uint64(index)] = math.nan if stay == LOST or math.isnan(bank[CLOCK + lane]) else escape

            if launched == total:
                active -= 1
                for row in (VX, VY, MOMENTUM, CLOCK, STAY, ESCAPE, INDEX):
                    bank[row + lane] = bank[row + np.uint64(active)]
                continue
            slot = np.uint64(launched) % np.uint64(LANES)
            if slot == 0:
                size = min(LANES, total - launched)
                if starts.shape[1] == 0:
                    draw(queue, size, hat, boundary, seed, first + launched)
                else:
                    for start in lane_range(size):
                        column = np.uint64(launched) + start
                        queue[Z + start], queue[SIN_THETA + start] = starts[0, column], starts[1, column]
                launch(queue, size, hat, boundary)
            for row in (VX, VY, MOMENTUM, CLOCK, STAY):
                bank[row + lane] = queue[row + slot]
            bank[ESCAPE + lane], bank[INDEX + lane] = math.inf, launched
            launched += 1

        if active == 0 or stop[0]:
            break
        cross_hat(bank, active, hat)
        for hole in range(holes.shape[0]):
            last = hole == holes.shape[0] - 1
            if stem.is_box:
                cross_box(bank, active, stem, holes[hole, 0], holes[hole, 1], last, until)
            else:
                cross_wedge(bank, active, stem, holes[hole, 0], holes[hole, 1], last, until)
    return active, launched
