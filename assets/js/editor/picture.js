// What the editor shows: its window on the plane, its handles, and their SVG.

import {clamp} from "../shared.js"
import {isWithinCurve} from "./curving.js"
import {middleOf} from "./edits.js"
import {minus, norm, phase, plus, range, scaled, toStep, unit} from "./vectors.js"
import {boxOf, curvesOf, kinkAt, outsideOf, pointsOf, signedArea, wallAt, wallsOf, wrapped} from "./walls.js"
/** @import {Point} from "../numbers.js" */
/** @import {Editor} from "./editor.js" */
/** @import {Drawing, Hole} from "./edits.js" */
/** @import {Part} from "./parts.js" */
/** @import {Box, Curve, Loop, PlacedWall} from "./walls.js" */

/**
 * @typedef {Part & {pixel: Point, isHidden?: boolean, numberAt?: Point, foot?: Point}} Handle
 * A part with its place on the screen. A wall's number stands at `numberAt`, and a hole's handle or a control point is tied to its `foot`.
 */

const GRID_PIXELS = 11
const HOLE_TAB_PIXELS = 22 // how far outside its wall a hole's handle stands, clear of the wall's own
const NUMBER_PIXELS = 15
const CROWDED_PIXELS = 18 // a shorter wall shows no handles until one zooms in
const CROWDED_CURVE_PIXELS = 56 // the same within a smooth curve, whose joints are nothing to see
const CONTROL_PIXELS = 16 // the least distance at which a control point is shown from its corner

// The window on the plane. `size` is in pixels, and `scale` in pixels per unit of length.
export class Frame {
  size = [400, 400]
  centre = [0, 0]
  scale = 100
  isChosen = false // whether the user has moved or zoomed it

  /** @type {(point: Point) => Point} */
  pixel = ([x, y]) => [this.size[0] / 2 + (x - this.centre[0]) * this.scale, this.size[1] / 2 - (y - this.centre[1]) * this.scale]
  /** @type {(pixel: Point) => Point} */
  point = ([x, y]) => plus(this.centre, scaled([x - this.size[0] / 2, this.size[1] / 2 - y], 1 / this.scale))

  get step() {
    const finest = GRID_PIXELS / this.scale
    const power = Number(`1e${Math.floor(Math.log10(finest))}`)
    return [1, 2.5, 5, 10].map((factor) => factor * power).find((step) => step >= finest)
  }

  /** @param {Box} box */
  scaleFor({sides}) {
    const room = this.size.map((pixels) => Math.max(Math.min(0.74 * pixels, pixels - 100), 0.5 * pixels))
    return Math.min(room[0] / sides[0], room[1] / sides[1], 1e12)
  }

  /** @param {Box} box */
  fit(box) {
    this.centre = box.centre
    this.scale = this.scaleFor(box)
    this.isChosen = false
  }

  // Fits the box again, unless the window still shows it well or the user has chosen the window.
  /** @param {Box} box */
  follow(box) {
    /** @param {Point} point */
    const shows = (point) => this.pixel(point).every((value, axis) => value > 12 && value < this.size[axis] - 12)
    if (!this.isChosen && !(shows(box.low) && shows(box.high) && this.scale > this.scaleFor(box) / 1.7)) this.fit(box)
  }

  // Zoom, and bring a point to a pixel.
  /** @param {Point} point @param {Point} pixel @param {number} scale */
  pin(point, pixel, scale) {
    this.scale = clamp(scale, 1e-9, 1e11 / Math.max(norm(point), 1e-3))
    this.isChosen = true
    this.centre = plus(this.centre, minus(point, this.point(pixel)))
  }
}

// For each loop, 1 if it has the table on its left, and else −1.
/** @param {Loop[]} loops */
function sensesOf(loops) {
  const outside = outsideOf(loops)
  return loops.map((loop, index) => Math.sign(signedArea(loop) || 1) * (index === outside ? 1 : -1))
}

// The pixel that lies `pixels` to the right of a point on a wall.
/** @param {Curve} curve @param {number} share @param {number} pixels @param {Frame} frame */
function beside(curve, share, pixels, frame) {
  const [x, y] = unit(phase(curve.heading(share)))
  return plus(frame.pixel(curve.point(share)), scaled([y, x], pixels))
}

