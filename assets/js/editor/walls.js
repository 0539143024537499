// The editor's geometry. The files of this folder are joined into one module, which only a page with an editor gets.
//
// Points are complex numbers [x, y]. A loop is a list of walls {at, turn, skew}, each from its corner `at` to the next
// one's. A wall is the circular arc that turns by `turn`, under the linear map that keeps its chord and takes the
// chord's normal to `skew`. So a wall keeps its shape as its ends move, and an ellipse is no special case.

const plus = (p, q) => [p[0] + q[0], p[1] + q[1]]
const minus = (p, q) => [p[0] - q[0], p[1] - q[1]]
const scaled = (p, k) => [p[0] * k, p[1] * k]
const times = (p, q) => [p[0] * q[0] - p[1] * q[1], p[0] * q[1] + p[1] * q[0]]
const over = (p, q) => scaled(times(p, [q[0], -q[1]]), 1 / (q[0] ** 2 + q[1] ** 2))
const norm = (p) => Math.hypot(...p)
const phase = (p) => Math.atan2(p[1], p[0])
const unit = (angle) => [Math.cos(angle), Math.sin(angle)]
const apart = (p, q) => norm(minus(p, q))
const between = (p, q, share = 0.5) => plus(p, scaled(minus(q, p), share))
const clamp = (value, low, high) => Math.min(Math.max(value, low), high)
const sum = (values) => values.reduce((total, value) => total + value, 0)
const range = (count) => [...Array(count).keys()]
const least = (items, cost) => items.map((item) => [cost(item), item]).reduce((a, b) => (b[0] < a[0] ? b : a), [Infinity])[1]
const wrapped = (loop, index) => (index + loop.length) % loop.length

const ROUND = [0, 1]
const isRound = (wall) => apart(wall.skew, ROUND) < 1e-9
const wallFrom = (at, turn = 0) => ({at, turn, skew: ROUND})

// A wall together with its end. `share` runs from 0 to 1 along it, evenly unless it is elliptic.
class Curve {
  constructor(loop, index) {
    Object.assign(this, loop[wrapped(loop, index)], {end: loop[wrapped(loop, index + 1)].at})
    this.middle = between(this.at, this.end)
    this.half = minus(this.end, this.middle)
  }

  mapped(along, across) {
    return times(this.half, plus([along, 0], scaled(this.skew, across)))
  }

  point(share) {
    if (!this.turn) return between(this.at, this.end, share)
    const [h, {sin}] = [this.turn / 2, Math]
    const [along, across] = [sin(h * (2 * share - 1)), -2 * sin(h * share) * sin(h * (1 - share))]
    return plus(this.middle, this.mapped(along / sin(h), across / sin(h)))
  }

  heading(share) {
    return this.mapped(...unit(this.turn * (share - 0.5)))
  }

  get points() {
    const count = Math.ceil(Math.abs(this.turn) * (isRound(this) ? 20 : 80)) || 1
    return (this.known ??= range(count + 1).map((step) => this.point(step / count)))
  }

  // The distance along it to each of its points.
  get marks() {
    if (this.marked) return this.marked
    const {points} = this
    const step = this.turn / 2 / (points.length - 1)
    const stretch = step ? step / Math.sin(step) : 1 // of an arc over its chord
    let total = 0
    return (this.marked = points.map((point, n) => (total += n && stretch * apart(point, points[n - 1]))))
  }

  get length() {
    return this.marks.at(-1)
  }

  shareAt(distance) {
    const {marks} = this
    const n = clamp(marks.findLastIndex((mark) => mark <= distance), 0, marks.length - 2)
    return (n + (distance - marks[n]) / (marks[n + 1] - marks[n] || 1)) / (marks.length - 1)
  }

  // How far along it a point is, and how far from it.
  nearest(point) {
    const {points, marks} = this
    const feet = points.slice(1).map((next, n) => {
      const share = clamp(over(minus(point, points[n]), minus(next, points[n]))[0] || 0, 0, 1)
      return {along: marks[n] + share * (marks[n + 1] - marks[n]), gap: apart(point, between(points[n], next, share))}
    })
    return least(feet, (foot) => foot.gap)
  }

  // The skew that takes its middle to a point.
  skewThrough(point) {
    return scaled(over(minus(point, this.middle), this.half), -1 / Math.tan(this.turn / 4))
  }

