// A screen is a tree of pieces with its connection to the server. It fills a tab of its own, or a Panel component.

import {backupModelOf, backupOf, backupPieceOf, storeBackup} from "./backup.js"
import {fitViews} from "./board.js"
import {followClocks} from "./clocks.js"
import {handleKeysAndMenus, reportControls} from "./controls.js"
import {pieceOf, sleep} from "./dom.js"
import {offerExports} from "./export.js"
import {readGestures} from "./gestures.js"
import {showHints} from "./hints.js"
import {ANSWER_POLL_MS, newGesture, sendControl} from "./inputs.js"
import {onChange} from "./internals.js"
import {Piece} from "./piece.js"
import {reportSliders} from "./sliders.js"
import {takeFiles} from "./upload.js"
/** @import {Backup} from "./backup.js" */

/** @typedef {{piece: Piece, name: string, text: string, control?: HTMLElement, number?: number}} Input */

const ADDRESS_GAP_MS = 350 // Safari refuses more than 100 changes of address in 30 s

export class Screen {
  /** @type {Input[]} Until the screen is connected, these have not been sent either. */
  unanswered = []
  isConnected = false
  isLost = false

  /** @param {HTMLElement} root @param {AbortSignal} signal Ends all that the screen does. */
  constructor(root, signal) {
    this.root = root
    this.signal = signal
    this.top = new Piece(this, root.querySelector(":scope > .piece") ?? undefined)
    if (!root.firstElementChild) root.append(this.top.root)
    reportControls(this)
    reportSliders(this)
    takeFiles(this)
    handleKeysAndMenus(this)
    offerExports(this)
    readGestures(this)
    showHints(this)
    followClocks(this)
    fitViews(this)
    this.top.root.addEventListener("painted", () => this.lockWhileLost())
  }

  get link() {
    return this.root.querySelector("[data-link]")?.dataset.link
  }

  /** @param {Piece} piece @param {string} name @param {string} text @param {HTMLElement} [control] */
  send(piece, name, text, control) {
    /** @type {Input} */
    const input = {piece, name, text, control}
    if (this.isConnected) input.number = sendControl(piece.model, name, text, control?.gesture ?? newGesture())
    if (control) {
      control.isUnsent = !this.isConnected
      control.lastInput = input.number
    }
    if (this.isConnected && !backupPieceOf(this.top.model)) return // in a notebook, where nothing answers
    if (control?.matches("[type=range]") && this.unanswered.at(-1)?.control === control) this.unanswered.pop()
    this.unanswered.push(input)
  }

  async caughtUp() {
    while (this.unanswered.length && this.isConnected && !this.isLost && !this.signal.aborted) await sleep(ANSWER_POLL_MS)
  }

  // Starts to follow the server's model, and sends the inputs that have waited for that.
  /** @param {PieceModel} model @param {Backup["inputs"]} [missed] The inputs that an earlier session did not answer. */
  connect(model, missed = []) {
    const waiting = this.unanswered
    this.unanswered = []
    this.isConnected = true
    this.top.bind(model)
    const backup = backupModelOf(model)
    if (backup) onChange(backup, "answered", () => {
      this.unanswered = this.unanswered.filter(({number}) => number > backup.answered)
    })
    for (const {component, name, text} of missed) {
      const looks = this.root.querySelector(`[data-component="${component}"]`)
      if (looks) pieceOf(looks).send(name, text)
    }
    for (const {piece, name, text, control} of waiting) piece.send(name, text, control)
    this.root.classList.add("connected")
  }

  ping() {
    sendControl(backupPieceOf(this.top.model), "ping", "")
  }

  /** @param {boolean} isLost */
  showLost(isLost) {
    this.isLost = isLost
    this.root.classList.toggle("disconnected", isLost)
    this.lockWhileLost()
    if (!isLost) this.root.dispatchEvent(new Event("revived"))
  }

  // Disables the page while there is no server, except for the menu that copies the link.
  lockWhileLost() {
    for (const part of this.top.own(".body, .masthead > nav, .masthead > button")) part.inert = this.isLost
  }

  // For a page that has the tab to itself: keeps the state in the address, and tells the server when the tab is hidden.
  takeOverTab() {
    const {root, top, signal} = this
    /** @type {number | null} */
    let timer = null
    top.root.addEventListener("painted", () => {
      timer ??= setTimeout(() => {
        timer = null
        const {link} = this
        if (link && link !== location.search && !signal.aborted) history.replaceState(null, "", link)
      }, ADDRESS_GAP_MS)
    })
    const reportVisibility = () => top.send("visible", String(Number(!document.hidden)))
    document.addEventListener("visibilitychange", reportVisibility, {signal})
    root.addEventListener("plotted", reportVisibility, {once: true})
    if (document.hidden) reportVisibility()
    addEventListener("pagehide", () => { if (this.isConnected) storeBackup(backupOf(this)) }, {signal})
  }
}
