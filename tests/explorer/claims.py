"""Holds a text to its numbers. A check yields the phrases that the engine supports, and no other number may remain."""

import functools
import html
import math
import re

import numpy as np

from engine import (
    find_mupos,
    hat_survival,
    simulate_survival,
    stem_returns,
    sticky_image,
    tail_constants,
    trace_orbit,
    trace_ray,
)
from explorer.model.state import State

# "One", "first" and "second" are left out, since they mostly count nothing.
_WORDS = (
    "zero|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|dozen|hundred|thousand|[a-z]+illion"
    "|(?:twen|thir|four|for|fif|six|seven|eigh|nine)(?:teen|ty|tie)|third|fifth|eighth|ninth|twelfth|quarter"
    "|twice|thrice|half|halv(?:e|ed|ing)|(?:doub|trip|treb|quadrup)l(?:e|ed|ing)"
)
_NUMBER = re.compile(rf"[\d⁰¹²³⁴⁵⁶⁷⁸⁹¼-¾⅐-⅞]|\b(?:{_WORDS})(?:th|fold)?s?\b", re.IGNORECASE)
_NAMES = re.compile(r"half (?:a )?stadium|half disc|half turn")


def words(*markup):
    return " ".join(html.unescape(re.sub("<[^>]+>", "", " ".join(markup))).split())


def unsupported(text, phrases):
    """The phrases that the text lacks, and its numbers that no phrase covers."""
    covered, faults = np.zeros(len(text), bool), []
    for phrase in phrases:
        spans = [found.span() for found in re.finditer(rf"(?<![\d.]){re.escape(phrase)}(?!\.?\d)", text)]
        faults += [] if spans else [f"missing: {phrase}"]
        for start, end in spans:
            covered[start:end] = True
    for name in _NAMES.finditer(text):
        covered[slice(*name.span())] = True
    loose = [found.start() for found in _NUMBER.finditer(text) if not covered[found.start()]]
    return faults + [f"unchecked: …{text[max(at - 20, 0) : at + 20]}…" for at in loose]


def state_of(scene):
    state = State()
    scene.show(state)
    return state


def mupo(table, p, q):
    return next((each for each in find_mupos(table) if (each.p, each.q) == (p, q)), None)


def share(table, *pairs):
    return sum(mupo(table, *pair).c for pair in pairs) / tail_constants(table).c_hat


def stay(table, z, sin_theta):
    """Collisions with the arc before the first one in the stem, or infinity if 20,000 pass without one."""
    orbit = trace_orbit(table, z, sin_theta, collisions=20_000)
    in_stem = orbit.y < -1e-9
    return int(np.isfinite(orbit.phi[1 : in_stem.argmax()]).sum()) if in_stem.any() else math.inf


def sticky_area(state, collisions):
    """The area in the state's window of the starts that last so many collisions."""
    x0, x1, y0, y1 = state.zoom
    image = sticky_image(state.table, collisions, shape=(600, 400), phi_range=(x0, x1), vertical_range=(y0, y1))
    return image.survives.mean() * (x1 - x0) * (y1 - y0)


def largest_change_of_tilt(table):
    """The largest factor, up or down, among traced bouncing balls. The texts give it as 2ρ + 1."""
    ratios = abs(stem_returns(table, count=5000).ratio)
    factor = max(ratios.max(), 1 / ratios.min())
    assert abs(factor - (2 * float(table.rho) + 1)) < 0.005
    return factor


@functools.cache
def simulated(table):
    """A curve with a point at each power of ten from 10² to 10⁶."""
    times = [10 ** (k / 4) for k in range(8, 25)]
    return simulate_survival(table, particles=80_000, method="tail", seed=1, times=times, threads=1)


def survival(table, t):
    curve = simulated(table)
    return float(curve.survival[np.argmin(abs(curve.t - t))])


def tail_power(table):
    """The power of t in the simulated tail, to the nearest whole number."""
    return round(math.log10(survival(table, 1e4) / survival(table, 1e6)) / 2)


def hat_ratio(table, other, t):
    return hat_survival(table, [t])[0] / hat_survival(other, [t])[0]


@functools.cache
def level(table, t_max=1e5):
    return simulate_survival(table, particles=100_000, t_max=t_max, threads=1).level


def parting(table, ray, collisions):
    """The greatest distance between an orbit in a solid and its close neighbour."""
    first, second = (trace_ray(table, *ray[:5], ray[5] + nudge, collisions=collisions) for nudge in (0, 1e-10))
    return np.linalg.norm([first.x - second.x, first.y - second.y, first.z - second.z], axis=0).max()


@functools.cache
def have_tails(table):
    """For each way in and out of a stadium, whether balls outlast the exponential, which is at 2·10⁻⁶ by t = 700."""
    runs = (simulate_survival(table, particles=3e5, times=[700, 1e5], inject=hole, threads=1) for hole in (1, 2))
    return [(curve.by_exit.survival[:, 0] > 2e-5).tolist() for curve in runs]
