// A title shows only under a mouse. A finger gets it by tapping plain text, or by resting on a control.

const REST_MS = 500

function showHints({root}) {
  let touch
  root.addEventListener("pointerdown", (event) => {
    const owner = event.pointerType === "touch" && event.target.closest("[title]")
    clearTimeout(touch?.timer)
    touch = owner?.title ? {hint: owner.title, isControl: owner.closest("button, label, summary"), down: event} : null
    if (touch) touch.timer = setTimeout(() => { touch.shown = true; toast(touch.hint) }, REST_MS)
  })
  root.addEventListener("pointermove", ({x, y}) => {
    if (touch && Math.hypot(x - touch.down.x, y - touch.down.y) > TAP_PIXELS.finger) clearTimeout(touch.timer)
  })
  root.addEventListener("pointercancel", () => clearTimeout(touch?.timer))
  root.addEventListener("pointerup", () => {
    clearTimeout(touch?.timer)
    if (touch && !touch.isControl) toast(touch.hint)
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
