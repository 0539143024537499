// A table in the plane. A drag inside it launches an orbit, and one on a hole moves that.

import {FlatCamera} from "./camera.js"
import {tapPixels} from "./dom.js"
import {HoleDrag, isOnHole} from "./holedrag.js"
import {boundaryOf, holeOn} from "./holes.js"
import {inBetween} from "./outline.js"
import {Stage} from "./stage.js"
import {filled, stroked, tag} from "./svg.js"
/** @import {Line, Point} from "./numbers.js" */
/** @import {Piece} from "./piece.js" */
/** @import {Move, Stroke} from "./stage.js" */
/** @import {Attributes} from "./svg.js" */

/**
 * @typedef {object} FlatBody The table, as explorer/views/table.py sends it.
 * @property {Record<string, number>} values Its parameters.
 * @property {Line} walls
 * @property {Line} holes
 * @property {number} perimeter
 * @property {number[][]} hole_bands Each hole's range of z.
 * @property {(string | number)[][]} holes_written The same holes, as the table has them.
 * @property {number[][]} hole_stretches The ranges of z within which a hole must lie.
 * @property {Line} borders Those of the islands.
 * @property {Line} twin The walls of an unfolded table's other half.
 * @property {Line} slit
 * @property {Point[]} foci
 */

const LEAST_HOLE = 4 // pixels
const BAND_OPACITY = 0.45
const ENSEMBLE_FRAMES_A_SECOND = 24

/** @extends {Stage<FlatCamera, FlatBody>} */
export class FlatStage extends Stage {
  /** @type {{down: PointerEvent, points: Point[]} | null} The drag that will launch an orbit. */
  aim = null
  /** @type {HoleDrag | null} */
  holeDrag = null
  filmSeconds = 0 // for which the ensemble has played

  /** @param {Piece} piece */
  constructor(piece) {
    super(piece, "The table")
    this.element.addEventListener("pointerdown", (event) => this.pointerdown(event))
    this.element.addEventListener("pointermove", (event) => this.pointermove(event))
    this.element.addEventListener("pointerup", (event) => this.pointerup(event))
    this.element.addEventListener("pointercancel", () => this.pointercancel())
    // On a page that scrolls, a finger on a hole must not.
    this.element.addEventListener("touchmove", (event) => { if (this.holeDrag?.isHeld) event.preventDefault() }, {passive: false})
    // An answer paints the table and the sliders in either order, and a drag needs both.
    const resumeDrag = () => queueMicrotask(() => this.holeDrag?.resume())
    piece.screen.root.addEventListener("painted", resumeDrag, {capture: true, signal: piece.signal})
  }

  // Whether a slider has changed the table that is drawn, and the server has yet to answer.
  get isBehindSlider() {
    return Boolean(this.moved ?? super.movedHoles)
  }

  get movedHoles() {
    return this.holeDrag?.isAhead ? this.holeDrag.bands : super.movedHoles
  }

  /** @param {number} width @param {number} height @param {Move | null} moved */
  makeCamera(width, height, moved) {
    const keyframes = moved && this.scene.keyframes?.[moved[0]]
    /** @type {FlatBody} The table as it is drawn, which may be ahead of the server's. */
    this.body = keyframes ? {...this.scene.body, ...inBetween(keyframes, moved[1])} : {...this.scene.body}
    const {movedHoles} = this
    if (movedHoles) {
      const boundary = boundaryOf(this.scene.body.walls, this.body.perimeter)
      this.body.holes = movedHoles.flatMap((hole) => [...holeOn(boundary, hole), null])
    }
    return new FlatCamera([...this.body.walls, ...this.body.twin], width, height)
  }

