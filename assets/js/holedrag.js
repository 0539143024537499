// Dragging a hole round a flat table. The stage draws it at once, and the server follows.

import {boundaryOf, holeFrom, nearestPlace} from "./holes.js"
import {inUse, newGesture} from "./inputs.js"
/** @import {ZRange} from "./holes.js" */
/** @import {Point} from "./numbers.js" */
/** @import {FlatBody, FlatStage} from "./table.js" */

const REACH_PIXELS = {mouse: 8, finger: 20}

// The table and its holes as the hand last left them, which the server may not have answered yet.
/** @param {FlatStage} stage @returns {{body: FlatBody, bands: ZRange[]}} */
function latest(stage) {
  const {holeDrag, scene: {body}} = stage
  return holeDrag?.isAhead ? {body: holeDrag.body, bands: holeDrag.bands} : {body, bands: body.hole_bands}
}

// The index of the hole under a pointer, or −1.
/** @param {FlatStage} stage @param {PointerEvent} event */
export function holeUnder(stage, event) {
  const {body, bands} = latest(stage)
  const boundary = boundaryOf(body.walls, body.perimeter)
  const distances = bands.map((band) => nearestPlace(boundary, stage.pointAt(event), band).distance * stage.camera.scale)
  const least = Math.min(...distances)
  return least < REACH_PIXELS[event.pointerType === "touch" ? "finger" : "mouse"] ? distances.indexOf(least) : -1
}

export class HoleDrag {
  isHeld = true
  isTold = true

  // It keeps the holes as they were, since the server's answers may renumber them.
  /** @param {FlatStage} stage @param {number} index @param {Point} grabbed */
  constructor(stage, index, grabbed) {
    const {body, bands} = latest(stage)
    this.stage = stage
    this.body = body
    this.bandsBefore = bands
    this.index = index
    this.boundary = boundaryOf(this.body.walls, this.body.perimeter)
    this.band = bands[index]
    this.grip = nearestPlace(this.boundary, grabbed, this.band).z - this.band[0]
    stage.element.gesture = newGesture()
  }

  get isAhead() {
    return this.isHeld || inUse(/** @type {HTMLInputElement} */ (this.stage.element))
  }

  get bands() {
    return this.bandsBefore.map((band, index) => index === this.index ? this.band : band)
  }

  // A hole stays where it is rather than overlap another.
  /** @param {Point} point */
  moveTo(point) {
    const bands = this.bandsBefore
    const stretches = this.body.hole_stretches
    const [start, end] = bands[this.index]
    const {z} = nearestPlace(this.boundary, point)
    const band = holeFrom(stretches.find(([, last]) => z <= last) ?? stretches.at(-1), z - this.grip, end - start)
    const overlaps = bands.some(([from, to], index) => index !== this.index && from < band[1] && band[0] < to)
    if (!overlaps) this.place(band)
  }

  /** @param {ZRange} band */
  place(band) {
    this.isTold &&= String(band) === String(this.band)
    this.band = band
    this.tell()
  }

  // While the hole is held only one message is under way at a time, so that they never queue up on a slow server.
  tell() {
    const {element, piece} = this.stage
    if (this.isTold || (this.isHeld && element.lastInput > piece.answered)) return
    const {body, bands} = this
    const kept = body.holes_written.filter((_, index) => bands[index] === body.hole_bands[index])
    const moved = bands.filter((band, index) => band !== body.hole_bands[index])
    piece.send("drag-hole", JSON.stringify({kept, moved}), element)
    this.isTold = true
  }

  release() {
    this.isHeld = false
    this.tell()
  }

  cancel() {
    this.isHeld = false
    this.place(this.bandsBefore[this.index])
  }
}
