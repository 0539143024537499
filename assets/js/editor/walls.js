// The geometry of the editor's walls, and their SVG path data.
//
// A wall runs from its corner `at` to the next wall's. It is the circular arc that turns by `turn` radians, under the
// linear map that keeps its chord and takes the chord's normal to `skew`. So a wall keeps its shape as its ends move, and
// an ellipse is no special case. z is the arc length along all walls, counted from the first corner.
//
// A wall with `handles` is a cubic Bézier curve instead, and has no turn. They lead from its two ends to their control
// points. So a corner takes its handles along, and a joint of two cubics stays smooth as it moves.

import {between, clamp} from "../shared.js"
import {headingOn, lengthOn, pointOn, windingOf} from "./bezier.js"
import {apart, direction, least, midway, minus, norm, over, phase, plus, range, scaled, sum, tidy, times, unit} from "./vectors.js"
/** @import {Point} from "../numbers.js" */

/** @typedef {{at: Point, turn: number, skew: Point, handles?: Point[]}} Wall */
/** @typedef {Wall[]} Loop */
/** @typedef {{loop: number, index: number, curve: Curve, z: number}} PlacedWall Its loop, its index in that, and its first z. */
/** @typedef {{low: Point, high: Point, centre: Point, sides: Point}} Box */

/** @type {(loop: Loop, index: number) => number} */
export const wrapped = (loop, index) => (index + loop.length) % loop.length

export const ROUND = [0, 1] // the skew of a circular arc
/** @type {(wall: Wall) => boolean} */
export const isRound = (wall) => apart(wall.skew, ROUND) < 1e-9
/** @type {(at: Point, turn?: number) => Wall} */
export const wallFrom = (at, turn = 0) => ({at, turn, skew: ROUND})
// From the numbers that explorer/views/editor.py sends.
/** @type {(numbers: number[]) => Wall} */
export function wallOf([x, y, turn, skewX, skewY, ...rest]) {
  const wall = {at: [x, y], turn, skew: [skewX, skewY]}
  return rest.length ? {...wall, handles: [rest.slice(0, 2), rest.slice(2)]} : wall
}

// The cubic with these four control points.
/** @type {(points: Point[]) => Wall} */
export const cubicWall = ([at, first, second, end]) => ({...wallFrom(at), handles: [minus(first, at), minus(second, end)]})

// A wall together with its end. `share` runs from 0 to 1 along it, evenly unless it is elliptic or cubic.
export class Curve {
  /** @type {Point[] | undefined} */
  knownPoints
  /** @type {number[] | undefined} */
  knownMarks

  /** @param {Loop} loop @param {number} index */
  constructor(loop, index) {
    const {at, turn, skew, handles} = loop[wrapped(loop, index)]
    this.at = at
    this.turn = turn
    this.skew = skew
    this.end = loop[wrapped(loop, index + 1)].at
    this.middle = midway(this.at, this.end)
    this.half = minus(this.end, this.middle)
    this.handles = handles
    this.bezier = handles && [at, plus(at, handles[0]), plus(this.end, handles[1]), this.end]
  }

  get isStraight() {
    return !this.turn && !this.bezier
  }

  // The linear map that makes the wall from a circular arc whose chord runs from (−1, 0) to (1, 0).
  /** @param {Point} vector */
  mapped([along, across]) {
    return times(this.half, plus([along, 0], scaled(this.skew, across)))
  }

  /** @param {number} share */
  point(share) {
    if (this.bezier) return pointOn(this.bezier, share)
    if (!this.turn) return between(this.at, this.end, share)
    const h = this.turn / 2
    const along = Math.sin(h * (2 * share - 1))
    const across = -2 * Math.sin(h * share) * Math.sin(h * (1 - share))
    return plus(this.middle, this.mapped([along / Math.sin(h), across / Math.sin(h)]))
  }

  // A tangent, of any length.
  /** @param {number} share */
  heading(share) {
    if (this.bezier) return headingOn(this.bezier, share)
    return this.mapped(unit(this.turn * (share - 0.5)))
  }

  // The unit vector along a cubic's handle at its start (0) or its end (1).
  /** @param {number} side */
  wayOfHandle(side) {
    return scaled(direction(this.heading(side)), side ? -1 : 1)
  }

