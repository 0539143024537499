// Brings elements in line with new HTML in place, so that focus, scrolling and a drag go on undisturbed.

import {inUse} from "./inputs.js"

const FIELDS = "input:not([type=file]), select, textarea"

/** @type {(node: Node) => node is HTMLElement} */
const isElement = (node) => node.nodeType === Node.ELEMENT_NODE
/** @type {(element: Element) => element is HTMLInputElement} */
const isField = (element) => element.matches(FIELDS)
/** @type {(element: Element) => element is HTMLButtonElement | HTMLInputElement} */
const isButton = (element) => element.matches("button, [type=radio]")

// Nodes with the same identity are taken to be the old and the new form of one thing.
/** @param {Node} node */
function identity(node) {
  if (!isElement(node)) return node.nodeName
  const value = isButton(node) && !node.dataset.keep ? node.value : ""
  return [node.nodeName, node.getAttribute("name"), value, node.dataset.part, node.classList[0]].join()
}

/** @type {(field: HTMLInputElement) => boolean} */
const isAllSelected = (field) => field.selectionStart === 0 && field.selectionEnd === field.value.length && field.matches(":focus")

// Gives a field the server's value.
/** @param {HTMLInputElement} field @param {HTMLInputElement} model */
function morphField(field, model) {
  if (inUse(field)) return
  if (field.matches("[type=checkbox], [type=radio]")) field.checked = model.checked
  else if (field.value !== model.value) field.value = model.value
}

/** @param {HTMLElement} node @param {HTMLElement} model */
function morphElement(node, model) {
  if (node.isEqualNode(model) && !node.matches(FIELDS) && !node.querySelector(FIELDS)) return
  // A field that is all selected stays so, since the user is about to type over it. Even a new attribute can undo that.
  const selected = isField(node) && isAllSelected(node) ? node : null
  for (const {name} of [...node.attributes]) {
    if (!model.hasAttribute(name) && name !== "open") node.removeAttribute(name)
  }
  for (const {name, value} of model.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value)
  }
  if (node.dataset.part === undefined) morph(node, model)
  if (isField(node) && isField(model)) morphField(node, model)
  if (selected && !isAllSelected(selected)) selected.select()
}

// Makes the children of `parent` like those of `model`. What is inside a `data-part` slot is left alone.
/** @param {Node} parent @param {Node} model */
export function morph(parent, model) {
  let next = parent.firstChild
  for (const wanted of [...model.childNodes]) {
    if (wanted.nodeType === Node.TEXT_NODE) {
      if (next?.nodeType === Node.TEXT_NODE) {
        if (next.nodeValue !== wanted.nodeValue) next.nodeValue = wanted.nodeValue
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
    if (isElement(match) && isElement(wanted)) morphElement(match, wanted)
    next = match.nextSibling
  }
  while (next) next = removeAndAdvance(next)
}

/** @param {ChildNode} node */
function removeAndAdvance(node) {
  const after = node.nextSibling
  node.remove()
  return after
}
