"""Every scalar loop takes the one step, with its guard against cusps, and no kernel guesses at a kind of wall."""

import dataclasses
import math

import numpy as np
import pytest

from engine import InputError, Outline, Stadium, Stop
from engine.dynamics.billiard import billiard_of
from engine.dynamics.boundary import boundary_of, senses_of
from engine.kernels.scalar import timed_flight
from engine.kernels.scalar.backward_trace import GROUP_COLUMNS, TracedTable, Traces, trace_backward
from engine.kernels.scalar.episodes import NO_REGION
from engine.kernels.scalar.recurrences import follow_to_section
from engine.kernels.scalar.step import LOST
from engine.kernels.scalar.tracer import STATE_SIZE, T
from tests.shapes.test_outline_orbits import AWKWARD


@pytest.fixture
def cusps():
    """A closed table, a state in the very tip of one of its cusps, and regions that leave every piece out."""
    billiard = billiard_of(Outline(AWKWARD["four cusps"]), closed=True)
    return billiard, billiard.states(np.zeros(1), np.zeros(1)), np.full((len(billiard.boundary), 3), NO_REGION)


def test_the_tracer_loses_a_ray_in_the_tip_of_a_cusp(cusps):
    billiard, states, _ = cusps
    assert billiard.trace(states[0], 10_000, Stop())[1] == LOST


def test_so_does_a_recurrence(cusps):
    billiard, states, _ = cusps
    section = billiard.section_of()
    hits = np.zeros((1, len(billiard.boundary)), np.int64)
    finished, _ = follow_to_section(billiard.boundary, billiard.holes, section, states, hits, 0, 10_000)
    assert finished == 1 and math.isnan(states[0, T])


def test_so_does_a_timed_flight(cusps):
    billiard, states, regions = cusps
    timed = np.zeros((1, timed_flight.TIMED_STATE_SIZE))
    timed[:, :STATE_SIZE] = states
    table = timed_flight.TimedTable(billiard.boundary, billiard.holes, regions, np.empty((0, 2)))
    timed_flight.follow_timed(table, timed_flight.Ending(1.0, False, math.inf), timed, Stop().flag, 0)
    assert math.isnan(timed[0, timed_flight.RESULT])


def test_so_does_a_backward_trace(cusps):
    billiard, states, regions = cusps
    table = TracedTable(billiard.boundary, billiard.holes, regions, 1.0, np.ones(1))
    traces = Traces(states, lifetime=np.zeros(1), rank=np.full(1, 5.0), unscored=np.zeros(1), time_left=np.full(1, 5.0))
    groups = np.zeros((8, GROUP_COLUMNS))
    _, used, _ = trace_backward(table, traces, groups, Stop().flag, 0)
    _, lifetime, _ = groups[used - 1]
    assert math.isnan(lifetime)


def test_an_unknown_kind_of_piece_is_refused_and_not_traced_as_its_chord(monkeypatch):
    table = Stadium()
    senses, (known, *others) = senses_of(table), table.pieces
    spiral = dataclasses.make_dataclass("Spiral", ["name", "start", "end", "length"])
    pieces = spiral(known.name, known.start, known.end, known.length), *others
    monkeypatch.setattr(Stadium, "pieces", property(lambda _: pieces))
    with pytest.raises(InputError, match=f"'{known.name}' is a Spiral"):
        boundary_of(table, senses)
