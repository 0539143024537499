"""Where a round mushroom's proposal is concentrated: about the hat's periodic orbits, and the stem's bouncing balls.

The hat has the radius 1, and the mouth's corners the radius ρ. The invariant in the hat is |ℓ| = cos ψ,
where ψ is the angle between a chord and the arc. The sea has |ℓ| < ρ, and the island the rest. The invariant in a
rectangular stem is the vertical speed.

A *through-orbit* is a periodic orbit that crosses the mouth without touching the stem, which needs a hat wider than
half a disc. It is sticky as a MUPO is.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from engine.dynamics.billiard import billiard_of
from engine.kernels.round.through_orbits import scan_through_orbits
from engine.kernels.scalar.tracer import PIECE, VX, VY, X, Y
from engine.shapes.mushroom import Mushroom
from engine.simulation.tail.interface import Propagator
from engine.simulation.tail.proposal.adaptive import Probe, adapted_mixture
from engine.simulation.tail.proposal.mixture import EMPTY, Mixture, MixtureComponent, combined, uniform_on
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
from engine.simulation.tail.proposal.round_draws import RoundProposal
from engine.stop import Stop
from engine.theory.mupos import find_mupos

_SCAN = 1 << 15  # values of ψ at which to look for through-orbits
_LONG_PERIOD = 100  # through-orbits have such periods only where they accumulate
_ADAPTATION_DRAWS = 1 << 14


class _HatOrbits(NamedTuple):
    """Families of periodic orbits in the hat: the chords in a `period`, ψ, and the `width` of each one's band."""

    period: np.ndarray
    psi: np.ndarray
    width: np.ndarray

    def only(self, rows: np.ndarray) -> "_HatOrbits":
        return _HatOrbits(self.period[rows], self.psi[rows], self.width[rows])

    def joined(self, other: "_HatOrbits") -> "_HatOrbits":
        return _HatOrbits(*(np.concatenate(fields) for fields in zip(self, other, strict=True)))


_NO_ORBITS = _HatOrbits(np.empty(0), np.empty(0), np.empty(0))


def round_proposal(propagator: Propagator, table: Mushroom, long: float, stop: Stop) -> RoundProposal:
    """The proposal for the episodes that last from `long` to the propagator's `t_max`."""
    hat = _hat_mixture(propagator, table, long, stop)
    return RoundProposal(table, hat, _stem_mixture(table, long, propagator.t_max))


def _hat_mixture(propagator: Propagator, table: Mushroom, long: float, stop: Stop) -> Mixture:
    """Intervals of |ℓ| about the leading families of periodic orbits, and along the island's border."""
    rho = float(table.rho)
    t_max = propagator.t_max
    through_orbits = _through_orbits(table, stop)
    orbits = _mupos(table, t_max, stop).joined(through_orbits)
    stop.check()
    term_in_tail = orbits.period * (orbits.width * np.sin(orbits.psi)) ** 2  # up to a common factor
    order = np.argsort(-term_in_tail, kind="stable")
    leading = orbits.only(order[:FAMILIES_MAX])
    others = orbits.only(order[FAMILIES_MAX:])

    if (through_orbits.period >= _LONG_PERIOD).any():
        # No list holds through-orbits that accumulate. Drawing mostly about the listed ones would give a small error
        # bar to a curve that has yet to meet the others, whose weights would be large.
        proposal_of = partial(RoundProposal, table, stem=EMPTY)
        probe = Probe(propagator, proposal_of, partial(_momenta_in_hat, table), _ADAPTATION_DRAWS)
        return adapted_mixture(probe, uniform_on(0, rho), np.cos(leading.psi), stop)

    families = PeriodicFamilies(
        centre=np.cos(leading.psi),
        reach=leading.width * np.sin(leading.psi) ** 2,
        filled=leading.period * leading.width,
    )
    deepest_other = rho - np.cos(others.psi).min(initial=1)
    # Behind a narrow mouth even an ordinary episode lasts about 1/ρ, so more of the draws are spread evenly.
    even_proportion = min(EVEN_PROPORTION + 1 / (rho * long), FAMILY_PROPORTION + BORDER_PROPORTION)
    components = [
        MixtureComponent(about_families(families, long, t_max), FAMILY_PROPORTION),
        MixtureComponent(_border_mixture(table, long / 2, t_max, deepest_other), BORDER_PROPORTION),
        MixtureComponent(uniform_on(0, rho), even_proportion),
    ]
    return combined(components).clipped(0, rho)


