// A tree of pieces with its line to the server, in a tab of its own or inside a Panel component.

const ADDRESS_GAP_MS = 350 // Safari refuses more than 100 changes of address in 30 s

class Screen {
  outbox = []

  constructor(root, signal) {
    Object.assign(this, {root, signal})
    this.top = new Piece(this, root.firstElementChild ?? undefined)
    if (!root.firstElementChild) root.append(this.top.root)
    for (const start of [reportControls, handleKeysAndMenus, offerExports, readGestures, showHints, followClocks]) start(this)
  }

  send(piece, name, text, control) {
    if (this.outbox) {
      if (control) control.isUnsent = true
      if (control?.type === "range" && this.outbox.at(-1)?.[3] === control) this.outbox.pop()
      this.outbox.push([piece, name, text, control])
      return
    }
    const event = new (Bokeh.require("core/bokeh_events").BokehEvent)()
    Object.assign(event, {event_name: "mushrooms_control", event_values: {model: piece.model, name, text}})
    piece.model?.document?.event_manager.send_event(event)
  }

  connect(model) {
    const waiting = this.outbox
    this.outbox = null
    this.top.bind(model)
    for (const [piece, name, text, control] of waiting) {
      piece.send(name, text)
      if (control) piece.leaveAlone(Object.assign(control, {isUnsent: false}))
    }
    this.root.classList.add("connected")
    model.document.on_event("connection_lost", () => this.root.classList.add("disconnected"))
  }

  // A page that has the tab to itself keeps its state in the address, and rests while it is out of sight.
  takeOverTab() {
    const {root, top, signal} = this
    let timer = null
    top.root.addEventListener("painted", () => {
      timer ??= setTimeout(() => {
        timer = null
        const link = root.querySelector("[data-link]")?.dataset.link
        if (link && link !== location.search) history.replaceState(null, "", link)
      }, ADDRESS_GAP_MS)
    })
    const reportVisibility = () => top.send("visible", String(Number(!document.hidden)))
    document.addEventListener("visibilitychange", reportVisibility, {signal})
    root.addEventListener("plotted", reportVisibility, {once: true})
    if (document.hidden) reportVisibility()
    root.addEventListener("click", (event) => {
      if (event.target.closest(".reload")) location.reload()
    })
  }
}

function showInTab(root) {
  const screen = new Screen(root, new AbortController().signal)
  screen.takeOverTab()
  const name = root.querySelector(".waiting b")
  name.textContent = `${location.hostname}:${location.port || (location.protocol === "https:" ? 443 : 80)}`
  // Bokeh's script holds up the browser for a while, so it runs after the first screen is painted. A hidden tab paints none.
  const afterPaint = new Promise((done) => {
    requestAnimationFrame(() => setTimeout(done))
    if (document.hidden) setTimeout(done)
  })
  afterPaint.then(() => document.head.append(Object.assign(document.createElement("script"), {
    src: document.querySelector("link[as=script]").getAttribute("href"),
    onload: () => document.body.append(document.importNode(document.getElementById("embedding").content, true)),
  })))
  return screen
}

function showInPanel({model, view}) {
  view.lifetime?.abort()
  const {signal} = (view.lifetime = new AbortController())
  model.on("remove", () => view.lifetime.abort())
  const screen = new Screen(Object.assign(document.createElement("div"), {className: "root"}), signal)
  if (view.model.sizing_mode === "stretch_both") screen.takeOverTab()
  screen.connect(view.model.tags[0])
  return screen.root
}
