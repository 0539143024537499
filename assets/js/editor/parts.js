// What each kind of part says of itself, and how it is dragged, nudged by the arrow keys and acted on.

import {between, clamp} from "../shared.js"
import {bentHandles} from "./curving.js"
import {
  bendTo, depthOf, middleOf, replaced, withBend, withCorner, withHole, withLoop, withMovedLoop, withNewCorner,
  withOtherKind, withoutCorner, withRoundedCorner, withSmoothCorner, withSmoothEnd,
} from "./edits.js"
import {smoothTurns, snapBend, snapCorner, snapHandle} from "./snapping.js"
import {apart, least, minus, norm, onGrid, over, plus, range, scaled, toStep} from "./vectors.js"
import {
  boxOf, curvesOf, isCircle, isRound, isSmooth, kinkAt, nearestWall, pointsOf, ROUND, wallAt, wallsOf,
} from "./walls.js"
/** @import {Point} from "../numbers.js" */
/** @import {Drawing, Hole, Where} from "./edits.js" */
/** @import {Magnet} from "./snapping.js" */
/** @import {Curve, Loop} from "./walls.js" */

/**
 * @typedef {object} Part Something in a drawing that the user can choose.
 * @property {"corner" | "wall" | "control" | "obstacle" | "hole"} kind
 * @property {number} [loop]
 * @property {number} [index] In its loop, or among the holes.
 * @property {number} [side] Whether a control point belongs to its wall's start (0) or end (1).
 * @property {Point} [grip] Where a control point is shown, which is never on top of its corner.
 * @property {number} [number] A wall's number for the user.
 * @property {number} [along] How far along a wall it was pressed.
 * @property {boolean} [isBody] Whether a wall was pressed away from its handle.
 */
/** @typedef {[drawing: Drawing, chosen: Part | null]} Outcome */
/** @typedef {[label: string, key: string, act: () => Outcome]} Action */
/**
 * @typedef {object} Behaviour
 * @property {(drawing: Drawing, part: Part) => string} words
 * @property {(drawing: Drawing, part: Part, from: Point, to: Point, magnet: Magnet) => Outcome} drag
 *   Takes the drawing as it was when the part was grabbed, and the pointer's places then and now.
 * @property {(drawing: Drawing, part: Part, way: Point, step: number) => Outcome} nudge
 * @property {(drawing: Drawing, part: Part, magnet: Magnet) => (Action | false | 0)[]} actions One that doesn't apply is falsy.
 */

/** @type {(value: number) => string} */
const short = (value) => String(Number(value.toPrecision(6))).replace("-", "−")
/** @type {(drawing: Drawing, where: Where) => Point} */
const cornerOf = ({loops}, {loop, index}) => loops[loop][index].at
/** @type {(drawing: Drawing, where: Where) => Curve} */
const curveOf = ({loops}, {loop, index}) => curvesOf(loops[loop])[index]
/** @type {(hole: Hole) => number} */
const widthOf = ([start, end]) => end - start

// Chooses the hole that an edit has placed, or `part` if the edit was refused.
/** @type {(drawing: Drawing, part: Part) => Outcome} */
const choosingHole = (drawing, part) => [drawing, drawing.hole ? {kind: "hole", index: drawing.holes.indexOf(drawing.hole)} : part]

/** @param {Loop} loop @param {number} index */
function jointWords(loop, index) {
  const degrees = Math.abs((kinkAt(loop, index) * 180) / Math.PI)
  return isSmooth(loop, index) ? "smooth" : `${degrees < 5 ? "nearly smooth: " : ""}turns by ${Number(degrees.toPrecision(3))}°`
}

// Splits a wall where it was pressed. A straight wall is split as near as possible to a point of the grid.
/** @type {(drawing: Drawing, part: Part, magnet: Magnet) => Outcome} */
export function newCorner(drawing, part, {step}) {
  const curve = curveOf(drawing, part)
  const pressed = curve.shareAt(part.along ?? curve.length / 2)
  const share = !curve.isStraight ? pressed : over(minus(onGrid(curve.point(pressed), step), curve.at), curve.half)[0] / 2
  const inside = [share, pressed, 0.5].find((each) => each > 0.01 && each < 0.99)
  return [withNewCorner(drawing, part, inside), {kind: "corner", loop: part.loop, index: part.index + 1}]
}

// Moves the nearest hole to this wall, or makes one if there is none.
/** @type {(drawing: Drawing, part: Part, magnet: Magnet) => Outcome} */
function holeHere(drawing, part, {step}) {
  const walls = wallsOf(drawing.loops)
  const {z, curve} = walls.find(({loop, index}) => loop === part.loop && index === part.index)
  const along = part.along ?? curve.length / 2
  /** @param {number} n */
  const distance = (n) => apart(wallAt(walls, middleOf(drawing.holes[n])).point, curve.point(curve.shareAt(along)))
  const index = least(range(drawing.holes.length), distance) ?? 0
  const width = Math.min(drawing.holes.length ? widthOf(drawing.holes[index]) : 2 * step, curve.length)
  const start = clamp(toStep(along - width / 2, step), 0, curve.length - width)
  return choosingHole(withHole(drawing, index, z + start + width / 2, width), part)
}

