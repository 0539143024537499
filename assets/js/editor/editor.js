// The editor. It draws each edit at once and tells the server, whose answer says whether the drawing is a table.

const ADVICE = {
  pointer: "Drag a corner, bend a wall by its diamond, or pull a new corner out of a wall. Click a part for more.",
  keys: "Tab chooses a part, the arrows move it, with Shift finely, and Escape lets go. O adds a disc, and B a box.",
}
const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1]}
const ALIASES = {Backspace: "Delete", "=": "+", "−": "-", o: "disc", b: "box", g: "snap", f: "fit"}
const SNAP_PIXELS = {mouse: 7, finger: 10}

function element(parent, tag, values) {
  return parent.appendChild(Object.assign(document.createElement(tag), values))
}

class Editor {
  frame = new Frame()
  snaps = true
  orbit = []
  name = Math.random().toString(36).slice(2)
  count = 0

  constructor(root, send) {
    Object.assign(this, {root, send})
    this.svg = document.createElementNS("http://www.w3.org/2000/svg", "svg")
    const attributes = {tabindex: 0, role: "application", "aria-label": `The table's outline. ${ADVICE.keys}`}
    for (const [name, value] of Object.entries(attributes)) this.svg.setAttribute(name, value)
    this.bubble = Object.assign(document.createElement("p"), {className: "bubble", hidden: true})
    this.words = document.createElement("p")
    this.words.setAttribute("role", "status")
    this.buttons = Object.assign(document.createElement("div"), {className: "row wrap"})
  }

  newId() {
    return `${this.name}${++this.count}`
  }

  get box() {
    return boxOf(this.drawing.loops.flatMap(pointsOf))
  }

  magnet(isFree = false, hand = "mouse") {
    const {step, scale} = this.frame
    return this.snaps === isFree ? {step: 10 ** Math.floor(Math.log10(1 / scale)), reach: 0} : {step, reach: SNAP_PIXELS[hand] / scale}
  }

  // The server's drawing is older than an edit that it has not answered yet, and must not undo that.
  heed() {
    const given = this.root.querySelector(".editor")?.dataset
    if (!given?.drawing) return
    const [sheet, advice] = [".sheet", ".advice"].map((name) => this.root.querySelector(name))
    if (this.svg.parentNode !== sheet) sheet.append(this.svg, this.bubble)
    if (this.words.parentNode !== advice) advice.append(this.words, this.buttons)
    const {loops, text, holes, fault} = JSON.parse(given.drawing)
    this.orbit = JSON.parse(given.orbit || "[]")
    if (given.answered === this.awaited) this.awaited = null
    this.fault = fault
    this.tell()
    if (!this.awaited && !this.isDragging) {
      const moved = window.mushroomsStage.holesMovedBy(this.slider)
      this.adopt({text, holes: moved ?? holes, loops: loops.map((loop) => loop.map(([x, y, turn, ...skew]) => ({at: [x, y], turn, skew})))})
    }
    this.show()
  }

  // The server's drawing may be typed, undone or another table altogether. If it is ours, ours has more digits.
  adopt(drawing) {
    const [old, before] = [this.drawing, this.drawing && this.box]
    const isAkin = String(drawing.loops.map((loop) => loop.length)) === String(old?.loops.map((loop) => loop.length))
    this.drawing = isAkin && drawing.text === old.text ? {...drawing, loops: old.loops} : drawing
    if (!isAkin) this.chosen = this.hovered = null
    const {box} = this
    const isNear = before && apart(box.low, before.low) + apart(box.high, before.high) < norm(box.sides) / 8
    if (isNear) this.frame.follow(box)
    else this.frame.fit(box)
  }

  // An edit that leaves the walls alone leaves their text as it was typed.
  edit([{loops, holes, text}, chosen], gesture = this.newId()) {
    const drawing = {loops, holes, text: text ?? pathText(loops)}
    if (drawing.text !== this.drawing.text || String(holes) !== String(this.drawing.holes)) {
      if (this.untold?.gesture !== gesture) this.tell(true)
      this.untold = {gesture, text: drawing.text, holes}
    }
    Object.assign(this, {drawing, chosen, hovered: null})
    this.tell(!this.isDragging)
    if (!this.isDragging) this.frame.follow(this.box)
    this.show()
  }

  // During a drag one edit travels at a time, so that they never queue up on a slow server.
  tell(isUrgent = false) {
    if (!this.untold || (this.awaited && !isUrgent)) return
    this.send("edit", JSON.stringify({...this.untold, id: (this.awaited = this.newId())}))
    this.untold = null
  }

  rest() {
    this.isDragging = false
    this.tell(true)
    this.frame.follow(this.box)
    this.heed()
  }

  hover(part) {
    this.svg.style.cursor = !part ? "" : part.isBody ? "copy" : "move"
    if (isSame(part, this.hovered) || !(part || this.hovered)) return
    this.hovered = part
    this.show()
  }

  get actions() {
    return this.chosen ? PARTS[this.chosen.kind].actions(this.drawing, this.chosen, this.magnet()).filter(Boolean) : []
  }

