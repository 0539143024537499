// A flat table's holes, each in its own colour. Where there are several they get their numbers, and an injection its arrow.

import {stroked, tag, written} from "./svg.js"
/** @import {Line, Point} from "./numbers.js" */
/** @import {FlatStage} from "./table.js" */

const LEAST_HOLE = 4 // pixels, below which a hole is drawn as a dot
export const BADGE_RADIUS = 8 // pixels
const PLACES = [2, -2, 4.2, -4.2, 6.4, -6.4, 8.6, -8.6] // to try for a badge, in its radii outside the wall
const ARROW = {length: 30, head: 7} // pixels

/** @type {(line: Line) => Point[][]} The parts of a line between its gaps. */
export function partsOf(line) {
  /** @type {Point[][]} */
  const parts = [[]]
  for (const point of line) {
    if (point) parts.at(-1).push(point)
    else parts.push([])
  }
  return parts.filter((part) => part.length)
}

// By the even-odd rule.
/** @type {(walls: Line, point: Point) => boolean} */
function isInside(walls, [x, y]) {
  const crossed = walls.filter((to, index) => {
    const from = walls[index - 1]
    return from && to && (from[1] > y) !== (to[1] > y) && x < from[0] + (y - from[1]) * (to[0] - from[0]) / (to[1] - from[1])
  })
  return crossed.length % 2 === 1
}

// A function from distances outside and along the wall, in pixels from the middle of a hole, to a pixel.
/** @type {(stage: FlatStage, hole: Line) => (out: number, along?: number) => Point} */
function frameAt({camera, body}, hole) {
  const [points] = partsOf(hole)
  const [from, to] = [points[Math.floor((points.length - 2) / 2)] ?? points[0], points[Math.ceil(points.length / 2)] ?? points[0]]
  const [x, y] = camera.place(points.length % 2 ? points[(points.length - 1) / 2] : [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2])
  const turn = Math.atan2(from[1] - to[1], to[0] - from[0])
  const [alongX, alongY] = [Math.cos(turn), Math.sin(turn)]
  const side = isInside(body.walls, camera.pointAt(x - 2 * alongY, y + 2 * alongX)) ? -1 : 1
  return (out, along = 0) => [x - side * out * alongY + along * alongX, y + side * out * alongX + along * alongY]
}

/** @type {(...pixels: Point[]) => string} */
const through = (...pixels) => `M${pixels.map((pixel) => pixel.map((x) => x.toFixed(1)).join(" ")).join(" ")}`

/** @type {(stage: FlatStage, holes: Line[]) => string} The `holes` are in the order of their numbers. */
export function holeMarkup(stage, holes) {
  const {camera, colors, weight, body: {inject}} = stage
  const radius = BADGE_RADIUS * Math.sqrt(weight)
  /** @type {Point[]} */
  const badges = []
  /** @param {Point} pixel */
  const isFree = ([x, y]) => Math.min(x, y, camera.width - x, camera.height - y) > radius
    && badges.every((other) => Math.hypot(x - other[0], y - other[1]) > 2 * radius)
  const marks = holes.map((hole, index) => {
    const color = colors[`hole-${index + 1}`]
    const [first, ...others] = hole.filter(Boolean)
    if (!first) return ["", ""]
    const isTiny = others.every(([x, y]) => Math.hypot(x - first[0], y - first[1]) * camera.scale < LEAST_HOLE)
    let line = stroked(camera.path(hole), color, 6 * weight, 1, {class: "holes", "stroke-linecap": "butt"})
    if (isTiny) line += stroked(camera.dot(first), color, 7 * weight, 1)
    if (holes.length === 1 && !inject) return [line, ""]
    const at = frameAt(stage, hole)
    const [cx, cy] = PLACES.map((place) => at(place * radius)).find(isFree) ?? at(PLACES[0] * radius)
    badges.push([cx, cy])
    line += stroked(through(at(0), [cx, cy]), color, 1.5, 1)
    if (inject === index + 1) {
      const [tip, head] = [-ARROW.length * Math.sqrt(weight), ARROW.head * Math.sqrt(weight)]
      line += stroked(through(at(0), at(tip)) + through(at(tip + head, head), at(tip), at(tip + head, -head)), color, 2.5 * weight, 1, {class: "injection"})
    }
    const disc = tag("circle", {cx, cy, r: radius, fill: colors.paper, stroke: color, "stroke-width": 2})
    return [line, disc + written([cx, cy], String(index + 1), colors.ink, (index < 9 ? 1.4 : 1.15) * radius, {class: "hole-number", "font-weight": 650})]
  })
  return [...marks.map(([line]) => line), ...marks.map(([, badge]) => badge)].join("")
}
