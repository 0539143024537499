// One piece of server-made HTML, with the pieces and plots in its slots. It works before its model has arrived: the first
// screen is in the page already, and what the user does to that waits in the screen.
// All files in this folder are joined into one script, which begins in tab.js, or in screen.js under Panel.

const HOLD_MS = 250

const pieceOf = (node) => node.closest(".piece")?.piece

// Bokeh would build a legend anew whenever an entry's data change, which takes as long as painting the plot.
function steadyLegends(plot) {
  for (const legend of [...plot.references()].filter((model) => model.type === "Legend")) {
    legend.default_view = class extends legend.default_view {
      on_transitive_change(property, action) {
        super.on_transitive_change(property, action, {recursive: false})
      }
    }
  }
}

class Piece {
  parts = [] // pieces and plots, by the numbers of their slots
  plots = []

  constructor(screen, root = Object.assign(document.createElement("div"), {className: "piece"})) {
    Object.assign(this, {screen, root, el: root, signal: screen.signal})
    root.piece = this
    screen.root.addEventListener("slid", () => this.holdPlots())
    for (const slot of this.own("[data-part]")) {
      if (slot.firstElementChild?.matches(".piece")) this.parts[slot.dataset.part] = new Piece(screen, slot.firstElementChild)
    }
    this.run(root.dataset.script)
    delete root.dataset.script
    explainSymbols(root)
    this.painted()
  }

  // Its name in any session.
  get component() {
    return this.root.firstElementChild?.dataset.component
  }

  own(selector) {
    return [...this.root.querySelectorAll(selector)].filter((node) => pieceOf(node) === this)
  }

  // One of its models, or of those inside them.
  named(name) {
    this.names ??= new Map([...this.model?.references() ?? []].map((each) => [each.name, each]))
    return this.names.get(name)
  }

  send = (name, text, control) => this.screen.send(this, name, text, control)

  // The server's word on a control counts again a little after its last use.
  leaveAlone(input) {
    input.usedAt = performance.now()
    clearTimeout(this.repaint)
    this.repaint = setTimeout(() => this.paint(), HANDS_OFF_MS + 10)
  }

  async run(script) {
    if (!script || this.hasScript) return
    this.hasScript = true
    // The module gets the stage's names from a global that this script sets for it.
    window.mushroomsStage = {Stage, tag, filled, stroked, between}
    const address = URL.createObjectURL(new Blob([script], {type: "text/javascript"}))
    const {start} = await import(address)
    URL.revokeObjectURL(address)
    if (!this.signal.aborted) start(this)
  }

  bind(model) {
    this.model = model
    const follow = (name, action) => model.properties[name].change.connect(() => this.signal.aborted || action())
    follow("html", () => this.paint())
    follow("parts", () => this.takeParts())
    follow("download", () => receive(model.download, this))
    this.run(model.script)
    this.takeParts()
  }

  takeParts() {
    this.names = null
    this.model.parts.forEach((model, index) => {
      if (model.type.endsWith("MushroomsPiece")) {
        const piece = (this.parts[index] ??= new Piece(this.screen))
        if (!piece.model) piece.bind(model)
      } else if (model.default_view && !(index in this.parts)) this.addPlot(model, index)
    })
    this.paint()
  }

  async addPlot(model, index) {
    this.parts[index] = null
    steadyLegends(model)
    const plot = await Bokeh.require("core/build_views").build_view(model, {parent: null, owner: Bokeh.index})
    Bokeh.index.add(plot)
    this.signal.addEventListener("abort", () => plot.remove())
    this.plots.push((this.parts[index] = plot))
    plot.build(this.own(`[data-part="${index}"]`)[0] ?? document.createElement("div"))
    await plot.ready
    setTimeout(() => this.screen.root.dispatchEvent(new Event("plotted")))
  }

  paint() {
    if (!this.model) return
    const template = Object.assign(document.createElement("template"), {innerHTML: this.model.html})
    explainSymbols(template.content)
    morph(this.root, template.content)
    for (const slot of this.own("[data-part]")) {
      const part = this.parts[slot.dataset.part]?.el
      if (part && part.parentNode !== slot) slot.replaceChildren(part)
    }
    if (this.hold && this.root.firstElementChild.getAttribute("aria-busy") === "true") this.hold.isAnswering = true
    else if (this.hold?.isAnswering) this.releasePlots()
    this.painted()
  }

  // A slider's answer comes in several messages, and the plots are painted once for all of them.
  holdPlots() {
    if (this.hold || !this.plots.length) return
    this.hold = {plots: [...this.plots], timer: setTimeout(() => this.releasePlots(), HOLD_MS)}
    for (const plot of this.plots) plot.pause()
  }

  releasePlots() {
    clearTimeout(this.hold.timer)
    for (const plot of this.hold.plots) plot.unpause()
    this.hold = null
  }

  painted() {
    if (!this.stage && this.own(".table-slot").length) new FlatStage(this)
    this.root.dispatchEvent(new Event("painted"))
  }
}
