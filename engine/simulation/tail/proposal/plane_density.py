"""Where the proposal of any plane table is concentrated, and how its draws are divided among the charts.

In a room the invariant is the caustic s, and theory lists the MUPOs. Among straight walls it is the angle to the wall.
There theory lists the corridors, and a pilot run finds those that its search has missed.
"""

import math

import numpy as np

from engine.dynamics.billiard import Billiard, billiard_of
from engine.dynamics.chords import Chords
from engine.shapes.facts import Room
from engine.simulation.tail.costs import affordable_episodes
from engine.simulation.tail.interface import Propagator
from engine.simulation.tail.proposal.adaptive import ADAPTATION_SEED, Probe, adapted_mixture
from engine.simulation.tail.proposal.mixture import Mixture, MixtureComponent, combined, uniform_on
from engine.simulation.tail.proposal.nested_intervals import (
    BORDER_PROPORTION,
    EVEN_PROPORTION,
    FAMILIES_MAX,
    FAMILY_PROPORTION,
    FINEST,
    PeriodicFamilies,
    about_families,
    from_zero,
)
from engine.simulation.tail.proposal.plane_draws import ChartDensity, PlaneProposal, WallChart
from engine.simulation.tail.proposal.unlisted_mupos import UnlistedMupos
from engine.simulation.tail.regions import Footprints, StickyWalls
from engine.stop import Stop
from engine.theory.records import SUMMED_TO_Q
from engine.theory.rooms.mupo_search import families_of, misses_centre, mupos_accumulate, weight_beyond
from engine.theory.rooms.rotation import Rotation

_ADAPTATION_DRAWS = 1 << 13
_ALLOCATION_DRAWS = 1 << 11
_ADAPTED_FRACTION = 0.5  # of the straight walls' draws, where the rest are about the corridors
_CORRIDOR_REACH = 2  # times a corridor's width, since an orbit that crosses its edge may go on in another
# Beside the proportions that the pilot run gives to the charts, which add up to 1:
_LEAST_PROPORTION = 0.05  # for each chart, since the pilot run can miss its long episodes
_DEFENSIVE_PROPORTION = 0.25  # spread evenly over all the walls, which bounds the weights


def plane_proposal(propagator: Propagator, sticky: StickyWalls, long: float, stop: Stop) -> PlaneProposal:
    """The proposal for the episodes that last from `long` to the propagator's `t_max`."""
    billiard = billiard_of(propagator.table)
    densities = [_room_density(chords, long, propagator.t_max, stop) for chords in sticky.rooms]
    defensive = [_even_over_room(billiard, chords) for chords in sticky.rooms]
    if len(sticky.straight):
        walls = WallChart(billiard, sticky.straight)
        densities.append(_straight_density(propagator, walls, sticky.footprints, long, stop))
        defensive.append(_even_over_walls(billiard, walls))

    # Neyman allocation: the variance is least when each chart's draws go as the root mean square of their scores.
    spreads = np.array([_rms_score(propagator, density, long, stop) for density in densities])
    proportions = spreads / (spreads.sum() or 1) + _LEAST_PROPORTION
    charts = []
    for density, even, proportion in zip(densities, defensive, proportions, strict=True):
        mixture = combined(
            [MixtureComponent(density.mixture, proportion), MixtureComponent(even, _DEFENSIVE_PROPORTION)]
        )
        total = proportion + _DEFENSIVE_PROPORTION * even.probability.sum()
        charts.append(density._replace(mixture=mixture, proportion=total))

    uncharted = {piece for chords in sticky.rooms for piece in chords.protruding} - set(sticky.straight)
    if uncharted:
        walls = WallChart(billiard, np.array(sorted(uncharted)))
        charts.append(ChartDensity(walls, _even_over_walls(billiard, walls), proportion=_DEFENSIVE_PROPORTION))
    return PlaneProposal(billiard, charts)


def _room_density(chords: Chords, long: float, t_max: float, stop: Stop) -> ChartDensity:
    rotation = chords.rotation
    listed_q = _listed_q(rotation.room, stop)
    unlisted = UnlistedMupos(rotation, listed_q, t_max) if listed_q < SUMMED_TO_Q else None
    return ChartDensity(chords, _room_mixture(rotation, listed_q, long, t_max, stop), unlisted)


def _listed_q(room: Room, stop: Stop) -> int:
    """The period q up to which a room's MUPOs get intervals of their own."""
    mupos = families_of(room, stop=stop)
    if len(mupos.q) <= FAMILIES_MAX:
        return mupos.max_q
    return int(mupos.q[FAMILIES_MAX]) - 1


