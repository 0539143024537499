// Taps, drags and pinches on plots. Bokeh's tools still act on them, but its own reading of pointers is bypassed: that
// takes a cancelled drag for a finished one, drops one that starts slowly and is confused by a second finger.

const tapPixels = ({pointerType}) => pointerType === "mouse" ? 5 : 10 // how far a tap may slip

// The axes that the wheel zooms, as they are now.
function zoomAxes(plot) {
  const names = {both: ["x", "y"], width: ["x"]}[plot.model.toolbar.active_scroll?.dimensions] ?? []
  return names.map((name) => {
    const [range, scale] = [plot.model[`${name}_range`], plot.frame[`${name}_scale`]]
    const {start, end} = range
    const [from, to] = [scale.compute(start), scale.compute(end)]
    return {name, range, start, end, share: (a, b) => ((a[`s${name}`] + b[`s${name}`]) / 2 - from) / (to - from)}
  })
}

function showWindow(plot, axes) {
  const ranges = {xrs: new Map(), yrs: new Map()}
  for (const {name, range, start, end} of axes) ranges[`${name}rs`].set(range, {start, end})
  if (axes.length) plot.update_range(ranges, {scrolling: true})
}

function place(plot, native) {
  const {left, top} = plot.canvas_view.events_el.getBoundingClientRect()
  const modifiers = {shift: native.shiftKey, ctrl: native.ctrlKey, alt: native.altKey}
  return {sx: native.clientX - left, sy: native.clientY - top, modifiers, native}
}

const apart = (a, b) => Math.hypot(a.sx - b.sx, a.sy - b.sy)

// From the first pointer down to the last one up. It is a "tap" until it becomes a "drag" or a "pinch", and then "over".
class Gesture {
  constructor(plot, event) {
    Object.assign(this, {plot, bus: plot.canvas_view.ui_event_bus, axes: zoomAxes(plot), phase: "tap"})
    this.origin = place(plot, event)
    this.pointers = new Map([[event.pointerId, this.origin]])
  }

  pan(type, at) {
    this.bus[`on_${type}`]({...at, type, dx: at.sx - this.origin.sx, dy: at.sy - this.origin.sy})
  }

  pointerdown(event) {
    if (this.pointers.size > 1) return
    this.undo()
    this.pointers.set(event.pointerId, place(this.plot, event))
    Object.assign(this, {phase: "pinch", axes: zoomAxes(this.plot), grip: [...this.pointers.values()]})
  }

  pointermove(event) {
    const at = place(this.plot, event)
    this.pointers.set(event.pointerId, at)
    if (this.phase === "tap" && apart(at, this.origin) > tapPixels(event)) {
      this.phase = "drag"
      this.pan("pan_start", this.origin)
    }
    if (this.phase === "drag") this.pan("pan", at)
    if (this.phase === "pinch") this.pinch([...this.pointers.values()])
  }

  // What was between the fingers stays between them.
  pinch(fingers) {
    const factor = Math.max(apart(...this.grip), 1) / Math.max(apart(...fingers), 1)
    showWindow(this.plot, this.axes.map((axis) => {
      const span = Math.max((axis.end - axis.start) * factor, axis.range.min_interval ?? 0)
      const start = axis.start + axis.share(...this.grip) * (axis.end - axis.start) - axis.share(...fingers) * span
      return {...axis, start, end: start + span}
    }))
  }

  pointerup(event) {
    if (this.phase === "tap") this.tap(event)
    if (this.phase === "drag") this.pan("pan_end", place(this.plot, event))
    if (this.phase === "pinch" && this.axes.length) this.plot.trigger_ranges_update_event()
    this.phase = "over"
    this.pointers.delete(event.pointerId)
  }

  // A finger can't hover, so its tap also shows the plot's tooltip.
  tap(event) {
    this.bus.on_tap({...this.origin, type: "tap"})
    if (event.pointerType === "touch") this.bus.on_move({...this.origin, type: "move"})
  }

  pointercancel(event) {
    this.undo()
    this.pointers.delete(event.pointerId)
  }

  // A drag that ends where it began draws no box and launches nothing.
  undo() {
    if (this.phase === "drag" || this.phase === "pinch") showWindow(this.plot, this.axes)
    if (this.phase === "drag") this.pan("pan_end", this.origin)
    this.phase = "over"
  }
}

function readGestures({root}) {
  let gesture
  const on = (type, handle) => root.addEventListener(type, (event) => {
    const [target] = event.composedPath()
    const plot = pieceOf(event.target)?.plots.find((child) => child.canvas_view?.events_el === target)
    if (plot) handle(event, plot)
  }, {capture: true})
  on("pointerdown", (event, plot) => {
    event.stopPropagation()
    if (event.button) return
    plot.canvas_view.events_el.setPointerCapture(event.pointerId)
    if (gesture?.pointers.size && gesture.plot === plot && !event.isPrimary) return gesture.pointerdown(event)
    gesture?.undo()
    gesture = new Gesture(plot, event)
  })
  for (const type of ["pointermove", "pointerup", "pointercancel"]) {
    on(type, (event) => { if (gesture?.pointers.has(event.pointerId)) gesture[type](event) })
  }
  on("pointerout", (event, plot) => {
    if (event.pointerType !== "touch") return
    event.stopPropagation() // the tooltip stays until the next touch
    const leave = () => plot.canvas_view.ui_event_bus.on_leave({...place(plot, event), type: "leave"})
    addEventListener("pointerdown", leave, {once: true, capture: true})
  })
  on("dblclick", (event, plot) => plot.canvas_view.ui_event_bus.on_doubletap({...place(plot, event), type: "double_tap"}))
}
