// A stage draws a table, plays its orbit and follows the sliders without the server. table.js and solid/ extend it.
// What stands still is SVG that holds its own colours, so that the page and an exported file share it. What moves is
// drawn on a canvas, which costs a frame far less than new elements do.

import {create} from "./dom.js"
import {inUse} from "./inputs.js"
import {between, firstAfter} from "./numbers.js"
import {holesMovedBy, sliderValue} from "./sliders.js"
import {stroked, tag} from "./svg.js"
/** @import {Camera} from "./camera.js" */
/** @import {Emission} from "./emission.js" */
/** @import {Line} from "./numbers.js" */
/** @import {Keyframe} from "./outline.js" */
/** @import {Piece} from "./piece.js" */

/** @typedef {[d: string, color: string, width: number, opacity: number, cap?: CanvasLineCap]} Stroke */
/** @typedef {[name: string, value: number]} Move A parameter of the table, and the value that its slider has. */
/** @typedef {{values: Record<string, number>}} Body The table, of which a subclass knows more. */
/** @typedef {{areas: Line[], orbits: Line[]}} Band A family of periodic orbits: the polygons that it covers, or some of them. */
/** @typedef {Stage<Camera, Body>} AnyStage */
/**
 * @typedef {object} Orbit
 * @property {number[]} t The time of each point.
 * @property {Line[]} tracks The orbit, and any image of it.
 * @property {number} speed How much of its time passes in a second.
 * @property {[time: number, caption: string][]} [chapters] Only an example has these.
 * @property {number[]} [cling] The times between which it stays near a family of periodic orbits.
 * @property {Line} [caustic]
 */

const HOLE_COLORS = Array.from({length: 16}, (_, index) => `hole-${index + 1}`)
const COLORS = ["paper", "ink", "muted", "grid", "table", "sea", "glass", "simulation", "hole", "orbit", "mupo", "selected", ...HOLE_COLORS]
const TRAIL = {seconds: 2, pieces: 40}
const TRACK_POINTS = 300 // of the faint path under the moving trail
const REST_SECONDS = 1.5 // before an example plays again

/** @param {Stroke[]} strokes */
const asMarkup = (strokes) =>
  strokes.map(([d, color, width, opacity, cap = "round"]) => stroked(d, color, width, opacity, {"stroke-linecap": cap})).join("")

/** @type {(camera: Camera, inside: string) => string} */
const framed = ({width, height}, inside) => tag("svg", {
  xmlns: "http://www.w3.org/2000/svg", width, height, viewBox: `0 0 ${width} ${height}`, fill: "none",
  "stroke-linejoin": "round", "stroke-linecap": "round", "aria-hidden": true,
}, inside)

/** @template {Camera} OwnCamera @template {Body} OwnBody */
export class Stage {
  /** @type {{body?: OwnBody, orbit?: Orbit, mupo?: Line, band?: Band, emission?: Emission, keyframes?: Record<string, Keyframe[]>}} The slot's data. */
  scene = {}
  /** @type {Record<string, string>} The same, as the server wrote it. */
  texts = {}
  /** @type {Stroke[]} The latest frame. */
  moving = []
  /** @type {number | null} The request for the next frame. */
  request = null
  /** @type {string | undefined} The SVG of all that stands still. */
  still
  looks = "" // the classes of the theme from which the colours were read
  seconds = 0 // for which the orbit has played
  hasTold = false // whether the caption holds a chapter of an example

  /** @param {Piece} piece @param {string} label */
  constructor(piece, label) {
    this.piece = piece
    this.element = create("div", {className: "stage"})
    this.element.setAttribute("role", "img")
    this.element.setAttribute("aria-label", label)
    this.stillLayer = this.element.appendChild(document.createElement("div"))
    this.canvas = this.element.appendChild(document.createElement("canvas"))
    this.element.stage = this
    piece.stage = this
    piece.root.addEventListener("painted", () => this.heed())
    piece.screen.root.addEventListener("slid", ({detail}) => {
      this.slider = detail
      this.show()
    })
    piece.screen.root.addEventListener("revived", () => this.show())
    const sizes = new ResizeObserver(([{contentRect}]) => {
      cancelAnimationFrame(this.request)
      this.size = contentRect
      this.isStale = true
      this.draw(this.last ?? performance.now())
    })
    sizes.observe(this.element)
    piece.signal.addEventListener("abort", () => sizes.disconnect())
  }

