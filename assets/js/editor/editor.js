// The script of the editor's view. It draws each edit at once and tells the server, whose answer says whether the drawing is a table.

import {clamp, create, holesMovedBy, targetOf} from "../shared.js"
import {isWithinCurve, simplified} from "./curving.js"
import {withFewerCorners, withObstacle} from "./edits.js"
import {PARTS} from "./parts.js"
import {Frame, handlesOf, isSame, pictureMarkup} from "./picture.js"
import {readPointers} from "./pointers.js"
import {apart, norm, scaled} from "./vectors.js"
import {boxOf, pathText, pointsOf, wallOf} from "./walls.js"
/** @import {Point} from "../numbers.js" */
/** @import {Piece} from "../piece.js" */
/** @import {Drawing, Hole} from "./edits.js" */
/** @import {Outcome, Part} from "./parts.js" */
/** @import {Handle} from "./picture.js" */

const ADVICE = {
  pointer: "Drag a corner, bend a wall by its diamond, or pull a new corner out of a wall. Click a part for more.",
  crowded: "This curve is made of many short ones. Simplify it to bend it as a whole, or zoom in to see their handles.",
  keys: "Tab chooses a part, the arrows move it, with Shift finely, and Escape lets go. O adds a disc, and B a box.",
}
/** @type {Record<string, Point>} */
const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1]}
/** @type {Record<string, string>} */
const ALIASES = {Backspace: "Delete", "=": "+", "−": "-", o: "disc", b: "box", g: "snap", f: "fit", m: "simplify"}
const MANY_JOINTS = 20 // within smooth curves
const SNAP_PIXELS = {mouse: 7, finger: 10}

/** @typedef {{message: string, point?: Point, is_drawn?: boolean}} Fault Why the server says that a drawing is no table. */

export class Editor {
  frame = new Frame()
  snaps = true
  /** @type {Point[]} */
  orbit = []
  /** @type {{areas: Point[][], orbits: Point[][]} | null} The selected family: the polygons that it covers, or some orbits. */
  band = null
  /** @type {Drawing | undefined} */
  drawing
  /** @type {Part | null} */
  chosen = null
  /** @type {Part | null} */
  hovered = null
  /** @type {HTMLInputElement | undefined} The page's slider that moved last. */
  slider
  /** @type {{gesture: string, text: string, holes: Hole[]} | null} The edit that waits to be sent. */
  untold = null
  /** @type {string | null} The id of the edit that the server has yet to answer. */
  awaited = null
  /** @type {{gesture: string, part: Part, text: string} | undefined} The latest move by an arrow key, and its result. */
  nudged
  /** @type {{of: Drawing["loops"], isWorthIt: boolean} | undefined} */
  simplifying
  name = Math.random().toString(36).slice(2)
  count = 0
  offered = "" // what the buttons of the advice were made for

  /** @param {HTMLElement} root @param {Piece["send"]} send */
  constructor(root, send) {
    this.root = root
    this.send = send
    this.svg = document.createElementNS("http://www.w3.org/2000/svg", "svg")
    const attributes = {tabindex: "0", role: "application", "aria-label": `The table's outline. ${ADVICE.keys}`}
    for (const [name, value] of Object.entries(attributes)) this.svg.setAttribute(name, value)
    this.bubble = create("p", {className: "bubble", hidden: true})
    this.words = document.createElement("p")
    this.words.setAttribute("role", "status")
    this.buttons = create("div", {className: "row wrap"})
  }

  newId() {
    return `${this.name}${++this.count}`
  }

  get box() {
    return boxOf(this.drawing.loops.flatMap(pointsOf))
  }

  // Whether it has enough short cubics to be worth simplifying.
  get isCrowded() {
    const {loops} = this.drawing
    if (this.simplifying?.of !== loops && !this.isDragging) {
      const joints = loops.flatMap((loop) => loop.filter((_, index) => isWithinCurve(loop, index))).length
      const saved = joints >= MANY_JOINTS ? loops.flat().length - loops.flatMap(simplified).length : 0
      this.simplifying = {of: loops, isWorthIt: saved > joints / 3}
    }
    return Boolean(this.simplifying?.isWorthIt)
  }

  // Alt inverts the setting for snapping. Without snapping, a point is only rounded to about a pixel.
  /** @param {boolean} isInverted @param {"mouse" | "finger"} hand */
  magnet(isInverted = false, hand = "mouse") {
    const {step, scale} = this.frame
    const snaps = isInverted ? !this.snaps : this.snaps
    return snaps ? {step, reach: SNAP_PIXELS[hand] / scale} : {step: 10 ** Math.floor(Math.log10(1 / scale)), reach: 0}
  }