  // Its two radii and its tilt. An ellipse is the sum of two circles that turn opposite ways.
  get ellipse() {
    const [first, second] = [[1, 0], [0, 1]].map((axis) => scaled(this.mapped(...axis), 0.5 / Math.sin(this.turn / 2)))
    const [ahead, back] = [minus(first, times(ROUND, second)), plus(first, times(ROUND, second))]
    if (isRound(this)) return [norm(ahead), norm(ahead), 0]
    return [norm(ahead) + norm(back), Math.abs(norm(ahead) - norm(back)), (phase(ahead) + phase(back)) / 2]
  }
}

// Loops are never changed in place, so their curves can be remembered.
const knownCurves = new WeakMap()

function curvesOf(loop) {
  if (!knownCurves.has(loop)) knownCurves.set(loop, loop.map((_, index) => new Curve(loop, index)))
  return knownCurves.get(loop)
}

const pointsOf = (loop) => curvesOf(loop).flatMap((curve) => curve.points.slice(0, -1))
const kinkAt = (loop, index) => phase(over(new Curve(loop, index).heading(0), new Curve(loop, index - 1).heading(1)))
const isSmooth = (loop, index) => Math.abs(kinkAt(loop, index)) < 1e-6
const isCircle = (loop) => loop.length === 2 && loop.every((wall) => isRound(wall) && Math.abs(Math.abs(wall.turn) - Math.PI) < 1e-6)

function boxOf(points) {
  const [low, high] = [Math.min, Math.max].map((pick) => points.reduce((a, b) => [pick(a[0], b[0]), pick(a[1], b[1])]))
  return {low, high, centre: between(low, high), sides: minus(high, low)}
}

function signedArea(loop) {
  const points = pointsOf(loop).map((point) => minus(point, loop[0].at))
  return sum(points.map((p, n) => points.at(n - 1)[0] * p[1] - points.at(n - 1)[1] * p[0])) / 2
}

const outsideOf = (loops) => least(range(loops.length), (index) => -Math.abs(signedArea(loops[index])))

function encloses(loop, [x, y]) {
  const points = pointsOf(loop)
  const crosses = ([x0, y0], [x1, y1]) => y0 > y !== y1 > y && x < x0 + ((y - y0) / (y1 - y0)) * (x1 - x0)
  return points.filter((point, n) => crosses(point, points.at(n - 1))).length % 2 === 1
}

// Every wall, with its loop, its index in that, and the z at which it starts.
function wallsOf(loops) {
  let z = 0
  return loops.flatMap((walls, loop) => curvesOf(walls).map((curve, index) => ({loop, index, curve, z: (z += curve.length) - curve.length})))
}

const nearestWall = (walls, point) => least(walls.map((wall) => ({...wall, ...wall.curve.nearest(point)})), (wall) => wall.gap)

function wallAt(walls, z) {
  const wall = walls.findLast((each) => each.z <= z) ?? walls[0]
  const share = Math.min(wall.curve.shareAt(z - wall.z), 1)
  return {...wall, share, point: wall.curve.point(share)}
}

// Rounded to the decimal place of `grain`.
const tidy = (value, grain) => Number(value.toFixed(clamp(Math.ceil(-Math.log10(grain) - 1e-9), 0, 100))) + 0

function arcText(curve) {
  const [a, b, tilt] = curve.ellipse
  const isHalf = Math.abs(Math.abs(curve.turn) - Math.PI) < 1e-7
  // A half's centre moves far if its radius is a hair too long, while SVG enlarges one that is too short.
  const short = (radius) => Number(radius.toPrecision(11))
  const isExact = [a, b].every((radius) => Math.abs(short(radius) / radius - 1) < 4e-15)
  const radii = [a, b].map((radius) => short(radius * (isHalf && !isExact ? 1 - 1e-10 : 1)))
  const isLarge = !isHalf && Math.abs(curve.turn) > Math.PI
  return `A${radii.join(" ")} ${tidy(((tilt * 180) / Math.PI) % 180, 1e-12)} ${+isLarge} ${+(curve.turn * curve.skew[1] > 0)}`
}

function pathText(loops) {
  const grain = 1e-14 * Math.max(...loops.flat().map((wall) => norm(wall.at)), 1e-20)
  const numbers = (point) => point.map((value) => tidy(value, grain))
  const words = (curve, index, {length}) => {
    const [[fromX, fromY], [x, y]] = [numbers(curve.at), numbers(curve.end)]
    if (curve.turn && norm(curve.half)) return `${arcText(curve)} ${x} ${y}`
    return index === length - 1 ? [] : y === fromY ? `H${x}` : x === fromX ? `V${y}` : `L${x} ${y}`
  }
  return loops.map((loop) => [`M${numbers(loop[0].at).join(" ")}`, ...curvesOf(loop).flatMap(words), "Z"].join(" ")).join("\n")
}
