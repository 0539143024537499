// Brings elements in line with new HTML in place, so that focus, scrolling and a drag go on undisturbed.

const FIELDS = "input:not([type=file]), select, textarea"

function identity(node) {
  if (node.nodeType !== Node.ELEMENT_NODE) return node.nodeName
  const value = node.matches("button, [type=radio]") && !node.dataset.keep ? node.value : ""
  return [node.nodeName, node.getAttribute("name"), value, node.dataset.part, node.classList[0]].join()
}

// The hand owns a control until the server has answered its last input, since any earlier answer would undo that.
// A slider also owns the controls that it has moved, and a radio button its whole group.
function inUse(input) {
  const isAhead = (each) => each.pressed || each.typing || each.isUnsent || each.moved || each.lastInput > pieceOf(each)?.answered
  return (input.type === "radio" && input.form ? [...input.form.elements] : [input, input.mover ?? input]).some(isAhead)
}

// Whoever has selected a field's text is about to type over it, also if the text changes meanwhile.
function setValue(field, value) {
  const isSelected = field.matches(":focus") && field.selectionStart === 0 && field.selectionEnd === field.value.length
  field.value = value
  if (isSelected) field.select()
}

function morphElement(node, model) {
  if (node.isEqualNode(model) && !node.matches(FIELDS) && !node.querySelector(FIELDS)) return
  for (const {name} of [...node.attributes]) {
    if (!model.hasAttribute(name) && name !== "open") node.removeAttribute(name)
  }
  for (const {name, value} of model.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value)
  }
  if (node.dataset.part === undefined) morph(node, model)
  if (node.matches(FIELDS) && !inUse(node)) {
    if (node.matches("[type=checkbox], [type=radio]")) node.checked = model.checked
    else if (node.value !== model.value) setValue(node, model.value)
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