  stillMarkup() {
    const {camera, colors, weight, body, scene: {orbit, mupo, band}} = this
    /** @type {(name: string, points: Line, color: string, width: number, more?: Attributes) => string} */
    const line = (name, points, color, width, more) => stroked(camera.path(points), colors[color], width * weight, 1, {class: name, ...more})
    /** @param {Point} pixel */
    const ring = ([cx, cy]) => tag("circle", {cx, cy, r: 3.5 * weight, fill: colors.paper, stroke: colors.ink, "stroke-width": 1.5})
    return [
      filled(camera.path(body.walls), colors.table, 1),
      line("borders", body.borders, "muted", 1, {"stroke-dasharray": "6 6"}),
      ...(band?.areas ?? []).map((area) => filled(camera.path(area), colors.mupo, BAND_OPACITY, {class: "band"})),
      ...(band?.orbits ?? []).map((points) => stroked(camera.path(points), colors.mupo, weight, BAND_OPACITY, {class: "band"})),
      this.stillTrack,
      line("caustic", orbit?.caustic ?? [], "ink", 1.5, {"stroke-dasharray": "1 5"}),
      line("mupo", mupo ?? band?.orbits[0] ?? [], "selected", 1.3),
      line("walls", [...body.walls, null, ...body.twin], "ink", 2),
      line("slit", body.slit, "muted", 3),
      ...body.foci.map((focus) => ring(camera.place(focus))),
      line("holes", body.holes, "hole", 6, {"stroke-linecap": "butt"}),
      ...this.tinyHoles.map((point) => stroked(camera.dot(point), colors.hole, 7 * weight, 1)),
    ].join("")
  }

  // A point of each hole that is too short to see as a line.
  get tinyHoles() {
    /** @type {Point[][]} */
    const lines = [[]]
    for (const point of this.body.holes) {
      if (point) lines.at(-1).push(point)
      else lines.push([])
    }
    /** @type {(first: Point) => (other: Point) => boolean} */
    const isNear = ([x0, y0]) => ([x, y]) => Math.hypot(x - x0, y - y0) * this.camera.scale < LEAST_HOLE
    return lines.filter((points) => points.length && points.every(isNear(points[0]))).map(([first]) => first)
  }

  /** @param {number} step */
  play(step) {
    const {camera, colors, weight, aim} = this
    const strokes = [...this.ensemble(step), ...super.play(step)]
    if (aim) strokes.push([camera.path(aim.points), colors.orbit, 2.5 * weight, 1])
    return strokes
  }

  // Advances the film of many balls, if there is one, and returns a dot for each.
  /** @param {number} step @returns {Stroke[]} */
  ensemble(step) {
    const {camera, colors, weight} = this
    /** @type {DataSource<{t: number[], x: number[][], y: number[][]}>} */
    const source = this.piece.named("ensemble")
    const film = source?.data
    this.filmSeconds = film === this.film ? this.filmSeconds + step : 0
    this.film = film
    if (!film?.t.length) {
      this.tell("ensemble", null)
      return []
    }
    const frame = Math.min(Math.floor(this.filmSeconds * ENSEMBLE_FRAMES_A_SECOND), film.t.length - 1)
    const time = film.t[frame]
    const xs = film.x[frame]
    const ys = film.y[frame]
    this.goesOn ||= frame < film.t.length - 1
    this.tell("ensemble", time)
    this.say(`t = ${time < 100 ? time.toFixed(1) : Math.round(time)}: ${xs.length} of ${film.x[0].length} left`)
    return Array.from(xs, (x, index) => [camera.dot([x, ys[index]]), colors.simulation, 3 * weight, 1])
  }

  /** @param {PointerEvent} event */
  pointAt({x, y}) {
    const {left, top} = this.element.getBoundingClientRect()
    return this.camera.pointAt(x - left, y - top)
  }

  // A second finger calls the launch or the move off.
  /** @param {PointerEvent} event */
  pointerdown(event) {
    if (event.button || !this.camera) return
    this.element.setPointerCapture(event.pointerId)
    if (!event.isPrimary) return this.pointercancel()
    if (isOnHole(this, event)) this.holeDrag = new HoleDrag(this, this.pointAt(event))
    else this.aim = {down: event, points: [this.pointAt(event)]}
    this.show()
  }

  /** @param {PointerEvent} event */
  pointermove(event) {
    if (this.holeDrag?.isHeld) this.holeDrag.moveTo(this.pointAt(event))
    else if (this.aim) this.aim.points[1] = this.pointAt(event)
    else if (this.camera) this.element.style.cursor = isOnHole(this, event) ? "grab" : ""
    if (this.aim || this.holeDrag?.isHeld) this.show()
  }

  /** @param {PointerEvent} event */
  pointerup(event) {
    const down = this.aim?.down
    if (down && Math.hypot(event.x - down.x, event.y - down.y) > tapPixels(event)) {
      const [from] = this.aim.points
      this.piece.send("launch", [...from, ...this.pointAt(event).map((end, axis) => end - from[axis])].join())
    }
    if (this.holeDrag?.isHeld) this.holeDrag.release()
    this.pointercancel()
  }

  pointercancel() {
    if (this.holeDrag?.isHeld) this.holeDrag.cancel()
    this.aim = null
    this.show()
  }
}