  /** @abstract @param {number} _width @param {number} _height @param {Move | null} _moved @returns {OwnCamera} */
  makeCamera(_width, _height, _moved) {
    throw new Error("a stage must define `makeCamera`")
  }

  /** @abstract @returns {string} The SVG of all that stands still. */
  stillMarkup() {
    throw new Error("a stage must define `stillMarkup`")
  }

  // Reads the scene from the piece's latest HTML.
  heed() {
    const [slot] = this.piece.own("[data-body]")
    if (!slot) return
    this.caption = this.piece.own(".chapter")[0]
    if (this.element.parentNode !== slot) slot.replaceChildren(this.element)
    for (const [name, text] of Object.entries(slot.dataset)) {
      if (name === "part" || text === this.texts[name]) continue
      this.texts[name] = text
      this.scene = {...this.scene, [name]: JSON.parse(text)}
      if (name === "orbit") this.seconds = 0
    }
    this.show()
  }

  /** @returns {Move | null} That of a slider that is ahead of the server, if there is one. */
  get moved() {
    const {slider} = this
    const name = slider?.dataset.range
    if (!name || !inUse(slider) || !(name in this.scene.body.values)) return null
    const value = sliderValue(slider)
    return value === this.scene.body.values[name] ? null : [name, value]
  }

  get movedHoles() {
    return holesMovedBy(this.slider)
  }

  show() {
    this.isStale = true
    this.request ??= requestAnimationFrame((now) => this.draw(now))
  }

  /** @param {number} now */
  draw(now) {
    this.request = null
    if (!this.scene.body || !this.size?.width || !this.element.isConnected) return
    const {moved, movedHoles} = this
    this.isCalm = matchMedia("(prefers-reduced-motion)").matches
    if (this.isStale || String(moved ?? movedHoles) !== this.drawnMove) this.drawStill(moved)
    this.drawnMove = String(moved ?? movedHoles)
    const step = Math.min(Math.max(now - (this.last ?? now), 0), 100) / 1000 // a frame's time may be before a resize's
    this.last = now
    this.goesOn = Boolean(moved ?? movedHoles)
    this.drawMoving(this.play(step))
    if (this.goesOn && !this.piece.screen.isLost) this.request ??= requestAnimationFrame((next) => this.draw(next))
  }

