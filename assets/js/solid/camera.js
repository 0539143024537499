// A parallel projection in which z stays upright, and what of the solid it can see.

const {Stage, tag, filled, stroked, between} = window.mushroomsStage
const HOME = {yaw: -1, pitch: 0.33, zoom: 1}
const ZOOMS = [0.5, 200]
const MARGIN = 12 // pixels
const SKIN = 1 - 1e-4 // the solid hides only what is behind this much of it, and so not its own surface

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
const clamp = (value, low, high) => Math.min(Math.max(value, low), high)
const along = (count, at) => Array.from({length: count + 1}, (_, index) => at(index / count))

class Camera extends Stage.Camera {
  constructor({yaw, pitch, zoom}, solid, width, height) {
    super()
    const [cos, sin, level, tilt] = [Math.cos(yaw), Math.sin(yaw), Math.cos(pitch), Math.sin(pitch)]
    Object.assign(this, {solid, width, height, level, tilt})
    this.right = [-sin, cos, 0]
    this.up = [-tilt * cos, -tilt * sin, level]
    this.toward = [level * cos, level * sin, tilt]
    // The size depends on no yaw, and shrinks only for a pitch that needs more room than the usual one.
    const corner = solid.base / Math.SQRT2
    const span = (angle) => {
      const [across, rise] = [corner * Math.abs(Math.sin(angle)), Math.cos(angle)]
      const low = Math.min(-(solid.length + solid.depth) * rise - across, -Math.abs(Math.sin(angle)))
      return [low, Math.max(1, across - solid.length * rise)]
    }
    const [[low, high], usual] = [span(pitch), span(HOME.pitch)]
    const tallest = Math.max(high - low, usual[1] - usual[0])
    this.scale = zoom * Math.max(Math.min((width / 2 - MARGIN) / Math.max(1, corner), (height - 2 * MARGIN) / tallest), 0)
    this.middle = (low + high) / 2 / Math.max(zoom, 1) ** 2 // so that a zoom closes in on the hat
  }

  place(point) {
    return [this.width / 2 + this.scale * dot(point, this.right), this.height / 2 - this.scale * (dot(point, this.up) - this.middle)]
  }

  // Whether the line from a point to the viewer goes through the dome, the stem or the box. This runs thousands of times
  // a frame, so it narrows one span of that line and makes no arrays.
  hides([x, y, z]) {
    const [{rho, length, base, depth}, [dx, dy, dz]] = [this.solid, this.toward]
    return this.slab(z - 1, dz, 1, true) && this.round(1, x, y, z, dz)
      || this.slab(z + length / 2, dz, length / 2, true) && this.round(rho, x, y, 0, 0)
      || this.slab(z + length + depth / 2, dz, depth / 2, true) && this.slab(x, dx, base / 2) && this.slab(y, dy, base / 2)
  }

  slab(from, way, half, isFirst) {
    if (isFirst) this.near = 0, this.far = Infinity
    const end = way < 0 ? -SKIN * half : SKIN * half
    return this.narrow((-end - from) / way, (end - from) / way)
  }

  round(radius, x, y, z, dz) {
    const [dx, dy] = this.toward
    const a = dx * dx + dy * dy + dz * dz, b = x * dx + y * dy + z * dz
    const root = Math.sqrt(b * b - a * (x * x + y * y + z * z - (SKIN * radius) ** 2))
    return this.narrow((-b - root) / a, (root - b) / a)
  }

  narrow(near, far) {
    return (this.near = Math.max(this.near, near)) < (this.far = Math.min(this.far, far))
  }

  // The path data of those parts of some lines that are in sight.
  seen(lines) {
    return lines.flatMap((line) => {
      const points = line.length > 2 ? line : along(96, (share) => between(...line, share))
      const runs = [[]]
      for (const point of points) {
        if (!this.hides(point)) runs.at(-1).push(point)
        else if (runs.at(-1).length) runs.push([])
      }
      return runs.filter((run) => run.length > 1).map((run) => this.path(line.length > 2 ? run : [run[0], run.at(-1)]))
    }).join("")
  }
}
