// Cameras, which turn a table's points into pixels and its lines into SVG path data.

/** @import {Line, Point} from "./numbers.js" */

const TABLE_MARGIN = 10 // pixels

export class Camera {
  /** @param {number} width @param {number} height */
  constructor(width, height) {
    this.width = width
    this.height = height
  }

  /** @abstract @param {Point} _point @returns {Point} Its pixel. */
  place(_point) {
    throw new Error("a camera must define `place`")
  }

  /** @param {Line} points */
  path(points) {
    /** @param {Point} point */
    const pixels = (point) => this.place(point).map((x) => Math.round(10 * x) / 10).join(" ")
    return points.map((point, index) => point ? (points[index - 1] ? " " : "M") + pixels(point) : "").join("")
  }

  // A line so short that its round caps make a disc.
  /** @param {Point | null} point */
  dot(point) {
    return point ? `${this.path([point])}h.01` : ""
  }
}

// The least and the greatest coordinate of a line along one axis.
/** @param {Line} points @param {number} axis */
function extent(points, axis) {
  let low = Infinity
  let high = -Infinity
  for (const point of points) {
    if (!point) continue
    low = Math.min(low, point[axis])
    high = Math.max(high, point[axis])
  }
  return [low, high]
}

// Shows points of the plane centred, with y upwards, and as large as they fit.
export class FlatCamera extends Camera {
  /** @param {Line} points @param {number} width @param {number} height @param {number} [margin] */
  constructor(points, width, height, margin = TABLE_MARGIN) {
    super(width, height)
    const [left, right] = extent(points, 0)
    const [bottom, top] = extent(points, 1)
    const scale = Math.min((width - 2 * margin) / (right - left), (height - 2 * margin) / (top - bottom))
    this.scale = Math.max(scale, 0)
    this.middle = [(left + right) / 2, (bottom + top) / 2]
  }

  /** @param {Point} point */
  place([x, y]) {
    return [this.width / 2 + this.scale * (x - this.middle[0]), this.height / 2 - this.scale * (y - this.middle[1])]
  }

  // The inverse of `place`.
  /** @param {number} x @param {number} y */
  pointAt(x, y) {
    return [this.middle[0] + (x - this.width / 2) / this.scale, this.middle[1] - (y - this.height / 2) / this.scale]
  }
}