// The control point at a cubic's start (0) or end (1). It shows only while its wall, its corner or a control point of
// either is chosen.
/** @type {(loops: Loop[], wall: PlacedWall, side: number, frame: Frame, chosen: Part | null) => Handle} */
function controlOf(loops, {loop, index, curve}, side, frame, chosen) {
  const corner = side ? curve.end : curve.at
  const grip = plus(corner, scaled(curve.wayOfHandle(side), Math.max(norm(curve.handles[side]), CONTROL_PIXELS / frame.scale)))
  const isOfWall = chosen?.kind !== "corner" && chosen?.index === index
  const isOfCorner = chosen?.kind !== "wall" && wrapped(loops[loop], chosen?.index + (chosen?.side ?? 0)) === wrapped(loops[loop], index + side)
  const isHidden = !(chosen?.loop === loop && (isOfWall || isOfCorner))
  return {kind: "control", loop, index, side, grip, pixel: frame.pixel(grip), foot: frame.pixel(corner), isHidden}
}

// The handles of all that can be chosen, in the order of the Tab key.
/** @type {(drawing: Drawing, frame: Frame, chosen: Part | null) => Handle[]} */
export function handlesOf({loops, holes}, frame, chosen) {
  const walls = wallsOf(loops)
  const outside = outsideOf(loops)
  const senses = sensesOf(loops)
  const ofWalls = walls.flatMap((wall, number) => {
    const {loop, index, curve} = wall
    const [pixels, before] = [curve, curvesOf(loops[loop]).at(index - 1)].map(({length}) => length * frame.scale)
    const label = {number: number + 1, numberAt: beside(curve, 0.5, -NUMBER_PIXELS * senses[loop], frame)}
    const crowded = isWithinCurve(loops[loop], index) ? CROWDED_CURVE_PIXELS : CROWDED_PIXELS
    const controls = curve.bezier ? [0, 1].map((side) => controlOf(loops, wall, side, frame, chosen)) : []
    /** @type {Handle[]} */
    const handles = [
      {kind: "corner", loop, index, pixel: frame.pixel(curve.at), isHidden: Math.max(pixels, before) < crowded},
      {kind: "wall", loop, index, ...label, pixel: frame.pixel(curve.point(0.5)), isHidden: pixels < CROWDED_PIXELS + crowded},
      ...controls,
    ]
    if (index === 0 && loop !== outside) {
      handles.unshift({kind: "obstacle", loop, pixel: frame.pixel(boxOf(pointsOf(loops[loop])).centre), isHidden: true})
    }
    return handles
  })
  /** @type {Handle[]} */
  const ofHoles = holes.map((hole, index) => {
    const {loop, curve, share, point} = wallAt(walls, middleOf(hole))
    const label = holes.length > 1 ? {number: index + 1} : {}
    return {kind: "hole", index, foot: frame.pixel(point), pixel: beside(curve, share, HOLE_TAB_PIXELS * senses[loop], frame), ...label}
  })
  return [...ofWalls, ...ofHoles]
}

/** @type {(a?: Part, b?: Part) => boolean} */
export const isSame = (a, b) => Boolean(a && b) && a.kind === b.kind && a.loop === b.loop && a.index === b.index && a.side === b.side
// Far outside the window, a browser draws a line wrongly or not at all.
/** @type {(pixel: Point) => string} */
const pair = (pixel) => pixel.map((value) => clamp(value, -1e7, 1e7).toFixed(1)).join(" ")
/** @type {(points: Point[], frame: Frame) => string} */
const line = (points, frame) => `M${points.map((point) => pair(frame.pixel(point))).join("L")}`

/** @param {Frame} frame */
function gridMarkup(frame) {
  const {step, size} = frame
  const low = frame.point([0, size[1]])
  const high = frame.point([size[0], 0])
  const every = step.toExponential(1).startsWith("2.5") ? 4 : 10
  const paths = {minor: "", major: ""}
  const labels = []
  for (const axis of [0, 1]) {
    for (let n = Math.ceil(low[axis] / step); n * step < high[axis]; n++) {
      const at = Number(frame.pixel([n * step, n * step])[axis].toFixed(1))
      const isMajor = n % every === 0
      paths[isMajor ? "major" : "minor"] += axis ? `M0 ${at}H${size[0]}` : `M${at} 0V${size[1]}`
      const place = axis ? `x="3" y="${at - 3}"` : `x="${at + 3}" y="${size[1] - 4}"`
      const isClear = axis ? at > 50 && at < size[1] - 16 : at > 24
      if (isMajor && isClear) labels.push(`<text ${place}>${String(toStep(n * step, step)).replace("-", "−")}</text>`)
    }
  }
  return `<g class="grid"><path d="${paths.minor}"/><path class="major" d="${paths.major}"/>${labels.join("")}</g>`
}