/** @type {(drawing: Drawing, part: Part, change: number) => Drawing} */
function resizedObstacle(drawing, {loop}, change) {
  const {centre, sides} = boxOf(pointsOf(drawing.loops[loop]))
  const middle = isCircle(drawing.loops[loop]) ? curveOf(drawing, {loop, index: 0}).middle : centre
  const radius = isCircle(drawing.loops[loop]) ? apart(middle, drawing.loops[loop][0].at) : Math.max(...sides) / 2
  return withMovedLoop(drawing, loop, (at) => between(middle, at, radius + change > 0.01 * radius ? 1 + change / radius : 0.5))
}

/** @type {(drawing: Drawing, part: Part, change: number) => Outcome} */
function resizedHole(drawing, part, change) {
  const hole = drawing.holes[part.index]
  const width = widthOf(hole) + change > 0.01 * widthOf(hole) ? widthOf(hole) + change : widthOf(hole) / 2
  return choosingHole(withHole(drawing, part.index, middleOf(hole), width), part)
}

/** @type {(drawing: Drawing, part: Part, handle: Point) => Outcome} */
const withHandle = (drawing, part, handle) => [withBend(drawing, part, {handles: replaced(curveOf(drawing, part).handles, part.side, handle)}), part]

/** @type {(drawing: Drawing, part: Part, change: number) => Outcome} */
function resizedHandle(drawing, part, change) {
  const curve = curveOf(drawing, part)
  const length = norm(curve.handles[part.side])
  return withHandle(drawing, part, scaled(curve.wayOfHandle(part.side), Math.max(length + change, length / 2)))
}

// Moves a cubic's middle. If it `snaps`, its smooth joints stay smooth as long as they can.
/** @type {(drawing: Drawing, part: Part, shift: Point, snaps: boolean) => Outcome} */
function bentCubic(drawing, part, shift, snaps) {
  const held = [0, 1].map((side) => snaps && isSmooth(drawing.loops[part.loop], part.index + side))
  return [withBend(drawing, part, {handles: bentHandles(curveOf(drawing, part), shift, held)}), part]
}

