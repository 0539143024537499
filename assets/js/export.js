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
  const note = document.body.appendChild(document.createElement("div"))
  note.role = "status"
  note.textContent = text
  note.style.cssText = `position: fixed; left: 50%; bottom: 24px; transform: translateX(-50%); z-index: 1000;
    padding: 8px 16px; border-radius: 8px; background: #1c2430; color: #fff; font: 14px sans-serif`
  setTimeout(() => note.remove(), 1800)
}

function offerExports({root, model, view}) {
  let lastDownload
  const download = (message) => {
    if (message !== lastDownload && root.isConnected) save(message.filename, new Blob([message.text]))
    lastDownload = message
  }
  model.on("msg:custom", download)
  root.addEventListener("click", async (event) => {
    const button = event.target.closest("button")
    const {format, copy: text} = button?.dataset ?? {}
    if (format) {
      for (const plot of view.child_views.filter((child) => child.export && child.el.checkVisibility())) {
        save(`${plot.model.name}.${format}`, await plot.export(format).to_blob())
      }
    } else if (text !== undefined) {
      const copied = await copy(text.startsWith("?") ? new URL(text, location).href : text)
      toast(copied ? "Copied" : "The browser would not copy")
    }
  })
}
