// The served page. It opens its own socket to Bokeh's server, and after a lost one it moves to a new session in place.
// A reload would do that too, but it would cancel the user's way to another page, and leave an error page if it failed.

const OPENING_MS = 20_000 // that a session may take to open. Each time that is not enough, the next gets twice as long
const SOCKET_QUERY_MAX = 4000 // a server limits the socket's address and its token together, and both hold the link

const sessionOf = (page) => JSON.parse(page.getElementById("session").textContent)

function loadBokeh() {
  if (window.Bokeh) return Promise.resolve()
  const src = document.querySelector("link[as=script]").getAttribute("href")
  return new Promise((onload, onerror) => document.head.append(Object.assign(document.createElement("script"), {src, onload, onerror})))
}

class Tab {
  watchdog = new Watchdog(this)
  patience = OPENING_MS
  backup = storedBackup() // which the next session is to be given

  constructor() {
    this.show(document.getElementById("screen"))
  }

  show(root) {
    this.lifetime?.abort()
    this.lifetime = new AbortController()
    this.screen = new Screen(root, this.lifetime.signal)
    this.screen.takeOverTab()
  }

  async start() {
    const port = location.port || (location.protocol === "https:" ? 443 : 80)
    this.screen.root.querySelector(".waiting b").textContent = `${location.hostname}:${port}`
    // Bokeh's script holds up the browser for a while, so it runs after the first screen is painted. A hidden tab paints none.
    await new Promise((done) => {
      requestAnimationFrame(() => setTimeout(done))
      if (document.hidden) setTimeout(done)
    })
    const query = location.search.length <= SOCKET_QUERY_MAX ? location.search.slice(1) : ""
    await this.open(sessionOf(document).token, query).catch((error) => {
      console.warn("Open Mushrooms could not connect:", error)
      this.watchdog.closed()
    })
  }

  ping() {
    this.screen.ping()
  }

  // Before the first connection there is nothing stale to hide, and another notice.
  showLost(isLost) {
    if (this.screen.isConnected) this.screen.showLost(isLost)
  }

  async reconnect() {
    this.hangUp()
    // Without the link, which may be longer than a proxy allows. It follows through the socket.
    const response = await fetch(location.pathname, {cache: "no-store", signal: AbortSignal.timeout(this.patience)})
    if (!response.ok) throw new Error(`the server answered ${response.status}`)
    const {token, build} = sessionOf(new DOMParser().parseFromString(await response.text(), "text/html"))
    if (build === sessionOf(document).build) return this.open(token, "")
    location.reload() // the server was upgraded, and this script may not suit it
    await sleep(LONGEST_WAIT_MS)
  }

  async open(token, query) {
    await loadBokeh()
    const {ClientConnection} = Bokeh.require("client/connection")
    const connection = new ClientConnection(Bokeh.require("embed/server")._get_ws_url(), token, query)
    const {page, inputs} = await this.whileAlive(connection, this.prepare(connection))
    if (this.screen.isConnected) {
      const root = Object.assign(document.createElement("div"), {id: "screen"})
      this.screen.root.replaceWith(root)
      this.show(root)
    }
    Bokeh.documents.splice(0, Infinity, page.document)
    this.screen.connect(page, inputs)
    this.backup = null
    this.watchdog.opened()
  }

  // The model of the new session's page, in the state that the user had. The old screen stays until then.
  async prepare(connection) {
    const {document: models} = await connection.connect()
    await Bokeh.embed.add_document_standalone(models, document.body)
    const [page] = models.roots()
    const {screen} = this
    const backup = screen.isConnected ? backupOf(screen) : this.backup
    if (backup) await restore(page, backup)
    else if (linkOf(page) !== screen.link) await restore(page, {link: screen.link, draft: null, files: []})
    return {page, inputs: backup?.inputs}
  }

  // Follows the connection's socket from now on. `work` fails if that closes first, or takes too long.
  whileAlive(connection, work) {
    const {socket} = (this.connection = connection)
    const {signal} = (this.listening = new AbortController())
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        this.patience *= 2
        reject(new Error("the session did not open in time"))
      }, this.patience)
      socket.addEventListener("message", () => this.watchdog.heard(), {signal})
      socket.addEventListener("close", () => {
        clearTimeout(timer)
        reject(new Error("the socket has closed"))
        this.hangUp()
        this.watchdog.closed()
      }, {signal})
      work.then(resolve, reject).finally(() => clearTimeout(timer))
    })
  }

  hangUp() {
    const {connection} = this
    this.listening?.abort()
    if (connection?.session) connection.close()
    else connection?.socket?.close()
  }
}
