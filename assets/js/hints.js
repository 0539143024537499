// One tooltip for the whole screen. It shows an element's aria-description under a mouse, and that or its title on focus,
// on a tap of plain text, and when a finger rests on a control.

import {create, tapPixels, targetOf} from "./dom.js"
/** @import {Screen} from "./screen.js" */

const REST_MS = 500
const HINTED = "[aria-description], [title]"
/** @type {Record<string, string>} */
const SYMBOLS = {
  ρ: "ρ is the half-width of the stem's mouth, in radii of the hat.",
  α: "α is the hat's opening, as a share of the full circle.",
  t: "t is the time. A ball flies one unit of length in each unit of time.",
  γ: "γ is the rate of the early, exponential escape.",
  C: "C is the constant of the tail: at late times, about C/t of the balls are still inside.",
  Chat: "The part of the tail's constant C that comes from MUPOs.",
  P: "P is the share of all starts that are still inside, counting the island.",
  Pe: "Pₑ is the share of the starts outside the island that are still inside.",
  n: "n is the refractive index of the glass. The higher it is, the fewer rays get out.",
  T: "T is a transmission: the share of the balls that come in by one hole and leave by another.",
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

// Gives each <var> that has no hint yet its meaning. One inside a control needs no tab stop: the control's focus shows it.
/** @param {ParentNode} root */
export function explainSymbols(root) {
  for (const symbol of root.querySelectorAll("var")) {
    const meaning = SYMBOLS[symbol.textContent]
    if (!meaning || symbol.closest(HINTED)) continue
    symbol.setAttribute("aria-description", meaning)
    if (!symbol.closest("button, label, summary")) symbol.tabIndex = 0
  }
}

/** @param {Screen} screen */
export function showHints({root, signal}) {
  const tooltip = create("div", {className: "tooltip", hidden: true})
  tooltip.setAttribute("role", "tooltip")
  root.append(tooltip)
  /** @param {HTMLElement | null} owner */
  const show = (owner) => {
    const words = owner?.getAttribute("aria-description") || owner?.title
    tooltip.hidden = !words
    if (!words) return
    tooltip.textContent = words
    tooltip.style.fontSize = getComputedStyle(owner.closest(".looks") ?? root).fontSize
    const {left, top, bottom} = owner.getBoundingClientRect()
    const {width, height} = tooltip.getBoundingClientRect()
    const y = bottom + height + 12 < innerHeight ? bottom + 6 : top - height - 6
    tooltip.style.translate = `${Math.max(Math.min(left, innerWidth - width - 8), 4)}px ${y}px`
  }
  // The latest touch, if it was on something that has a hint.
  /** @type {{owner: HTMLElement, isControl: boolean, down: PointerEvent, timer?: number, shown?: boolean} | null} */
  let touch = null
  root.addEventListener("pointerover", (event) => {
    if (event.pointerType !== "touch") show(event.buttons ? null : targetOf(event).closest("[aria-description]"))
  })
  root.addEventListener("pointerleave", ({pointerType}) => { if (pointerType !== "touch") show(null) })
  root.addEventListener("focusin", (event) => {
    const target = targetOf(event)
    const near = target.matches("[type=text], [type=range], textarea") ? null : target.closest("label") ?? target
    if (target.matches(":focus-visible")) show(near?.closest(HINTED) ?? near?.querySelector(HINTED))
  })
  root.addEventListener("focusout", () => { if (!touch) show(null) })
  addEventListener("scroll", () => show(null), {signal, capture: true})
  addEventListener("keydown", () => {
    touch = null
    show(null)
  }, {signal, capture: true})
  root.addEventListener("pointerdown", (event) => {
    const isTouch = event.pointerType === "touch"
    const isControl = Boolean(targetOf(event).closest("button, label, summary"))
    const owner = isTouch ? targetOf(event).closest(HINTED) : null
    clearTimeout(touch?.timer)
    if (isTouch || isControl) show(null)
    touch = owner && {owner, isControl, down: event}
    if (!touch) return
    touch.timer = setTimeout(() => {
      touch.shown = true
      show(owner)
    }, REST_MS)
  }, {capture: true})
  root.addEventListener("pointermove", (event) => {
    if (touch && Math.hypot(event.x - touch.down.x, event.y - touch.down.y) > tapPixels(event)) clearTimeout(touch.timer)
  })
  root.addEventListener("pointercancel", () => clearTimeout(touch?.timer))
  root.addEventListener("pointerup", () => {
    clearTimeout(touch?.timer)
    if (touch && !touch.isControl) show(touch.owner)
  })
  // A long press that shows a hint must neither use the control nor open a menu. A click by key has a `detail` of 0.
  /** @param {Event} event */
  const swallow = (event) => {
    event.preventDefault()
    event.stopPropagation()
  }
  root.addEventListener("click", (event) => { if (touch?.shown && event.detail) swallow(event) }, {capture: true})
  root.addEventListener("contextmenu", (event) => { if (touch) swallow(event) }, {capture: true})
}
