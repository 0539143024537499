// Dragging a hole round a flat table. The stage draws it at once, and the server follows.

import {boundaryOf, holeFrom, nearestPlace} from "./holes.js"
import {inUse, newGesture} from "./inputs.js"
/** @import {ZRange} from "./holes.js" */
/** @import {Point} from "./numbers.js" */
/** @import {FlatStage} from "./table.js" */

const REACH_PIXELS = {mouse: 8, finger: 20}

// The index of the hole under a pointer, or −1.
/** @param {FlatStage} stage @param {PointerEvent} event */
export function holeUnder(stage, event) {
  const {walls, perimeter, hole_bands: bands} = stage.scene.body
  const boundary = boundaryOf(walls, perimeter)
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
    this.stage = stage
    this.body = stage.scene.body
    this.index = index
    this.boundary = boundaryOf(this.body.walls, this.body.perimeter)
    this.band = this.body.hole_bands[index]
    this.grip = nearestPlace(this.boundary, grabbed, this.band).z - this.band[0]
    stage.element.gesture = newGesture()
  }

  get isAhead() {
    return this.isHeld || inUse(/** @type {HTMLInputElement} */ (this.stage.element))
  }

  get bands() {
    return this.body.hole_bands.map((band, index) => index === this.index ? this.band : band)
  }

  // A hole stays where it is rather than overlap another.
  /** @param {Point} point */
  moveTo(point) {
    const {hole_bands: bands, hole_stretches: stretches} = this.body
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
    const {holes_written: written, hole_bands: bands} = this.body
    const isBack = this.band === bands[this.index]
    const kept = written.filter((_, index) => isBack || index !== this.index)
    piece.send("drag-hole", JSON.stringify({kept, band: isBack ? null : this.band}), element)
    this.isTold = true
  }

  release() {
    this.isHeld = false
    this.tell()
  }

  cancel() {
    this.isHeld = false
    this.place(this.body.hole_bands[this.index])
  }
}
