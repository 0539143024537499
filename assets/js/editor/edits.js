// The edits. Each takes a drawing and returns a new one.

import {clamp} from "../shared.js"
import {split, windingOf} from "./bezier.js"
import {asConic, asCubics, asOneCubic, bridge, simplified, smoothWay, turnedHandles} from "./curving.js"
import {direction, least, minus, norm, onGrid, over, plus, range, scaled, tidy, times, unit} from "./vectors.js"
import {
  boxOf, cubicWall, Curve, encloses, isCircle, isRound, isSmooth, kinkAt, nearestWall, pointsOf, ROUND, wallAt, wallFrom,
  wallsOf, wrapped,
} from "./walls.js"
/** @import {Point} from "../numbers.js" */
/** @import {Loop, PlacedWall, Wall} from "./walls.js" */

/** @typedef {number[]} Hole [start, end] in z. */
/**
 * @typedef {object} Drawing
 * @property {Loop[]} loops
 * @property {Hole[]} holes
 * @property {string} [text] The path data, if it is known.
 * @property {Hole} [hole] The one that the last edit placed.
 */
/** @typedef {{loop?: number, index?: number}} Where A wall, or the corner at which it starts. */

/** @type {<Item>(items: Item[], index: number, ...others: Item[]) => Item[]} */
export const replaced = (items, index, ...others) => [...items.slice(0, index), ...others, ...items.slice(index + 1)]
/** @type {(loop: Loop, index: number, values: Partial<Wall>) => Loop} */
const changed = (loop, index, values) => replaced(loop, index, {...loop[index], ...values})
/** @type {(hole: Hole) => number} */
export const middleOf = ([start, end]) => (start + end) / 2

// Holes of these widths about these places, each within its loop and clear of the others.
/** @type {(walls: PlacedWall[], wanted: {z: number, width: number}[]) => Hole[]} */
function fittedHoles(walls, wanted) {
  const perimeter = walls.at(-1).z + walls.at(-1).curve.length
  const grain = Math.min(perimeter * 1e-5, ...wanted.map(({width}) => width * 1e-3))
  const holes = wanted.map(({z, width}) => {
    const {loop} = wallAt(walls, z)
    const own = walls.filter((wall) => wall.loop === loop)
    const low = own[0].z
    const high = own.at(-1).z + own.at(-1).curve.length
    const start = Math.max(Math.min(z - width / 2, high - width), low)
    return [start, Math.min(start + width, high)]
  })
  let last = 0
  return holes.sort((a, b) => a[0] - b[0]).map(([start, end]) => {
    const first = Math.max(tidy(start, grain), last)
    last = tidy(first + Math.max(end - start, grain), grain)
    return [first, last]
  })
}

// Gives a drawing new loops. Each hole keeps its width, and its place on its wall. If walls were added or removed, it goes
// to the nearest point of the new ones.
/** @type {(drawing: Drawing, loops: Loop[]) => Drawing} */
function withLoops({loops: old, holes}, loops) {
  const before = wallsOf(old)
  const after = wallsOf(loops)
  const wanted = holes.map((hole) => {
    const {loop, index, curve, z, point} = wallAt(before, middleOf(hole))
    const width = hole[1] - hole[0]
    if (loops.length < old.length || loops[loop].length !== old[loop].length) {
      const nearest = nearestWall(after, point)
      return {z: nearest.z + nearest.along, width}
    }
    const wall = after.find((each) => each.loop === loop && each.index === index)
    return {z: wall.z + ((middleOf(hole) - z) / (curve.length || 1)) * wall.curve.length, width}
  })
  const isStill = wanted.every(({z}, n) => Math.abs(z - middleOf(holes[n])) < 1e-12 * z)
  return {loops, holes: isStill ? holes : fittedHoles(after, wanted)}
}

// Replaces a loop, or removes it if no walls are given.
/** @type {(drawing: Drawing, loop: number, ...walls: Loop[]) => Drawing} */
export const withLoop = (drawing, loop, ...walls) => withLoops(drawing, replaced(drawing.loops, loop, ...walls))

// Centres a hole on z, or adds one if `index` is past the last. If it would overlap another, nothing changes.
/** @type {(drawing: Drawing, index: number, z: number, width: number) => Drawing} */
export function withHole(drawing, index, z, width) {
  const [hole] = fittedHoles(wallsOf(drawing.loops), [{z, width}])
  const others = replaced(drawing.holes, index)
  if (others.some(([start, end]) => start < hole[1] && hole[0] < end)) return drawing
  return {...drawing, holes: [...others, hole].sort((a, b) => a[0] - b[0]), hole}
}