  // Reads the server's latest HTML. Its drawing is ignored while an edit is unanswered, which it would undo.
  heed() {
    const given = this.root.querySelector(".editor")?.dataset
    if (!given?.drawing) return
    const [sheet, advice] = [".sheet", ".advice"].map((name) => this.root.querySelector(name))
    if (this.svg.parentNode !== sheet) sheet.append(this.svg, this.bubble)
    if (this.words.parentNode !== advice) advice.append(this.words, this.buttons)
    /** @type {{loops: number[][][], text: string, holes: Hole[], fault: Fault | null}} */
    const {loops, text, holes, fault} = JSON.parse(given.drawing)
    this.orbit = JSON.parse(given.orbit || "[]")
    this.band = JSON.parse(given.band || "null")
    if (given.answered === this.awaited) this.awaited = null
    this.fault = fault
    this.tell()
    if (!this.awaited && !this.isDragging) {
      const moved = holesMovedBy(this.slider)
      this.adopt({text, holes: moved ?? holes, loops: loops.map((loop) => loop.map(wallOf))})
    }
    this.show()
  }

  // Takes the server's drawing, which may have been typed or undone, or be another table altogether.
  // If its text is ours, we keep our loops, which have more digits.
  /** @param {Drawing} drawing */
  adopt(drawing) {
    const old = this.drawing
    const before = old && this.box
    const isAkin = String(drawing.loops.map((loop) => loop.length)) === String(old?.loops.map((loop) => loop.length))
    this.drawing = isAkin && drawing.text === old.text ? {...drawing, loops: old.loops} : drawing
    if (!isAkin) {
      this.chosen = null
      this.hovered = null
    }
    const {box} = this
    const isNear = before && apart(box.low, before.low) + apart(box.high, before.high) < norm(box.sides) / 8
    if (isNear) this.frame.follow(box)
    else this.frame.fit(box)
  }

  // Shows an edit and sends it. One that changes only holes keeps the walls' text as it was typed.
  /** @param {Outcome} outcome */
  edit([{loops, holes, text}, chosen], gesture = this.newId()) {
    const drawing = {loops, holes, text: text ?? pathText(loops)}
    if (drawing.text !== this.drawing.text || String(holes) !== String(this.drawing.holes)) {
      if (this.untold?.gesture !== gesture) this.tell(true)
      this.untold = {gesture, text: drawing.text, holes}
    }
    this.drawing = drawing
    this.chosen = chosen
    this.hovered = null
    this.tell(!this.isDragging)
    if (!this.isDragging) this.frame.follow(this.box)
    this.show()
  }

  // Sends the waiting edit. During a drag only one is under way at a time, so that they never queue up on a slow server.
  tell(isUrgent = false) {
    if (!this.untold || (this.awaited && !isUrgent)) return
    this.awaited = this.newId()
    this.send("edit", JSON.stringify({...this.untold, id: this.awaited}))
    this.untold = null
  }

  // Ends a drag.
  rest() {
    this.isDragging = false
    this.tell(true)
    this.frame.follow(this.box)
    this.heed()
  }

  /** @param {Part | null} part */
  hover(part) {
    this.svg.style.cursor = !part ? "" : part.isBody ? "copy" : "move"
    if (isSame(part, this.hovered) || !(part || this.hovered)) return
    this.hovered = part
    this.show()
  }

  get actions() {
    if (!this.chosen) return []
    return PARTS[this.chosen.kind].actions(this.drawing, this.chosen, this.magnet()).filter((each) => Array.isArray(each))
  }

  // Does what a key or a button stands for, and says whether that is anything.
  /** @param {string} name */
  act(name) {
    const {frame, drawing} = this
    /** @param {number} factor */
    const zoom = (factor) => () => frame.pin(frame.centre, scaled(frame.size, 0.5), frame.scale * factor)
    const add = () => this.edit([withObstacle(drawing, name, frame.step), {kind: "obstacle", loop: drawing.loops.length}])
    const action = this.actions.find(([, key]) => key === name)
    const tools = new Map(Object.entries({
      disc: add, box: add, fit: () => frame.fit(this.box), snap: () => { this.snaps = !this.snaps },
      simplify: () => this.isCrowded && this.edit([withFewerCorners(drawing), null]),
      "zoom-in": zoom(1.6), "+": zoom(1.6), "zoom-out": zoom(1 / 1.6), "-": zoom(1 / 1.6),
    }))
    if (action) this.edit(action[2]())
    else tools.get(name)?.()
    this.show()
    return Boolean(action) || tools.has(name)
  }

