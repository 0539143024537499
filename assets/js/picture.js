// A view as a picture that stands alone: its title, its table and settings, all its plots, its key and whom to cite.

import {create, isShown, pieceOf} from "./dom.js"
import {elementOf, imagePixels, modelOf, plotAsSvg} from "./internals.js"
import {filled, stroked, tag} from "./svg.js"

const PNG_WIDTH = 2400 // pixels, at least
const PICTURE = {leastWidth: 520, margin: 10, type: 12, line: 17, mark: 18}
const PICTURE_FONT = "Inter, 'Segoe UI', Roboto, Arial, sans-serif"

/** @typedef {[words: string, mark?: string]} Caption Words, and the SVG of a mark to put before them. */

// XML allows no control characters.
/** @type {(text: string) => string} */
// eslint-disable-next-line no-control-regex
const escaped = (text) => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`).replace(/[\x00-\x1f]/g, " ")
/** @type {(element: Element) => string} */
const wordsOf = (element) => element.textContent.trim().replace(/\s+/g, " ")

// SVG markup that grows downwards.
class Sheet {
  markup = ""
  height = PICTURE.margin
  ruler = document.createElement("canvas").getContext("2d")

  /** @param {number} width */
  constructor(width) {
    this.width = width
  }

  /** @param {string} markup @param {number} x @param {number} y */
  place(markup, x, y) {
    this.markup += tag("g", {transform: `translate(${x} ${y})`}, markup)
  }

  // Writes items from left to right, in as many rows as they need. One that is wider than a row is broken at its spaces.
  /** @param {Caption[]} items @param {{fill: string, size?: number, weight?: number}} style */
  write(items, {fill, size = PICTURE.type, weight = 400}) {
    const {margin, line} = PICTURE
    const type = {fill, "font-size": size, "font-weight": weight, "font-family": PICTURE_FONT}
    this.ruler.font = `${weight} ${size}px ${PICTURE_FONT}`
    /** @param {string} words */
    const widthOf = (words) => this.ruler.measureText(words).width
    let x = margin
    const newRow = () => {
      x = margin
      this.height += line
    }
    for (const [words, mark] of items) {
      if (x > margin && x + PICTURE.mark + widthOf(words) > this.width - margin) newRow()
      if (mark) {
        this.place(mark, x, this.height + 2)
        x += PICTURE.mark + 4
      }
      let rest = words.split(" ")
      while (rest.length) {
        let count = rest.length
        while (count > 1 && x + widthOf(rest.slice(0, count).join(" ")) > this.width - margin) count--
        const row = rest.slice(0, count).join(" ")
        this.markup += tag("text", {x, y: this.height + PICTURE.type, ...type}, escaped(row))
        x += widthOf(row) + 14
        rest = rest.slice(count)
        if (rest.length) newRow()
      }
    }
    if (items.length) newRow()
  }

  /** @param {string} paper The background's colour. */
  svg(paper) {
    const size = {width: this.width, height: this.height + PICTURE.margin / 2}
    const attributes = {xmlns: "http://www.w3.org/2000/svg", ...size, viewBox: `0 0 ${size.width} ${size.height}`}
    return tag("svg", attributes, tag("rect", {...size, fill: paper}) + this.markup)
  }
}

// The SVG of a sign in a card's key.
/** @param {HTMLElement} sign */
function markOf(sign) {
  if (sign.matches(".mark")) return new XMLSerializer().serializeToString(sign.firstElementChild)
  const {backgroundColor, borderTopColor} = getComputedStyle(sign)
  if (sign.matches(".dash")) return stroked("M0 6h18", borderTopColor, 2, 1, {"stroke-dasharray": "5 3"})
  return filled("M4 1h10v10H4z", backgroundColor, 1)
}

/** @type {(card: HTMLElement, selector: string) => Caption[]} */
const captionsIn = (card, selector) => [...card.querySelectorAll(selector)].map((element) => [wordsOf(element)])

// Each mark or swatch on the card with its words, and the remarks that name a line.
/** @type {(card: HTMLElement) => Caption[]} */
function keyOf(card) {
  const signs = [...card.querySelectorAll(".mark, .swatch, .dash.ink, :checked + * .dash")]
  /** @type {Caption[]} */
  const entries = signs.map((sign) => [wordsOf(sign.parentElement), markOf(sign)])
  return [...entries, ...captionsIn(card, "[data-key]")]
}

// Bokeh's SVG has an image at the screen's resolution only, so the glyph's own pixels take its place.
/** @param {PlotView} plot */
async function svgOf(plot) {
  const text = await plotAsSvg(plot)
  const renderer = modelOf(plot).renderers.find(({glyph}) => glyph?.type.startsWith("Image"))
  const pixels = renderer && imagePixels(plot, renderer)
  if (!pixels) return text
  const svg = new DOMParser().parseFromString(text, "image/svg+xml")
  svg.querySelector("image")?.setAttribute("href", pixels.toDataURL())
  return new XMLSerializer().serializeToString(svg)
}

/** @param {HTMLElement} card */
async function pictureOf(card) {
  const {stage, plots} = pieceOf(card)
  /** @type {[element: HTMLElement, svg: string][]} */
  const parts = stage?.camera ? [[stage.element, stage.svg()]] : []
  for (const plot of plots.filter((each) => isShown(elementOf(each)))) parts.push([elementOf(plot), await svgOf(plot)])
  const whole = card.querySelector(".picture").getBoundingClientRect()
  const style = getComputedStyle(card)
  const [paper, ink, muted] = ["--paper", "--ink", "--muted"].map((name) => style.getPropertyValue(name).trim())
  const {caption, credit} = card.querySelector("[data-credit]").dataset

  const sheet = new Sheet(Math.max(Math.ceil(whole.width) + 2 * PICTURE.margin, PICTURE.leastWidth))
  sheet.write([[card.getAttribute("aria-label")]], {fill: ink, size: PICTURE.type + 2, weight: 650})
  sheet.write([[caption], ...captionsIn(card, ".chapter")], {fill: ink})
  for (const [element, svg] of parts) {
    const {left, top} = element.getBoundingClientRect()
    sheet.place(svg, (sheet.width - whole.width) / 2 + left - whole.left, sheet.height + 4 + top - whole.top)
  }
  sheet.height += Math.ceil(whole.height) + 8
  sheet.write(keyOf(card), {fill: ink})
  sheet.write([[credit]], {fill: muted, size: PICTURE.type - 3})
  return sheet.svg(paper)
}

/** @type {(svg: string) => Promise<Blob>} */
export async function asPng(svg) {
  const image = create("img", {src: `data:image/svg+xml,${encodeURIComponent(svg)}`})
  await image.decode()
  const scale = Math.max(PNG_WIDTH / image.width, 2)
  const canvas = create("canvas", {width: Math.round(scale * image.width), height: Math.round(scale * image.height)})
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height)
  return new Promise((done) => canvas.toBlob(done))
}

// A view's image is computed for the screen's pixels, so the server first computes it again for those of the file.
/** @param {HTMLElement} card */
export async function sharpPictureOf(card) {
  const piece = pieceOf(card)
  if (!card.querySelector("[data-image]")) return pictureOf(card)
  try {
    await piece.ask("magnify", String(Math.max(PNG_WIDTH / Math.max(card.clientWidth, PICTURE.leastWidth), 2)))
    return await pictureOf(card)
  } finally {
    piece.send("magnify", "1")
  }
}
