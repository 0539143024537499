// What the user has, as the browser holds it, so that a new session can be given the same. explorer/parts/backup.py is the
// other half. A backup has the link, a drawing that is no table yet, the files of results that are on show, and the
// inputs that the server has not answered.

const STORED_BACKUP = "open-mushrooms-backup"

const backupModelOf = (page) => page?.parts.find((part) => part.name === "backup")

function linkOf(page) {
  const {content} = Object.assign(document.createElement("template"), {innerHTML: page.html})
  return content.querySelector("[data-link]")?.dataset.link
}

function backupOf(screen) {
  const {draft = null, files = []} = backupModelOf(screen.top.model)?.parts[0] ?? {}
  // A value can be sent twice. A button is left out, since one that seems dead gets pressed again and again.
  const inputs = screen.unanswered
    .filter(({name, control}) => name !== "visible" && !control?.matches("button, [type=file]"))
    .map(({piece, name, text}) => ({component: piece.component, name, text}))
  return {link: screen.link, draft, files, inputs, wasLost: screen.isLost}
}

// Resolves once the session of this page's model has the backup's state.
function restore(page, {link, draft, files}) {
  const piece = backupModelOf(page)
  const [backup] = piece.parts
  for (const file of files) sendControl(piece, "file", file)
  const number = sendControl(piece, "restore", JSON.stringify({link, draft}))
  return new Promise((done) => backup.properties.answered.change.connect(() => backup.answered >= number && done()))
}

// For Back and a reload. The address has only the link, and a Panel script doesn't even read that.
function storeBackup(backup) {
  try {
    sessionStorage.removeItem(STORED_BACKUP)
    sessionStorage.setItem(STORED_BACKUP, JSON.stringify({address: location.href, backup}))
  } catch { // the storage is full or forbidden
  }
}

function storedBackup() {
  const isReturning = ["reload", "back_forward"].includes(performance.getEntriesByType("navigation")[0]?.type)
  try {
    const {address, backup} = JSON.parse(sessionStorage.getItem(STORED_BACKUP)) ?? {}
    return isReturning && address === location.href ? backup : null
  } catch {
    return null
  }
}
