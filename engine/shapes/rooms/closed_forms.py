"""Recognising the rooms whose way out is one mouth or one disc, for which theory has formulas and proofs."""

import cmath
import math
from dataclasses import replace
from fractions import Fraction

from engine import limits
from engine.exact import Exact, parse_exact
from engine.shapes.facts import Barrier, Disc, Mouth, Room, RoomHint
from engine.shapes.rooms.barriers import Interval
from engine.shapes.rooms.precision import SIMPLE, Slack, simplest
from engine.shapes.rooms.sectors import Sector

_SHORT = 4  # decimals, up to which a number was surely typed


def with_mouth(room: Room, openings: list[list[Interval]], slack: Slack, hint: RoomHint | None) -> Room | None:
    """A room whose floor has these openings on its two radii, if they are one mouth that has a formula."""
    right, left = openings
    if len(right) == len(left) == 1 and right[0][0] == left[0][0] == 0:
        low, high = -left[0][1], right[0][1]
    elif len(right) + len(left) == 1:
        low, high = right[0] if right else (-left[0][1], -left[0][0])
    else:
        return None
    if exact := _exact_numbers(room, low, high, slack, hint):
        return _centred(room, *exact)
    if room.opening != math.pi:
        return None
    middle, half_width = slack.meant((high + low) / 2), slack.meant((high - low) / 2)
    x, y = room.centre
    return replace(
        room,
        mouth=Mouth(x + room.radius * middle, y, room.radius * half_width),
        reach=max(room.focus, min(abs(middle) + half_width, 1)),
        inner=min(room.focus, max(abs(middle) - half_width, 0)),
    )


def with_missing_arc(room: Room, sector: Sector, gap: Interval, slack: Slack) -> Room:
    """A circle that lacks this range of angles, and has nothing in it."""
    low, high = gap
    tilt = upright_or(room.tilt + (low + high + math.pi) / 2, slack)
    opening = math.tau - (high - low)
    corner = cmath.rect(room.radius, (math.pi - opening) / 2)  # the arc's first end, from the centre
    arc = sector.arcs[0]
    if abs(arc.sweep - opening) <= slack.off:  # one piece, which has these numbers to the last digit
        opening = arc.sweep
        corner = (arc.first - sector.conic.centre) * cmath.rect(1, -tilt)
    elif abs(opening - math.pi) < sector.tolerance:
        opening = math.pi
    if opening == math.pi:
        corner = complex(room.radius)
    x, y = room.centre
    return replace(room, opening=opening, mouth=Mouth(x, y + corner.imag, corner.real), tilt=tilt)


def with_disc(room: Room, walls: list[Barrier], tolerance: float, slack: Slack) -> Room | None:
    """A whole circle with these walls in it, if they are one disc."""
    first = walls[0]
    for wall in walls:
        shift = math.hypot(wall.offset - first.offset, first.offset * math.remainder(wall.axis - first.axis, math.tau))
        if not shift + abs(wall.radius - first.radius) < tolerance:
            return None
    disc = Disc(slack.meant(first.offset), slack.meant(first.radius))
    tilt = math.remainder(room.tilt + first.axis, math.tau)
    is_upright = abs(tilt) * disc.offset <= slack.off
    return replace(room, disc=disc, reach=disc.offset + disc.radius, tilt=0.0 if is_upright else tilt)


def upright_or(tilt: float, slack: Slack) -> float:
    """The tilt from −π to π, and 0 if it is no more than rounding."""
    tilt = math.remainder(tilt, math.tau)
    return 0.0 if abs(tilt) <= slack.off else tilt


def _exact_numbers(
    room: Room, low: float, high: float, slack: Slack, hint: RoomHint | None
) -> tuple[Exact, Exact] | None:
    """ρ and α, if the mouth from low to high is centred and they are among those that the exact theory takes."""
    if hint and hint.alpha is not None:
        is_true = hint.rho is not None and abs(low + float(hint.rho)) + abs(high - float(hint.rho)) <= 4 * slack.near
        return (hint.rho, hint.alpha) if hint.rho is not None and is_true else None
    if abs(low + high) > 2 * slack.off:
        return None
    alpha = simplest(room.opening / math.tau, math.ulp(1))
    rho = parse_exact(_rho_text(room, alpha, (high - low) / 2, slack.off), "rho")
    is_allowed = float(limits.RHO_MIN) <= float(rho) <= float(limits.RHO_MAX) or float(rho) == 1
    if not (is_allowed and float(limits.ALPHA_MIN) <= float(alpha) <= float(limits.ALPHA_MAX)):
        return None
    return rho, parse_exact(str(alpha), "alpha")


def _centred(room: Room, rho: Exact, alpha: Exact) -> Room:
    tilt = (0.5 - float(alpha)) * math.pi
    size = room.radius * float(rho)
    mouth = Mouth(*room.centre, size * math.cos(tilt), size * math.sin(tilt))
    return replace(room, mouth=mouth, reach=max(room.focus, float(rho)), exact=(rho, alpha))


def _rho_text(room: Room, alpha: Fraction, half_width: float, slack: float) -> str:
    """A mouth that ends on the foci, or on the caustic of a short periodic orbit, does so exactly."""
    plain = simplest(half_width, slack)
    if 10**_SHORT % plain.denominator == 0:
        return str(plain)
    if room.focus:
        return f"sqrt(1-{room.height!r}^2)" if abs(half_width - room.focus) <= slack else str(plain)
    angle = alpha * Fraction(math.acos(half_width) / (math.pi * alpha)).limit_denominator(SIMPLE)
    return f"cos(pi*{angle})" if abs(math.cos(math.pi * angle) - half_width) <= slack else str(plain)
