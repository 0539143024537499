"""Tail curves of many seeds from one plan, which may have another value of "long"."""

from engine import Experiment, Stop
from engine.simulation.tail.method import TailMethod
from engine.simulation.time_grid import grid_of


def tail_curves(table, particles, seeds, *, long=None, **options):
    experiment = Experiment(table, method="tail", **options)
    grid = grid_of(experiment.t_max, experiment.times, table.decade)
    method = TailMethod(table, grid, experiment.starts, Stop(), long)
    return [experiment.curve(method.tally(seed, 0, particles, Stop())) for seed in seeds]