  /** @param {Handle | null} handle */
  choose(handle) {
    this.chosen = handle
    const isOut = handle?.pixel.some((value, axis) => value < 0 || value > this.frame.size[axis])
    if (isOut) this.frame.centre = this.frame.point(handle.pixel)
    this.show()
  }

  // Moves the chosen part by one step. Successive moves of one part are undone together.
  /** @param {Point} way @param {number} step */
  nudge(way, step) {
    const {chosen, drawing, nudged} = this
    const goesOn = isSame(chosen, nudged?.part) && nudged.text === drawing.text
    const gesture = goesOn ? nudged.gesture : this.newId()
    this.edit(PARTS[chosen.kind].nudge(drawing, chosen, way, step), gesture)
    this.nudged = {gesture, part: this.chosen, text: this.drawing.text}
  }

  // Acts on a key, and returns whether the editor has used it. With nothing chosen, and past the last part, Tab is not used.
  /** @param {KeyboardEvent} event */
  key({key, shiftKey}) {
    const {chosen, handles} = this
    const way = ARROWS[key]
    if (way && chosen) this.nudge(way, this.frame.step / (shiftKey ? 10 : 1))
    else if (way) this.choose(handles[0])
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
    this.handles = handlesOf(this.drawing, this.frame, this.chosen)
    /** @param {Part | null} part */
    const current = (part) => {
      const handle = this.handles.find((each) => isSame(each, part))
      return handle && {...part, ...handle}
    }
    this.chosen = current(this.chosen)
    this.hovered = current(this.hovered)
    this.svg.innerHTML = pictureMarkup(this)
    this.root.querySelector("[data-do=snap]")?.setAttribute("aria-pressed", String(this.snaps))
    this.root.querySelector("[data-do=simplify]")?.toggleAttribute("hidden", !this.isCrowded)
    this.showFault()
    this.showAdvice()
  }

  showFault() {
    const {bubble, fault, frame} = this
    bubble.hidden = !fault
    if (!fault) return
    bubble.textContent = fault.message
    const [x, y] = fault.point ? frame.pixel(fault.point) : [frame.size[0] / 2, 30]
    const {offsetWidth: width, offsetHeight: height} = bubble
    const top = y + 24 + height < frame.size[1] ? y + 20 : y - 20 - height
    bubble.style.translate = `${clamp(x - width / 2, 4, frame.size[0] - width - 4)}px ${clamp(top, 4, frame.size[1] - height - 4)}px`
  }

  showAdvice() {
    const {chosen, words, buttons, actions} = this
    const byKeys = this.svg.matches(":focus-visible")
    const text = chosen ? PARTS[chosen.kind].words(this.drawing, chosen) : ADVICE[byKeys ? "keys" : this.isCrowded ? "crowded" : "pointer"]
    if (words.textContent !== text) words.textContent = text
    words.className = chosen ? "named" : ""
    // The buttons are replaced only if they change, since one that is replaced under a finger loses its click.
    const offered = `${byKeys} ${actions.map(([label]) => label)}`
    if (offered === this.offered) return
    this.offered = offered
    buttons.replaceChildren()
    for (const [label, key] of actions) {
      const button = buttons.appendChild(create("button", {textContent: label}))
      button.dataset.do = key
      if (byKeys) button.append(create("kbd", {textContent: key.length === 1 ? key.toUpperCase() : key}))
    }
  }
}

/** @param {Piece} piece */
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
  screen.root.addEventListener("slid", ({detail: slider}) => {
    editor.slider = slider
    editor.heed()
  }, {signal})
  root.addEventListener("click", (event) => {
    const button = targetOf(event).closest("[data-do]")
    if (!button) return
    editor.act(button.dataset.do)
    if (!button.isConnected || button.hidden) svg.focus()
  })
  readPointers(editor, signal)
  svg.addEventListener("focus", () => {
    if (svg.matches(":focus-visible")) editor.choose(editor.handles.find((each) => isSame(each, editor.chosen)) ?? editor.handles[0])
  })
  svg.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || editor.isDragging || !editor.key(event)) return
    event.preventDefault()
    event.stopPropagation()
  })
  editor.heed()
}
