"""The one place that chooses between the round hat's exact theory and the general theory of rooms."""

from collections.abc import Sequence

import numpy as np

from engine.shapes.facts import Room
from engine.stop import Stop
from engine.theory.interface import RoomTheory
from engine.theory.rooms.survival import survival_by_return_times
from engine.theory.rooms.theory import GeneralTheory
from engine.theory.round_hat.theory import RoundHatTheory


def theory_for(room: Room) -> RoomTheory:
    """The general theory holds for a round hat too, but doubles can't decide its ties or reach its largest q."""
    return RoundHatTheory(room) if room.is_round else GeneralTheory(room)


def survival_in(rooms: Sequence[Room], times: np.ndarray, stop: Stop) -> np.ndarray:
    """Z·P_hat: the measure of the sea's initial conditions in these rooms that have not left theirs by each time."""
    general = [room for room in rooms if not room.is_round]
    measure = survival_by_return_times(general, times, stop) if general else np.zeros(len(times))
    for room in rooms:
        if room.is_round:
            measure += RoundHatTheory(room).survival(times, stop)
    return measure