/** @param {PlacedWall[]} walls @param {Hole} hole @param {Frame} frame */
function holeLine(walls, [start, end], frame) {
  const parts = walls.filter(({z, curve}) => z < end - 1e-9 * end && z + curve.length > start + 1e-9 * end).map(({z, curve}) => {
    const [from, to] = [start, end].map((each) => clamp(curve.shareAt(each - z), 0, 1))
    return line(range(curve.points.length + 1).map((n) => curve.point(from + ((to - from) * n) / curve.points.length)), frame)
  })
  return parts.join("")
}

/** @param {Handle} handle @param {Loop[]} loops @param {string} looks */
function handleMarkup(handle, loops, looks) {
  const {kind, loop, index, pixel} = handle
  if (kind === "obstacle") return ""
  const kink = kind === "corner" ? Math.abs(kinkAt(loops[loop], index)) : 1
  const joint = kink < 1e-6 ? "smooth" : kink < Math.PI / 36 ? "nearly" : ""
  const shape = {
    corner: '<circle r="5.5"/>',
    wall: '<path d="M0-5.5L5.5 0 0 5.5-5.5 0Z"/>',
    control: `<path d="M0 0L${pair(minus(handle.foot ?? pixel, pixel))}"/><rect x="-4" y="-4" width="8" height="8"/>`,
    hole: `<path d="M0 0L${pair(minus(handle.foot ?? pixel, pixel))}"/>${handle.number ? `<circle class="ring" r="8"/><text>${handle.number}</text>` : '<circle r="6.5"/>'}`,
  }[kind]
  const color = kind === "hole" ? ` style="--own: var(--hole-${handle.index + 1})"` : ""
  return `<g class="handle of-${kind} ${joint} ${looks}"${color} transform="translate(${pair(pixel)})"><circle class="halo" r="13"/>${shape}</g>`
}

// The walls have the numbers that the Birkhoff map and the messages give them.
/** @param {Handle} handle */
const numberMarkup = ({number, numberAt}) => `<text class="number" transform="translate(${pair(numberAt)})">${number}</text>`

// Control points are drawn first, so that their stems end under their corners.
/** @param {Handle} handle */
const isControl = ({kind}) => kind === "control"

/** @param {Editor} editor */
export function pictureMarkup({drawing, frame, handles, chosen, hovered, orbit, band, fault}) {
  const {loops, holes} = drawing
  const walls = wallsOf(loops)
  /** @param {Loop} loop */
  const closed = (loop) => `${line(pointsOf(loop), frame)}Z`
  /** @param {Part | null} part @param {string} looks */
  const stress = (part, looks) => {
    const loop = part && loops[part.loop]
    if (!loop || part.kind === "corner") return ""
    const d = part.kind !== "obstacle" ? line(curvesOf(loop)[part.index].points, frame) : closed(loop)
    return `<path class="stress ${looks}" d="${d}"/>`
  }
  /** @param {Handle} handle */
  const isInside = ({pixel, foot = pixel}) => [pixel, foot].some((place) => place.every((value, axis) => value > -20 && value < frame.size[axis] + 20))
  const shown = handles.filter((handle) => isInside(handle) && (!handle.isHidden || isSame(handle, chosen)))
  /** @param {Handle} handle */
  const looks = (handle) => (isSame(handle, chosen) ? "chosen" : isSame(handle, hovered) ? "hovered" : "")
  return [
    `<path class="floor ${fault?.is_drawn ? "faulty" : ""}" d="${loops.map(closed).join("")}"/>`,
    gridMarkup(frame),
    ...(band?.areas ?? []).map((area) => `<path class="band area" d="${line(area, frame)}Z"/>`),
    ...(band?.orbits ?? []).map((points) => `<path class="band" d="${line(points, frame)}"/>`),
    orbit.length ? `<path class="track" d="${line(orbit, frame)}"/>` : "",
    band?.orbits.length ? `<path class="band first" d="${line(band.orbits[0], frame)}"/>` : "",
    stress(hovered, "hovered") + stress(chosen, "chosen"),
    `<path class="walls" d="${loops.map(closed).join("")}"/>`,
    ...holes.map((hole, index) => `<path class="holes" style="--own: var(--hole-${index + 1})" d="${holeLine(walls, hole, frame)}"/>`),
    ...shown.filter(({kind, isHidden}) => kind === "wall" && !isHidden).map(numberMarkup),
    fault?.point ? `<circle class="fault" r="12" transform="translate(${pair(frame.pixel(fault.point))})"/>` : "",
    ...[...shown.filter(isControl), ...shown.filter((handle) => !isControl(handle))].map((handle) => handleMarkup(handle, loops, looks(handle))),
  ].join("")
}
