// Snapping: a dragged corner, wall or handle settles on the grid, or where it makes a joint smooth.

import {clamp} from "../shared.js"
import {smoothWay} from "./curving.js"
import {bendTo} from "./edits.js"
import {apart, dot, least, minus, norm, onGrid, over, phase, plus, scaled, toStep, unit} from "./vectors.js"
import {Curve, isRound, kinkAt, ROUND, wallFrom, wrapped} from "./walls.js"
/** @import {Point} from "../numbers.js" */
/** @import {Loop, Wall} from "./walls.js" */

/** @typedef {{step: number, reach: number}} Magnet The grid's step, and the distance from which anything else attracts. */

// The direction of its chord with which a wall meets its neighbour smoothly, at its start or at its end.
/** @param {Loop} loop @param {number} index @param {0 | 1} share */
function smoothChord(loop, index, share) {
  const own = new Curve(loop, index)
  const other = new Curve(loop, share ? index + 1 : index - 1)
  return unit(phase(other.heading(1 - share)) - phase(over(own.heading(share), own.half)))
}

// The places near `wanted` to which a corner can move to make joints smooth, the best first: the joints at both
// neighbouring corners, the joint at one of them, and its own joint.
/** @type {(loop: Loop, index: number, wanted: Point) => Point[]} */
function smoothPlaces(loop, index, wanted) {
  if (loop.length < 3) return []
  const before = new Curve(loop, index - 1)
  const after = new Curve(loop, index)
  const rays = [[before.at, smoothChord(loop, index - 1, 0)], [after.end, scaled(smoothChord(loop, index, 1), -1)]]
  /** @type {(ray: Point[], distance: number) => Point[]} */
  const along = ([from, way], distance) => (distance > 0 ? [plus(from, scaled(way, distance))] : [])
  /** @param {Point[]} ray */
  const nearest = (ray) => along(ray, over(minus(wanted, ray[0]), ray[1])[0])
  // A cubic keeps its headings as its ends move, so only the other wall, if any, can turn to make a joint smooth.
  if (before.bezier && after.bezier) return []
  if (after.bezier) return [rays[0], [before.at, smoothChord(loop, index - 1, 1)]].flatMap(nearest)
  if (before.bezier) return [rays[1], [after.end, scaled(smoothChord(loop, index, 0), -1)]].flatMap(nearest)
  const [gap, way] = [minus(rays[1][0], rays[0][0]), rays[0][1]].map((vector) => over(vector, rays[1][1]))
  const both = Math.abs(way[1]) > 1e-9 ? along(rays[0], gap[1] / way[1]) : []
  // Its own joint is smooth when the two chords meet at a certain angle. By the inscribed angle theorem, that is on an arc.
  const bent = 2 * phase(unit(phase(over(after.half, before.half)) - kinkAt(loop, index)))
  const arc = new Curve([wallFrom(before.at, Math.abs(bent) < 1e-9 ? 0 : bent), wallFrom(after.end)], 0)
  const own = arc.point(clamp(arc.shareAt(arc.nearest(wanted).along), 0.01, 0.99))
  return [...both, ...rays.flatMap(nearest), own]
}

/** @type {(loop: Loop, index: number, point: Point, magnet: Magnet) => Point} */
export function snapCorner(loop, index, point, {step, reach}) {
  // A neighbour's x or y attracts too, so that a wall can be level or upright even if that neighbour is off the grid.
  const neighbours = [-1, 1].map((side) => loop[wrapped(loop, index + side)].at)
  const gridded = point.map((value, axis) => {
    const level = neighbours.map((each) => each[axis]).find((each) => Math.abs(each - value) < reach / 2)
    return level ?? toStep(value, step)
  })
  const [near, tidied] = [point, gridded].map((wanted) => smoothPlaces(loop, index, wanted))
  const found = near.findIndex((place) => apart(place, point) < reach)
  return found < 0 || near.length !== tidied.length ? gridded : tidied[found]
}

// The handle at a cubic's start (0) or end (1) whose control point is near `point`: on its neighbour's tangent, or on the grid.
/** @type {(loop: Loop, index: number, side: number, point: Point, magnet: Magnet) => Point} */
export function snapHandle(loop, index, side, point, {step, reach}) {
  const corner = loop[wrapped(loop, index + side)].at
  const way = smoothWay(loop, index, side)
  const [along, across] = over(minus(point, corner), way)
  const gridded = minus(onGrid(point, step), corner)
  return along > 0 && Math.abs(across) < reach ? scaled(way, Math.max(dot(gridded, way), step / 2)) : gridded
}

// The turns with which an arc meets each of its neighbours smoothly.
/** @param {Loop} loop @param {number} index */
export function smoothTurns(loop, index) {
  const {half} = new Curve(loop, index)
  const turns = [over(half, new Curve(loop, index - 1).heading(1)), over(new Curve(loop, index + 1).heading(0), half)]
  return turns.map((each) => 2 * phase(each)).filter((turn) => Math.abs(turn) > 1e-9 && Math.abs(turn) < 6)
}

/** @type {(loop: Loop, index: number, depth: number, magnet: Magnet) => Partial<Wall>} */
export function snapBend(loop, index, depth, {step, reach}) {
  const curve = new Curve(loop, index)
  const turns = isRound(curve) ? [0, ...smoothTurns(loop, index), Math.PI, -Math.PI] : [0]
  /** @param {number} turn */
  const miss = (turn) => Math.abs(depth + norm(curve.half) * Math.tan(turn / 4))
  const turn = least(turns, miss)
  return reach && miss(turn) < reach ? {turn, skew: ROUND} : bendTo(curve, toStep(depth, step))
}
