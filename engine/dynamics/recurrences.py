"""Poincaré recurrences in the closed table's chaotic sea: the times from one visit to a section to the next.

Kac's lemma gives their mean as 2πV/μ, where μ is the sea's area in (position, sin θ) on the section, and V is the area
of the seas that meet it. Where V and μ have to be measured, that is by which orbits are chaotic, and never by a time.
tests/dynamics/test_closed_table.py and test_sea.py hold the statistics to it.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from engine.arguments import parse_stop
from engine.dynamics.arguments import generator
from engine.dynamics.billiard import RESULT_INTERVAL, STOP_INTERVAL, Billiard, billiard_of
from engine.dynamics.estimates import Estimate, binomial_interval
from engine.dynamics.sea import Sea, SeaOnSection
from engine.dynamics.survey import Measured
from engine.kernels.scalar.recurrences import Section, follow_returns
from engine.numerics import own_numerics
from engine.shapes.table import Table
from engine.stop import Stop
from engine.theory.corridors.listing import has_bouncing_balls
from engine.theory.measures import measures, sea_size_of
from engine.theory.mupos import find_mupos
from engine.theory.rooms.mupo_search import mupos_accumulate
from engine.theory.sections import PoincareSection, parse_section

_A_DECADE = 10
_TIMES = 10 ** (np.arange(-2 * _A_DECADE, 7 * _A_DECADE + 1) / _A_DECADE)  # in the table's units
_BATCH = 8192
_ORBIT_COLLISIONS = 2048  # about so many are made from a start that had to be tested for chaos
_FEWEST_RETURNS = 8  # of such an orbit
_TRUSTED_ORBITS = 30  # the scatter of fewer says nothing of the error
_TRUSTED = 1000  # fewer recurrences miss the long ones, and their scatter says nothing of the error
_UNSEEN = 2  # a t⁻² tail that has reached its longest time so far holds about this many times that in longer ones
_ENOUGH = 30  # recurrences beyond the end of the decade over which the slope is measured


@dataclass(frozen=True, eq=False)
class Recurrences:
    """`share` is the part of the `count` recurrence times that exceed `t`, with a 95% interval from `low` to `high`.

    The arrays end where no recurrence is longer, so they suit log axes. `mean` ± `mean_error` (one standard error, nan
    until there are 1000 recurrences) is to be held against `kac_mean` ± `kac_error`, from Kac's lemma. The first error
    allows for the long recurrences that have not been seen yet. The second is 0 where theory knows the whole sea. Where
    the sea is measured, both of Kac's numbers are nan until that has an error which can be trusted.
    `measured_slope`, on log–log axes, is over the last well-sampled decade, or None if there is none beyond the mean.
    `expected_slope` is theory's asymptote as t → ∞, which the data may not have reached, or None if there is none.
    `slope_reason` says so in a sentence. `lost` counts particles that left through a wall.

    `regular_share` ± `regular_share_error` is the fraction of the `section` that was left out as regular. If no chaotic
    orbit has been found on it, `has_sea` is False. A section that was asked for by name then has no times. Otherwise
    they are those of the regular orbits, and `kac_mean` holds only if all of those meet the section.
    """

    t: np.ndarray
    share: np.ndarray
    low: np.ndarray
    high: np.ndarray
    count: int
    mean: float
    mean_error: float
    kac_mean: float
    measured_slope: Estimate | None
    expected_slope: int | None
    slope_reason: str
    lost: int
    section: str = ""
    kac_error: float = 0.0
    has_sea: bool = True
    regular_share: float = math.nan
    regular_share_error: float = math.nan


@own_numerics
def stream_recurrences(
    table: Table, *, section: str | None = None, seed: int = 0, stop: Stop | None = None
) -> Iterator[Recurrences]:
    """Ever better statistics of the chaotic sea's recurrence times, without end, a few hundredths of a second apart.

    The holes are closed. The `section` is a name from `recurrence_sections`, and by default its first. Where theory
    knows the whole sea, each recurrence has its own start, so all are independent. Elsewhere a start must first show
    that it is chaotic, and then gives many times in a row, however sticky it becomes. The errors allow for that.
    """
    billiard = billiard_of(table, closed=True)
    chosen = parse_section(billiard.table, section)
    return _statistics(billiard, chosen, generator(seed), parse_stop(stop), times_any_orbit=section is None)


def _times(
    billiard: Billiard, section: Section, starts: Callable[[int], np.ndarray], returns: int, stop: Stop
) -> Iterator[np.ndarray]:
    """A row of so many recurrence times for each orbit that ends within an interval of flights. None is cut short."""
    batch = max(_BATCH // (billiard.effort * returns), 1)
    allowed = STOP_INTERVAL // billiard.effort
    states = np.empty((0, 0))
    row = column = 0
    while True:
        ended = [np.empty((0, returns))]
        flights = 0
        while flights < RESULT_INTERVAL // billiard.effort:
            stop.check()
            if row == len(states):
                states = starts(batch)
                times = np.empty((len(states), returns))
                row = 0
                if not len(states):
                    break
            first = row
            row, column, left = follow_returns(
                billiard.boundary, billiard.holes, section, states, times, row, column, allowed
            )
            ended.append(times[first:row])
            flights += allowed - left + (row - first) * returns  # keeping a time costs about as much as a flight
        yield np.concatenate(ended)


class _Tally:
    """Sums over orbits of so many `returns` each. An orbit is one sample, since its times are not independent."""

    def __init__(self, grid: np.ndarray, returns: int) -> None:
        self.longer = np.zeros(len(grid), np.int64)  # the recurrences that outlast each time of the grid
        self.count = self.lost = 0
        self.longest_time = 0.0
        self._grid = grid
        self._returns = returns
        self._longer_squares = np.zeros(len(grid))
        self._total = self._squares = self._heaviest = 0.0

    def add(self, orbits: np.ndarray) -> None:
        times = orbits[~np.isnan(orbits).any(axis=1)]
        self.lost += len(orbits) - len(times)
        self.count += times.size
        longer = times.size - np.searchsorted(np.sort(times, axis=None), self._grid, side="right")
        self.longer += longer
        if self._returns == 1:
            self._longer_squares += longer
        else:
            reached = np.count_nonzero(longer)
            each = (times[:, :, None] > self._grid[:reached]).sum(axis=1)
            self._longer_squares[:reached] += np.square(each).sum(axis=0)
        self._total += float(times.sum())
        self._squares += float(np.square(times.sum(axis=1)).sum())
        if len(times):  # several long times in a row weigh as one of their total length
            excess = times.sum(axis=1).max() - self._returns * self._total / self.count
            self.longest_time = max(self.longest_time, float(times.max()))
            self._heaviest = max(self._heaviest, self.longest_time, float(excess))

    def curve(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The `t`, `share`, `low` and `high` of `Recurrences`."""
        seen = self.longer[self.longer > 0]
        effect = self.design_effect[: len(seen)]
        low, high = binomial_interval(seen / effect, self.count / effect)
        return self._grid[: len(seen)].copy(), seen / self.count, low, high

    @property
    def mean(self) -> Measured:
        if not self.count:
            return Measured(math.nan, math.nan)
        mean = self._total / self.count
        scatter = max(self._squares - self._returns * self._total * mean, 0) + (_UNSEEN * self._heaviest) ** 2
        is_trusted = self.count >= max(_TRUSTED, _TRUSTED_ORBITS * self._returns)
        return Measured(mean, math.sqrt(scatter) / self.count if is_trusted else math.nan)

    @property
    def design_effect(self) -> np.ndarray:
        """The variance of each count of `longer`, over what independent times would give. It is taken as at least 1."""
        share = self.longer / max(self.count, 1)
        binomial = self.longer * (1 - share)
        between_orbits = self._longer_squares - self._returns * self.longer * share
        if self.count < _TRUSTED_ORBITS * self._returns:
            return np.full(len(share), float(self._returns))
        return np.where(binomial > 0, between_orbits / binomial, self._returns).clip(1, self._returns)


