// A table in the plane. A drag inside it launches an orbit, and one on a hole moves that.

import {FlatCamera} from "./camera.js"
import {tapPixels} from "./dom.js"
import {emissionMarkup, ringAround} from "./emission.js"
import {HoleDrag, isOnHole} from "./holedrag.js"
import {BADGE_RADIUS, holeMarkup, partsOf} from "./holemarks.js"
import {boundaryOf, holeOn} from "./holes.js"
import {inBetween} from "./outline.js"
import {Stage} from "./stage.js"
import {filled, stroked, tag} from "./svg.js"
/** @import {Line, Point} from "./numbers.js" */
/** @import {Piece} from "./piece.js" */
/** @import {Move, Stroke} from "./stage.js" */
/** @import {Attributes} from "./svg.js" */

/**
 * @typedef {object} FlatBody The table, as explorer/cards/flat_stage.py sends it.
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
 * @property {number | null} inject The number of the hole in which the balls start.
 * @property {boolean} has_glass
 */

const GLASS_MARGIN = 0.12 // of the picture, for the rays that leave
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
    const {body} = this
    /** @type {Line[]} In the order of their numbers. */
    this.holes = partsOf(body.holes)
    // A hole that runs from one loop to the next has a gap of its own.
    if (movedHoles || this.holes.length !== body.hole_bands.length) {
      const boundary = boundaryOf(this.scene.body.walls, body.perimeter)
      const bands = movedHoles ?? body.hole_bands
      body.holes = bands.flatMap((band) => [...holeOn(boundary, band), null])
      this.holes = [...bands].sort((a, b) => a[0] - b[0]).map((band) => holeOn(boundary, band))
      if (body.inject && bands[body.inject - 1]) body.inject = bands.filter(([start]) => start <= bands[body.inject - 1][0]).length
    }
    this.ring = "emission" in this.scene ? ringAround(body.walls) : null
    if (this.ring) {
      const {centre: [x, y], outer} = this.ring
      return new FlatCamera([[x - outer, y - outer], [x + outer, y + outer]], width, height, 3)
    }
    const forNumbers = this.holes.length > 1 || body.inject ? 3.3 * BADGE_RADIUS * Math.sqrt(this.weight) : 0
    const forRays = body.has_glass ? GLASS_MARGIN * Math.min(width, height) : 0
    return new FlatCamera([...body.walls, ...body.twin], width, height, Math.max(forNumbers, forRays) || undefined)
  }

  stillMarkup() {
    const {camera, colors, weight, body, scene: {orbit, mupo, band}} = this
    /** @type {(name: string, points: Line, color: string, width: number, more?: Attributes) => string} */
    const line = (name, points, color, width, more) => stroked(camera.path(points), colors[color], width * weight, 1, {class: name, ...more})
    /** @param {Point} pixel */
    const ring = ([cx, cy]) => tag("circle", {cx, cy, r: 3.5 * weight, fill: colors.paper, stroke: colors.ink, "stroke-width": 1.5})
    return [
      this.ring ? emissionMarkup(this, this.scene.emission, this.ring) : "",
      filled(camera.path(body.walls), body.has_glass ? colors.sea : colors.table, 1),
      line("borders", body.borders, "muted", 1, {"stroke-dasharray": "6 6"}),
      ...(band?.areas ?? []).map((area) => filled(camera.path(area), colors.mupo, BAND_OPACITY, {class: "band"})),
      ...(band?.orbits ?? []).map((points) => stroked(camera.path(points), colors.mupo, weight, BAND_OPACITY, {class: "band"})),
      this.stillTrack,
      line("caustic", orbit?.caustic ?? [], "ink", 1.5, {"stroke-dasharray": "1 5"}),
      line("mupo", mupo ?? band?.orbits[0] ?? [], "selected", 1.3),
      line("walls", [...body.walls, null, ...body.twin], "ink", body.has_glass ? 1.2 : 2),
      line("slit", body.slit, "muted", 3),
      ...body.foci.map((focus) => ring(camera.place(focus))),
      holeMarkup(this, this.holes),
    ].join("")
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
