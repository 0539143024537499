// Sends what the user does to a named control to the server, and presses buttons for their keyboard shortcuts.

import {isShown, onControl, pieceOf, targetOf} from "./dom.js"
import {openAsSvg} from "./upload.js"
/** @import {Screen} from "./screen.js" */

const TEXT_FIELDS = "[type=text], textarea"

/** @type {(control: HTMLInputElement, text: string) => void} */
const sendFrom = (control, text) => pieceOf(control).send(control.name, text, control)

/** @param {HTMLInputElement} input */
function commit(input) {
  input.typing = false
  const piece = pieceOf(input)
  if (input.localName === "textarea" && openAsSvg(piece.screen.root, input.value)) return piece.paint()
  sendFrom(input, input.type === "checkbox" ? String(Number(input.checked)) : input.value)
}

/** @param {Screen} screen */
export function reportControls({root}) {
  onControl(root, "input", TEXT_FIELDS, (field) => { field.typing = true })
  onControl(root, "input", "textarea", (field, event) => {
    if (event instanceof InputEvent && event.inputType === "insertFromPaste") commit(field)
  })
  onControl(root, "focusout", TEXT_FIELDS, (field) => { if (field.typing && field.isConnected) commit(field) })
  onControl(root, "keydown", TEXT_FIELDS, (field, event) => {
    if (event.key !== "Enter" || (event.shiftKey && field.localName === "textarea")) return
    event.preventDefault()
    commit(field)
  })
  onControl(root, "change", "[type=checkbox], [type=radio], select", commit)
  // A button that removes its row must not pass the second half of a double click to the next row's.
  onControl(root, "click", "button", (button, {detail}) => {
    if (detail < 2 || !("once" in button.dataset)) sendFrom(button, button.value)
  })
}

/** @param {Screen} screen */
export function handleKeysAndMenus({root, signal}) {
  /** @param {EventTarget[]} except */
  const closeMenus = (except) => {
    for (const menu of root.querySelectorAll("details.menu[open]")) if (!except.includes(menu)) menu.removeAttribute("open")
  }
  addEventListener("click", (event) => {
    const path = event.composedPath()
    closeMenus(path.some((node) => node instanceof HTMLButtonElement) ? [] : path)
  }, {signal})
  root.addEventListener("toggle", (event) => {
    const target = targetOf(event)
    if (target.hasAttribute("open") && target.closest(".lesson")) target.scrollIntoView({block: "nearest"})
  }, {capture: true})
  // The arrow keys change a control that was reached by Tab. After a click on one, they go through a lesson's steps.
  let isByPointer = false
  addEventListener("pointerdown", () => { isByPointer = true }, {signal, capture: true})
  addEventListener("keydown", (event) => {
    if (event.key === "Tab") isByPointer = false
    if (event.key === "Escape") closeMenus([])
    const focus = /** @type {Element} */ (event.composedPath()[0])
    const editing = !event.key.startsWith("Page") && focus.matches?.("[type=text], textarea, [contenteditable]")
    const steering = !isByPointer && event.key.startsWith("Arrow") && focus.matches?.("[type=range], [type=radio], select")
    if (editing || steering || event.altKey) return
    const name = event.key.length === 1 ? event.key.toLowerCase() : event.key
    const key = (event.ctrlKey || event.metaKey ? "Control+" : "") + (event.shiftKey ? "Shift+" : "") + name
    const buttons = [...root.querySelectorAll("button[aria-keyshortcuts]")]
    const button = buttons.find((each) => each.getAttribute("aria-keyshortcuts").split(" ").includes(key) && isShown(each))
    if (button && !button.closest("[inert]")) {
      event.preventDefault()
      button.click()
    }
  }, {signal})
}