/** @type {Record<Part["kind"], Behaviour>} */
export const PARTS = {
  corner: {
    words: (drawing, part) => `Corner at (${cornerOf(drawing, part).map(short).join(", ")}), ${jointWords(drawing.loops[part.loop], part.index)}`,
    drag(drawing, part, from, to, magnet) {
      const point = plus(cornerOf(drawing, part), minus(to, from))
      return [withCorner(drawing, part, snapCorner(drawing.loops[part.loop], part.index, point, magnet)), part]
    },
    nudge: (drawing, part, way, step) => [withCorner(drawing, part, plus(cornerOf(drawing, part), scaled(way, step))), part],
    actions(drawing, part, {step}) {
      const loop = drawing.loops[part.loop]
      const isSharp = !isSmooth(loop, part.index)
      const isOfCubic = Boolean(loop[part.index].handles ?? loop.at(part.index - 1).handles)
      return [
        isSharp && ["Round it off", "r", () => [withRoundedCorner(drawing, part, step), {...part, kind: "wall"}]],
        isSharp && isOfCubic && ["Smooth", "s", () => [withSmoothCorner(drawing, part), part]],
        loop.length > 2 && ["Remove corner", "Delete", () => [withoutCorner(drawing, part), null]],
      ]
    },
  },

  wall: {
    words(drawing, part) {
      const curve = curveOf(drawing, part)
      const [a, b] = curve.turn ? curve.ellipse.map(short) : []
      const arc = isRound(curve) ? `an arc of radius ${a}` : `an ellipse of radii ${a} and ${b}`
      const shape = curve.bezier ? "a Bézier curve" : curve.turn ? arc : "straight"
      return `Wall ${part.number}, ${shape}, ${Number(curve.length.toPrecision(4))} long`
    },
    drag(drawing, part, from, to, magnet) {
      const curve = curveOf(drawing, part)
      if (curve.bezier) return bentCubic(drawing, part, onGrid(minus(to, from), magnet.step / 10), magnet.reach > 0)
      const depth = depthOf(curve, plus(curve.point(0.5), minus(to, from)))
      return [withBend(drawing, part, snapBend(drawing.loops[part.loop], part.index, depth, magnet)), part]
    },
    nudge(drawing, part, way, step) {
      const curve = curveOf(drawing, part)
      if (curve.bezier) return bentCubic(drawing, part, scaled(way, step), true)
      const [along, across] = over(way, curve.half)
      const depth = toStep(depthOf(curve) + step * Math.sign(Math.abs(across) > 1e-9 * Math.abs(along) ? across : along), step)
      return [withBend(drawing, part, bendTo(curve, depth)), part]
    },
    actions(drawing, part, magnet) {
      const loop = drawing.loops[part.loop]
      const {turn, isStraight, bezier, half} = curveOf(drawing, part)
      const smooth = !bezier && smoothTurns(loop, part.index).find((each) => Math.abs(each - turn) > 1e-6)
      const kinks = bezier && loop.length > 1 ? [0, 1].filter((side) => !isSmooth(loop, part.index + side)) : []
      /** @type {(to: number) => () => Outcome} */
      const bending = (to) => () => [withBend(drawing, part, {turn: to, skew: ROUND}), part]
      return [
        ["Add corner", "Enter", () => newCorner(drawing, part, magnet)],
        ["Hole here", "h", () => holeHere(drawing, part, magnet)],
        smooth && ["Smooth", "s", bending(smooth)],
        kinks.length && ["Smooth", "s", () => [kinks.reduce((each, side) => withSmoothEnd(each, part, side), drawing), part]],
        norm(half) && [bezier ? "To arc" : "To curve", "c", () => [withOtherKind(drawing, part), part]],
        !isStraight && norm(half) && ["Straighten", "Delete", bending(0)],
      ]
    },
  },

  control: {
    words(drawing, part) {
      const point = curveOf(drawing, part).bezier[part.side + 1].map(short).join(", ")
      const loop = drawing.loops[part.loop]
      return `Handle at (${point}), joint ${jointWords(loop, part.index + part.side)}`
    },
    drag(drawing, part, from, to, magnet) {
      return withHandle(drawing, part, snapHandle(drawing.loops[part.loop], part.index, part.side, plus(part.grip, minus(to, from)), magnet))
    },
    nudge: (drawing, part, way, step) => withHandle(drawing, part, plus(curveOf(drawing, part).handles[part.side], scaled(way, step))),
    actions: (drawing, part, {step}) => [
      ["Longer", "+", () => resizedHandle(drawing, part, step)],
      ["Shorter", "-", () => resizedHandle(drawing, part, -step)],
      !isSmooth(drawing.loops[part.loop], part.index + part.side) && ["Smooth", "s", () => [withSmoothEnd(drawing, part, part.side), part]],
    ],
  },

  obstacle: {
    words(drawing, {loop}) {
      const {middle, half} = curveOf(drawing, {loop, index: 0})
      const walls = drawing.loops[loop]
      return isCircle(walls) ? `Disc of radius ${short(norm(half))} about (${middle.map(short).join(", ")})` : `Obstacle of ${walls.length} walls`
    },
    drag(drawing, part, from, to, {step}) {
      const loop = drawing.loops[part.loop]
      const anchor = isCircle(loop) ? curvesOf(loop)[0].middle : loop[0].at
      const shift = minus(onGrid(plus(anchor, minus(to, from)), step), anchor)
      return [withMovedLoop(drawing, part.loop, (at) => plus(at, shift)), part]
    },
    nudge: (drawing, part, way, step) => [withMovedLoop(drawing, part.loop, (at) => plus(at, scaled(way, step))), part],
    actions: (drawing, part, {step}) => [
      ["Larger", "+", () => [resizedObstacle(drawing, part, step), part]],
      ["Smaller", "-", () => [resizedObstacle(drawing, part, -step), part]],
      ["Remove obstacle", "Delete", () => [withLoop(drawing, part.loop), null]],
    ],
  },

  hole: {
    words: ({holes}, {index}) => `Hole from z = ${holes[index].map(short).join(" to ")}`,
    drag(drawing, part, from, to, {step}) {
      const hole = drawing.holes[part.index]
      const {z, along} = nearestWall(wallsOf(drawing.loops), to)
      const start = toStep(along - widthOf(hole) / 2, step)
      return choosingHole(withHole(drawing, part.index, z + start + widthOf(hole) / 2, widthOf(hole)), part)
    },
    nudge(drawing, part, [x, y], step) {
      const hole = drawing.holes[part.index]
      return choosingHole(withHole(drawing, part.index, middleOf(hole) + (x + y) * step, widthOf(hole)), part)
    },
    actions: (drawing, part, {step}) => [
      ["Wider", "+", () => resizedHole(drawing, part, step)],
      ["Narrower", "-", () => resizedHole(drawing, part, -step)],
      ["Remove hole", "Delete", () => [{...drawing, holes: replaced(drawing.holes, part.index)}, null]],
    ],
  },
}