def _statistics(
    billiard: Billiard, section: PoincareSection, random: np.random.Generator, stop: Stop, *, times_any_orbit: bool
) -> Iterator[Recurrences]:
    table = billiard.table
    grid = _TIMES * table.unit
    on_section = SeaOnSection(billiard, random, stop, section)
    yield from _without_sea(billiard, section, on_section, stop, times_any_orbit=times_any_orbit)
    sea = Sea(billiard, random, stop, section)
    expected_slope, slope_reason = _asymptote(table, section, stop)
    returns = _returns_an_orbit(billiard, on_section)
    tally = _Tally(grid, returns)
    for orbits in _times(billiard, billiard.section_of(section), on_section.starts, returns, stop):
        tally.add(orbits)
        mean = tally.mean
        kac = _kac_mean(sea, on_section)
        # Starts that are slow to show chaos or to reach the section lie in episodes that these orbits may have missed.
        # On average a start waits for half of its recurrence, and the survey sees only those that wait long enough.
        unseen = math.hypot(on_section.missing, sea.missing, 2 * sea.fraction_waiting(tally.longest_time))
        regular = on_section.regular_share
        yield Recurrences(
            *tally.curve(),
            count=tally.count,
            mean=mean.value,
            mean_error=math.hypot(mean.error, mean.value * unseen),
            kac_mean=kac.value,
            measured_slope=_last_slope(grid, tally.longer, tally.design_effect, mean.value),
            expected_slope=expected_slope,
            slope_reason=slope_reason,
            lost=tally.lost,
            section=section.name,
            kac_error=kac.error,
            regular_share=regular.value,
            regular_share_error=regular.error,
        )
        if not (sea.is_resolved and sea.area.relative_error < mean.relative_error / 2):
            sea.refine()
        is_short = not on_section.has_starts(RESULT_INTERVAL // _ORBIT_COLLISIONS)
        if is_short or on_section.size.relative_error > mean.relative_error / 2:
            on_section.refine()


def _returns_an_orbit(billiard: Billiard, on_section: SeaOnSection) -> int:
    if billiard.table.is_one_sea:
        return 1
    collisions_a_return = sea_size_of(billiard.table) / on_section.known_size
    return max(round(_ORBIT_COLLISIONS / billiard.effort / collisions_a_return), _FEWEST_RETURNS)


def _kac_mean(sea: Sea, on_section: SeaOnSection) -> Measured:
    if not (sea.is_resolved and on_section.is_resolved):
        return Measured(math.nan, math.nan)
    mean = 2 * math.pi * sea.area.value / on_section.size.value
    return Measured(mean, mean * math.hypot(sea.area.relative_error, on_section.size.relative_error))


def _without_sea(
    billiard: Billiard, section: PoincareSection, on_section: SeaOnSection, stop: Stop, *, times_any_orbit: bool
) -> Iterator[Recurrences]:
    """The results until a chaotic orbit is found, which may be never."""
    table = billiard.table
    grid = _TIMES * table.unit
    tally = _Tally(grid, returns=1)
    times = _times(billiard, billiard.section_of(section), on_section.untested_starts, 1, stop)
    while not on_section.has_starts(1):
        if times_any_orbit:
            tally.add(next(times))
        regular = on_section.regular_share
        yield Recurrences(
            *tally.curve(),
            count=tally.count,
            mean=tally.mean.value,
            mean_error=tally.mean.error,
            kac_mean=measures(table).mean_return_time if times_any_orbit else math.nan,
            measured_slope=_last_slope(grid, tally.longer, tally.design_effect, tally.mean.value),
            expected_slope=None,
            slope_reason="No chaotic orbit was found on this section.",
            lost=tally.lost,
            section=section.name,
            kac_error=math.nan,
            has_sea=False,
            regular_share=regular.value,
            regular_share_error=regular.error,
        )
        on_section.refine()


def _last_slope(t: np.ndarray, longer: np.ndarray, design_effect: np.ndarray, mean: float) -> Estimate | None:
    last = int(np.count_nonzero(longer >= _ENOUGH)) - 1
    first = last - _A_DECADE
    if first < 0 or t[first] < mean:
        return None
    error = math.sqrt(design_effect[last] * (1 / longer[last] - 1 / longer[first])) / math.log(10)
    return Estimate(math.log10(longer[last] / longer[first]), error, (float(t[first]), float(t[last])))


def _asymptote(table: Table, section: PoincareSection, stop: Stop) -> tuple[int | None, str]:
    """Where the survival falls as t⁻ᵏ, the share of longer recurrences falls as t⁻ᵏ⁻¹."""
    if not any(room.has_dial for room in table.rooms):
        return None, "Theory gives no asymptote for this table."
    if not section.rooms and any(section.name in room.walls for room in table.rooms):
        return None, "Theory gives no asymptote for a room's own wall, which its MUPOs keep meeting."
    causes = []
    # A MUPO of a hat's whole circle keeps crossing the hat's own mouth.
    if any(table.rooms[mupo.room - 1].has_dial for mupo in find_mupos(table, stop=stop)):
        owner = table.rooms[0].name.rstrip("0123456789 ")
        causes.append(f"the {owner}'s MUPOs")
    # Bouncing balls may meet a wall all the time, but never go down a mouth.
    if section.rooms and has_bouncing_balls(table, stop):
        causes.append("bouncing balls")
    if causes:
        slower = ""
        if any(map(mupos_accumulate, table.rooms)):
            slower = " MUPOs that crowd towards the diameters add a factor of ln t."
        return -2, f"The asymptote for long times is t⁻², because of {' and '.join(causes)}.{slower}"
    if not table.is_one_sea:
        return None, "No MUPO was found, but there may be further islands, so theory gives no asymptote."
    if section != parse_section(table, None):
        return None, "No MUPO was found, and theory gives no asymptote for this section."
    if table.rooms[0].reach == 1:
        return None, "There is no island and no bouncing ball, so the recurrence times are bounded."
    return -3, "The asymptote for long times is t⁻³, from the island's border, as there is no MUPO up to q = 10⁶."
