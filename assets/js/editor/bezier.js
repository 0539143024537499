// Cubic Bézier curves, each as its four control points. t runs from 0 to 1 along one.

import {between, clamp} from "../shared.js"
import {apart, direction, dot, minus, norm, over, phase, plus, range, scaled, sum} from "./vectors.js"
/** @import {Point} from "../numbers.js" */

/** @typedef {Point[]} Bezier */

const GAUSS = [[0.5 - Math.sqrt(0.15), 5 / 18], [0.5, 8 / 18], [0.5 + Math.sqrt(0.15), 5 / 18]] // nodes and weights on (0, 1)
const FIT_ROUNDS = 30

/** @type {(points: Point[], weights: number[]) => Point} */
const mixed = (points, weights) => [0, 1].map((axis) => sum(points.map((point, n) => point[axis] * weights[n])))
/** @type {(t: number) => number[]} */
const bernstein = (t) => [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t ** 3]
/** @type {(bezier: Bezier) => Point[]} */
const legsOf = (bezier) => bezier.slice(1).map((point, n) => minus(point, bezier[n]))

/** @type {(bezier: Bezier, t: number) => Point} */
export const pointOn = (bezier, t) => mixed(bezier, bernstein(t))
/** @type {(bezier: Bezier, t: number) => Point} */
const velocityOn = (bezier, t) => mixed(legsOf(bezier), [3 * (1 - t) ** 2, 6 * t * (1 - t), 3 * t * t])

// Where a handle has no length, the curve sets out for the next control point.
/** @type {(bezier: Bezier, t: number) => Point} */
export function headingOn(bezier, t) {
  const legs = legsOf(bezier)
  return [velocityOn(bezier, t), ...(t < 0.5 ? legs : legs.reverse())].find(norm) ?? [1, 0]
}

// By Gauss–Legendre quadrature, which is exact enough over a few degrees.
/** @type {(bezier: Bezier, from: number, to: number) => number} */
export const lengthOn = (bezier, from, to) => sum(GAUSS.map(([node, weight]) => weight * (to - from) * norm(velocityOn(bezier, from + node * (to - from)))))

// The angle through which its control polygon turns, either way. The curve turns no more.
/** @param {Bezier} bezier */
export function windingOf(bezier) {
  const legs = legsOf(bezier).filter(norm)
  return sum(legs.slice(1).map((leg, n) => Math.abs(phase(over(leg, legs[n])))))
}

// Its parts before and after t, by De Casteljau's algorithm.
/** @type {(bezier: Bezier, t: number) => Bezier[]} */
export function split(bezier, t) {
  const rows = [bezier]
  for (const row of rows) if (row.length > 1) rows.push(row.slice(1).map((point, n) => between(row[n], point, t)))
  return [rows.map((row) => row[0]), rows.map((row) => row.at(-1)).reverse()]
}

// The cubic that `split` cut into these two, if there is one.
/** @type {(before: Bezier, after: Bezier) => Bezier | undefined} */
export function rejoined(before, after) {
  const t = apart(before[2], before[3]) / (apart(before[2], before[3]) + apart(after[0], after[1]))
  const whole = [before[0], between(before[0], before[1], 1 / t), between(after[3], after[2], 1 / (1 - t)), after[3]]
  const given = [...before, ...after]
  const tolerance = 1e-9 * sum(legsOf(given).map(norm))
  return split(whole, t).flat().every((point, n) => apart(point, given[n]) < tolerance) ? whole : undefined
}

// The cubic from the first of some evenly spaced points to the last, with given headings there, that passes nearest to
// the others, and its largest distance from them. It finds the handles' lengths by least squares and each point's t by
// projection, in turn, as in Schneider's algorithm (Graphics Gems, 1990).
/** @type {(points: Point[], headings: Point[]) => {bezier: Bezier, miss: number}} */
export function fitted(points, headings) {
  const [start, end] = [points[0], points.at(-1)]
  const ways = [direction(headings[0]), scaled(direction(headings[1]), -1)]
  const length = sum(legsOf(points).map(norm))
  let ts = range(points.length).map((n) => n / (points.length - 1))
  let bezier = [start, start, end, end]
  for (let round = 0; round < FIT_ROUNDS; round++) {
    const terms = ways.map((way, side) => ts.map((t) => scaled(way, bernstein(t)[side + 1])))
    const rest = ts.map((t, n) => minus(points[n], pointOn([start, start, end, end], t)))
    const [[aa, ab, ar], [, bb, br]] = terms.map((term) => [...terms, rest].map((other) => sum(term.map((each, n) => dot(each, other[n])))))
    const [first, second] = [ar * bb - br * ab, br * aa - ar * ab].map((each) => clamp(each / (aa * bb - ab * ab), length / 20, 2 * length))
    bezier = [start, plus(start, scaled(ways[0], first)), plus(end, scaled(ways[1], second)), end]
    ts = ts.map((t, n) => clamp(t + (over(minus(points[n], pointOn(bezier, t)), velocityOn(bezier, t))[0] || 0), 0, 1))
  }
  return {bezier, miss: Math.max(...ts.map((t, n) => apart(points[n], pointOn(bezier, t))))}
}
