// Sliders. A handle stops at its limits, and its field and a hole's other handle follow it, all without the server.

const SLIDER_GAP_MS = 30
const KEYS_PAUSE_MS = 700 // after which arrow keys begin another gesture

const isLogarithmic = (slider) => slider.name.startsWith("log-")
const valueOf = (slider) => isLogarithmic(slider) ? Number((10 ** slider.value).toPrecision(3)) : Number(slider.value)

// The start and the end of every hole, while this slider is a handle of one and is ahead of the server.
function holesMovedBy(slider) {
  if (!slider?.closest(".span") || !inUse(slider)) return null
  return pieceOf(slider)?.own(".span").map((span) => [...span.children].map(valueOf))
}

// Limits depend on the other values, so they count only if the server has caught up with those. It stops a slider too.
function beginGesture(slider) {
  const piece = pieceOf(slider)
  const isBehind = piece.root.firstElementChild.ariaBusy === "true" || piece.own("input").some((each) => each !== slider && each.mover !== slider && inUse(each))
  const {low = -Infinity, high = Infinity} = isBehind ? {} : slider.dataset
  Object.assign(slider, {gesture: newGesture(), limits: [Number(low), Number(high)]})
}

function showInField(slider, mover) {
  const [field] = pieceOf(slider).own(`[type=text][name="${slider.dataset.field}"]`)
  if (field && !field.typing) Object.assign(field, {value: valueOf(slider), mover})
}

function moveCompanions(slider) {
  showInField(slider, slider)
  const span = slider.closest(".span")
  if (!span) return
  const [start, end] = span.children
  if (end.value - start.value < slider.step / 2) {
    const [partner, way] = slider === start ? [end, 1] : [start, -1]
    Object.assign(partner, {value: Number(slider.value) + way * slider.step, mover: slider})
    showInField(partner, slider)
  }
}

function reportSliders({root}) {
  const send = (slider) => {
    if (slider.timer || slider.sent === slider.value || !slider.isConnected) return
    const {range} = slider.dataset
    slider.sent = slider.value
    pieceOf(slider).send(...range ? ["slide", `${range}=${slider.value}`] : [slider.name, slider.value], slider)
    slider.timer = setTimeout(() => {
      slider.timer = null
      if (slider.moved) send(slider)
      Object.assign(slider, {moved: false, sent: null})
      if (!inUse(slider)) pieceOf(slider)?.paint()
    }, SLIDER_GAP_MS)
  }
  const report = (slider) => {
    if (!slider.pressed && !(performance.now() - slider.movedAt < KEYS_PAUSE_MS)) beginGesture(slider)
    const [low, high] = slider.limits
    if (slider.value < low || slider.value > high) slider.value = slider.value < low ? low : high
    Object.assign(slider, {movedAt: performance.now(), moved: Boolean(slider.timer)})
    moveCompanions(slider)
    root.dispatchEvent(new CustomEvent("slid", {detail: slider}))
    send(slider)
  }
  // A finger moves a slider as it lands, but may have come to scroll. That shows once it goes sideways, lifts or is cancelled.
  onControl(root, "pointerdown", "[type=range]", (slider, down) => {
    const [before, done] = [slider.value, new AbortController()]
    beginGesture(slider)
    Object.assign(slider, {pressed: true, doubtful: down.pointerType !== "mouse"})
    const follow = ({type, pointerId, x}) => {
      if (pointerId !== down.pointerId || (type === "pointermove" && Math.abs(x - down.x) < tapPixels(down))) return
      if (slider.doubtful && type === "pointercancel") slider.value = before
      if (slider.doubtful && slider.value !== before) report(slider)
      slider.doubtful = false
      if (type === "pointermove") return
      done.abort()
      Object.assign(slider, {pressed: false, movedAt: NaN})
      pieceOf(slider)?.paint() // with whatever the server said meanwhile
    }
    for (const type of ["pointermove", "pointerup", "pointercancel"]) {
      addEventListener(type, follow, {signal: done.signal, capture: true})
    }
  })
  onControl(root, "input", "[type=range]", (slider) => { if (!slider.doubtful) report(slider) })
  onControl(root, "focusout", "[type=range]", (slider) => { slider.movedAt = NaN })
}
