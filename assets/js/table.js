// A table in the plane. A drag inside it launches an orbit.

const [TABLE_MARGIN, LEAST_HOLE] = [10, 4] // pixels
const ARC_POINTS = 48
const ENSEMBLE_FRAMES_A_SECOND = 24

class FlatCamera extends Stage.Camera {
  constructor(points, width, height) {
    super()
    const spans = [0, 1].map((axis) => points.reduce(([low, high], point) =>
      point ? [Math.min(low, point[axis]), Math.max(high, point[axis])] : [low, high], [Infinity, -Infinity]))
    const scale = Math.min(...[width, height].map((room, axis) => (room - 2 * TABLE_MARGIN) / (spans[axis][1] - spans[axis][0])))
    Object.assign(this, {width, height, scale: Math.max(scale, 0), middle: spans.map(([low, high]) => (low + high) / 2)})
  }

  place([x, y]) {
    return [this.width / 2 + this.scale * (x - this.middle[0]), this.height / 2 - this.scale * (y - this.middle[1])]
  }

  pointAt(x, y) {
    return [this.middle[0] + (x - this.width / 2) / this.scale, this.middle[1] - (y - this.height / 2) / this.scale]
  }
}

// The walls and holes between two of a slider's keyframes, which explorer/drawing/keyframes.py describes.
function inBetween(keyframes, value) {
  const values = keyframes.map(([each]) => each)
  const index = firstAfter(values, value)
  const share = Math.min(Math.max((value - values[index - 1]) / (values[index] - values[index - 1]), 0), 1)
  const mixed = (a, b) => a.map((item, i) => Array.isArray(item) ? mixed(item, b[i]) : item + share * (b[i] - item))
  const [, loops, holes] = mixed(keyframes[index - 1], keyframes[index])
  const points = ([x, y, outX, outY, aheadX, aheadY, sweep]) => sweep === undefined ? [[x, y]]
    : Array.from({length: ARC_POINTS}, (_, step) => {
      const [cos, sin] = [Math.cos(sweep * step / ARC_POINTS) - 1, Math.sin(sweep * step / ARC_POINTS)]
      return [x + outX * cos + aheadX * sin, y + outY * cos + aheadY * sin]
    })
  return {walls: loops.flatMap((loop) => [...loop.flatMap(points), loop[0].slice(0, 2), null]), holes: holes.flatMap((hole) => [...hole, null])}
}

// A hole's line on its wall, which is given as rows [length so far, x, y].
function holeOn(wall, [start, end]) {
  const lengths = wall.map(([length]) => length)
  const at = (length) => {
    const index = firstAfter(lengths, length)
    return between(wall[index - 1], wall[index], Math.min((length - lengths[index - 1]) / (lengths[index] - lengths[index - 1] || 1), 1))
  }
  const rows = [at(start), ...wall.filter(([length]) => start < length && length < end), at(end)]
  // Two rows of one length are the end of one loop and the start of the next.
  return rows.flatMap(([length, ...point], index) => length === rows[index - 1]?.[0] ? [null, point] : [point])
}

class FlatStage extends Stage {
  constructor(piece) {
    super(piece, "The table", ["pointerdown", "pointermove", "pointerup", "pointercancel"])
  }

  lens(width, height, moved) {
    const keyframes = moved && this.scene.keyframes?.[moved[0]]
    this.body = {...this.scene.body, ...keyframes && inBetween(keyframes, moved[1])}
    this.body.holes = this.movedHoles?.flatMap((hole) => [...holeOn(this.body.hole_wall, hole), null]) ?? this.body.holes
    return new FlatCamera([...this.body.walls, ...this.body.twin], width, height)
  }

  stillLife() {
    const {camera, colors, weight, body, scene: {orbit, mupo}} = this
    const line = (name, points, color, width, more) => stroked(camera.path(points), colors[color], width * weight, 1, {class: name, ...more})
    const ring = ([cx, cy]) => tag("circle", {cx, cy, r: 3.5 * weight, fill: colors.paper, stroke: colors.ink, "stroke-width": 1.5})
    return [
      filled(camera.path(body.walls), colors.table, 1),
      line("borders", body.borders, "muted", 1, {"stroke-dasharray": "6 6"}),
      this.stillTrack,
      line("caustic", orbit?.caustic ?? [], "ink", 1.5, {"stroke-dasharray": "1 5"}),
      line("mupo", mupo ?? [], "selected", 1.3),
      line("walls", [...body.walls, null, ...body.twin], "ink", 2),
      line("slit", body.slit, "muted", 3),
      ...body.foci.map((focus) => ring(camera.place(focus))),
      line("holes", body.holes, "hole", 6, {"stroke-linecap": "butt"}),
      ...this.tinyHoles.map((point) => stroked(camera.dot(point), colors.hole, 7 * weight, 1)),
    ].join("")
  }

  // A point of each hole that is too short to see as a line.
  get tinyHoles() {
    const lines = [[]]
    for (const point of this.body.holes) point ? lines.at(-1).push(point) : lines.push([])
    const isNear = ([x0, y0]) => ([x, y]) => Math.hypot(x - x0, y - y0) * this.camera.scale < LEAST_HOLE
    return lines.filter((points) => points.length && points.every(isNear(points[0]))).map(([first]) => first)
  }

  play(step) {
    const {camera, colors, weight, aim} = this
    return [...this.ensemble(step), ...super.play(step), ...aim ? [[camera.path(aim.points), colors.orbit, 2.5 * weight, 1]] : []]
  }

  ensemble(step) {
    const {camera, colors, weight} = this
    const film = this.piece.named("ensemble")?.data
    this.filmSeconds = film === this.film ? this.filmSeconds + step : 0
    this.film = film
    if (!film?.t.length) {
      this.tell("ensemble", null)
      return []
    }
    const frame = Math.min(Math.floor(this.filmSeconds * ENSEMBLE_FRAMES_A_SECOND), film.t.length - 1)
    const [time, xs, ys] = [film.t[frame], film.x[frame], film.y[frame]]
    this.goesOn ||= frame < film.t.length - 1
    this.tell("ensemble", time)
    this.say(`t = ${time < 100 ? time.toFixed(1) : Math.round(time)}: ${xs.length} of ${film.x[0].length} left`)
    return Array.from(xs, (x, index) => [camera.dot([x, ys[index]]), colors.simulation, 3 * weight, 1])
  }

  pointAt({x, y}) {
    const {left, top} = this.element.getBoundingClientRect()
    return this.camera.pointAt(x - left, y - top)
  }

  // A second finger calls the launch off.
  pointerdown(event) {
    if (event.button || !this.camera) return
    this.element.setPointerCapture(event.pointerId)
    this.aim = event.isPrimary ? {down: event, points: [this.pointAt(event)]} : null
    this.show()
  }

  pointermove(event) {
    if (!this.aim) return
    this.aim.points[1] = this.pointAt(event)
    this.show()
  }

  pointerup(event) {
    const {down, points: [from] = []} = this.aim ?? {}
    if (down && Math.hypot(event.x - down.x, event.y - down.y) > tapPixels(event)) {
      this.piece.send("launch", [...from, ...this.pointAt(event).map((end, axis) => end - from[axis])].join())
    }
    this.pointercancel()
  }

  pointercancel() {
    this.aim = null
    this.show()
  }
}
