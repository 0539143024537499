// Keeps a piece of server-made HTML up to date in place, and reports its named controls to the server.
// All files in this folder are joined into one module; the others define the behaviours.

const SLIDER_GAP_MS = 30
const HANDS_OFF_MS = 400
const PIECE_LENGTH = 500_000

const isShown = (element) => element.getClientRects().length > 0

function identity(node) {
  if (node.nodeType !== Node.ELEMENT_NODE) return node.nodeName
  const value = node.matches("button, [type=radio]") && !node.dataset.keep ? node.value : ""
  return [node.nodeName, node.getAttribute("name"), value, node.dataset.part, node.classList[0]].join()
}

// An answer from the server is older than what the user is doing now, so it must not undo that.
function inUse(input) {
  return input.pressed || input.typing || performance.now() - (input.usedAt ?? -Infinity) < HANDS_OFF_MS
}

function morphElement(node, model) {
  for (const {name} of [...node.attributes]) {
    if (!model.hasAttribute(name) && name !== "open") node.removeAttribute(name)
  }
  for (const {name, value} of model.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value)
  }
  if (node.dataset.part === undefined) morph(node, model)
  if (node.matches("input:not([type=file]), select, textarea") && !inUse(node)) {
    if (node.matches("[type=checkbox], [type=radio]")) node.checked = model.checked
    else if (node.value !== model.value) node.value = model.value
  }
}

function morph(parent, model) {
  let next = parent.firstChild
  for (const wanted of [...model.childNodes]) {
    if (wanted.nodeType === Node.TEXT_NODE) {
      if (next?.nodeType === Node.TEXT_NODE) {
        if (next.data !== wanted.data) next.data = wanted.data
        next = next.nextSibling
      } else parent.insertBefore(wanted.cloneNode(), next)
      continue
    }
    let match = next
    while (match && identity(match) !== identity(wanted)) match = match.nextSibling
    if (!match) {
      parent.insertBefore(wanted.cloneNode(true), next)
      continue
    }
    while (next !== match) next = removeAndAdvance(next)
    if (match.nodeType === Node.ELEMENT_NODE) morphElement(match, wanted)
    next = match.nextSibling
  }
  while (next) next = removeAndAdvance(next)
}

function removeAndAdvance(node) {
  const after = node.nextSibling
  node.remove()
  return after
}

function reportControls({root, send, paint}) {
  let repaint
  const used = (input) => {
    input.usedAt = performance.now()
    clearTimeout(repaint)
    repaint = setTimeout(paint, HANDS_OFF_MS + 10)
  }
  const slide = (slider) => {
    if (slider.timer || slider.sent === slider.value) return
    send(slider.name, (slider.sent = slider.value))
    slider.timer = setTimeout(() => {
      slider.timer = null
      if (slider.moved) slide(slider)
      slider.moved = false
      slider.sent = null
    }, SLIDER_GAP_MS)
  }
  const commit = (input) => {
    input.typing = false
    used(input)
    send(input.name, input.type === "checkbox" ? String(Number(input.checked)) : input.value)
  }
  // Events from nested pieces arrive with their host as the target, which has no name.
  const on = (type, selector, handle) =>
    root.addEventListener(type, (event) => {
      const control = event.target.closest(selector)
      if (control?.name) handle(control, event)
    })
  const report = (slider) => { used(slider); slider.moved = Boolean(slider.timer); slide(slider) }
  // A finger moves a slider as it lands, but may have come to scroll. That shows once it goes sideways, lifts or is cancelled.
  on("pointerdown", "[type=range]", (slider, down) => {
    const [before, done] = [slider.value, new AbortController()]
    Object.assign(slider, {pressed: true, doubtful: down.pointerType !== "mouse"})
    const follow = ({type, pointerId, x}) => {
      if (pointerId !== down.pointerId || (type === "pointermove" && Math.abs(x - down.x) < TAP_PIXELS.finger)) return
      if (slider.doubtful && type === "pointercancel") slider.value = before
      if (slider.doubtful && slider.value !== before) report(slider)
      slider.doubtful = false
      if (type !== "pointermove") { slider.pressed = false; used(slider); done.abort() }
    }
    for (const type of ["pointermove", "pointerup", "pointercancel"]) {
      addEventListener(type, follow, {signal: done.signal, capture: true})
    }
  })
  on("input", "[type=range]", (slider) => { if (!slider.doubtful) report(slider) })
  on("input", "[type=text], textarea", (field) => { field.typing = true })
  on("input", "textarea", (field, event) => { if (event.inputType === "insertFromPaste") commit(field) })
  on("focusout", "[type=text], textarea", (field) => { if (field.typing) commit(field) })
  on("keydown", "[type=text], textarea", (field, event) => {
    if (event.key !== "Enter" || (event.shiftKey && field.localName === "textarea")) return
    event.preventDefault()
    commit(field)
  })
  on("change", "[type=checkbox], [type=radio], select", commit)
  on("change", "[type=file]", (input) => upload(input, send))
  on("click", "button", (button) => send(button.name, button.value))
}

