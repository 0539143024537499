"""Adaptive importance sampling: a pilot run places the proposal, for sticky orbits that theory doesn't list.

Periodic orbits can accumulate at a value of the invariant, with as many survivors in each octave of the period as in
the last. But whatever the orbit, an episode that lasts the time t has its invariant within about 1/t of those that last
longer. So each stage draws from the last one's mixture, keeps the draws whose episodes last t, and spreads the next
mixture evenly over their surroundings. Then t grows fourfold.

The adaptation ends before the run begins, and its draws are not in the estimate, so it adds no bias. Elvira and Martino
review such methods in "Advances in importance sampling", arXiv:2102.05407. tests/simulation/test_proposal.py checks
that it finds the bouncing balls of a stadium unaided.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.simulation.tail.costs import affordable_episodes
from engine.simulation.tail.interface import PILOT_SEED, Propagator, Proposal
from engine.simulation.tail.proposal.mixture import Mixture, MixtureComponent, combined, normalised
from engine.stop import Stop

ADAPTATION_SEED = PILOT_SEED + 1

_GROWTH = 4  # of t from one stage to the next
# Times and the reach are in the table's units.
_FIRST_TIME = 30.0
_EARLIEST_TIME = 2.0  # the first stage moves towards this where few episodes last so long
_LAST_TIME = 2e5  # an episode of long period can't be skipped, so later stages would be slow
_REACH = 0.5  # over t: how far a survivor's surroundings extend
_FEWEST_SURVIVORS = 100
# The fraction of the survivors that may have no other within reach. About as many orbits are out of every one's reach.
_ISOLATED_MAX = 0.1


class Probe(NamedTuple):
    """How to try out a mixture in one region.

    proposal_of   Gives the proposal that draws the region's invariant from a mixture.
    invariant_of  Gives the invariant of those of the tracer's states that are in the region.
    draws         The number of draws in a stage.
    """

    propagator: Propagator
    proposal_of: Callable[[Mixture], Proposal]
    invariant_of: Callable[[np.ndarray], np.ndarray]
    draws: int

    def survivors(self, mixture: Mixture, time: float, stop: Stop) -> np.ndarray:
        """The invariant of each draw whose episode lasts this time, in rising order."""
        starts = self.proposal_of(mixture).draw(ADAPTATION_SEED, 0, self.draws).starts
        lasting = np.flatnonzero(affordable_episodes(self.propagator, starts, time, stop) > time)
        return np.sort(self.invariant_of(self.propagator.tracer_states(starts[:, lasting])))


def adapted_mixture(probe: Probe, whole: Mixture, known: np.ndarray, stop: Stop) -> Mixture:
    """Adapt a mixture that covers the `whole` region. Every stage also surrounds the `known` values of the invariant.

    All the stages are in the result, because each misses a few orbits that the one before it covers.
    """
    unit = probe.propagator.table.unit
    time = _FIRST_TIME * unit
    while time > _EARLIEST_TIME * unit and len(probe.survivors(whole, time, stop)) < _GROWTH * _FEWEST_SURVIVORS:
        time /= 2

    stages = [whole]
    while time < min(_LAST_TIME * unit, probe.propagator.t_max):
        survivors = probe.survivors(stages[-1], time, stop)
        reach = _REACH * unit / time
        if len(survivors) < _FEWEST_SURVIVORS or _isolated_fraction(survivors, reach) > _ISOLATED_MAX:
            break
        stages.append(_surroundings(np.union1d(survivors, known), reach, whole))
        time *= _GROWTH
    return combined([MixtureComponent(stage, number) for number, stage in enumerate(stages, 1)])


def _isolated_fraction(points: np.ndarray, reach: float) -> float:
    """The fraction of some rising points that have no other within reach."""
    is_gap = np.diff(points, prepend=-np.inf, append=np.inf) > reach
    return float((is_gap[1:] & is_gap[:-1]).mean())


def _surroundings(points: np.ndarray, reach: float, whole: Mixture) -> Mixture:
    """One even density over all of the whole that is within reach of some rising points."""
    is_gap = np.diff(points) > 2 * reach
    low = np.maximum(points[np.append(True, is_gap)] - reach, whole.low.min())
    high = np.minimum(points[np.append(is_gap, True)] + reach, whole.high.max())
    return Mixture(low, high, normalised(high - low))
