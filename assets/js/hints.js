// One tooltip for the whole screen. It shows an element's aria-description under a mouse, and that or its title on focus,
// on a tap of plain text, and when a finger rests on a control.

const REST_MS = 500
const HINTED = "[aria-description], [title]"
const SYMBOLS = {
  ρ: "ρ is the half-width of the stem's mouth, in radii of the hat.",
  α: "α is the hat's opening, as a share of the full circle.",
  t: "t is the time. A ball flies one unit of length in each unit of time.",
  γ: "γ is the rate of the early, exponential escape.",
  C: "C is the constant of the tail: at late times, about C/t of the balls are still inside.",
  Chat: "The part of the tail's constant C that comes from MUPOs.",
  P: "P is the share of all starts that are still inside, counting the island.",
  Pe: "Pₑ is the share of the starts outside the island that are still inside.",
  N: "N is the number of collisions with the arc that a start must last.",
  θ: "θ is the angle between a ball's path and the wall's normal.",
  θin: "The angle at which a ball drifts up the stem, from the wall's normal.",
  ω: "ω tells how far below the mouth a ball last bounces before it enters the hat.",
  ℓ: "ℓ is the angular momentum about the hat's centre: how far from it a ball passes.",
  λ: "λ is the Lyapunov exponent: neighbouring orbits part as exp(λt).",
  ξ: "ξ is how far round the hat a chord turns at the island's border, in units of the hat's opening.",
  p: "A MUPO goes p times across the hat in q collisions with its arc.",
  q: "q is the denominator of a periodic orbit's fraction p/q, and grows with its period.",
  Q: "Q is the largest q that was checked one by one.",
  K: "K says how near a fraction p/q must be to ξ to give a MUPO: within about K/q².",
  s: "s is a MUPO's period: its collisions with the arc before it closes.",
  j: "j is how often a MUPO winds round before it closes.",
  k: "k is the number of collisions with the arc in one visit to the hat.",
}

// Each symbol that nothing explains yet gets its meaning. One in a control shows with that control's focus.
function explainSymbols(root) {
  for (const symbol of root.querySelectorAll("var")) {
    const meaning = SYMBOLS[symbol.textContent]
    if (!meaning || symbol.closest(HINTED)) continue
    symbol.setAttribute("aria-description", meaning)
    if (!symbol.closest("button, label, summary")) symbol.tabIndex = 0
  }
}

function showHints({root, signal}) {
  const tooltip = Object.assign(document.createElement("div"), {className: "tooltip", hidden: true})
  tooltip.setAttribute("role", "tooltip")
  root.append(tooltip)
  const show = (owner) => {
    const words = owner?.getAttribute("aria-description") || owner?.title
    tooltip.hidden = !words
    if (!words) return
    tooltip.textContent = words
    tooltip.style.fontSize = getComputedStyle(owner.closest(".looks") ?? root).fontSize
    const [{left, top, bottom}, {width, height}] = [owner, tooltip].map((each) => each.getBoundingClientRect())
    const y = bottom + height + 12 < innerHeight ? bottom + 6 : top - height - 6
    tooltip.style.translate = `${Math.max(Math.min(left, innerWidth - width - 8), 4)}px ${y}px`
  }
  let touch
  root.addEventListener("pointerover", ({pointerType, buttons, target}) => {
    if (pointerType !== "touch") show(buttons ? null : target.closest("[aria-description]"))
  })
  root.addEventListener("pointerleave", ({pointerType}) => pointerType === "touch" || show(null))
  root.addEventListener("focusin", ({target}) => {
    const near = target.matches("[type=text], [type=range], textarea") ? null : target.closest("label") ?? target
    if (target.matches(":focus-visible")) show(near?.closest(HINTED) ?? near?.querySelector(HINTED))
  })
  root.addEventListener("focusout", () => touch || show(null))
  addEventListener("scroll", () => show(null), {signal, capture: true})
  addEventListener("keydown", () => show((touch = null)), {signal, capture: true})
  root.addEventListener("pointerdown", (event) => {
    const owner = event.pointerType === "touch" && event.target.closest(HINTED)
    clearTimeout(touch?.timer)
    if (event.pointerType === "touch" || event.target.closest("button, label, summary")) show(null)
    touch = owner ? {owner, isControl: event.target.closest("button, label, summary"), down: event} : null
    if (touch) touch.timer = setTimeout(() => { touch.shown = true; show(owner) }, REST_MS)
  }, {capture: true})
  root.addEventListener("pointermove", (event) => {
    if (touch && Math.hypot(event.x - touch.down.x, event.y - touch.down.y) > tapPixels(event)) clearTimeout(touch.timer)
  })
  root.addEventListener("pointercancel", () => clearTimeout(touch?.timer))
  root.addEventListener("pointerup", () => {
    clearTimeout(touch?.timer)
    if (touch && !touch.isControl) show(touch.owner)
  })
  // Asking what a control does must not also use it. A click by key has no detail.
  for (const type of ["click", "contextmenu"]) {
    root.addEventListener(type, (event) => {
      if (!(type === "click" ? touch?.shown && event.detail : touch)) return
      event.preventDefault()
      event.stopPropagation()
    }, {capture: true})
  }
}
