// What concerns the whole tab: its address, its visibility and its connection.

const ADDRESS_GAP_MS = 350 // Safari refuses more than 100 changes of address in 30 s

function runPage({root, view, signal, send}) {
  let timer = null
  const writeAddress = () => {
    timer ??= setTimeout(() => {
      timer = null
      const link = root.querySelector("[data-link]")?.dataset.link
      if (link && link !== location.search) history.replaceState(null, "", link)
    }, ADDRESS_GAP_MS)
  }
  root.addEventListener("painted", writeAddress)
  writeAddress()

  const reportVisibility = () => send("visible", String(Number(!document.hidden)))
  document.addEventListener("visibilitychange", reportVisibility, {signal})
  if (document.hidden) reportVisibility()

  view.model.document.on_event("connection_lost", () => root.classList.add("disconnected"))
  root.addEventListener("click", (event) => {
    if (event.target.closest(".reload")) location.reload()
  })
}