// A file goes in base64, in pieces, since a server hangs up on a message above its limit. Then "name/" opens it.
// For a file above our own limit there is only "name/!".
function upload(input, send) {
  const [file] = input.files
  if (!file) return
  input.value = ""
  if (file.size > Number(input.dataset.limit)) return send(input.name, `${file.name}/!`)
  const reader = new FileReader()
  reader.onloadend = () => {
    if (reader.error) return send(input.name, `${file.name}/?`)
    const text = reader.result.split(",")[1] ?? ""
    for (let n = 0; n * PIECE_LENGTH < text.length; n++) {
      send(`piece:${n}`, text.slice(n * PIECE_LENGTH, (n + 1) * PIECE_LENGTH))
    }
    send(input.name, `${file.name}/`)
  }
  reader.readAsDataURL(file)
}

function handleKeysAndMenus({root, signal}) {
  const closeMenus = (except) => {
    for (const menu of root.querySelectorAll("details.menu[open]")) if (!except.includes(menu)) menu.open = false
  }
  addEventListener("click", (event) => {
    const path = event.composedPath()
    closeMenus(path.some((node) => node.localName === "button") ? [] : path)
  }, {signal})
  addEventListener("keydown", (event) => {
    if (event.key === "Escape") closeMenus([])
    const focus = event.composedPath()[0]
    const editing = !event.key.startsWith("Page") && focus.matches?.("[type=text], textarea, [contenteditable]")
    const steering = event.key.startsWith("Arrow") && focus.matches?.("[type=range], [type=radio], select")
    if (editing || steering || event.altKey) return
    const name = event.key.length === 1 ? event.key.toLowerCase() : event.key
    const key = (event.ctrlKey || event.metaKey ? "Control+" : "") + (event.shiftKey ? "Shift+" : "") + name
    const buttons = [...root.querySelectorAll("button[aria-keyshortcuts]:enabled")]
    const button = buttons.find((each) => each.getAttribute("aria-keyshortcuts").split(" ").includes(key))
    if (button && isShown(button)) {
      event.preventDefault()
      button.click()
    }
  }, {signal})
}

export function render({model, view}) {
  view.lifetime?.abort()
  const {signal} = (view.lifetime = new AbortController())
  model.on("remove", () => view.lifetime.abort())
  const root = document.createElement("div")
  root.className = "root"
  const parts = model.get_child("parts")
  const paint = () => {
    const template = document.createElement("template")
    template.innerHTML = model.html
    morph(root, template.content)
    for (const slot of root.querySelectorAll("[data-part]")) {
      const wanted = slot.dataset.part === "all" ? parts : [parts[slot.dataset.part]]
      for (const part of wanted) if (part && part.parentNode !== slot) slot.append(part)
    }
    root.dispatchEvent(new Event("painted"))
  }
  const send = (name, value) => model.send_msg({name, value})
  const named = (name) => [...view.model.references()].find((each) => each.name === name)
  const piece = {root, model, view, signal, send, paint, named, save}
  paint()
  model.on("html", paint)
  const optional = {page: runPage, orbit: animateOrbit, ensemble: animateEnsemble, marker: followEnsemble}
  const always = [reportControls, handleKeysAndMenus, offerExports, readGestures, showHints]
  for (const start of [...always, ...model.behaviours.map((name) => optional[name])]) start(piece)
  if (model.script) {
    const address = URL.createObjectURL(new Blob([model.script], {type: "text/javascript"}))
    import(address).then(({start}) => { URL.revokeObjectURL(address); if (!signal.aborted) start(piece) })
  }
  return root
}
