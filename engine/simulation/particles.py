"""The very particles of an experiment, one by one: where each starts, and what becomes of it."""

import math

import numpy as np

from engine.errors import InputError
from engine.glass import parse_glass
from engine.kernels.plane.exits import Fates
from engine.numerics import own_numerics
from engine.shapes.mushroom import round_mushroom
from engine.simulation.experiment import Experiment
from engine.simulation.flights.injected import HoleFlight
from engine.simulation.flights.plane import PlaneFlight
from engine.simulation.flights.round_fates import RoundFates
from engine.simulation.islands import falls_in_island, points_drawn
from engine.simulation.starts import ALL, Setup
from engine.simulation.uniform import draws_islands, plane_flight, takes_round_kernel
from engine.stop import Stop


class Particles:
    """Those that an experiment of the uniform method tallies, on a table in the plane. Threads may share it."""

    def __init__(self, experiment: Experiment) -> None:
        table = experiment.table
        if table.solid:
            raise InputError(f"escapes needs a table in the plane, and the {table.shape} table is in space")
        if experiment.method != "uniform":
            reason = "its particles have weights and clones, so no one result is theirs"
            raise InputError(f"escapes needs the uniform method, not {experiment.method}: {reason}")
        setup = Setup(experiment.starts, experiment.inject, parse_glass(experiment.index, experiment.polarisation))
        self._experiment = experiment
        self._draws_islands = draws_islands(table, setup)
        self._flight: PlaneFlight | RoundFates
        if experiment.measures_sea:
            self._flight = HoleFlight(table, math.inf, None, None)
        elif takes_round_kernel(table, setup) and not experiment.is_closed:
            mushroom = round_mushroom(table, "the round kernel")
            self._flight = RoundFates(mushroom, experiment.t_max, with_islands=setup.starts == ALL)
        else:
            self._flight = plane_flight(table, experiment.t_max, setup)

    @own_numerics
    def follow(self, first: int, count: int, stop: Stop) -> tuple[np.ndarray, Fates]:
        """The rows z and sin θ of the starts of `count` particles from number `first` on, and their fates."""
        table, seed = self._experiment.table, self._experiment.seed
        starts, fates = self._flight.birkhoff_starts(seed, first, count), self._flight.fates(seed, first, count, stop)
        if self._draws_islands:
            stays = falls_in_island(table, seed, first, count)
            starts[:, stays] = points_drawn(table, seed, first, count)[:, stays]
            staying = Fates(math.inf, 0, math.nan, math.nan, 0, True, math.nan)  # type: ignore[arg-type]
            for column, value in zip(fates, staying, strict=True):
                column[stays] = value
        return starts, fates