def _room_mixture(rotation: Rotation, listed_q: int, long: float, t_max: float, stop: Stop) -> Mixture:
    """Intervals of s about a room's MUPOs, and along the ends of its sea, where more of them accumulate."""
    room = rotation.room
    mupos = families_of(room, stop=stop)
    is_listed = mupos.q <= listed_q
    s, width = mupos.s[is_listed], mupos.width[is_listed]
    families = PeriodicFamilies(
        centre=s,
        reach=room.radius * width * rotation.mean_chord(s) / rotation.slope(s),
        filled=mupos.q[is_listed] * width,
    )
    # The MUPOs beyond the list are found from the evenly spread draws, so those grow with their part of the tail.
    unlisted_tail = weight_beyond(room, listed_q) if listed_q < SUMMED_TO_Q else 0.0
    whole_tail = unlisted_tail + mupos.weight[is_listed].sum()
    unlisted_proportion = FAMILY_PROPORTION * unlisted_tail / (whole_tail or 1)
    components = [
        MixtureComponent(about_families(families, long, t_max), FAMILY_PROPORTION),
        MixtureComponent(uniform_on(room.inner, room.reach), EVEN_PROPORTION + 2 * unlisted_proportion),
    ]

    # An episode that lasts the time t lies between about 1/t² and 1/t from an end of the sea.
    depth = from_zero(max((room.radius / t_max) ** 2 / 10, FINEST), min(room.radius / (long / 2), 1))
    if room.reach < 1:
        components.append(MixtureComponent(depth.below(room.reach), BORDER_PROPORTION))
    if mupos_accumulate(room):
        # Those beyond the list are then at every s, and most of them near the diameters.
        distance = from_zero(room.radius / t_max, room.reach - room.inner)
        components.append(MixtureComponent(distance.above(room.inner), FAMILY_PROPORTION))
    if misses_centre(room):
        components.append(MixtureComponent(depth.above(room.inner), BORDER_PROPORTION))
    return combined(components).clipped(room.inner, room.reach)


def _even_over_room(billiard: Billiard, chords: Chords) -> Mixture:
    """All of the sea's caustics, with the room's fraction of the perimeter for their probability."""
    table, room = billiard.table, chords.room
    length = np.diff(table.joints)[chords.pieces].sum()
    return uniform_on(room.inner, room.reach)._replace(probability=np.array([length / table.perimeter]))


def _even_over_walls(billiard: Billiard, walls: WallChart) -> Mixture:
    """All angles, with each wall's fraction of the perimeter for their probability."""
    return Mixture(walls.normal - 1, walls.normal + 1, walls.lengths / billiard.table.perimeter)


def _straight_density(
    propagator: Propagator, walls: WallChart, footprints: Footprints, long: float, stop: Stop
) -> ChartDensity:
    billiard = billiard_of(propagator.table)
    probe = Probe(
        propagator,
        proposal_of=lambda mixture: PlaneProposal(billiard, [ChartDensity(walls, mixture)]),
        invariant_of=lambda states: walls.coordinates(states)[0],
        draws=_ADAPTATION_DRAWS,
    )
    end = 2 * len(walls.pieces)
    adapted = adapted_mixture(probe, uniform_on(0, end), walls.normal, stop)
    components = [MixtureComponent(adapted, _ADAPTED_FRACTION)]
    if len(footprints.piece):
        about_corridors = about_families(_corridor_families(walls, footprints), long, propagator.t_max)
        components.append(MixtureComponent(about_corridors.clipped(0, end), 1 - _ADAPTED_FRACTION))
    return ChartDensity(walls, combined(components))


def _corridor_families(walls: WallChart, footprints: Footprints) -> PeriodicFamilies:
    """The leading directions of the corridors on each wall.

    An orbit at the angle δ to a corridor of the width w crosses it in the time w/δ, and d(sin θ) is δ·cos θ.
    """
    k = np.searchsorted(walls.pieces, footprints.piece)
    centres = walls.normal[k] + footprints.sin_theta
    reaches = _CORRIDOR_REACH * footprints.width * np.sqrt(np.maximum(1 - footprints.sin_theta**2, FINEST))
    # Corridors that lie side by side share their intervals.
    _, first, direction = np.unique(centres.round(12), return_index=True, return_inverse=True)
    reach = np.zeros(len(first))
    np.maximum.at(reach, direction, reaches)
    filled = np.bincount(direction, footprints.covered) * walls.lengths[k[first]]
    leading = np.argsort(-reach * np.sqrt(filled), kind="stable")[:FAMILIES_MAX]
    return PeriodicFamilies(centres[first][leading], reach[leading], filled[leading])


def _rms_score(propagator: Propagator, density: ChartDensity, long: float, stop: Stop) -> float:
    """The root mean square of a draw's weight times the length of its long episode, which sets a 1/t tail's error."""
    draws = PlaneProposal(billiard_of(propagator.table), [density]).draw(ADAPTATION_SEED, 0, _ALLOCATION_DRAWS)
    has_weight = draws.weights > 0
    lengths = affordable_episodes(propagator, draws.starts[:, has_weight], propagator.t_max, stop)
    lengths = np.nan_to_num(lengths).clip(max=propagator.t_max)
    weights = draws.weights[has_weight][: len(lengths)]
    scores = np.where(lengths > long, weights * lengths, 0.0)
    return math.sqrt(has_weight.mean() * (scores @ scores) / max(len(scores), 1))
