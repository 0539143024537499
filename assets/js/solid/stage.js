// Turning the solid, playing its orbit and saving the picture, all without the server.

const TURN = {pixel: 0.01, key: Math.PI / 24} // radians
const STEPS = {ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}
const ZOOM_KEYS = {"+": 1.25, "=": 1.25, "-": 0.8, "−": 0.8}
const SPEED = 1.3 // as on the flat table
const TRAIL_SECONDS = 2.5
const PNG_SCALE = 3

class Stage {
  pose = {...HOME}
  seconds = 0
  pointers = new Map()

  constructor(root) {
    this.root = root
    this.element = Object.assign(document.createElement("div"), {className: "stage", tabIndex: 0, role: "application"})
    this.element.ariaLabel = "The solid. The arrows turn it, plus and minus zoom, and Home puts it back."
    this.layers = [0, 1].map(() => this.element.appendChild(document.createElement("div")))
  }

  heed() {
    const slot = this.root.querySelector(".solid")
    if (!slot) return
    if (this.element.parentNode !== slot) slot.append(this.element)
    const {body, orbit, mupo} = slot.dataset
    if (orbit !== this.orbitText) [this.orbitText, this.seconds] = [orbit, 0]
    const scene = {...JSON.parse(body), orbit: JSON.parse(orbit), mupo: JSON.parse(mupo)}
    let time = 0
    scene.times = scene.orbit.map((point, index) => (time += Math.hypot(...point.map((x, axis) => x - (scene.orbit[index - 1] ?? point)[axis]))))
    this.scene = scene
    this.show()
  }

  show() {
    this.isStale = true
    this.request ??= requestAnimationFrame((now) => this.draw(now))
  }

  draw(now) {
    const {element, scene} = this
    this.request = null
    if (!scene || !element.clientWidth) return // until it has a size again
    if (this.isStale) {
      const style = getComputedStyle(element)
      const colors = Object.fromEntries(COLORS.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]))
      this.look = {colors, weight: element.closest(".present") ? 1.5 : 1}
      this.camera = new Camera(this.pose, scene.solid, element.clientWidth, element.clientHeight)
      this.still = stillLife(this.camera, scene, this.look)
      this.layers[0].innerHTML = framed(this.camera, this.still)
      this.isStale = false
    }
    const speed = SPEED * Math.sqrt(2 * Math.max(1 + scene.solid.length + scene.solid.depth, scene.solid.base))
    const isCalm = matchMedia("(prefers-reduced-motion)").matches
    this.seconds = isCalm ? TRAIL_SECONDS : this.seconds + Math.min(now - (this.last ?? now), 100) / 1000
    if (!isCalm && this.seconds > scene.times.at(-1) / speed + TRAIL_SECONDS) this.seconds = 0
    this.last = now
    this.moving = trail(this.camera, scene, this.seconds * speed, TRAIL_SECONDS * speed, this.look)
    this.layers[1].innerHTML = framed(this.camera, this.moving)
    if (!isCalm && this.moving) this.request = requestAnimationFrame((next) => this.draw(next))
  }

  turn(left, down) {
    this.pose.yaw += left
    this.pose.pitch = clamp(this.pose.pitch + down, -Math.PI / 2, Math.PI / 2)
    this.show()
  }

  zoom(factor) {
    this.pose.zoom = clamp(this.pose.zoom * factor, ...ZOOMS)
    this.show()
  }

  goHome() {
    this.pose = {...HOME}
    this.show()
  }

  pointerdown(event) {
    if (event.button) return
    this.element.setPointerCapture(event.pointerId)
    this.pointers.set(event.pointerId, event)
  }

  // One pointer turns it, and two zoom.
  pointermove(event) {
    const before = this.pointers.get(event.pointerId)
    if (!before) return
    this.pointers.set(event.pointerId, event)
    const other = [...this.pointers.values()].find((each) => each !== event)
    const gap = ({x, y}) => Math.max(Math.hypot(x - other.x, y - other.y), 1)
    if (other) this.zoom(gap(event) / gap(before))
    else this.turn(TURN.pixel * (before.x - event.x), TURN.pixel * (event.y - before.y))
  }

  lostpointercapture(event) {
    this.pointers.delete(event.pointerId)
  }

  wheel(event) {
    event.preventDefault()
    this.zoom(Math.exp(-clamp(event.deltaY * (event.deltaMode ? 30 : 1), -100, 100) / 500))
  }

  keydown(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return
    if (event.key in STEPS) this.turn(...STEPS[event.key].map((step) => step * TURN.key))
    else if (event.key in ZOOM_KEYS) this.zoom(ZOOM_KEYS[event.key])
    else if (event.key === "Home") this.goHome()
    else return
    event.preventDefault()
    event.stopPropagation() // or an arrow would also turn a lesson's page
  }

  async picture(format) {
    const {width, height} = this.camera
    const paper = tag("rect", {width, height, fill: this.look.colors.paper})
    const svg = framed(this.camera, paper + this.still + this.moving)
    if (format === "svg") return new Blob([svg], {type: "image/svg+xml"})
    const image = Object.assign(new Image(), {src: `data:image/svg+xml,${encodeURIComponent(svg)}`})
    await image.decode()
    const canvas = Object.assign(document.createElement("canvas"), {width: PNG_SCALE * width, height: PNG_SCALE * height})
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height)
    return new Promise((done) => canvas.toBlob(done))
  }
}

export function start({root, signal, save}) {
  const stage = new Stage(root)
  for (const type of ["pointerdown", "pointermove", "lostpointercapture", "wheel", "keydown"]) {
    stage.element.addEventListener(type, (event) => stage[type](event), {passive: false})
  }
  root.addEventListener("painted", () => stage.heed())
  root.addEventListener("click", async (event) => {
    const {format, home} = event.target.closest("button")?.dataset ?? {}
    if (home) stage.goHome()
    if (format && stage.camera) save(`solid.${format}`, await stage.picture(format))
  })
  const sizes = new ResizeObserver(() => stage.show())
  sizes.observe(stage.element)
  signal.addEventListener("abort", () => {
    sizes.disconnect()
    cancelAnimationFrame(stage.request)
  })
  stage.heed()
}