// Moves a corner. If the loop is a circle, it stays a circle about the same centre.
/** @type {(drawing: Drawing, where: Where, point: Point) => Drawing} */
export function withCorner(drawing, {loop, index}, point) {
  const walls = drawing.loops[loop]
  const moved = changed(walls, index, {at: point})
  const opposite = () => minus(plus(walls[0].at, walls[1].at), point)
  return withLoop(drawing, loop, isCircle(walls) ? changed(moved, 1 - index, {at: opposite()}) : moved)
}

/** @type {(drawing: Drawing, where: Where, bend: Partial<Wall>) => Drawing} */
export const withBend = (drawing, {loop, index}, bend) => withLoop(drawing, loop, changed(drawing.loops[loop], index, {handles: undefined, ...bend}))

// Turns a straight wall or an arc into cubics, or a cubic into an arc. Its joints stay smooth if an ellipse allows that.
/** @type {(drawing: Drawing, where: Where) => Drawing} */
export function withOtherKind(drawing, {loop, index}) {
  const curve = new Curve(drawing.loops[loop], index)
  const walls = curve.bezier ? [asConic(curve) ?? {...wallFrom(curve.at), ...bendTo(curve, depthOf(curve))}] : asCubics(curve)
  return withLoop(drawing, loop, replaced(drawing.loops[loop], index, ...walls))
}

// Turns the handle at a cubic's start (0) or end (1), so that it meets its neighbour smoothly.
/** @type {(drawing: Drawing, where: Where, side: number) => Drawing} */
export function withSmoothEnd(drawing, where, side) {
  const walls = drawing.loops[where.loop]
  return withBend(drawing, where, {handles: turnedHandles(new Curve(walls, where.index), side, smoothWay(walls, where.index, side))})
}

// Makes a corner of a cubic smooth. Two cubics meet each other half way.
/** @type {(drawing: Drawing, where: Where) => Drawing} */
export function withSmoothCorner(drawing, {loop, index}) {
  const walls = drawing.loops[loop]
  const last = wrapped(walls, index - 1)
  const after = new Curve(walls, index)
  if (!after.bezier) return withSmoothEnd(drawing, {loop, index: last}, 1)
  if (!walls[last].handles) return withSmoothEnd(drawing, {loop, index}, 0)
  const way = times(direction(after.heading(0)), unit(-kinkAt(walls, index) / 2))
  return withSmoothEnd(withBend(drawing, {loop, index}, {handles: turnedHandles(after, 0, way)}), {loop, index: last}, 1)
}

// Replaces each chain of many short cubics by a few long ones.
/** @type {(drawing: Drawing) => Drawing} */
export const withFewerCorners = (drawing) => withLoops(drawing, drawing.loops.map(simplified))

// The bend that takes a wall's middle this far to the left of its chord. An ellipse is stretched, and an arc curls.
/** @type {(curve: Curve, depth: number) => Partial<Wall>} */
export function bendTo(curve, depth) {
  const share = depth / norm(curve.half)
  if (Math.abs(share) < 1e-9) return {turn: 0, skew: ROUND}
  if (!isRound(curve)) return {skew: scaled(curve.skew, depth / depthOf(curve))}
  return {turn: -4 * Math.atan(clamp(share, -30, 30)), skew: ROUND}
}

// How far a point, by default the wall's middle, is to the left of the wall's chord.
/** @type {(curve: Curve, point?: Point) => number} */
export const depthOf = (curve, point = curve.point(0.5)) => over(minus(point, curve.middle), curve.half)[1] * norm(curve.half)

// Splits a wall in two, without changing the table's shape.
/** @type {(drawing: Drawing, where: Where, share: number) => Drawing} */
export function withNewCorner(drawing, {loop, index}, share) {
  const walls = drawing.loops[loop]
  const curve = new Curve(walls, index)
  const parts = curve.bezier ? split(curve.bezier, share).map(cubicWall) : [[0, share], [share, 1]].map(([from, to]) => {
    const wall = wallFrom(from ? curve.point(from) : curve.at, curve.turn * (to - from))
    const next = wallFrom(curve.point(to))
    return isRound(curve) ? wall : {...wall, skew: new Curve([wall, next], 0).skewThrough(curve.point((from + to) / 2))}
  })
  return {loops: replaced(drawing.loops, loop, replaced(walls, index, ...parts)), holes: drawing.holes}
}