  // Does what a key or a button stands for, and says whether that is anything.
  act(name) {
    const {frame, drawing} = this
    const zoom = (factor) => () => frame.pin(frame.centre, scaled(frame.size, 0.5), frame.scale * factor)
    const add = () => this.edit([withObstacle(drawing, name, frame.step), {kind: "obstacle", loop: drawing.loops.length}])
    const action = this.actions.find(([, key]) => key === name)
    const tools = new Map(Object.entries({
      disc: add, box: add, fit: () => frame.fit(this.box), snap: () => { this.snaps = !this.snaps },
      "zoom-in": zoom(1.6), "+": zoom(1.6), "zoom-out": zoom(1 / 1.6), "-": zoom(1 / 1.6),
    }))
    if (action) this.edit(action[2]())
    else tools.get(name)?.()
    this.show()
    return Boolean(action) || tools.has(name)
  }

  choose(handle) {
    this.chosen = handle
    const isOut = handle?.pixel.some((value, axis) => value < 0 || value > this.frame.size[axis])
    if (isOut) this.frame.centre = this.frame.point(handle.pixel)
    this.show()
  }

  // Whether the key was ours. With nothing chosen, and past the last part, Tab leaves the sheet.
  key({key, shiftKey}) {
    const {chosen, handles} = this
    const [way, step] = [ARROWS[key], this.frame.step / (shiftKey ? 10 : 1)]
    if (way && chosen) {
      // Nudges of one part are undone together.
      this.nudges = isSame(chosen, this.nudges?.part) && this.nudges.drawing.text === this.drawing.text ? this.nudges : {gesture: this.newId()}
      this.edit(PARTS[chosen.kind].nudge(this.drawing, chosen, way, step), this.nudges.gesture)
      Object.assign(this.nudges, {part: this.chosen, drawing: this.drawing})
    } else if (way) this.choose(handles[0])
    else if (key === "Tab" && chosen) this.choose(handles[handles.findIndex((each) => isSame(each, chosen)) + (shiftKey ? -1 : 1)])
    else if (key === "Escape" && chosen) this.choose(null)
    else {
      const name = key.length === 1 ? key.toLowerCase() : key
      const index = handles.findIndex((each) => isSame(each, chosen))
      const isOurs = this.act(ALIASES[name] ?? name)
      if (isOurs && chosen && !this.chosen) this.choose(this.handles[Math.min(index, this.handles.length - 1)])
      return isOurs
    }
    return key !== "Tab" || Boolean(this.chosen)
  }

  show() {
    if (!this.drawing) return
    this.handles = handlesOf(this.drawing, this.frame)
    const current = (part) => {
      const handle = this.handles.find((each) => isSame(each, part))
      return handle && {...part, ...handle}
    }
    Object.assign(this, {chosen: current(this.chosen), hovered: current(this.hovered)})
    this.svg.innerHTML = pictureMarkup(this)
    this.root.querySelector("[data-do=snap]")?.setAttribute("aria-pressed", this.snaps)
    this.showFault()
    this.showAdvice()
  }

  showFault() {
    const {bubble, fault, frame} = this
    bubble.hidden = !fault
    if (!fault) return
    bubble.textContent = fault.message
    const [x, y] = fault.point ? frame.pixel(fault.point) : [frame.size[0] / 2, 30]
    const [width, height] = [bubble.offsetWidth, bubble.offsetHeight]
    const top = y + 24 + height < frame.size[1] ? y + 20 : y - 20 - height
    bubble.style.translate = `${clamp(x - width / 2, 4, frame.size[0] - width - 4)}px ${clamp(top, 4, frame.size[1] - height - 4)}px`
  }

  showAdvice() {
    const {chosen, words, buttons, actions} = this
    const byKeys = this.svg.matches(":focus-visible")
    const text = chosen ? PARTS[chosen.kind].words(this.drawing, chosen) : ADVICE[byKeys ? "keys" : "pointer"]
    if (words.textContent !== text) words.textContent = text
    words.className = chosen ? "named" : ""
    // A button that was replaced under a finger would lose its click.
    if (this.offered === (this.offered = `${byKeys} ${actions.map(([label]) => label)}`)) return
    buttons.replaceChildren()
    for (const [label, key] of actions) {
      const button = element(buttons, "button", {textContent: label})
      button.dataset.do = key
      if (byKeys) element(button, "kbd", {textContent: key.length === 1 ? key.toUpperCase() : key})
    }
  }
}

export function start({root, screen, signal, send}) {
  const editor = new Editor(root, send)
  const {svg, frame} = editor
  const resizing = new ResizeObserver(([{contentRect: {width, height}}]) => {
    if (!width || !height) return
    frame.size = [width, height]
    if (!frame.isChosen && !editor.isDragging) frame.fit(editor.box)
    editor.show()
  })
  resizing.observe(svg)
  signal.addEventListener("abort", () => resizing.disconnect())
  root.addEventListener("painted", () => editor.heed())
  screen.root.addEventListener("slid", ({detail: slider}) => Object.assign(editor, {slider}).heed(), {signal})
  root.addEventListener("click", (event) => {
    const button = event.target.closest("[data-do]")
    if (!button) return
    editor.act(button.dataset.do)
    if (!button.isConnected) svg.focus()
  })
  readPointers(editor, signal)
  svg.addEventListener("focus", () => { if (svg.matches(":focus-visible")) editor.choose(editor.chosen ?? editor.handles[0]) })
  svg.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || editor.isDragging || !editor.key(event)) return
    event.preventDefault()
    event.stopPropagation()
  })
  editor.heed()
}
