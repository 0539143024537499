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

// Whether a pointer is on one of the holes as they are drawn.
/** @param {FlatStage} stage @param {PointerEvent} event */
export function isOnHole(stage, event) {
  const {distance} = nearestPlace(boundaryOf(stage.body.holes, 1), stage.pointAt(event))
  return distance * stage.camera.scale < REACH_PIXELS[event.pointerType === "touch" ? "finger" : "mouse"]
}

export class HoleDrag {
  isHeld = true
  isTold = true
  hasBegun = false

  /** @param {FlatStage} stage @param {Point} grabbed */
  constructor(stage, grabbed) {
    this.stage = stage
    this.grabbed = grabbed
    this.begin()
  }

  // It keeps the holes as they were, since the server's answers may renumber them. Where a slider has put them is known
  // only when the server has answered it, and the drag waits for that.
  begin() {
    const {stage, grabbed} = this
    if (stage.isBehindSlider) return
    const {body, bands} = latest(stage)
    if (!bands.length) return this.cancel()
    this.body = body
    this.bandsBefore = bands
    this.boundary = boundaryOf(body.walls, body.perimeter)
    const places = bands.map((band) => nearestPlace(this.boundary, grabbed, band))
    const distances = places.map(({distance}) => distance)
    this.index = distances.indexOf(Math.min(...distances))
    this.band = bands[this.index]
    this.grip = places[this.index].z - this.band[0]
    this.hasBegun = true
    stage.element.gesture = newGesture()
  }

  // Goes on after an answer of the server.
  resume() {
    if (!this.hasBegun && (this.isHeld || this.target)) {
      this.begin()
      if (this.target) this.moveTo(this.target)
      this.stage.show()
    }
    this.tell()
  }

  get isAhead() {
    return this.hasBegun && (this.isHeld || inUse(/** @type {HTMLInputElement} */ (this.stage.element)))
  }

  get bands() {
    return this.bandsBefore.map((band, index) => index === this.index ? this.band : band)
  }

  // A hole stays where it is rather than overlap another.
  /** @param {Point} point */
  moveTo(point) {
    /** @type {Point | null} */
    this.target = point
    if (!this.hasBegun) return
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
    this.target = null
    if (this.hasBegun) this.place(this.bandsBefore[this.index])
  }
}
