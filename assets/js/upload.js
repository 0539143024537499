// Sends files to the server: those that are chosen, and SVG drawings that are dropped on the page or pasted.

import {onControl, pieceOf, targetOf} from "./dom.js"
/** @import {Screen} from "./screen.js" */

const PIECE_LENGTH = 500_000
const SVG_OPENING = /^\s*<(\?xml|svg|!--|!doctype svg)/i

// Sends a file in base64, in pieces, since a server hangs up on a message above its limit. Then "name/" opens it.
// Only "name/!" is sent for a file above our own limit, and only "name/?" for one that can't be read.
/** @param {HTMLInputElement} input @param {File} file */
function upload(input, file) {
  /** @type {(text: string, name?: string) => void} */
  const send = (text, name = input.name) => pieceOf(input).send(name, text, input)
  if (file.size > Number(input.dataset.limit)) return send(`${file.name}/!`)
  const reader = new FileReader()
  reader.onloadend = () => {
    if (reader.error) return send(`${file.name}/?`)
    const text = String(reader.result).split(",")[1] ?? ""
    for (let n = 0; n * PIECE_LENGTH < text.length; n++) send(text.slice(n * PIECE_LENGTH, (n + 1) * PIECE_LENGTH), `piece:${n}`)
    send(`${file.name}/`)
  }
  reader.readAsDataURL(file)
}

// The input for drawings. A view that is shown alone has none.
/** @type {(root: HTMLElement) => HTMLInputElement | null} */
const svgInputOf = (root) => root.querySelector("[type=file][data-svg]")

// Opens a text as a drawing if it is a whole SVG document, and says whether it was.
/** @param {HTMLElement} root @param {string} text */
export function openAsSvg(root, text) {
  const input = svgInputOf(root)
  if (!input || !SVG_OPENING.test(text)) return false
  upload(input, new File([text], "the pasted drawing"))
  return true
}

/** @param {Screen} screen */
export function takeFiles(screen) {
  const {root, signal} = screen
  onControl(root, "change", "[type=file]", (input) => {
    const [file] = input.files
    input.value = ""
    if (file) upload(input, file)
  })
  root.addEventListener("click", (event) => {
    if (targetOf(event).closest("[data-choose-svg]")) svgInputOf(root)?.click()
  })
  /** @param {Event} event @param {DataTransfer} data */
  const open = (event, data) => {
    const input = svgInputOf(root)
    if (!input || screen.isLost) return
    // A drawing program's clipboard has a bitmap beside the SVG.
    const isText = ["image/svg+xml", "text/plain"].some((type) => openAsSvg(root, data.getData(type)))
    const file = [...data.files].find(({name}) => /\.svgz?$/i.test(name)) ?? data.files[0]
    if (!isText && file) upload(input, file)
    if (isText || file) event.preventDefault()
  }
  /** @param {DragEvent} event */
  const isForUs = (event) => svgInputOf(root) && event.dataTransfer.types.includes("Files") && !targetOf(event).matches("[type=file]")
  root.addEventListener("dragover", (event) => {
    if (!isForUs(event)) return
    event.preventDefault()
    root.classList.add("awaits-drop")
  })
  root.addEventListener("dragleave", () => root.classList.remove("awaits-drop"))
  root.addEventListener("drop", (event) => {
    root.classList.remove("awaits-drop")
    if (!isForUs(event)) return
    event.preventDefault() // or the browser would leave the page for the file
    open(event, event.dataTransfer)
  })
  // In a notebook, a paste elsewhere is the notebook's.
  addEventListener("paste", (event) => {
    if (event.composedPath().includes(root) || root.parentNode === document.body) open(event, event.clipboardData)
  }, {signal})
}
