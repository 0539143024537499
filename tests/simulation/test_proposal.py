"""The parts that both proposals of importance sampling share."""

import numpy as np
import pytest

from engine import Stadium, Stop
from engine.dynamics.billiard import billiard_of
from engine.kernels.scalar.walls import KIND, SEGMENT
from engine.simulation.tail.plane import PlanePropagator
from engine.simulation.tail.proposal.adaptive import Probe, adapted_mixture
from engine.simulation.tail.proposal.mixture import Mixture, uniform_on
from engine.simulation.tail.proposal.plane_draws import ChartDensity, PlaneProposal, WallChart


def density_at(mixture, points):
    covers = (mixture.low < points[:, None]) & (points[:, None] < mixture.high)
    return covers @ (mixture.probability / (mixture.high - mixture.low))


def test_the_bins_of_a_mixture_have_the_sum_of_its_densities():
    random = np.random.default_rng(0)
    low = random.random(20)
    mixture = Mixture(low, low + random.random(20) ** 3, random.dirichlet(np.ones(20)))
    edges, probability = mixture.bins(cuts=[-1.0, 0.5])
    assert {-1.0, 0.5} < set(edges) and probability.sum() == pytest.approx(1)
    middles = (edges[:-1] + edges[1:]) / 2
    assert probability / np.diff(edges) == pytest.approx(density_at(mixture, middles), abs=1e-9)


def test_adaptation_finds_the_bouncing_balls_of_a_stadium_and_still_covers_every_angle():
    table = Stadium(1, 20)
    billiard = billiard_of(table)
    walls = WallChart(billiard, np.flatnonzero(billiard.boundary[:, KIND] == SEGMENT))

    def proposal_of(mixture):
        return PlaneProposal(billiard, [ChartDensity(walls, mixture)])

    probe = Probe(
        PlanePropagator(table, 1e4, Stop()), proposal_of, lambda states: walls.coordinates(states)[0], draws=8192
    )
    mixture = adapted_mixture(probe, uniform_on(0, 4), np.empty(0), Stop())
    near, far = (density_at(mixture, walls.normal + sin_theta) for sin_theta in (1e-4, 0.9))
    assert (far > 0).all() and (near > 100 * far).all()