  get points() {
    if (this.knownPoints) return this.knownPoints
    const count = Math.ceil(this.bezier ? 8 + 30 * windingOf(this.bezier) : Math.abs(this.turn) * (isRound(this) ? 20 : 80)) || 1
    this.knownPoints = range(count + 1).map((step) => this.point(step / count))
    return this.knownPoints
  }

  // The distance along it to each of its points.
  get marks() {
    if (this.knownMarks) return this.knownMarks
    const {points, bezier} = this
    const count = points.length - 1
    const step = this.turn / 2 / count
    const stretch = step ? step / Math.sin(step) : 1 // of an arc over its chord
    const marks = [0]
    for (let n = 0; n < count; n++) {
      marks.push(marks[n] + (bezier ? lengthOn(bezier, n / count, (n + 1) / count) : stretch * apart(points[n + 1], points[n])))
    }
    this.knownMarks = marks
    return marks
  }

  get length() {
    return this.marks.at(-1)
  }

  /** @param {number} distance */
  shareAt(distance) {
    const {marks} = this
    const n = clamp(marks.findLastIndex((mark) => mark <= distance), 0, marks.length - 2)
    return (n + (distance - marks[n]) / (marks[n + 1] - marks[n] || 1)) / (marks.length - 1)
  }

  // How far along it a point is, and how far from it.
  /** @param {Point} point */
  nearest(point) {
    const {points, marks} = this
    const feet = points.slice(1).map((next, n) => {
      const share = clamp(over(minus(point, points[n]), minus(next, points[n]))[0] || 0, 0, 1)
      return {along: marks[n] + share * (marks[n + 1] - marks[n]), gap: apart(point, between(points[n], next, share))}
    })
    return least(feet, (foot) => foot.gap)
  }

  // The skew that takes its middle to a point.
  /** @param {Point} point */
  skewThrough(point) {
    return scaled(over(minus(point, this.middle), this.half), -1 / Math.tan(this.turn / 4))
  }

  // Its two radii and its tilt. An ellipse is the sum of two circles that turn opposite ways.
  get ellipse() {
    const [first, second] = [[1, 0], [0, 1]].map((axis) => scaled(this.mapped(axis), 0.5 / Math.sin(this.turn / 2)))
    const ahead = minus(first, times(ROUND, second))
    const back = plus(first, times(ROUND, second))
    if (isRound(this)) return [norm(ahead), norm(ahead), 0]
    return [norm(ahead) + norm(back), Math.abs(norm(ahead) - norm(back)), (phase(ahead) + phase(back)) / 2]
  }
}

// Loops are never changed in place, so their curves can be remembered.
/** @type {WeakMap<Loop, Curve[]>} */
const knownCurves = new WeakMap()

/** @param {Loop} loop */
export function curvesOf(loop) {
  if (!knownCurves.has(loop)) knownCurves.set(loop, loop.map((_, index) => new Curve(loop, index)))
  return knownCurves.get(loop)
}

/** @type {(loop: Loop) => Point[]} */
export const pointsOf = (loop) => curvesOf(loop).flatMap((curve) => curve.points.slice(0, -1))
// The angle by which the boundary turns left at a corner.
/** @type {(loop: Loop, index: number) => number} */
export const kinkAt = (loop, index) => phase(over(new Curve(loop, index).heading(0), new Curve(loop, index - 1).heading(1)))
/** @type {(loop: Loop, index: number) => boolean} */
export const isSmooth = (loop, index) => Math.abs(kinkAt(loop, index)) < 1e-6
/** @type {(loop: Loop) => boolean} */
export const isCircle = (loop) => loop.length === 2 && loop.every((wall) => isRound(wall) && Math.abs(Math.abs(wall.turn) - Math.PI) < 1e-6)

/** @type {(points: Point[]) => Box} */
export function boxOf(points) {
  const [low, high] = [Math.min, Math.max].map((pick) => points.reduce((a, b) => [pick(a[0], b[0]), pick(a[1], b[1])]))
  return {low, high, centre: midway(low, high), sides: minus(high, low)}
}

