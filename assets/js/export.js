// Saving and copying, which happen in the browser.

const CREDIT_PIXELS = 16
const PNG_SCALE = 3

function save(filename, blob) {
  const link = document.createElement("a")
  link.href = URL.createObjectURL(blob)
  link.download = filename
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60000)
}

async function copy(text) {
  try {
    await navigator.clipboard.writeText(text)
    return true
  } catch {
    // A class server on plain http has no clipboard API.
    const area = document.body.appendChild(document.createElement("textarea"))
    area.value = text
    area.select()
    const copied = document.execCommand("copy")
    area.remove()
    return copied
  }
}

function toast(text) {
  document.getElementById("mushrooms-toast")?.remove()
  const note = document.body.appendChild(document.createElement("div"))
  note.id = "mushrooms-toast"
  note.setAttribute("role", "status")
  note.textContent = text
  note.style.cssText = `position: fixed; left: 50%; bottom: 24px; transform: translateX(-50%); z-index: 1000;
    padding: 8px 16px; border-radius: 8px; background: #1c2430; color: #fff; font: 14px sans-serif; pointer-events: none`
  setTimeout(() => note.remove(), 1500 + 50 * text.length)
}

// A file comes in pieces, and the server sends the next when asked.
function receive({filename, text, first, last}, piece) {
  const files = (piece.files ??= new Map())
  if (first) files.set(filename, [])
  files.get(filename)?.push(new Blob([text]))
  if (!last) return piece.send("piece", filename)
  if (files.has(filename)) save(filename, new Blob(files.get(filename)))
  files.delete(filename)
}

const svgImage = async (svg) => {
  const image = Object.assign(new Image(), {src: `data:image/svg+xml,${encodeURIComponent(svg)}`})
  await image.decode()
  return image
}

// A picture with a line under it that says whom to cite. It is SVG markup, or for a plot's PNG an image.
async function credited(picture, {width, height}, format, {words, paper, ink}) {
  const size = {width, height: height + CREDIT_PIXELS}
  const type = {x: width - 6, y: size.height - 5, fill: ink, "font-size": Math.min(9, width / 45), "font-family": "sans-serif"}
  const credit = tag("rect", {...size, fill: paper}) + tag("text", {...type, "text-anchor": "end"}, words)
  const isMarkup = typeof picture === "string"
  const svg = tag("svg", {xmlns: "http://www.w3.org/2000/svg", ...size}, credit + (isMarkup ? picture : ""))
  if (format === "svg") return new Blob([svg], {type: "image/svg+xml"})
  const scale = isMarkup ? PNG_SCALE : picture.width / width
  const canvas = Object.assign(document.createElement("canvas"), {width: scale * width, height: scale * size.height})
  canvas.getContext("2d").drawImage(await svgImage(svg), 0, 0, canvas.width, canvas.height)
  if (!isMarkup) canvas.getContext("2d").drawImage(picture, 0, 0)
  return new Promise((done) => canvas.toBlob(done))
}

async function savePictures(button) {
  const [{stage, plots}, {format}, style] = [pieceOf(button), button.dataset, getComputedStyle(button)]
  const [paper, ink] = ["--paper", "--muted"].map((name) => style.getPropertyValue(name))
  const credit = {words: button.closest("[data-credit]").dataset.credit, paper, ink}
  const name = button.closest("[data-view]").dataset.view
  if (stage?.camera) save(`${name}.${format}`, await credited(stage.svg(), stage.camera, format, credit))
  for (const plot of plots.filter(({el}) => isShown(el))) {
    const blob = await plot.export(format).to_blob()
    const picture = await (format === "svg" ? blob.text() : createImageBitmap(blob))
    save(`${plot.model.name}.${format}`, await credited(picture, plot.bbox, format, credit))
  }
}

function offerExports({root}) {
  root.addEventListener("click", async (event) => {
    const button = event.target.closest("button")
    const {format, copy: text} = button?.dataset ?? {}
    if (format) await savePictures(button)
    else if (text !== undefined) {
      const copied = await copy(text.startsWith("?") ? new URL(text, location).href : text)
      toast(copied ? "Copied" : "The browser would not copy")
    }
  })
}
