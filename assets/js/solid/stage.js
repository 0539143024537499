// Turning the solid, by mouse, finger or keys.

const TURN = {pixel: 0.01, key: Math.PI / 24} // radians
const STEPS = {ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}
const ZOOM_KEYS = {"+": 1.25, "=": 1.25, "-": 0.8, "−": 0.8}

class SolidStage extends Stage {
  pose = {...HOME}
  pointers = new Map()

  constructor(piece) {
    const label = "The solid. The arrows turn it, plus and minus zoom, and Home puts it back."
    super(piece, label, ["pointerdown", "pointermove", "lostpointercapture", "wheel", "keydown"])
    this.element.setAttribute("role", "application")
    this.element.tabIndex = 0
  }

  lens(width, height, moved) {
    const {values} = this.scene.body
    const solid = {...values, ...moved && {[moved[0]]: moved[1]}}
    return new Camera(this.pose, solid.base >= 2 * solid.rho ? solid : values, width, height)
  }

  stillLife() {
    const {camera, colors, weight, scene: {body, mupo}} = this
    return [
      glass(camera, colors.glass),
      holes(camera, this.movedHoles ?? body.holes, colors.hole, weight),
      this.stillTrack,
      edges(camera, colors.ink, weight),
      mupo ? mupoInPlane(camera, body.plane, mupo, colors.selected, weight) : "",
      compass(camera, colors.muted, weight),
    ].join("")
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
}

export function start(piece) {
  const stage = new SolidStage(piece)
  piece.root.addEventListener("click", (event) => {
    if (event.target.closest("[data-home]")) stage.goHome()
  })
  stage.heed()
}