// By the shoelace formula. It is positive for an anticlockwise loop.
/** @param {Loop} loop */
export function signedArea(loop) {
  const points = pointsOf(loop).map((point) => minus(point, loop[0].at))
  return sum(points.map((p, n) => points.at(n - 1)[0] * p[1] - points.at(n - 1)[1] * p[0])) / 2
}

// The index of the outer loop.
/** @type {(loops: Loop[]) => number} */
export const outsideOf = (loops) => least(range(loops.length), (index) => -Math.abs(signedArea(loops[index])))

// By the even-odd rule, on a ray to the right.
/** @type {(loop: Loop, point: Point) => boolean} */
export function encloses(loop, [x, y]) {
  const points = pointsOf(loop)
  /** @type {(a: Point, b: Point) => boolean} */
  const crosses = ([x0, y0], [x1, y1]) => y0 > y !== y1 > y && x < x0 + ((y - y0) / (y1 - y0)) * (x1 - x0)
  return points.filter((point, n) => crosses(point, points.at(n - 1))).length % 2 === 1
}

/** @type {(loops: Loop[]) => PlacedWall[]} */
export function wallsOf(loops) {
  const walls = []
  let z = 0
  for (const loop of loops.keys()) {
    for (const [index, curve] of curvesOf(loops[loop]).entries()) {
      walls.push({loop, index, curve, z})
      z += curve.length
    }
  }
  return walls
}

/** @param {PlacedWall[]} walls @param {Point} point */
export const nearestWall = (walls, point) => least(walls.map((wall) => ({...wall, ...wall.curve.nearest(point)})), (wall) => wall.gap)

/** @param {PlacedWall[]} walls @param {number} z */
export function wallAt(walls, z) {
  const wall = walls.findLast((each) => each.z <= z) ?? walls[0]
  const share = Math.min(wall.curve.shareAt(z - wall.z), 1)
  return {...wall, share, point: wall.curve.point(share)}
}

/** @param {Curve} curve */
function arcText(curve) {
  const [a, b, tilt] = curve.ellipse
  const isHalf = Math.abs(Math.abs(curve.turn) - Math.PI) < 1e-7
  // The centre of a half circle moves far if its radius is slightly too long, while SVG enlarges one that is too short.
  // So such a radius is rounded down.
  /** @param {number} radius */
  const short = (radius) => Number(radius.toPrecision(11))
  const isExact = [a, b].every((radius) => Math.abs(short(radius) / radius - 1) < 4e-15)
  const radii = [a, b].map((radius) => short(radius * (isHalf && !isExact ? 1 - 1e-10 : 1)))
  const isLarge = !isHalf && Math.abs(curve.turn) > Math.PI
  return `A${radii.join(" ")} ${tidy(((tilt * 180) / Math.PI) % 180, 1e-12)} ${+isLarge} ${+(curve.turn * curve.skew[1] > 0)}`
}

/** @param {Loop[]} loops */
export function pathText(loops) {
  const grain = 1e-14 * Math.max(...loops.flat().map((wall) => norm(wall.at)), 1e-20)
  /** @param {Point} point */
  const numbers = (point) => point.map((value) => tidy(value, grain))
  /** @type {(curve: Curve, index: number, all: Curve[]) => string | []} */
  const words = (curve, index, {length}) => {
    const [fromX, fromY] = numbers(curve.at)
    const [x, y] = numbers(curve.end)
    if (curve.bezier) {
      // A quadratic curve stays one, since the engine never takes that for an arc.
      const [first, second] = [curve.at, curve.end].map((end, side) => plus(end, scaled(curve.handles[side], 1.5)))
      const isQuadratic = apart(first, second) < 10 * grain
      return `${isQuadratic ? "Q" : "C"}${(isQuadratic ? [first, curve.end] : curve.bezier.slice(1)).flatMap(numbers).join(" ")}`
    }
    if (curve.turn && norm(curve.half)) return `${arcText(curve)} ${x} ${y}`
    if (index === length - 1) return [] // "Z" draws it
    if (y === fromY) return `H${x}`
    return x === fromX ? `V${y}` : `L${x} ${y}`
  }
  return loops.map((loop) => [`M${numbers(loop[0].at).join(" ")}`, ...curvesOf(loop).flatMap(words), "Z"].join(" ")).join("\n")
}
