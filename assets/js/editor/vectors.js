// Points of the plane as complex numbers [x, y], and a few helpers for numbers and lists.

import {between, clamp} from "../shared.js"
/** @import {Point} from "../numbers.js" */

/** @type {(p: Point, q: Point) => Point} */
export const plus = (p, q) => [p[0] + q[0], p[1] + q[1]]
/** @type {(p: Point, q: Point) => Point} */
export const minus = (p, q) => [p[0] - q[0], p[1] - q[1]]
/** @type {(p: Point, k: number) => Point} */
export const scaled = (p, k) => [p[0] * k, p[1] * k]
/** @type {(p: Point, q: Point) => Point} */
export const times = (p, q) => [p[0] * q[0] - p[1] * q[1], p[0] * q[1] + p[1] * q[0]]
/** @type {(p: Point, q: Point) => Point} */
export const over = (p, q) => scaled(times(p, [q[0], -q[1]]), 1 / (q[0] ** 2 + q[1] ** 2))
/** @type {(p: Point) => number} */
export const norm = (p) => Math.hypot(...p)
/** @type {(p: Point) => Point} */
export const direction = (p) => scaled(p, 1 / norm(p))
/** @type {(p: Point, q: Point) => number} */
export const dot = (p, q) => p[0] * q[0] + p[1] * q[1]
/** @type {(p: Point) => number} */
export const phase = (p) => Math.atan2(p[1], p[0])
/** @type {(angle: number) => Point} */
export const unit = (angle) => [Math.cos(angle), Math.sin(angle)]
/** @type {(p: Point, q: Point) => number} */
export const apart = (p, q) => norm(minus(p, q))
/** @type {(p: Point, q: Point) => Point} */
export const midway = (p, q) => between(p, q, 0.5)

/** @type {(values: number[]) => number} */
export const sum = (values) => values.reduce((total, value) => total + value, 0)
/** @type {(count: number) => number[]} */
export const range = (count) => [...Array(count).keys()]

// Rounds to the decimal place of `grain`. Adding 0 turns −0 into 0.
/** @type {(value: number, grain: number) => number} */
export const tidy = (value, grain) => Number(value.toFixed(clamp(Math.ceil(-Math.log10(grain) - 1e-9), 0, 100))) + 0
/** @type {(value: number, step: number) => number} */
export const toStep = (value, step) => tidy(Math.round(value / step) * step, step / 100)
/** @type {(point: Point, step: number) => Point} */
export const onGrid = (point, step) => point.map((value) => toStep(value, step))

// The first item of the least cost, if any cost is finite.
/** @type {<Item>(items: Item[], costOf: (item: Item) => number) => Item | undefined} */
export function least(items, costOf) {
  let best
  let lowest = Infinity
  for (const item of items) {
    const cost = costOf(item)
    if (cost < lowest) {
      best = item
      lowest = cost
    }
  }
  return best
}
