// Saving and copying, which happen in the browser.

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
function receive({filename, text, first, last}, files, send) {
  if (first) files.set(filename, [])
  files.get(filename)?.push(new Blob([text]))
  if (!last) return send("piece", filename)
  if (files.has(filename)) save(filename, new Blob(files.get(filename)))
  files.delete(filename)
}

function offerExports({root, model, view, signal, send}) {
  let lastDownload
  const download = (message) => {
    if (message !== lastDownload && !signal.aborted) receive(message, (view.files ??= new Map()), send)
    lastDownload = message
  }
  model.on("msg:custom", download)
  root.addEventListener("click", async (event) => {
    const button = event.target.closest("button")
    const {format, copy: text} = button?.dataset ?? {}
    if (format) {
      for (const plot of view.child_views.filter((child) => child.export && isShown(child.el))) {
        save(`${plot.model.name}.${format}`, await plot.export(format).to_blob())
      }
    } else if (text !== undefined) {
      const copied = await copy(text.startsWith("?") ? new URL(text, location).href : text)
      toast(copied ? "Copied" : "The browser would not copy")
    }
  })
}
