// Walls as Bézier curves: from arcs and back, bent by their middle, made smooth, and joined into fewer.

import {fitted, rejoined} from "./bezier.js"
import {apart, direction, dot, minus, norm, over, phase, plus, range, scaled, sum} from "./vectors.js"
import {boxOf, cubicWall, Curve, curvesOf, kinkAt, pointsOf, ROUND, wallAt, wallFrom} from "./walls.js"
/** @import {Point} from "../numbers.js" */
/** @import {Loop, Wall} from "./walls.js" */

const FIT_POINTS = 17
const THINNEST = 20 // the ratio of the radii of an ellipse that may stand for a curve
const SIMPLER = 1.5e-3 // of a loop's size: how far simplifying may move it
const HARDLY_A_KINK = 0.01 // radians, as from a file's rounded numbers

// The direction in which the handle at a wall's start (0) or end (1) makes that joint smooth.
/** @type {(loop: Loop, index: number, side: number) => Point} */
export const smoothWay = (loop, index, side) => scaled(direction(new Curve(loop, side ? index + 1 : index - 1).heading(1 - side)), side ? -1 : 1)

// A cubic's handles, with that of one side turned to a direction. One without length gets some.
/** @type {(curve: Curve, side: number, way: Point) => Point[]} */
export const turnedHandles = ({handles, length}, side, way) => handles.map((handle, n) => (n === side ? scaled(way, norm(handle) || length / 4) : handle))

// A straight wall or an arc as cubics of at most a quarter turn, which follow it to 0.03% of its radius.
/** @type {(curve: Curve) => Wall[]} */
export function asCubics(curve) {
  const count = Math.ceil(Math.abs(curve.turn) / (Math.PI / 2) - 0.01) || 1
  const reach = curve.turn ? ((4 / 3) * Math.tan(curve.turn / count / 4)) / Math.sin(curve.turn / 2) : 2 / 3
  return range(count).map((n) => ({
    ...wallFrom(n ? curve.point(n / count) : curve.at),
    handles: [scaled(curve.heading(n / count), reach), scaled(curve.heading((n + 1) / count), -reach)],
  }))
}

// The arc of a circle or an ellipse with a curve's ends, its headings there and its depth, if there is one.
/** @type {(curve: Curve) => Wall | undefined} */
export function asConic(curve) {
  // In the frame in which the chord runs from (−1, 0) to (1, 0), the two tangents meet at `apex`.
  const [out, back, bulge] = [curve.heading(0), curve.heading(1), minus(curve.point(0.5), curve.middle)].map((each) => over(each, curve.half))
  const reach = (2 * back[1]) / (out[0] * back[1] - out[1] * back[0])
  const apex = plus([-1, 0], scaled(out, reach))
  // An arc that turns by 2h gets cos h/(1 + cos h) of the way from its chord to there.
  const share = bulge[1] / apex[1]
  if (!(reach > 0 && out[1] * back[1] < 0 && share > 0 && share < 0.5)) return undefined
  const turn = -2 * Math.sign(apex[1]) * Math.acos(share / (1 - share))
  const skew = scaled(apex, -share / Math.tan(turn / 4))
  const wall = {at: curve.at, turn, skew: apart(skew, ROUND) < 1e-7 ? ROUND : skew}
  const [a, b] = new Curve([wall, wallFrom(curve.end)], 0).ellipse
  return a < THINNEST * b ? wall : undefined
}

// A wall that leaves one curve's end and enters another's start smoothly: an arc if it can be, and else a cubic.
/** @type {(before: Curve, after: Curve) => Wall} */
export function bridge(before, after) {
  const [out, back] = [before.heading(1), after.heading(0)].map(direction)
  const reach = apart(before.end, after.at) / 3 / Math.cos(phase(over(back, out)) / 4) ** 2
  const cubic = {...wallFrom(before.end), handles: [scaled(out, reach), scaled(back, -reach)]}
  return asConic(new Curve([cubic, wallFrom(after.at)], 0)) ?? cubic
}

// The handles that move a cubic's middle by `shift`. Those that are `held` keep their directions, as long as they can.
/** @type {(curve: Curve, shift: Point, held: boolean[]) => Point[]} */
export function bentHandles(curve, shift, held) {
  const total = plus(plus(curve.handles[0], curve.handles[1]), scaled(shift, 8 / 3))
  const ways = [0, 1].map((side) => curve.wayOfHandle(side))
  const free = curve.handles.map((handle) => plus(handle, scaled(shift, 4 / 3)))
  if (!held.includes(true)) return free
  const lengths = ways.map((way, side) => (held[1 - side] ? over(total, ways[1 - side])[1] / over(way, ways[1 - side])[1] : dot(free[side], way)))
  if (!lengths.every((length, side) => !held[side] || (length > 0 && length < curve.length))) return free
  const kept = ways.map((way, side) => scaled(way, lengths[side]))
  return kept.map((handle, side) => (held[side] ? handle : minus(total, kept[1 - side])))
}

// One cubic in the place of some walls, with their two ends and the headings there, and how far it strays from them.
/** @type {(curves: Curve[]) => {wall: Wall, miss: number}} */
export function asOneCubic(curves) {
  const [first, last] = [curves[0], curves.at(-1)]
  const whole = curves.length === 2 && first.bezier && last.bezier && rejoined(first.bezier, last.bezier)
  if (whole) return {wall: cubicWall(whole), miss: 0}
  const lengths = curves.map(({length}) => length)
  const walls = curves.map((curve, index) => ({loop: 0, index, curve, z: sum(lengths.slice(0, index))}))
  const inner = range(FIT_POINTS - 2).map((n) => wallAt(walls, (sum(lengths) * (n + 1)) / (FIT_POINTS - 1)).point)
  const {bezier, miss} = fitted([first.at, ...inner, last.end], [first.heading(0), last.heading(1)])
  return {wall: cubicWall(bezier), miss}
}

// Whether a corner only joins two cubics of one smooth curve.
/** @type {(loop: Loop, index: number) => boolean} */
export const isWithinCurve = (loop, index) => Boolean(loop[index].handles && loop.at(index - 1).handles) && Math.abs(kinkAt(loop, index)) < HARDLY_A_KINK

// Each smooth chain of cubics as a few, by halving it until one fits. The first corner stays, since z starts there.
/** @type {(loop: Loop) => Loop} */
export function simplified(loop) {
  const curves = curvesOf(loop)
  const tolerance = SIMPLER * Math.max(...boxOf(pointsOf(loop)).sides)
  /** @type {(from: number, to: number) => Wall[]} */
  const fewest = (from, to) => {
    if (to - from === 1) return [loop[from]]
    const {wall, miss} = asOneCubic(curves.slice(from, to))
    const middle = Math.round((from + to) / 2)
    return miss < tolerance ? [wall] : [...fewest(from, middle), ...fewest(middle, to)]
  }
  const firsts = range(loop.length).filter((index) => !index || !isWithinCurve(loop, index))
  return firsts.flatMap((first, n) => fewest(first, firsts[n + 1] ?? loop.length))
}