def _border_mixture(table: Mushroom, shortest: float, longest: float, least_depth: float) -> Mixture:
    """Intervals of |ℓ| just below ρ, for episodes from the `shortest` to the `longest`, and at least so deep.

    Those that last the time t lie about 1/t² from the border, and up to 1/t if a periodic orbit is just beyond it.
    """
    rho = float(table.rho)
    if rho == 1:
        return EMPTY
    opening = table.rooms[0].opening
    scale = (1 - rho**2) * opening
    narrowest = rho * max(scale * opening / (2 * longest**2), FINEST)
    widest = max(scale / shortest, 100 * (1 - rho) / shortest, least_depth)
    return from_zero(narrowest, min(widest, rho)).below(rho)


def _stem_mixture(table: Mushroom, long: float, t_max: float) -> Mixture:
    """Intervals of the vertical speed v. A bouncing ball drifts by v·t in the time t, until the stem's wall ends."""
    ends = [0, *np.ravel(table.holes), table.wall_length]
    longest_wall = np.diff(ends)[::2].max()  # every other stretch is a hole
    if table.stem != "rectangular" or longest_wall < FINEST * table.wall_length:
        return EMPTY
    return from_zero(longest_wall / 2 / t_max, min(4 * longest_wall / long, 1))


def _momenta_in_hat(table: Mushroom, states: np.ndarray) -> np.ndarray:
    """|ℓ| of those of the tracer's states that are on the hat's walls."""
    hat = table.rooms[0]
    in_hat = billiard_of(table).pieces_of(*hat.walls)[states[:, PIECE].astype(np.intp)]
    return hat.caustic(states[:, X], states[:, Y], states[:, VX], states[:, VY])[in_hat]


def _mupos(table: Mushroom, t_max: float, stop: Stop) -> _HatOrbits:
    """The MUPOs that go round many times by `t_max`. The border's intervals suffice for those of longer period."""
    if table.rho.fraction == 1:
        return _NO_ORBITS
    chords = t_max / (2 * math.sin(math.acos(float(table.rho))))
    max_q = int(min(max(chords / 50, 2000), 10**6))
    mupos = find_mupos(table, max_q, stop=stop)
    return _HatOrbits(
        period=np.array([mupo.q for mupo in mupos], float),
        psi=np.array([math.pi / 2 - mupo.theta for mupo in mupos]),
        width=np.array([mupo.width for mupo in mupos]),
    )


def _through_orbits(table: Mushroom, stop: Stop) -> _HatOrbits:
    """Those that a scan finds. To cross the mouth, an orbit needs |ℓ| below the depth of the mouth's corners."""
    rho = float(table.rho)
    opening = table.rooms[0].opening
    if opening <= math.pi:
        return _NO_ORBITS
    rows = np.empty((2 * _SCAN, len(_HatOrbits._fields)))
    lowest_psi = math.acos(-rho * math.cos(opening / 2))
    scan_through_orbits(rho, opening, lowest_psi, rows, stop.flag)
    stop.check()
    scanned = _HatOrbits(*rows.T)
    rows = rows[(scanned.period > 0) & (scanned.psi < math.pi / 2 + 1e-9)]
    _, distinct = np.unique(rows.round(7), axis=0, return_index=True)
    return _HatOrbits(*rows[distinct].T)
