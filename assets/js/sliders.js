// Sliders. A handle stops at its limits, and its field and a hole's other handle follow it, all without the server.

import {onControl, pieceOf, POINTER_SEQUELS, tapPixels} from "./dom.js"
import {inUse, newGesture} from "./inputs.js"
/** @import {Screen} from "./screen.js" */

const SLIDER_GAP_MS = 30 // between two values that a slider sends
const KEYS_PAUSE_MS = 700 // after which arrow keys begin another gesture

/** @param {HTMLInputElement} slider */
export function sliderValue(slider) {
  const position = Number(slider.value)
  return slider.name.startsWith("log-") ? Number((10 ** position).toPrecision(3)) : position
}

// The sliders for the start and the end of a hole.
/** @param {HTMLElement} span */
const endsOf = (span) => /** @type {HTMLInputElement[]} */ ([...span.children])

// The z of the start and the end of every hole, while this slider is a handle of one and is ahead of the server.
/** @type {(slider: HTMLInputElement | undefined) => number[][] | null} */
export function holesMovedBy(slider) {
  if (!slider?.closest(".span") || !inUse(slider)) return null
  return pieceOf(slider)?.own(".span").map((span) => endsOf(span).map((end) => Number(span.dataset.origin) + sliderValue(end)))
}

// A slider's limits depend on the other values, so they apply only if the server has caught up with those.
// Otherwise the server stops the slider.
/** @param {HTMLInputElement} slider */
function beginGesture(slider) {
  const piece = pieceOf(slider)
  /** @type {HTMLInputElement[]} */
  const inputs = piece.own("input")
  const isBehind = piece.isBusy || inputs.some((each) => each !== slider && each.mover !== slider && inUse(each))
  const {low = -Infinity, high = Infinity} = slider.dataset
  slider.gesture = newGesture()
  slider.limits = isBehind ? [-Infinity, Infinity] : [Number(low), Number(high)]
}

/** @param {HTMLInputElement} slider @param {HTMLInputElement} mover */
function showInField(slider, mover) {
  /** @type {HTMLInputElement[]} */
  const fields = pieceOf(slider).own(`[type=text][name="${slider.dataset.field}"]`)
  const [field] = fields
  if (!field || field.typing) return
  field.value = String(sliderValue(slider))
  field.mover = mover
}

// Updates the slider's text field, and pushes a hole's other end along if the two meet.
/** @param {HTMLInputElement} slider */
function moveCompanions(slider) {
  showInField(slider, slider)
  const span = slider.closest(".span")
  if (!span) return
  const [start, end] = endsOf(span)
  const step = Number(slider.step)
  if (Number(end.value) - Number(start.value) < step / 2) {
    const partner = slider === start ? end : start
    partner.value = String(Number(slider.value) + (slider === start ? step : -step))
    partner.mover = slider
    showInField(partner, slider)
  }
}

// Sends the value now, or else when the gap after the last one is over.
/** @param {HTMLInputElement} slider */
function sendSlider(slider) {
  if (slider.timer || slider.sent === slider.value || !slider.isConnected) return
  const {range} = slider.dataset
  slider.sent = slider.value
  if (range) pieceOf(slider).send("slide", `${range}=${slider.value}`, slider)
  else pieceOf(slider).send(slider.name, slider.value, slider)
  slider.timer = setTimeout(() => {
    slider.timer = null
    if (slider.moved) sendSlider(slider)
    slider.moved = false
    slider.sent = null
    if (!inUse(slider)) pieceOf(slider)?.paint()
  }, SLIDER_GAP_MS)
}

/** @param {Screen} screen */
export function reportSliders({root}) {
  /** @param {HTMLInputElement} slider */
  const report = (slider) => {
    if (!slider.pressed && !(performance.now() - slider.movedAt < KEYS_PAUSE_MS)) beginGesture(slider)
    const [low, high] = slider.limits
    if (Number(slider.value) < low) slider.value = String(low)
    else if (Number(slider.value) > high) slider.value = String(high)
    slider.movedAt = performance.now()
    slider.moved = Boolean(slider.timer)
    moveCompanions(slider)
    root.dispatchEvent(new CustomEvent("slid", {detail: slider}))
    sendSlider(slider)
  }
  // A finger moves a slider as it lands, but may have come to scroll the page. So nothing is reported until it moves
  // sideways or lifts. If the browser cancels it in order to scroll, the slider goes back.
  onControl(root, "pointerdown", "[type=range]", (slider, down) => {
    const before = slider.value
    const done = new AbortController()
    beginGesture(slider)
    slider.pressed = true
    slider.mayScroll = down.pointerType !== "mouse"
    /** @param {PointerEvent} event */
    const follow = ({type, pointerId, x}) => {
      if (pointerId !== down.pointerId || (type === "pointermove" && Math.abs(x - down.x) < tapPixels(down))) return
      if (slider.mayScroll && type === "pointercancel") slider.value = before
      if (slider.mayScroll && slider.value !== before) report(slider)
      slider.mayScroll = false
      if (type === "pointermove") return
      done.abort()
      slider.pressed = false
      slider.movedAt = NaN
      pieceOf(slider)?.paint() // with whatever the server said meanwhile
    }
    for (const type of POINTER_SEQUELS) addEventListener(type, follow, {signal: done.signal, capture: true})
  })
  onControl(root, "input", "[type=range]", (slider) => { if (!slider.mayScroll) report(slider) })
  onControl(root, "focusout", "[type=range]", (slider) => { slider.movedAt = NaN })
}
