// Animations run in the browser, on sources that are never sent to the server.

const ORBIT_SPEED = 1.3 // of the table's scale, a second
const TRAIL_SECONDS = 3
const TRAIL_PIECES = 60
const ENSEMBLE_FRAMES_A_SECOND = 24

// Calls step(seconds) on every frame after each change of the source, until it returns false.
function playOnChange(source, signal, step) {
  let request
  const play = () => {
    cancelAnimationFrame(request)
    let seconds = 0
    let last = null
    const frame = (now) => {
      seconds += Math.min(now - (last ?? now), 100) / 1000
      last = now
      if (step(seconds)) request = requestAnimationFrame(frame)
    }
    request = requestAnimationFrame(frame)
  }
  source.properties.data.change.connect(play)
  signal.addEventListener("abort", () => {
    cancelAnimationFrame(request)
    source.properties.data.change.disconnect(play)
  })
  play()
}

function firstAfter(times, time) {
  let [low, high] = [1, times.length - 1]
  while (low < high) {
    const middle = (low + high) >> 1
    if (times[middle] > time) high = middle
    else low = middle + 1
  }
  return low
}

function addTrail(t, x, y, now, span, trail, head) {
  const at = (time, i) => {
    const share = t[i] > t[i - 1] ? (time - t[i - 1]) / (t[i] - t[i - 1]) : 0
    return [x[i - 1] + share * (x[i] - x[i - 1]), y[i - 1] + share * (y[i] - y[i - 1])]
  }
  const end = Math.min(now, t[t.length - 1])
  let time = Math.max(0, now - span)
  for (let count = 0; time < end && count < 2000; count++) {
    const i = firstAfter(t, time)
    const next = Math.min(t[i], time + span / TRAIL_PIECES, end)
    const [[x0, y0], [x1, y1]] = [at(time, i), at(next, i)]
    for (const [name, value] of Object.entries({x0, y0, x1, y1, alpha: 1 - (now - time) / span})) trail[name].push(value)
    time = next
  }
  const [headX, headY] = at(end, firstAfter(t, end))
  head.x.push(headX)
  head.y.push(headY)
}

function animateOrbit({named, signal}) {
  const [orbit, trailSource, headSource] = ["orbit", "orbit-trail", "orbit-head"].map(named)
  playOnChange(orbit, signal, (seconds) => {
    const {t, x, y, twin_x, twin_y, scale} = orbit.data
    const trail = {x0: [], y0: [], x1: [], y1: [], alpha: []}
    const head = {x: [], y: []}
    const speed = ORBIT_SPEED * (scale[0] ?? 0)
    const still = matchMedia("(prefers-reduced-motion)").matches
    const now = still ? Math.min(t[t.length - 1], TRAIL_SECONDS * speed) : seconds * speed
    if (t.length > 1) {
      addTrail(t, x, y, now, TRAIL_SECONDS * speed, trail, head)
      addTrail(t, twin_x, twin_y, now, TRAIL_SECONDS * speed, trail, head)
    }
    trailSource.data = trail
    headSource.data = head
    return !still && now < t[t.length - 1] + TRAIL_SECONDS * speed
  })
}

function animateEnsemble({named, signal}) {
  const [frames, dots, clock] = ["ensemble", "ensemble-dots", "ensemble-clock"].map(named)
  playOnChange(frames, signal, (seconds) => {
    const {t, x, y} = frames.data
    const k = Math.min(Math.floor(seconds * ENSEMBLE_FRAMES_A_SECOND), t.length - 1)
    if (k < 0 || dots.data.x !== x[k]) {
      dots.data = k < 0 ? {x: [], y: []} : {x: x[k], y: y[k]}
      const time = t[k] < 100 ? t[k].toFixed(1) : Math.round(t[k])
      clock.setv({text: k < 0 ? "" : `t = ${time}\n${x[k].length} of ${x[0].length} left`}, {sync: false})
      dispatchEvent(new CustomEvent("ensemble-time", {detail: t[k]}))
    }
    return k < t.length - 1
  })
}

// Moves a marker along the simulated curve, at the time that the ensemble has reached.
function followEnsemble({named, signal}) {
  const [curve, marker] = ["survival-points", "survival-marker"].map(named)
  let time
  const place = () => {
    const {t, p} = curve.data
    if (!(t.length > 1 && (time ?? Infinity) <= t[t.length - 1])) {
      if (marker.data.t.length) marker.data = {t: [], p: []}
      return
    }
    const shown = Math.max(time, t[0])
    const i = firstAfter(t, shown)
    const share = (shown - t[i - 1]) / (t[i] - t[i - 1])
    marker.data = {t: [shown], p: [p[i - 1] * (p[i] / p[i - 1]) ** share]}
  }
  addEventListener("ensemble-time", (event) => { time = event.detail; place() }, {signal})
  curve.properties.data.change.connect(place)
  signal.addEventListener("abort", () => curve.properties.data.change.disconnect(place))
}
