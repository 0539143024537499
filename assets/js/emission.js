// The far field of a glass table, as a ring of bars round it, and some of the rays that leave it.

import {filled, stroked, tag, written} from "./svg.js"
/** @import {Line, Point} from "./numbers.js" */
/** @import {FlatStage} from "./table.js" */

/**
 * @typedef {object} Emission As explorer/views/far_field.py sends it.
 * @property {number[]} share Of each sector, anticlockwise from +x. The outer ring is 1.
 * @property {number[]} stderr
 * @property {Point[]} from Where each ray leaves the table.
 * @property {number[]} angle Its direction.
 */
/** @typedef {{centre: Point, inner: number, outer: number}} Ring In the table's units. */

const INNER = 1.3 // in radii of the circle round the table
const OUTER = 2.2
const LABEL_PIXELS = 16 // outside the ring

/** @type {(walls: Line) => Ring} */
export function ringAround(walls) {
  const points = walls.filter(Boolean)
  const centre = [0, 1].map((axis) => {
    const values = points.map((point) => point[axis])
    return (values.reduce((a, b) => Math.min(a, b)) + values.reduce((a, b) => Math.max(a, b))) / 2
  })
  const radius = points.reduce((most, [x, y]) => Math.max(most, Math.hypot(x - centre[0], y - centre[1])), 0)
  return {centre, inner: INNER * radius, outer: OUTER * radius}
}

/** @type {(from: Point, angle: number, length: number) => Point} */
const ahead = ([x, y], angle, length) => [x + length * Math.cos(angle), y + length * Math.sin(angle)]

// The ends of each ray, which stops at the inner ring.
/** @type {(emission: Emission, ring: Ring) => Line} */
function rayLines({from, angle}, {centre, inner}) {
  return from.flatMap((point, index) => {
    const [x, y] = [point[0] - centre[0], point[1] - centre[1]]
    const along = x * Math.cos(angle[index]) + y * Math.sin(angle[index])
    const length = Math.sqrt(along ** 2 + inner ** 2 - x ** 2 - y ** 2) - along
    return length > 0 ? [point, ahead(point, angle[index], length), null] : []
  })
}

/** @type {(stage: FlatStage, emission: Emission | undefined, ring: Ring) => string} */
export function emissionMarkup({camera, colors, weight, isBehindSlider}, emission, ring) {
  const {centre, inner, outer} = ring
  const {share = [], stderr = []} = emission ?? {}
  const sector = 2 * Math.PI / share.length
  const [cx, cy] = camera.place(centre)
  /** @type {(angle: number, height: number) => Point} */
  const at = (angle, height) => ahead(centre, angle, inner + height * (outer - inner))
  /** @type {(height: number, color: string, dashes?: string) => string} */
  const circle = (height, color, dashes = "none") =>
    tag("circle", {cx, cy, r: (inner + height * (outer - inner)) * camera.scale, stroke: color, "stroke-width": weight, "stroke-dasharray": dashes})
  const spokes = Array.from({length: 12}, (_, n) => [at(n * Math.PI / 6, 0), at(n * Math.PI / 6, 1), null]).flat()
  const bars = share.flatMap((height, n) => {
    const [from, to] = [(n + 0.06) * sector, (n + 0.94) * sector]
    return [at(from, 0), at(from, height), at(to, height), at(to, 0), null]
  })
  const errors = share.flatMap((height, n) =>
    [at((n + 0.5) * sector, Math.max(height - stderr[n], 0)), at((n + 0.5) * sector, height + stderr[n]), null])
  const mean = share.reduce((sum, each) => sum + each / share.length, 0)
  // The labels stand in the corners of the ring's square, where they take no room from it.
  const angles = [45, 135, 225, 315].map((degrees) => {
    const pixel = camera.place(ahead(centre, degrees * Math.PI / 180, outer + LABEL_PIXELS * weight / camera.scale))
    return written(pixel, `${degrees}°`, colors.muted, 11 * Math.sqrt(weight))
  })
  return [
    circle(1, colors.grid), circle(0.5, colors.grid), stroked(camera.path(spokes), colors.grid, weight, 1), ...angles,
    emission && !isBehindSlider ? stroked(camera.path(rayLines(emission, ring)), colors.simulation, 0.8, 0.4, {class: "rays"}) : "",
    filled(camera.path(bars), colors.simulation, 0.85, {class: "far-field"}),
    mean ? stroked(camera.path(errors), colors.ink, 1, 1, {"stroke-linecap": "butt"}) + circle(mean, colors.ink, "4 5") : "",
    circle(0, colors.muted),
  ].join("")
}
