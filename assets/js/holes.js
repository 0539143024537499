// Holes on a flat table's boundary, placed and drawn before the server has heard of them.

import {between, clamp, firstAfter} from "./numbers.js"
/** @import {Line, Point} from "./numbers.js" */

/** @typedef {number[][]} Boundary Rows [z, x, y]. Two rows with one z are the end of a loop and the start of the next. */
/** @typedef {number[]} ZRange [start, end] in z. */

/** @type {(walls: Line, perimeter: number) => Boundary} */
export function boundaryOf(walls, perimeter) {
  let length = 0
  const rows = walls.flatMap((point, index) => {
    const before = walls[index - 1]
    if (point && before) length += Math.hypot(point[0] - before[0], point[1] - before[1])
    return point ? [[length, ...point]] : []
  })
  return rows.map(([along, x, y]) => [along * perimeter / length, x, y]) // chords are a little short
}

/** @type {(boundary: Boundary, hole: ZRange) => Line} */
export function holeOn(boundary, [start, end]) {
  const places = boundary.map(([z]) => z)
  /** @param {number} z */
  const at = (z) => {
    const index = firstAfter(places, z)
    return between(boundary[index - 1], boundary[index], Math.min((z - places[index - 1]) / (places[index] - places[index - 1] || 1), 1))
  }
  const rows = [at(start), ...boundary.filter(([z]) => start < z && z < end), at(end)]
  return rows.flatMap(([z, ...point], index) => z === rows[index - 1]?.[0] ? [null, point] : [point])
}

// The z within a range that is nearest to a point, and its distance from that point.
/** @type {(boundary: Boundary, point: Point, range?: ZRange) => {z: number, distance: number}} */
export function nearestPlace(boundary, [x, y], [low, high] = [0, Infinity]) {
  let nearest = {z: NaN, distance: Infinity}
  boundary.slice(1).forEach(([z1, x1, y1], index) => {
    const [z0, x0, y0] = boundary[index]
    if (z0 === z1 || z1 < low || z0 > high) return
    const foot = ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2)
    const z = clamp(z0 + foot * (z1 - z0), Math.max(z0, low), Math.min(z1, high))
    const [footX, footY] = between([x0, y0], [x1, y1], (z - z0) / (z1 - z0))
    const distance = Math.hypot(x - footX, y - footY)
    if (distance < nearest.distance) nearest = {z, distance}
  })
  return nearest
}

// A hole of this width that starts near z, as far as its stretch of wall allows, and at a round length along that.
/** @type {(stretch: ZRange, z: number, width: number) => ZRange} */
export function holeFrom([low, high], z, width) {
  const fitted = Math.min(width, high - low)
  const step = 10 ** Math.floor(Math.log10((high - low) / 100))
  const start = low + clamp(Math.round((z - low) / step) * step, 0, high - low - fitted)
  return [start, start + fitted]
}