// Removes a corner. Two parts of one curve become that curve again. Other walls become a straight one, or a cubic if either is.
/** @type {(drawing: Drawing, where: Where) => Drawing} */
export function withoutCorner(drawing, {loop, index}) {
  const walls = drawing.loops[loop]
  const before = new Curve(walls, index - 1)
  const after = new Curve(walls, index)
  /** @param {Wall} wall */
  const joinedAs = (wall) => withLoop(drawing, loop, replaced(replaced(walls, wrapped(walls, index - 1), wall), index))
  if (before.bezier || after.bezier) return joinedAs(asOneCubic([before, after]).wall)
  const isOne = before.turn * after.turn > 0 && isSmooth(walls, index) && Math.abs(before.ellipse[0] / after.ellipse[0] - 1) < 1e-6
  const joined = wallFrom(before.at, isOne ? before.turn + after.turn : 0)
  if (isOne && !isRound(before)) {
    joined.skew = new Curve([joined, wallFrom(after.end)], 0).skewThrough(before.point(joined.turn / 2 / before.turn))
  }
  return joinedAs(joined)
}

// An arc that meets two walls smoothly, in place of their corner.
/** @type {(drawing: Drawing, where: Where, step: number) => Drawing} */
export function withRoundedCorner(drawing, {loop, index}, step) {
  const walls = drawing.loops[loop]
  const before = new Curve(walls, index - 1)
  const after = new Curve(walls, index)
  // A third of the shorter wall, and little enough of a curved one that it hardly turns on the way.
  const room = Math.min(...[before, after].map(({length, bezier, turn}) => length / Math.max(3, 4 * (bezier ? windingOf(bezier) : Math.abs(turn)))))
  const way = Math.floor(room / step) * step || room
  if (before.isStraight && after.isStraight) {
    const arc = wallFrom(before.point(1 - way / before.length), kinkAt(walls, index))
    return withLoop(drawing, loop, replaced(walls, index, arc, wallFrom(after.point(way / after.length))))
  }
  // Each wall is split at that distance from the corner, and the arc replaces the two short parts.
  const cutAfter = withNewCorner(drawing, {loop, index}, after.shareAt(way))
  const last = wrapped(cutAfter.loops[loop], index - 1)
  const cutBefore = new Curve(cutAfter.loops[loop], last)
  const cut = withNewCorner(cutAfter, {loop, index: last}, cutBefore.shareAt(cutBefore.length - way)).loops[loop]
  const corner = wrapped(cut, last + 2)
  const arc = bridge(new Curve(cut, corner - 2), new Curve(cut, corner + 1))
  return withLoop(drawing, loop, replaced(replaced(cut, corner, arc), last + 1))
}

// Shifts or scales a loop.
/** @type {(drawing: Drawing, loop: number, move: (point: Point) => Point) => Drawing} */
export function withMovedLoop(drawing, loop, move) {
  const walls = drawing.loops[loop].map((wall, index, all) => {
    return wall.handles ? cubicWall(new Curve(all, index).bezier.map(move)) : {...wall, at: move(wall.at)}
  })
  return withLoop(drawing, loop, walls)
}

// Adds a "disc" or a "box" in the widest free place of the table, and makes it half as wide as that place.
/** @type {(drawing: Drawing, kind: string, step: number) => Drawing} */
export function withObstacle(drawing, kind, step) {
  const {loops} = drawing
  const walls = wallsOf(loops)
  const {low, sides} = boxOf(loops.flatMap(pointsOf))
  const count = walls.length > 100 ? 8 : 16
  const steps = range(count).slice(1)
  const places = steps.flatMap((row) => steps.map((column) => plus(low, [(sides[0] * column) / count, (sides[1] * row) / count])))
  // The distance to the nearest wall, which is negative outside the table.
  /** @param {Point} point */
  const room = (point) => (loops.filter((loop) => encloses(loop, point)).length % 2 ? 1 : -1) * nearestWall(walls, point).gap
  const best = least(places, (point) => -room(point))
  const grid = step * 10 ** Math.min(0, Math.floor(Math.log10(Math.max(room(best), step / 100) / step / 2)))
  const centre = onGrid(best, grid)
  const radius = Math.max(Math.floor(room(best) / 2 / grid + 0.01), 1) * grid
  const corners = kind === "disc" ? [[1, 0], [-1, 0]] : [[-1, -1], [1, -1], [1, 1], [-1, 1]]
  const loop = corners.map((corner) => wallFrom(plus(centre, scaled(corner, radius)), kind === "disc" ? Math.PI : 0))
  return {loops: [...loops, loop], holes: drawing.holes}
}