  /** @param {Move | null} moved */
  drawStill(moved) {
    const {element, size, canvas} = this
    const {className} = element.closest(".looks")
    if (className !== this.looks) {
      const style = getComputedStyle(element)
      this.colors = Object.fromEntries(COLORS.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]))
    }
    this.looks = className
    this.weight = className.includes("present") ? 1.6 : 1
    this.isStale = false
    this.camera = this.makeCamera(Math.round(size.width), Math.round(size.height), moved)
    const markup = this.stillMarkup()
    if (markup !== this.still) this.stillLayer.innerHTML = framed(this.camera, markup)
    this.still = markup
    for (const side of /** @type {const} */ (["width", "height"])) {
      const pixels = Math.round(this.camera[side] * devicePixelRatio)
      if (canvas[side] !== pixels) canvas[side] = pixels
    }
  }

  /** @param {Stroke[]} strokes */
  drawMoving(strokes) {
    const pen = this.canvas.getContext("2d")
    this.moving = strokes
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0)
    pen.clearRect(0, 0, this.camera.width, this.camera.height)
    pen.lineJoin = "round"
    for (const [d, color, width, opacity, cap = "round"] of strokes) {
      pen.strokeStyle = color
      pen.lineWidth = width
      pen.globalAlpha = opacity
      pen.lineCap = cap
      pen.stroke(new Path2D(d))
    }
  }

  // Advances the animation by `step` seconds, and returns all that moves.
  /** @param {number} step @returns {Stroke[]} */
  play(step) {
    const {orbit} = this.scene
    if (!(orbit?.t.length > 1)) {
      if (this.hasTold) this.say("")
      this.hasTold = false
      this.tell("orbit", null)
      return []
    }
    const last = orbit.t.at(-1) / orbit.speed + TRAIL.seconds
    this.seconds = this.isCalm ? Math.min(TRAIL.seconds, last) : Math.min(this.seconds + step, last + REST_SECONDS)
    if (orbit.chapters && this.seconds === last + REST_SECONDS) this.seconds = 0
    this.goesOn ||= !this.isCalm && this.seconds < last + REST_SECONDS
    const now = this.seconds * orbit.speed
    if (this.isTold) this.say(orbit.chapters.findLast(([time]) => time <= now)[1])
    this.hasTold = this.isTold
    this.tell("orbit", now)
    return [...this.isTold ? this.track(now) : [], ...orbit.tracks.flatMap((points) => this.trail(points, now))]
  }

  // Whether the orbit is an example that is being played. Its path grows with it, and any other is drawn whole.
  get isTold() {
    return this.scene.orbit?.chapters && !this.isCalm
  }

  /** @returns {Stroke[]} The orbit's faint path up to a time. */
  track(now = Infinity) {
    const {camera, colors, weight, scene: {orbit}} = this
    /** @param {number} from @param {number} to */
    const lines = (from, to) => orbit.tracks.map((points) =>
      camera.path(points.slice(0, TRACK_POINTS).filter((_, index) => from <= orbit.t[index] && orbit.t[index] <= to))).join("")
    const cling = orbit.cling ? lines(orbit.cling[0], Math.min(orbit.cling[1], now)) : ""
    return [[lines(0, now), colors.orbit, weight, orbit.t.length > 100 ? 0.3 : 0.5], [cling, colors.mupo, 1.5 * weight, 0.9]]
  }

  get stillTrack() {
    return this.scene.orbit && !this.isTold ? asMarkup(this.track()) : ""
  }

  // The orbit's last seconds before the time `now`, fading behind its head.
  /** @param {Line} points @param {number} now @returns {Stroke[]} */
  trail(points, now) {
    const {camera, colors, weight, scene: {orbit: {t, speed, chapters}}} = this
    const span = (chapters ? 0.3 : 1) * TRAIL.seconds * speed
    const end = Math.min(now, t.at(-1))
    /** @param {number} time @param {number} i */
    const at = (time, i) => points[i - 1] && points[i] && between(points[i - 1], points[i], (time - t[i - 1]) / (t[i] - t[i - 1] || 1))
    /** @type {Stroke[]} */
    const pieces = []
    for (let time = Math.max(now - span, 0); time < end && pieces.length < 500;) {
      const i = firstAfter(t, time)
      const next = Math.min(t[i], time + span / TRAIL.pieces, end)
      const d = camera.path([at(time, i), at(next, i)])
      pieces.push([d, colors.orbit, 2.6 * weight, 1 - (now - time) / span, "butt"])
      time = next
    }
    const head = camera.dot(at(end, firstAfter(t, end)))
    return [...pieces, [head, colors.ink, 10 * weight, 1], [head, colors.orbit, 8 * weight, 1]]
  }

  /** @param {string} words */
  say(words) {
    if (this.caption && words !== this.caption.textContent) this.caption.textContent = words
  }

  // Announces the time that is on show, so that clocks.js can mark it in other views of the same state.
  /** @param {string} clock @param {number | null} time */
  tell(clock, time) {
    const {state} = this.element.closest(".looks")?.dataset ?? {}
    dispatchEvent(new CustomEvent("mushrooms-clock", {detail: {state, clock, time}}))
  }

  svg() {
    const {width, height} = this.camera
    return framed(this.camera, tag("rect", {width, height, fill: this.colors.paper}) + this.still + asMarkup(this.moving))
  }
}
