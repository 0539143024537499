// Markers that move over a plot in step with the table's animation. They are elements, so no frame repaints a plot.
// <i data-clock="orbit" data-source="…"> goes to the source's last row (x, y) before the clock's time t. With data-curve,
// which names a column, it glides along that curve against t instead.

function placeMarker(marker, time) {
  const piece = pieceOf(marker)
  const [plot] = piece.plots
  const {t, x, y, [marker.dataset.curve]: curve} = piece.named(marker.dataset.source)?.data ?? {}
  const isOn = plot && time != null && t?.length > 1 && (curve ? time <= t[t.length - 1] : time >= t[0])
  const style = (values) => Object.entries(values).forEach(([name, value]) => {
    if (marker.style[name] !== value) marker.style[name] = value
  })
  if (!isOn) return style({visibility: "hidden"})
  const now = Math.max(time, t[0])
  const next = firstAfter(t, now)
  const row = t[next] <= now ? next : next - 1
  const share = (now - t[next - 1]) / (t[next] - t[next - 1])
  const point = curve ? [now, curve[next - 1] * (curve[next] / curve[next - 1]) ** share] : [x[row], y[row]]
  const {x_scale, y_scale, bbox} = plot.frame
  const pixels = [x_scale.compute(point[0]), y_scale.compute(point[1])]
  const inside = [Math.min(Math.max(pixels[0], bbox.left), bbox.right), Math.min(Math.max(pixels[1], bbox.top), bbox.bottom)]
  style({
    visibility: inside.some(Number.isNaN) ? "hidden" : "visible",
    translate: inside.map((pixel) => `${Math.round(pixel)}px`).join(" "),
    opacity: String(inside) === String(pixels) ? "1" : "0.45", // at the edge, it only points the way
  })
}

function followClocks({root, signal}) {
  const times = {}
  const place = (clock) => {
    for (const marker of root.querySelectorAll(`[data-clock=${clock}]`)) {
      placeMarker(marker, times[`${clock} ${marker.closest(".looks").dataset.state}`])
    }
  }
  addEventListener("mushrooms-clock", ({detail: {state, clock, time}}) => {
    if (times[`${clock} ${state}`] === time) return
    times[`${clock} ${state}`] = time
    place(clock)
  }, {signal})
  root.addEventListener("painted", () => ["orbit", "ensemble"].forEach(place), {capture: true})
}
